"""Times encode and decode of every registered codec, grouped by source: pytest --benchmark-only."""

from functools import cache, partial

import pytest

from baselines import Arithmetic, MissingPeerError
from bench.codecs.plugins import find_entries, installed
from bench.codecs.registry import CODECS, Entry
from bench.loading import Target
from bench.measure.sampled import form_for
from bench.sources.generated import bernoulli, random_graph
from bernoullizip import LimitError

SHORT, GRAPH, LONG, LONGEST = (
    bernoulli(50, 0.1),
    random_graph(40, 0.1),
    bernoulli(1 << 20, 0.1),
    bernoulli(1 << 24, 0.1),
)
BIT_A_SYMBOL = Entry("arithmetic-by-bits", Target(partial(Arithmetic, symbol_bits=1, verify=False)))
AT_SPEED = ("bernoullizip", "bernoullizip-auto", "arithmetic", "ans", "zstd-1")


def pytest_generate_tests(metafunc):
    option = metafunc.config.getoption
    codecs = [*CODECS, *(point.name for point in installed(False)), *option("--codec")]
    weight_codes = [*(point.name for point in installed(True)), *option("--weight-code")]
    entries = find_entries(codecs, weight_codes)
    cases = [(source, entry) for source in (SHORT, GRAPH, LONG) for entry in entries]
    cases += [(LONGEST, entry) for entry in (*map(CODECS.get, AT_SPEED), BIT_A_SYMBOL)]
    metafunc.parametrize(("source", "entry"), cases, ids=[f"{e.name}-{s.n}" for s, e in cases])


@cache
def prepared(source, entry):
    block = 64 if entry.takes_block and source.n > 1000 else None
    codec, sample = entry.factory(block)(source.n, source.p), next(source.samples(1, 0))
    form = form_for(codec, source)
    if hasattr(codec, "fit_graph"):
        codec.fit_graph(sample.graph())
    data = form.take(sample)
    return form, data, form.encode(data), block


@pytest.mark.benchmark(max_time=0.2, min_rounds=3)
@pytest.mark.parametrize("step", ["encode", "decode"])
def test_time(benchmark, source, entry, step):
    try:
        form, data, code, block = prepared(source, entry)
    except (LimitError, MissingPeerError) as error:
        pytest.skip(str(error))
    benchmark.group = f"{source.name} {step}"
    benchmark.extra_info |= {
        "codec": entry.name,
        "block": block,
        "length_bits": len(code),
        "entropy_bits": source.entropy,
    }
    result = (
        form.decode(benchmark(form.encode, data))
        if step == "encode"
        else benchmark(form.decode, code)
    )
    assert form.same(result, data)

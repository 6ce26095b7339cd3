"""Times encode and decode of every codec that needs no image: pytest --benchmark-only."""

from dataclasses import replace
from functools import lru_cache, partial
from itertools import cycle

import pytest

from baselines import Arithmetic
from bench.codecs.plugins import find_entries, installed
from bench.codecs.registry import CODECS, GROUPS, Entry
from bench.execution.settings import TIME_LIMIT
from bench.execution.vetting import check_weight_codes, source_at, with_traits
from bench.execution.worker import Worker
from bench.loading import Target
from bench.measure.cell import Cell, measure
from bench.measure.sampled import fit, form_for
from bench.sources.finding import find_families
from bench.sources.generated import bernoulli, random_graph
from bernoullizip import BernoulliZipError

USUAL = bernoulli(50, 0.1), random_graph(40, 0.1), bernoulli(1 << 20, 0.1)
LONGEST = bernoulli(1 << 24, 0.1)
AT_SPEED = ("bernoullizip", "bernoullizip-auto", "arithmetic", "ans", "zstd-1")
BIT_A_SYMBOL = replace(
    CODECS["arithmetic"],
    name="arithmetic-by-bits",
    target=Target(partial(Arithmetic, symbol_bits=1, verify=False)),
)
DIRECT = 1000  # the longest sequence that is coded without blocks
BLOCK = 64
SOURCE_SIZES = (DIRECT, 1 << 16)  # for --source
TRIALS = 100


def cell_for(entry: Entry, source):
    block = BLOCK if entry.takes_block and source.n > DIRECT else None
    return Cell(entry, source, block, trials=min(source.trials(None), TRIALS))


def cells_for(option):
    codecs = [
        *(name for name in CODECS if name not in GROUPS["images"]),
        *(point.name for point in installed(False)),
        *option("--codec"),
    ]
    weight_codes = [*(point.name for point in installed(True)), *option("--weight-code")]
    families = [family for spec in option("--source") for family in find_families(spec)]
    with Worker(TIME_LIMIT) as worker:
        entries = with_traits(find_entries(codecs, weight_codes), worker)
        sources = [source_at(family, n, worker) for family in families for n in SOURCE_SIZES]
        cells = [cell_for(entry, source) for source in sources or USUAL for entry in entries]
        check_weight_codes(cells, worker)
    longest = [] if sources else [*map(CODECS.get, AT_SPEED), BIT_A_SYMBOL]
    return cells + [cell_for(entry, LONGEST) for entry in longest]


def name_of(cell):
    """The codec, its block length, and the source."""
    source = cell.source
    where = source.n if source in (*USUAL, LONGEST) else source.name.replace(" ", "")
    return f"{cell.entry.name}{f'/{cell.block}' if cell.block else ''}-{where}"


def pytest_generate_tests(metafunc):
    try:
        cells = cells_for(metafunc.config.getoption)
    except (BernoulliZipError, OSError) as error:
        raise pytest.Collector.CollectError(str(error)) from None
    metafunc.parametrize("cell", cells, ids=name_of)


@lru_cache(1)
def lengths(cell):
    """The row that the suite would give, in which every codeword has been decoded."""
    untimed = dict.fromkeys(("encode_s", "decode_s", "by_weight", "by_length", "by_tail"))
    return vars(measure(cell, timed=False)) | untimed


@pytest.mark.benchmark(max_time=0.2, min_rounds=3)
@pytest.mark.parametrize("step", ["encode", "decode"])
def test_time(benchmark, request, cell, step):
    row, source = dict(lengths(cell)), cell.source
    request.node.user_properties.append(("row", row))
    if row["status"] != "ok":
        verdict, _, reason = row["status"].partition(": ")
        pytest.skip(reason) if verdict == "skipped" else pytest.fail(reason, pytrace=False)
    codec = cell.entry.factory(cell.block)(source.n, source.p)
    samples, form = list(source.samples(cell.trials, 0)), form_for(codec, source)
    fit(codec, samples[0], source)
    codes = [form.encode(form.take(sample)) for sample in samples]
    benchmark.group = f"{source.name} {step}"
    benchmark.extra_info |= {
        "codec": cell.entry.name,
        "block": cell.block,
        "length_bits": len(codes[0]),
        "mean_bits": row["mean_bits"],
        "var_bits": row["var_bits"],
        "entropy_bits": source.entropy,
    }
    # Each call takes the next sample, so that no one of them sets the time.
    call, items = (
        (form.decode, codes) if step == "decode" else (form.encode, map(form.take, samples))
    )
    benchmark(partial(next, map(call, cycle(items))))
    assert form.same(form.decode(codes[0]), form.take(samples[0]))
    if benchmark.stats:
        row[f"{step}_s"] = benchmark.stats.stats.median

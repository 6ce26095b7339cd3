"""Measures one codec on one source, and returns one row of the results."""

import gc
import math
import operator
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from bitarray import bitarray
from scipy.special import stdtrit

from baselines import MissingPeerError
from bernoullizip import BernoulliZipError, LimitError
from bernoullizip.arguments import Probability
from bernoullizip.bits import as_bits

from ..codecs.plugins import describe_failure
from ..codecs.registry import Entry
from ..execution.worker import alive
from ..sources.generated import DENSE_LIMIT, Sample, Source
from .laws import LengthLaw, entropy, length_law, log2_choose, self_information, urn_bits
from .machine import processor

Row: TypeAlias = dict[str, Any]

_ROUND_S = 0.004  # a timed round is at least this long, so the clock's grain does not show
_TIMING_S = 0.15  # the aim for all rounds of one step
_SLOW_S = 1.0  # a call this slow is timed once


@dataclass(frozen=True)
class Cell:
    entry: Entry
    source: Source
    block: int | None = None
    code_p: Probability | None = None  # what the codec is built for, if not the source's p
    trials: int = 1  # 0 asks for the exact figures alone
    seed: int = 0

    def row(self, status: str) -> Row:
        source = self.source
        return {
            "codec": self.entry.name,
            "source": source.name,
            "kind": "file" if source.given else "bernoulli" if source.vertices is None else "graph",
            "n": source.n,
            "p": float(source.p),
            "code_p": None if self.code_p is None else float(self.code_p),
            "block": self.block,
            "trials": self.trials,
            "told": self.entry.told,
            "entropy_bits": entropy(source.n, float(source.p)),
            "notes": source.notes,
            "status": status,
        }


class Form(NamedTuple):
    """The shape in which a codec takes samples, with its methods for that shape."""

    take: Callable[[Sample], Any]
    encode: Callable[[Any], bitarray]
    decode: Callable[[bitarray], Any]
    same: Callable[[Any, Any], Any] = operator.eq


def measure(cell: Cell) -> Row:
    row = cell.row("ok") | {"cpu": processor()}
    try:
        factory, source = cell.entry.factory(cell.block), cell.source
        p = source.p if cell.code_p is None else cell.code_p
        codec, first_s = _timed(lambda: factory(source.n, p))
        law = None if source.given else length_law(codec, source.n, float(source.p))
        if law:
            row |= _exact_columns(law, cell)
        if cell.trials:
            # A plug-in decodes on a second instance, so it cannot remember what it encoded.
            receiver = codec if cell.entry.is_built_in else factory(source.n, p)
            row |= _sampled_columns(codec, receiver, law, cell)
            row |= _timing("setup", lambda _: factory(source.n, p), [None], first_s)
        elif not law:
            raise LimitError(
                "exact figures need a length that follows the weight, in blocks of up to 2^24 bits"
            )
    except (LimitError, MissingPeerError) as error:
        row["status"] = f"skipped: {error}"
    except (Exception, SystemExit) as error:
        row = cell.row(f"failed: {describe_failure(error)}")
    return row


def form_for(codec: Any, source: Source) -> Form:
    if source.vertices is not None and hasattr(codec, "encode_graph"):
        return Form(Sample.graph, codec.encode_graph, codec.decode_graph)
    if hasattr(codec, "encode_graph") and not hasattr(codec, "encode"):
        raise LimitError("it takes only a single graph")
    if source.n <= DENSE_LIMIT:
        # Each call gets its own copy, so a codec that changes its input cannot hide a mistake.
        return Form(lambda sample: sample.bits().copy(), codec.encode, codec.decode, _same_bits)
    if hasattr(codec, "encode_positions"):
        return Form(
            Sample.positions, codec.encode_positions, codec.decode_positions, np.array_equal
        )
    raise LimitError(f"it needs all the bits at once, and the suite holds up to {DENSE_LIMIT:,}")


def _exact_columns(law: LengthLaw, cell: Cell) -> Row:
    n, p = cell.source.n, float(cell.source.p)
    mean, rank_loss = law.mean, law.rank_loss
    row: Row = {
        "exact_mean_bits": mean,
        "exact_var_bits": law.variance,
        "exact_worst_bits": law.worst,
        "weight_loss_bits": None if rank_loss is None else mean - entropy(n, p) - rank_loss,
        "rank_loss_bits": rank_loss,
        "kraft_sum": law.kraft_sum,
    }
    if cell.code_p is not None:
        right = length_law(cell.entry.factory(cell.block)(n, cell.source.p), n, p)
        row["wrong_p_bits"] = right and mean - right.mean
    if law.blocks:
        block = law.blocks[0]
        likely = np.flatnonzero(block.chances > 1e-4 * block.chances.max())
        shown = likely[:: len(likely) // 60 + 1]
        columns = shown, block.chances[shown], block.length_by_weight[shown], block.log_sizes[shown]
        row["by_weight"] = _rounded(columns)
    if row["exact_var_bits"] < 1e9:
        first, chances = law.distribution()
        below = np.cumsum(chances)
        shown = np.unique(below.searchsorted([0.001, *np.arange(1, 25) / 25, 0.99, 0.999]))
        row["by_length"] = _rounded((first + shown, below[shown]))
    return row


def _rounded(columns: Sequence[Any]) -> list[list[float]]:
    return [[round(x, 4) if x > 1 else float(f"{x:.4g}") for x in c.tolist()] for c in columns]


def _sampled_columns(codec: Any, receiver: Any, law: LengthLaw | None, cell: Cell) -> Row:
    source = cell.source
    form = form_for(codec, source)._replace(decode=form_for(receiver, source).decode)
    predicted = law.blocks[0].lengths if law and [b.count for b in law.blocks] == [1] else None
    lengths: list[int] = []
    weights, spent = [], [0.0, 0.0]
    inputs, codes = [], []
    for sample in source.samples(cell.trials, cell.seed):
        if not lengths:
            for instance in [codec] if receiver is codec else [codec, receiver]:
                _fit(instance, sample, source)
        given = form.take(sample)
        code, encode_s = _timed(lambda: form.encode(given))  # noqa: B023
        if not isinstance(code, bitarray):
            raise BernoulliZipError(f"encode returned {type(code).__name__}, not a bitarray")
        lengths.append(len(code))
        weights.append(sample.ones)
        if predicted is not None and len(code) not in predicted[sample.ones]:
            raise BernoulliZipError(
                f"weight {sample.ones} took {len(code)} bits, not as it predicts"
            )
        kept, copy = form.take(sample), code.copy()
        result, decode_s = _timed(lambda: form.decode(code))  # noqa: B023
        if not form.same(result, kept):
            raise BernoulliZipError(f"wrong decode: sample {len(lengths)} did not come back")
        if min(spent) < _ROUND_S and max(spent) < _TIMING_S / 5:
            inputs.append(kept)
            codes.append(copy)
            spent = [spent[0] + encode_s, spent[1] + decode_s]
    row = _length_columns(np.array(lengths, float), np.array(weights), source)
    if source.vertices is not None:
        graph = sample.graph() if source.given else None
        row["edges"] = float(np.mean(weights))
        row["urn_bits"] = graph and urn_bits(graph)
    row |= _timing("decode", form.decode, codes, spent[1])
    return row | _timing("encode", form.encode, inputs, spent[0])


def _fit(codec: Any, sample: Sample, source: Source) -> None:
    """Tell the codecs that can use it how the bits are laid out."""
    if source.width and source.n <= DENSE_LIMIT and hasattr(codec, "fit_rows"):
        codec.fit_rows(sample.bits(), source.width)
    if source.vertices is not None and hasattr(codec, "fit_graph"):
        codec.fit_graph(sample.graph())


def _length_columns(lengths: Any, weights: Any, source: Source) -> Row:
    n, p, trials = source.n, float(source.p), len(lengths)
    row = {
        "mean_bits": float(lengths.mean()),
        "excess_bits": float(lengths.mean()) - entropy(n, p),
        # The same expectation with the samples' own luck taken out, so far less noise.
        "paired_excess_bits": float((lengths - self_information(n, p, weights)).mean()),
        "one_rank_bits": float(np.mean(log2_choose(n, weights))),
    }
    if trials > 1:
        row["var_bits"] = float(lengths.var(ddof=1))
        row["ci95_bits"] = float(stdtrit(trials - 1, 0.975)) * math.sqrt(row["var_bits"] / trials)
    return row


def _timing(step: str, call: Callable[[Any], Any], items: Sequence[Any], warm_up_s: float) -> Row:
    """The median time for one item, and the interquartile range as a share of it."""
    if warm_up_s > _SLOW_S:
        return {f"{step}_s": warm_up_s / len(items)}
    batch = list(items) * min(math.ceil(_ROUND_S / max(warm_up_s, 1e-6)), 200)

    def one_round() -> None:
        for item in batch:
            call(item)

    times: list[float] = []
    gc.disable()
    try:
        while len(times) < 3 or (len(times) < 9 and sum(times) < _TIMING_S):
            times.append(_timed(one_round)[1])
    finally:
        gc.enable()
    low, median, high = statistics.quantiles(times, n=4, method="inclusive")
    return {f"{step}_s": median / len(batch), f"{step}_spread": (high - low) / median}


def _timed(call: Callable[[], Any]) -> tuple[Any, float]:
    alive()
    start = time.perf_counter()
    result = call()
    return result, time.perf_counter() - start


def _same_bits(result: Any, expected: bitarray) -> bool:
    try:
        return as_bits(result) == expected
    except BernoulliZipError as error:
        raise BernoulliZipError(f"decode returned no bits: {error}") from None

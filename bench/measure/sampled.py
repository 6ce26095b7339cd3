"""Lengths and times from real codewords, each of which is decoded and compared."""

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from bitarray import bitarray
from scipy.special import stdtrit

from bernoullizip import BernoulliZipError, LimitError
from bernoullizip.bits import as_bits

from ..codecs.abilities import (
    FitsGraph,
    FitsRows,
    FitsShape,
    TakesBits,
    TakesGraphs,
    TakesPositions,
)
from ..information import log2_choose, urn_bits
from ..row import Row
from ..sources.protocol import DENSE_LIMIT, NamedSource, Sample
from .laws import LengthLaw
from .sums import Floats
from .timing import ROUND_S, TIMING_S, Clock

_BEYOND = 10  # samples that must lie past a percentile for it to be given


class Form(NamedTuple):
    """The shape in which a codec takes samples, with its methods for that shape."""

    take: Callable[[Sample], Any]
    encode: Callable[[Any], bitarray]
    decode: Callable[[bitarray], Any]
    same: Callable[[Any, Any], Any] = operator.eq


def form_for(codec: Any, source: NamedSource) -> Form:
    if source.vertices is not None and isinstance(codec, TakesGraphs):
        return Form(Sample.graph, codec.encode_graph, codec.decode_graph)
    if source.n > DENSE_LIMIT and isinstance(codec, TakesPositions):
        return Form(
            Sample.positions, codec.encode_positions, codec.decode_positions, np.array_equal
        )
    if not isinstance(codec, TakesBits):
        if isinstance(codec, TakesGraphs):
            raise LimitError("it takes only a single graph")
        raise BernoulliZipError(
            f"a codec has encode and decode, and {type(codec).__name__} does not"
        )
    if source.n > DENSE_LIMIT:
        raise LimitError(
            f"it needs all the bits at once, and the suite holds up to {DENSE_LIMIT:,}"
        )
    # Each call gets its own copy, so a codec that changes its input cannot hide a mistake.
    return Form(lambda sample: sample.bits().copy(), codec.encode, codec.decode, _same_bits)


def fit(codec: Any, sample: Sample, source: NamedSource) -> None:
    """Tell the codecs that can use it how the bits are laid out."""
    if source.width and source.n <= DENSE_LIMIT and isinstance(codec, FitsRows):
        codec.fit_rows(sample.bits(), source.width)
    if source.width and isinstance(codec, FitsShape):
        codec.fit_shape(source.shape)
    if source.vertices is not None and isinstance(codec, FitsGraph):
        codec.fit_graph(sample.graph())


def add_sampled(
    row: Row,
    codecs: tuple[Any, Any],
    source: NamedSource,
    draws: Iterable[tuple[Sample, float]],
    law: LengthLaw | None,
    clock: Clock,
) -> None:
    """`codecs` are the sender and the receiver."""
    codec, receiver = codecs
    form = form_for(codec, source)._replace(decode=form_for(receiver, source).decode)
    predicted = law.blocks[0].lengths if law and [b.count for b in law.blocks] == [1] else None
    found: list[tuple[int, int, float]] = []  # each sample's length, weight and information
    inputs, codes, spent = [], [], [0.0, 0.0]
    for sample, information in draws:
        if not found:
            for instance in [codec] if receiver is codec else codecs:
                fit(instance, sample, source)
        code, encode_s = clock.timed(partial(form.encode, form.take(sample)))
        if not isinstance(code, bitarray):
            raise BernoulliZipError(f"encode returned {type(code).__name__}, not a bitarray")
        found.append((len(code), sample.ones, information))
        if predicted is not None and len(code) not in predicted[sample.ones]:
            raise BernoulliZipError(
                f"weight {sample.ones} took {len(code)} bits, not as it predicts"
            )
        kept, copy = form.take(sample), code.copy()
        result, decode_s = clock.timed(partial(form.decode, code))
        if not form.same(result, kept):
            raise BernoulliZipError(f"wrong decode: sample {len(found)} did not come back")
        if min(spent) < ROUND_S and max(spent) < TIMING_S / 5:
            inputs.append(kept)
            codes.append(copy)
            spent = [spent[0] + encode_s, spent[1] + decode_s]
    lengths, weights, informations = np.array(found, float).T
    _add_lengths(row, lengths, informations, source.entropy)
    row.one_rank_bits = float(np.mean(log2_choose(source.n, weights)))
    if source.vertices is not None:
        row.edges = float(weights.mean())
        row.urn_bits = urn_bits(sample.graph()) if source.kind == "file" else None
    row.decode_s, row.decode_spread = clock.typical(form.decode, codes, spent[1])
    row.encode_s, row.encode_spread = clock.typical(form.encode, inputs, spent[0])


def _add_lengths(row: Row, lengths: Floats, informations: Floats, entropy: float) -> None:
    row.mean_bits = float(lengths.mean())
    row.excess_bits = row.mean_bits - entropy
    # The same expectation with the samples' own luck taken out, so far less noise.
    row.paired_excess_bits = float((lengths - informations).mean())
    if len(lengths) > 1:
        row.var_bits, row.ci95_bits = float(lengths.var(ddof=1)), _half_interval(lengths)
        row.paired_ci95_bits = _half_interval(lengths - informations)
    row.p99_bits, row.p9999_bits = _percentile(lengths, 100), _percentile(lengths, 10_000)
    if row.budget_bits is not None:
        row.over_budget = float((lengths > row.budget_bits).mean())


def _half_interval(values: Floats) -> float:
    """Of the mean, at 95%, by Student's law."""
    return float(stdtrit(len(values) - 1, 0.975)) * math.sqrt(values.var(ddof=1) / len(values))


def _percentile(lengths: Floats, one_in: int) -> float | None:
    beyond = len(lengths) // one_in
    return float(np.sort(lengths)[-beyond - 1]) if beyond >= _BEYOND else None


def _same_bits(result: Any, expected: bitarray) -> bool:
    try:
        return as_bits(result) == expected
    except BernoulliZipError as error:
        raise BernoulliZipError(f"decode returned no bits: {error}") from None

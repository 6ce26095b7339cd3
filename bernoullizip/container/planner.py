"""Chooses how to cut a window of bits into chunks and how to code each one.

The table coders (words, gaps) run at memory speed and are chosen from counts. The runs coder is
a hundred times slower, so it is tried only where a sample shows that the tables miss something.
"""

from enum import Flag, auto
from itertools import accumulate

from ..kernels import active as kernels
from . import coders
from .chunk import MOST_POSITIONS, Chunk
from .evidence import SAMPLE, gaps_look_independent, information, sample_starts, uneven_weights
from .wire import Bytes, integers

SEGMENT = 1 << 16  # bytes: the step of the counts, and of the cuts between chunks
SPARSE = 64  # with under one bit in this many set, gaps are quicker than words

_FEW_CHANGES = 1024  # up to here, trying the runs coder costs less than a millisecond
_MANY_CHANGES = 1 << 19  # past here, the runs coder must first show a large saving on a sample


class Modes(Flag):
    """What the encoder may use. The suite switches each off to measure what it earns."""

    GAPS = auto()
    COUNTS = auto()
    TRANSITIONS = auto()
    ROW_ABOVE = auto()
    CUTS = auto()
    ADAPTIVE = auto()
    FAST = GAPS | COUNTS | TRANSITIONS | ROW_ABOVE | CUTS
    ALL = FAST | ADAPTIVE


def modes_for(fast: bool) -> Modes:
    return Modes.FAST if fast else Modes.ALL


def plan_window(data: memoryview, span: int, width: int, modes: Modes) -> list[Chunk]:
    """Chunks for up to a window of packed bits. `width` is the length of a row, or 0."""
    if span == 0:
        return [coders.stored.encode(b"", 0)]
    if not (8 <= width < span and Modes.ROW_ABOVE in modes):
        width = 0
    whole = _Piece(data, span, width, modes)
    cuts = whole.cuts() if Modes.CUTS in modes else []
    if cuts:
        edges = zip([0, *cuts], [*cuts, len(data)], strict=True)
        pieces = [_Piece(data[a:b], min(8 * b, span) - 8 * a, width, modes) for a, b in edges]
    else:
        pieces = [whole]
    chunks = [piece.table_chunk() for piece in pieces]
    changes = sum(whole.counts[1])
    if Modes.ADAPTIVE not in modes or changes > MOST_POSITIONS:
        return chunks
    if changes > _FEW_CHANGES and not cuts and whole.looks_independent():
        return chunks
    return or_runs(chunks, _ones(kernels.difference(data, span, 1, False), span, changes), width)


def plan_positions(positions: memoryview, span: int, modes: Modes) -> list[Chunk]:
    """Chunks for a list of ones, in time that does not depend on the span."""
    chunks = [coders.gaps.encode(positions, span)]
    if Modes.ADAPTIVE not in modes or not positions:
        return chunks
    if 2 * len(positions) > _FEW_CHANGES and list_looks_independent(positions, span):
        return chunks
    return or_runs(chunks, _changes_of(positions, span), 0)


def list_looks_independent(positions: memoryview, span: int) -> bool:
    samples = (positions[at : at + SAMPLE] for at in sample_starts(len(positions), SAMPLE))
    return gaps_look_independent(samples, len(positions), span)


def total_size(chunks: list[Chunk]) -> int:
    return sum(chunk.size for chunk in chunks)


class _Piece:
    """Packed bits, their counts under each lag, and the lag that leaves the least information."""

    def __init__(self, data: memoryview, span: int, width: int, modes: Modes) -> None:
        self.data, self.span, self.modes = data, span, modes
        lags = [0, 1, width] if 0 < width < span else [0, 1]
        counts = kernels.count_ones(data, span, SEGMENT, *lags)
        self.counts = {lag: counts[i :: len(lags)] for i, lag in enumerate(lags)}
        self.lags = [lag for lag in lags if lag != 1 or Modes.TRANSITIONS in modes]
        self.lag = min(self.lags, key=self._cost)
        ones = sum(self.counts[self.lag])
        self.invert = SPARSE * (span - ones) < span
        self.ones = span - ones if self.invert else ones
        self.filtered: Bytes = data
        if self.lag or self.invert:
            self.filtered = kernels.difference(data, span, self.lag, self.invert)
        self.positions: memoryview | None = None

    def _cost(self, lag: int) -> float:
        bits = information(sum(self.counts[lag]), self.span)
        return 1.002 * bits + 16 if lag else bits

    def table_chunk(self) -> Chunk:
        data, span, ones = self.filtered, self.span, self.ones
        options = []
        if SPARSE * ones < span and Modes.GAPS in self.modes:
            self.positions = _ones(data, span, ones)
            options.append(coders.gaps.encode(self.positions, span))
        elif information(ones, span) < 0.9996 * span:
            options.append(coders.words.encode(data, span, ones))
        may_count = Modes.COUNTS in self.modes and 512 * ones > span
        if may_count and (counts := uneven_weights(data, span, ones)):
            options.append(coders.words.encode_counted(data, span, counts))
        options = [chunk._replace(lag=self.lag, invert=self.invert) for chunk in options]
        return min([coders.stored.encode(self.data, span), *options], key=lambda chunk: chunk.size)

    def looks_independent(self) -> bool:
        if self.positions is not None:
            return not self.positions or list_looks_independent(self.positions, self.span)
        data, span, ones = memoryview(self.filtered), self.span, self.ones
        if 2 * ones > span:
            data, ones = memoryview(kernels.difference(data, span, 0, True)), span - ones
        starts = [at * len(data) // ones for at in sample_starts(ones, SAMPLE)] if ones else []
        samples = [_ones(data[at:], span - 8 * at, SAMPLE) for at in starts]
        return not samples or gaps_look_independent(samples, ones, span)

    def cuts(self) -> list[int]:
        """Byte offsets where the density changes by enough to pay for another chunk."""
        if all(
            (max(c) - min(c)) ** 2 <= 81 * min(*c, 8 * SEGMENT - max(c))
            for c in self.counts.values()
        ):
            return []  # within nine standard deviations, no cut saves more than a few bytes
        length = self.span  # `divide` is in a reference cycle, which must not hold the data
        sums = [[0, *accumulate(self.counts[lag])] for lag in self.lags]

        def cost(first: int, end: int) -> float:
            span = min(8 * SEGMENT * end, length) - 8 * SEGMENT * first
            return min([information(ones[end] - ones[first], span) for ones in sums])

        def divide(first: int, end: int) -> tuple[float, list[int]]:
            whole, middle = cost(first, end), (first + end) // 2
            # Halves can agree where their own parts do not, so the segments give the verdict.
            if end - first < 2 or 1.002 * sum(finest[first:end]) + 256 > whole:
                return whole, []
            (left, before), (right, after) = divide(first, middle), divide(middle, end)
            parted = 1.002 * (left + right) + 256
            return (parted, [*before, middle * SEGMENT, *after]) if parted < whole else (whole, [])

        finest = [cost(i, i + 1) for i in range(len(sums[0]) - 1)]
        return divide(0, len(finest))[1]


def or_runs(chunks: list[Chunk], changes: memoryview, width: int) -> list[Chunk]:
    """One RUNS chunk in place of these, if it is smaller."""
    span, size = sum(chunk.span for chunk in chunks), total_size(chunks)
    if len(changes) > _MANY_CHANGES or (width and len(changes) > 4 * SAMPLE):
        # An even start keeps the colours. A sample tells whether rows help, and how much is saved.
        first = len(changes) // 2 - 2 * SAMPLE & ~1
        sample = changes[first : first + 4 * SAMPLE]
        trial = min((coders.runs.encode(sample, span, w) for w in {0, width}), key=_size_then_lag)
        if len(changes) > _MANY_CHANGES and trial.size * len(changes) > 0.8 * size * len(sample):
            return chunks
        widths = {trial.lag}
    else:
        widths = {0, width}
    best = min((coders.runs.encode(changes, span, w) for w in widths), key=_size_then_lag)
    return [best] if best.size < 0.997 * size else chunks


def _size_then_lag(chunk: Chunk) -> tuple[int, int]:
    return chunk.size, chunk.lag


def _ones(data: Bytes, span: int, limit: int) -> memoryview:
    return integers(kernels.find_ones(data, span, limit))


def _changes_of(positions: memoryview, span: int) -> memoryview:
    import numpy as np

    ones = np.frombuffer(positions, np.int64)
    breaks = np.flatnonzero(np.diff(ones) > 1)
    changes = np.empty(2 * len(breaks) + 2, np.int64)
    changes[0], changes[-1] = ones[0], ones[-1] + 1
    changes[1:-1:2], changes[2:-1:2] = ones[breaks] + 1, ones[breaks + 1]
    return changes[: len(changes) - int(changes[-1] == span)].data

"""Passes over packed bits and position lists."""

from array import array
from itertools import islice, pairwise
from typing import Any

from bitarray import bitarray

from .buffers import bits_in, integers_in, overwrite

_GOLDEN = 0x9E3779B97F4A7C15
_WORD = (1 << 64) - 1


def difference(data: Any, bits: int, lag: int, invert: bool) -> bytes:
    """Each bit XOR the one `lag` earlier (none if lag is 0), then inverted if asked."""
    sequence = bits_in(data, bits)
    if lag:
        sequence ^= sequence >> lag
    return (~sequence if invert else sequence).tobytes()


def accumulate(data: Any, bits: int, lag: int, invert: bool) -> None:
    """Undo `difference` in place."""
    sequence = bits_in(data, bits)
    if invert:
        sequence.invert()
    while 0 < lag < bits:
        sequence ^= sequence >> lag
        lag *= 2
    overwrite(data, sequence)


def count_ones(data: Any, bits: int, step: int, *lags: int) -> list[int]:
    """For each piece of `step` bytes in turn, the ones of its difference at each lag."""
    views = [bits_in(difference(data, bits, lag, False), bits) for lag in lags]
    return [view.count(1, at, at + 8 * step) for at in range(0, bits, 8 * step) for view in views]


def find_ones(data: Any, bits: int, limit: int) -> bytes:
    """The positions of the first `limit` ones."""
    return array("Q", islice(bits_in(data, bits).search(1), limit)).tobytes()


def set_ones(data: Any, positions: Any, origin: int) -> None:
    """Set the bits at these positions, counted from origin."""
    bitarray(buffer=data, endian="big")[[at - origin for at in integers_in(positions)]] = 1


def word_weights(data: Any, bits: int, stride: int) -> list[int]:
    """How many of every stride-th whole 16-bit word have 0, 1, ..., 16 ones."""
    sequence, counts = bits_in(data, bits), [0] * 17
    for at in range(0, bits - 15, 16 * stride):
        counts[sequence.count(1, at, at + 16)] += 1
    return counts


def gap_pairs(positions: Any, bounds: tuple[int, ...], phrase: int) -> tuple[list[int], int]:
    """Counts of successive gaps' classes (8 by 8), and of phrases of gaps that were seen before."""
    gaps = [b - a - 1 for a, b in pairwise(integers_in(positions))]
    pairs, seen, rolling, repeats = [0] * 64, [0] * 4096, 0, 0
    for before, after in pairwise(sum(gap >= bound for bound in bounds) for gap in gaps):
        pairs[8 * before + after] += 1
    for gap in gaps:
        rolling = ((rolling << -(-64 // phrase)) + (gap + 1) * _GOLDEN) & _WORD
        key = (rolling ^ rolling >> 32) * _GOLDEN & _WORD
        repeats += seen[key >> 52] == key >> 20 & 0xFFFFFFFF
        seen[key >> 52] = key >> 20 & 0xFFFFFFFF
    return pairs, repeats

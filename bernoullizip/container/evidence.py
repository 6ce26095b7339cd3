"""Cheap estimates, from counts and samples, that steer the encoder. None affects decoding."""

import math
from collections.abc import Iterable
from itertools import pairwise

from ..kernels import active as kernels
from ..kernels.parts import WORD_BITS
from .wire import Bytes

SAMPLE = 4096
"""Positions in each of the samples that `gaps_look_independent` expects."""


def information(ones: int, span: int) -> float:
    """n h(k / n): the bits that independent trials at their own density take."""
    if not 0 < ones < span:
        return 0.0
    rare = min(ones, span - ones)
    return rare * math.log2(span / rare) - (span - rare) * math.log1p(-rare / span) / math.log(2)


def uneven_weights(data: Bytes, span: int, ones: int) -> list[int] | None:
    """Counts of a sample of word weights, if they would code better than the binomial does."""
    counts = kernels.word_weights(data, span, span // (WORD_BITS << 13) | 1)
    words, p = sum(counts), ones / span
    expected = [
        words * math.comb(WORD_BITS, k) * p**k * (1 - p) ** (WORD_BITS - k)
        for k in range(WORD_BITS + 1)
    ]
    sample_bits = information(ones, span) * words * WORD_BITS / span
    return counts if _divergence(counts, expected) > 40 + 0.003 * sample_bits else None


def gaps_look_independent(samples: Iterable[memoryview], ones: int, span: int) -> bool:
    """Whether successive gaps follow the geometric law, each alone and without repeats."""
    bits_per_gap = information(ones, span) / ones
    if bits_per_gap == 0:
        return True
    log_miss = math.log1p(-min(ones / span, 0.999))
    bounds = [0]
    for i in range(1, 8):
        bounds.append(max(round(math.log1p(-i / 8) / log_miss), bounds[-1] + 1))
    tails = [math.exp(log_miss * bound) for bound in bounds] + [0.0]
    chances = [a - b for a, b in pairwise(tails)]
    phrase = min(math.ceil(32 / bits_per_gap), 64)
    found = [kernels.gap_pairs(sample, tuple(bounds[1:]), phrase) for sample in samples]
    pairs = [sum(column) for column in zip(*(counts for counts, _ in found), strict=True)]
    total, repeats = sum(pairs), sum(repeats for _, repeats in found)
    gain = _divergence(pairs, [total * a * b for a in chances for b in chances])
    # 64 cells show about 45 bits of gain by chance.
    return gain < 80 + 0.004 * total * bits_per_gap and repeats < 4 + 0.004 * total


def sample_starts(count: int, size: int) -> list[int]:
    """Up to four stretches of this size, evenly spread among `count` items."""
    stretches = min(max(count // size, 1), 4)
    return [i * count // stretches for i in range(stretches)]


def _divergence(counts: list[int], expected: list[float]) -> float:
    pairs = zip(counts, expected, strict=True)
    return sum(seen * math.log2(seen / max(mean, 1e-9)) for seen, mean in pairs if seen)

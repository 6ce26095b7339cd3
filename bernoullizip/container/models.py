"""The probabilities behind the table coders, as shares of the tANS states. Integers only."""

import math

from ..kernels.parts import PARTS, STATES, WORD_BITS

_ONE = 1 << 128  # fixed point: repeated squaring leaves over 64 good bits
_CLASS_SIZES = [math.comb(WORD_BITS, k) for k in range(WORD_BITS + 1)]
_COMMON = math.lcm(*_CLASS_SIZES)


def binomial_slots(ones: int, span: int) -> list[int]:
    """For words whose bits are independent."""
    return _word_slots([ones**k * (span - ones) ** (WORD_BITS - k) for k in range(WORD_BITS + 1)])


def counted_slots(counts: list[int]) -> list[int]:
    """For words whose weights occur in these proportions."""
    return _word_slots([c * _COMMON // size for c, size in zip(counts, _CLASS_SIZES, strict=True)])


def gap_slots(ones: int, span: int) -> tuple[list[int], int]:
    """The slots for a geometric gap's high part, and how many low bits are left out of it.

    The low bits cover at most an eighth of the mean gap, so they are all but uniform.
    """
    mean = span // ones
    shift = max(mean.bit_length() - 4, 0)
    miss = (span - ones) * _ONE // span
    for _ in range(shift):
        miss = miss * miss >> 128
    masses, left = [], _ONE
    for _ in range(4 * mean >> shift):
        masses.append(left - (left := left * miss >> 128))
    return _shares([*masses, left], [True] * (len(masses) + 1)), shift


def _word_slots(word_mass: list[int]) -> list[int]:
    """Parts that deserve under an eighth of a state go through the escape."""
    masses = [word_mass[weight] << rank_bits for weight, rank_bits in PARTS]
    least = sum(masses) // (8 * STATES)
    kept = [mass > least for mass in masses]
    escaped = sum(mass for mass in masses if mass <= least)
    return _shares([*masses, escaped], [*kept, True])


def _shares(masses: list[int], kept: list[bool]) -> list[int]:
    total = sum(mass for mass, keep in zip(masses, kept, strict=True) if keep)
    slots = [
        ((2 * STATES * mass + total) // (2 * total) or 1) if keep else 0
        for mass, keep in zip(masses, kept, strict=True)
    ]
    slots[slots.index(max(slots))] += STATES - sum(slots)
    return slots

"""The probabilities of a table coder, as shares of the tANS states. Integers only."""

from ...kernels.parts import STATES


def shares(masses: list[int], kept: list[bool]) -> list[int]:
    total = sum(mass for mass, keep in zip(masses, kept, strict=True) if keep)
    slots = [
        ((2 * STATES * mass + total) // (2 * total) or 1) if keep else 0
        for mass, keep in zip(masses, kept, strict=True)
    ]
    slots[slots.index(max(slots))] += STATES - sum(slots)
    return slots

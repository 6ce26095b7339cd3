"""The gaps between the ones, under a geometric law."""

from ...kernels import active as kernels
from ..chunk import LARGEST_LIST, MOST_POSITIONS, Chunk, Coder
from .protocol import Rules
from .slots import shares

_ONE = 1 << 128  # fixed point: repeated squaring leaves over 64 good bits


def encode(positions: memoryview, span: int) -> Chunk:
    count = len(positions)
    payload = kernels.gaps_encode(*gap_slots(count, span), positions) if count else b""
    return Chunk(Coder.GAPS, span, count, payload)


def gap_slots(ones: int, span: int) -> tuple[list[int], int]:
    """The slots for a gap's high part, and how many low bits are left out of it.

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
    return shares([*masses, left], [True] * (len(masses) + 1)), shift


def _is_possible(chunk: Chunk, size: int) -> bool:
    return chunk.count <= MOST_POSITIONS and size <= LARGEST_LIST


def _decode_list(chunk: Chunk) -> bytes | None:
    _, span, count, payload, _, _ = chunk
    if not count:
        return None if payload else b""
    return kernels.gaps_decode(*gap_slots(count, span), payload, count, span)


RULES = Rules(_is_possible, decode_list=_decode_list, is_filtered=True)

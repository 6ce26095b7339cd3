"""Bits of one density, under whichever of stored, words and gaps suits that density."""

from ...kernels import active as kernels
from ..chunk import Chunk, Coder, smallest
from ..evidence import information
from ..wire import Bytes, integers
from . import gaps, stored, words

SPARSE = 64
"""With under one bit in this many set, gaps are quicker than words."""

_LONGEST_COUNT = 4  # bytes of a chunk's fields that a stored one does without
_NOISE = 0.9996  # of the bits: with more information, the words coder's own loss eats the gain


def encode(
    data: Bytes, span: int, ones: int, may_list: bool = True
) -> tuple[Chunk, memoryview | None]:
    """The chunk, and the places of the rarer bit if they were listed for it."""
    positions, invert = None, SPARSE * (span - ones) < span
    if may_list and (invert or SPARSE * ones < span):
        rare = kernels.difference(data, span, 0, True) if invert else data
        positions = integers(kernels.find_ones(rare, span, span - ones if invert else ones))
        chunk = gaps.encode(positions, span, invert)
    elif information(ones, span) < _NOISE * span:
        chunk = words.encode(data, span, ones)
    else:
        return stored.encode(data, span), None
    if len(chunk.payload) + _LONGEST_COUNT >= len(data):
        chunk = smallest(stored.encode(data, span), chunk)
    return chunk, positions


def decode_into(chunk: Chunk, out: memoryview) -> None:
    """For a chunk that `encode` gives."""
    if chunk.coder == Coder.GAPS:
        kernels.set_ones(out, gaps.decode(chunk), 0)
    else:
        (words if chunk.coder == Coder.WORDS else stored).decode_into(chunk, out)
    if chunk.invert:
        kernels.accumulate(out, chunk.span, 0, True)

"""The lengths of the runs, coded adaptively, with repeats and with edges followed down rows."""

from ...kernels import active as kernels
from ..chunk import LARGEST_LIST, MOST_POSITIONS, Chunk, Coder
from .protocol import Rules, decoded_list


def encode(changes: memoryview, span: int, width: int) -> Chunk:
    return Chunk(Coder.RUNS, span, len(changes), kernels.runs_encode(changes, span, width), width)


def _is_possible(chunk: Chunk, size: int) -> bool:
    return chunk.count <= MOST_POSITIONS and size <= LARGEST_LIST and not chunk.invert


def _decode(chunk: Chunk) -> memoryview:
    """The places where the bits change."""
    return decoded_list(kernels.runs_decode(chunk.payload, chunk.count, chunk.span, chunk.lag))


RULES = Rules(_is_possible, decode_list=_decode)

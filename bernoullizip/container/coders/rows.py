"""A graph, row by row: each row's degree, and then its neighbours from degrees and similar rows."""

from ...kernels import active as kernels
from ..chunk import Chunk, Coder
from ..wire import corrupt
from .protocol import Rules

TABLE_BYTES = 28
"""For each vertex, at most."""

_MOST = 1 << 28


def can_hold(vertices: int, links: int) -> bool:
    """Its work arrays follow the vertices, so those must not far outnumber the edges."""
    return 0 < links <= _MOST and 2 <= vertices <= min(16 * links + 1024, _MOST)


def encode(ends: memoryview, pairs: int, vertices: int, directed: bool) -> Chunk:
    return Chunk(Coder.ROWS, pairs, len(ends) // 2, kernels.rows_encode(ends, vertices, directed))


def decode(chunk: Chunk, vertices: int, directed: bool) -> bytes:
    """The two ends of each edge, as native 32-bit integers."""
    if (ends := kernels.rows_decode(chunk.payload, chunk.count, vertices, directed)) is None:
        raise undecodable()
    return ends


def undecodable() -> Exception:
    return corrupt("the graph's rows do not decode")


def _is_possible(chunk: Chunk, size: int) -> bool:
    return not (chunk.lag or chunk.invert)


RULES = Rules(_is_possible, is_whole_stream=True)

"""A chunk: one independently coded stretch of bits."""

from enum import IntEnum
from typing import NamedTuple

from .wire import Bytes, varints

WINDOW = 1 << 24
"""The most bits in a chunk that has to be decoded as packed bits."""

MOST_POSITIONS = 1 << 21
SHORTEST_ROW = 8
LARGEST_LIST = 1 << 26  # bytes of payload

INVERT, HAS_LAG, CODER_PLUS_8, UNUSED, LAST = 0x08, 0x10, 0x20, 0x40, 0x80


class Coder(IntEnum):
    STORED = 0
    WORDS = 1
    COUNTED_WORDS = 2
    GAPS = 3
    RUNS = 4
    ROWS = 5
    SIDE = 6
    SIDE_LZMA = 7
    LZMA = 8
    COLUMNS = 9
    PIXELS = 10
    URN = 11


class Chunk(NamedTuple):
    coder: Coder
    span: int  # the bits that it stands for
    count: int  # type: ignore[assignment]  # such as ones, changes or edges, by coder
    payload: Bytes
    lag: int = 0  # bits were XORed with those this far back; or the length of a row, by coder
    invert: bool = False

    @property
    def lists_positions(self) -> bool:
        """Whether it decodes in time and memory that follow its count, not its span."""
        plain_gaps = self.coder == Coder.GAPS and not self.lag and not self.invert
        return plain_gaps or self.coder == Coder.RUNS or self.lists_edges

    @property
    def lists_edges(self) -> bool:
        return self.coder in (Coder.ROWS, Coder.URN)

    @property
    def is_side(self) -> bool:
        return self.coder in (Coder.SIDE, Coder.SIDE_LZMA)

    @property
    def work(self) -> int:
        """The bytes that it unfolds into on the way to any result: a list, or packed bits."""
        return 8 * self.count if self.lists_positions else (self.span + 7) // 8

    def fields(self, last: bool = False) -> bytes:
        mode = self.coder % 8 | CODER_PLUS_8 * (self.coder // 8)
        mode |= INVERT * self.invert | HAS_LAG * bool(self.lag) | LAST * last
        lag = [self.lag] if self.lag else []
        return bytes([mode]) + varints(self.span, *lag, self.count, len(self.payload))

    @property
    def size(self) -> int:
        return len(self.fields()) + len(self.payload) + 4


def total_size(chunks: list[Chunk]) -> int:
    return sum([chunk.size for chunk in chunks])


def smallest(first: Chunk, second: Chunk) -> Chunk:
    return second if second.size < first.size else first

"""A chunk: one independently coded stretch of bits, with its own checksum."""

from enum import IntEnum
from typing import NamedTuple

from ..kernels import active as kernels
from .header import MOST_BITS
from .wire import Bytes, Reader, corrupt, varints

WINDOW = 1 << 24
"""The most bits in a chunk that has to be decoded as packed bits."""

MOST_POSITIONS = 1 << 21

_INVERT, _HAS_LAG, _CODER_PLUS_8, _UNUSED, _LAST = 0x08, 0x10, 0x20, 0x40, 0x80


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


class Chunk(NamedTuple):
    coder: Coder
    span: int  # the bits that it stands for
    count: int  # type: ignore[assignment]  # ones, changes, edges or side bytes, by coder
    payload: Bytes
    lag: int = 0  # bits were XORed with those this far back; for RUNS, the length of a row
    invert: bool = False

    @property
    def lists_positions(self) -> bool:
        """Whether it decodes in time and memory that follow its count, not its span."""
        plain_gaps = self.coder == Coder.GAPS and not self.lag and not self.invert
        return plain_gaps or self.coder in (Coder.RUNS, Coder.ROWS)

    @property
    def is_side(self) -> bool:
        return self.coder in (Coder.SIDE, Coder.SIDE_LZMA)

    @property
    def work(self) -> int:
        """The bytes that it unfolds into on the way to any result: a list, or packed bits."""
        return 8 * self.count if self.lists_positions else (self.span + 7) // 8

    def fields(self, last: bool = False) -> bytes:
        mode = self.coder % 8 | _CODER_PLUS_8 * (self.coder // 8)
        mode |= _INVERT * self.invert | _HAS_LAG * bool(self.lag) | _LAST * last
        lag = [self.lag] if self.lag else []
        return bytes([mode]) + varints(self.span, *lag, self.count, len(self.payload))

    @property
    def size(self) -> int:
        return len(self.fields()) + len(self.payload) + 4


class Frame(NamedTuple):
    """A chunk as read, before its checksum is compared."""

    chunk: Chunk
    start: int  # the sum of all earlier spans
    last: bool
    partial_checksum: int
    checksum: int

    def verified(self) -> Chunk:
        chunk = self.chunk
        if kernels.crc32(chunk.payload, self.partial_checksum) != self.checksum:
            raise corrupt(f"wrong checksum in the chunk at bit {self.start:,}")
        return chunk


def frame_chunks(chunks: list[Chunk], seed: int, start: int, last: bool) -> list[Bytes]:
    """The pieces to write. `seed` is the header's CRC; `last` ends the stream."""
    pieces: list[Bytes] = []
    for i, chunk in enumerate(chunks, 1):
        fields = chunk.fields(last and i == len(chunks))
        checksum = kernels.crc32(chunk.payload, _partial_checksum(seed, start, fields))
        pieces += [fields, chunk.payload, checksum.to_bytes(4, "little")]
        start += chunk.span
    return pieces


def read_frame(reader: Reader, seed: int, start: int) -> Frame:
    reader.fields.clear()
    mode, span = reader.byte(), reader.varint()
    lag = reader.varint() if mode & _HAS_LAG else 0
    count, size = reader.varint(), reader.varint()
    coder = mode % 8 + 8 * bool(mode & _CODER_PLUS_8)
    if mode & _UNUSED or coder > Coder.LZMA:
        raise corrupt(f"unknown coder at bit {start:,}")
    chunk = Chunk(Coder(coder), span, count, b"", lag, bool(mode & _INVERT))
    last = bool(mode & _LAST)
    if start + span > MOST_BITS + (1 << 31) or not _possible(chunk, size, last):
        raise corrupt(f"impossible chunk at bit {start:,}")
    partial = _partial_checksum(seed, start, reader.fields)
    chunk = chunk._replace(payload=reader.take(size))
    return Frame(chunk, start, last, partial, int.from_bytes(reader.take(4), "little"))


def _partial_checksum(seed: int, start: int, fields: Bytes) -> int:
    """Covering the header and the start means that one chunk can be trusted by itself."""
    return kernels.crc32(start.to_bytes(8, "little") + fields, seed)


def _possible(chunk: Chunk, size: int, last: bool) -> bool:
    coder, span, count, _, lag, invert = chunk
    if chunk.is_side:
        return last and not (span or lag or invert)
    if coder == Coder.LZMA:
        return last and not (count or lag or invert)
    if max(count, lag) > span or span > MOST_BITS or 1 < lag < 8:
        return False
    if coder == Coder.ROWS:
        return last and not (lag or invert)
    if not last and (span % 8 or not span):
        return False
    if span > WINDOW and not chunk.lists_positions:
        return False
    if coder == Coder.STORED:
        return size == (span + 7) // 8 and not count
    if coder in (Coder.GAPS, Coder.RUNS):
        return count <= MOST_POSITIONS and size <= 1 << 26 and not (invert and coder == Coder.RUNS)
    return span > 0 and size <= 1 << 22 and (coder == Coder.WORDS or not count)

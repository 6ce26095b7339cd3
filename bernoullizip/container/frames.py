"""Chunks as they are written: each with its fields and its own checksum."""

from typing import NamedTuple

from ..kernels import active as kernels
from .chunk import CODER_PLUS_8, HAS_LAG, INVERT, LAST, SHORTEST_ROW, UNUSED, WINDOW, Chunk, Coder
from .coders import RULES
from .header import MOST_BITS
from .wire import Bytes, Reader, corrupt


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
    if (mode := reader.byte()) & HAS_LAG:
        span, lag, count, size = reader.varints(4)
    else:
        (span, count, size), lag = reader.varints(3), 0
    coder = mode % 8 + 8 * bool(mode & CODER_PLUS_8)
    if mode & UNUSED or coder not in RULES:
        raise corrupt(f"unknown coder at bit {start:,}")
    chunk = Chunk(Coder(coder), span, count, b"", lag, bool(mode & INVERT))
    last = bool(mode & LAST)
    if start + span > MOST_BITS + (1 << 31) or not _possible(chunk, size, last):
        raise corrupt(f"impossible chunk at bit {start:,}")
    partial = _partial_checksum(seed, start, reader.fields)
    chunk = Chunk(chunk.coder, span, count, reader.take(size), lag, chunk.invert)
    return Frame(chunk, start, last, partial, int.from_bytes(reader.take(4), "little"))


def _partial_checksum(seed: int, start: int, fields: Bytes) -> int:
    """Covering the header and the start means that one chunk can be trusted by itself."""
    return kernels.crc32(start.to_bytes(8, "little") + fields, seed)


def _possible(chunk: Chunk, size: int, last: bool) -> bool:
    """The rules that all coders share, and then the coder's own."""
    coder, span, count, _, lag, _ = chunk
    rules = RULES[coder]
    if (
        span > MOST_BITS
        or lag > span
        or 1 < lag < SHORTEST_ROW
        or (count > span and not chunk.is_side)
    ):
        return False
    if rules.is_whole_stream:
        return last and rules.is_possible(chunk, size)
    if not last and (span % 8 or not span):
        return False
    return (span <= WINDOW or chunk.lists_positions) and rules.is_possible(chunk, size)

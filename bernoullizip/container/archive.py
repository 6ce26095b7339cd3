"""A whole container: a header, one or two streams of chunks, and perhaps a side chunk."""

import math
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..arguments import whole_number
from ..errors import BernoulliZipError, CorruptDataError, LimitError
from .chunk import Chunk, Coder, Frame, frame_chunks, read_frame
from .header import MAGIC, Header, Kind, read_header
from .wire import Bytes, Reader, byte_view, corrupt

MAX_BYTES = 1 << 33
"""The default for `max_bytes`: 8 GiB."""


class Archive(NamedTuple):
    """A container's parts, located but not decoded. Only the side chunk is checked."""

    header: Header
    bits: list[Frame]
    loops: list[Frame]
    side: Frame | None

    @property
    def n(self) -> int:
        return self.bits[-1].start + self.bits[-1].chunk.span

    def check_size(self, needed: int, max_bytes: int | None) -> None:
        """Refuse a result past the limit; but if the claim is due to damage, say that."""
        if max_bytes is not None and needed > whole_number("max_bytes", max_bytes):
            for frame in self.bits + self.loops:
                frame.verified()
            raise too_large(needed, max_bytes)


def too_large(needed: int, max_bytes: int) -> LimitError:
    return LimitError(f"the result needs {needed:,} bytes or more, past max_bytes = {max_bytes:,}")


class Opened:
    """A container whose header has been read. Its chunks follow on demand."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self.header = read_header(reader)
        self._seed, self._start = zlib.crc32(reader.fields), 0

    def stream(self) -> Iterator[Frame]:
        """The frames of the next stream of bits."""
        while True:
            frame = self._frame()
            coder, span = frame.chunk.coder, frame.chunk.span
            if coder >= Coder.SIDE or (coder == Coder.ROWS and not self._takes_rows(frame)):
                raise corrupt("a chunk is out of place")
            if self.header.kind == Kind.BYTES and span % 8:
                raise corrupt("a chunk of bytes ends within a byte")
            yield frame
            if frame.last:
                return

    def finish(self) -> Frame | None:
        """The side chunk, if any. Nothing may follow."""
        side = self._frame() if self.header.has_side else None
        if side and side.chunk.coder < Coder.SIDE:
            raise corrupt("the side section is missing")
        if side:
            side.verified()
        end, more = self._reader.offset, self._reader.some(len(MAGIC))
        if more == MAGIC:
            raise CorruptDataError(
                f"another container starts after byte {end:,}: joined .bnz files are not read as "
                "one, so cut the file there and decompress each part"
            )
        if more:
            raise corrupt(f"more bytes follow its end at byte {end:,}")
        return side

    def archive(self) -> Archive:
        header, bits = self.header, list(self.stream())
        n = self._start
        if header.is_array and n != math.prod(header.shape):
            raise corrupt("the array's shape does not match its bits")
        loops = list(self.stream()) if header.has_loops else []
        if loops and self._start - n != header.vertices:
            raise corrupt("the loops do not match the vertices")
        return Archive(header, bits, loops, self.finish())

    def _frame(self) -> Frame:
        frame = read_frame(self._reader, self._seed, self._start)
        self._start += frame.chunk.span
        return frame

    def _takes_rows(self, frame: Frame) -> bool:
        header = self.header
        pairs = header.vertices * (header.vertices - 1) // (1 if header.directed else 2)
        return header.kind == Kind.GRAPH and frame.start == 0 and frame.chunk.span == pairs > 0


def open_archive(blob: Any) -> Archive:
    return Opened(Reader(byte_view(blob, "compressed data must be bytes-like"))).archive()


def expect_bits(archive: Archive) -> None:
    if archive.header.is_graph:
        archive.bits[0].verified()
        raise BernoulliZipError("the data holds a graph: use decompress_graph()")


def write_archive(header: Header, streams: list[list[Chunk]], side: Chunk | None = None) -> bytes:
    head = header._replace(has_side=side is not None).to_bytes()
    pieces: list[Bytes] = [head]
    start = 0
    for chunks in [*streams, [side]] if side else streams:
        pieces += frame_chunks(chunks, zlib.crc32(head), start, last=True)
        start += sum(chunk.span for chunk in chunks)
    return b"".join(pieces)

"""Compresses and restores files of any length in bounded memory."""

from collections.abc import Iterator
from functools import partial

from ..errors import BernoulliZipError
from .archive import Opened, too_large
from .chunk import WINDOW, Frame
from .header import Header, Kind
from .planner import modes_for
from .windows import Window, decode_windows, encode_windows
from .wire import Readable, Reader, Writable, read_up_to


def compress_stream(
    source: Readable, target: Writable, *, threads: int | None = None, fast: bool = False
) -> None:
    """Write what `compress(source.read())` would return. Neither file need be seekable."""
    for piece in encode_windows(
        Header(Kind.BYTES), file_windows(source), 0, modes_for(fast), threads
    ):
        target.write(piece)


def decompress_stream(
    source: Readable, target: Writable, *, threads: int | None = None, max_bytes: int | None = None
) -> None:
    """Write the bytes that were compressed. Each chunk is checked before any of it is written."""
    opened = Opened(Reader(source))
    if opened.header.kind != Kind.BYTES:
        next(opened.stream()).verified()
        raise BernoulliZipError(
            "only compressed bytes stream: use decompress() or decompress_graph()"
        )
    for data in restored_bytes(opened, threads, max_bytes):
        target.write(data)


def restored_bytes(
    opened: Opened, threads: int | None, max_bytes: int | None
) -> Iterator[memoryview]:
    def frames() -> Iterator[Frame]:
        for frame in opened.stream():
            size = (frame.start + frame.chunk.span) // 8
            if max_bytes is not None and size > max_bytes:
                frame.verified()
                raise too_large(size, max_bytes)
            yield frame

    yield from decode_windows(frames(), threads)
    opened.finish()


def file_windows(source: Readable) -> Iterator[Window]:
    start, data = 0, read_up_to(source, WINDOW // 8)
    while True:
        following = read_up_to(source, WINDOW // 8) if 8 * len(data) == WINDOW else b""
        yield Window(start, 8 * len(data), not following, partial(bytes, data))
        if not following:
            return
        start, data = start + WINDOW, following

"""Compresses and restores files of any length in bounded memory."""

import io
from collections.abc import Iterator
from functools import partial

from ..arguments import whole_number
from ..errors import BernoulliZipError
from .archive import Opened, too_large
from .chunk import WINDOW, Frame
from .header import Header, Kind
from .planner import modes_for
from .windows import Window, decode_windows, encode_windows
from .wire import Bytes, Readable, Reader, Writable, read_up_to


def compress_stream(
    source: Readable, target: Writable, *, threads: int | None = None, fast: bool = False
) -> None:
    """Write what `compress(source.read())` would return. Neither file need be seekable."""
    _check_files(source, target)
    for piece in encode_windows(
        Header(Kind.BYTES), file_windows(source), 0, modes_for(fast), threads
    ):
        _write_all(target, piece)


def decompress_stream(
    source: Readable, target: Writable, *, threads: int | None = None, max_bytes: int | None = None
) -> None:
    """Write the bytes that were compressed. Each chunk is checked before any of it is written."""
    _check_files(source, target)
    opened = Opened(Reader(source))
    if opened.header.kind != Kind.BYTES:
        next(opened.stream()).verified()
        raise BernoulliZipError(
            "only compressed bytes stream: use decompress() or decompress_graph()"
        )
    for data in restored_bytes(opened, threads, max_bytes):
        _write_all(target, data)


def restored_bytes(
    opened: Opened, threads: int | None, max_bytes: int | None
) -> Iterator[memoryview]:
    def frames() -> Iterator[Frame]:
        for frame in opened.stream():
            size = (frame.start + frame.chunk.span) // 8
            if max_bytes is not None and size > whole_number("max_bytes", max_bytes):
                frame.verified()
                raise too_large(size, max_bytes)
            yield frame

    yield from decode_windows(frames(), threads)
    opened.finish()


def _write_all(target: Writable, data: Bytes) -> None:
    """An unbuffered file may take only part of what it is given."""
    rest = memoryview(data)
    while rest:
        written = target.write(rest)
        rest = rest[written:] if isinstance(written, int) else rest[:0]


def _check_files(source: Readable, target: Writable) -> None:
    for file, method in ((source, "read"), (target, "write")):
        if not hasattr(file, method) or isinstance(file, io.TextIOBase):
            raise BernoulliZipError(
                f"expected a binary file to {method}, not {type(file).__name__}"
            )


def file_windows(source: Readable) -> Iterator[Window]:
    start, data = 0, read_up_to(source, WINDOW // 8)
    while True:
        following = read_up_to(source, WINDOW // 8) if 8 * len(data) == WINDOW else b""
        yield Window(start, 8 * len(data), not following, partial(bytes, data))
        if not following:
            return
        start, data = start + WINDOW, following

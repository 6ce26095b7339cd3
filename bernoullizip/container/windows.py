"""Codes a long sequence window by window."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ..workers import for_each, in_order
from . import coders
from .chunk import WINDOW, Chunk
from .frames import Frame, frame_chunks
from .header import Header
from .joining import can_join, is_slight, joined
from .planner import Modes, plan_window
from .wire import Bytes


class Window(NamedTuple):
    start: int
    span: int
    last: bool
    fetch: Callable[[], Bytes]  # gives the packed bits; called on a worker thread


def windows_over(n: int, fetch: Callable[[int, int], Bytes]) -> Iterator[Window]:
    for start in range(0, max(n, 1), WINDOW):
        end = min(start + WINDOW, n)
        yield Window(start, end - start, end == n, partial(fetch, start, end))


def row_length(shape: tuple[int, ...]) -> int:
    """Of an array's last dimensions, taken together until they are long enough to be a lag."""
    width = 1
    for length in reversed(shape):
        width *= length if width < 8 else 1
    return width


def encode_windows(
    header: Header, windows: Iterable[Window], width: int, modes: Modes, threads: int | None
) -> Iterator[Bytes]:
    """The pieces of a container with one stream and no side chunk."""
    head = header.to_bytes()
    seed = zlib.crc32(head)

    def encode(window: Window) -> tuple[Window, list[Chunk], list[Bytes]]:
        chunks = plan_window(memoryview(window.fetch()), window.span, width, modes)
        return window, chunks, frame_chunks(chunks, seed, window.start, window.last)

    yield head
    # Nearly empty windows are held back and joined: alone, they would be mostly overhead.
    held: list[Chunk] = []
    start = 0
    for window, chunks, pieces in in_order(encode, windows, threads):
        slight = all(map(is_slight, chunks))
        if held and not (slight and can_join(held + chunks)):
            yield from frame_chunks(joined(held, modes), seed, start, last=False)
            held = []
        if slight:
            start = start if held else window.start
            held += chunks
        else:
            yield from pieces
    yield from frame_chunks(joined(held, modes), seed, start, last=True)


def decode_packed(frames: list[Frame], out: memoryview, threads: int | None) -> None:
    """Fill `out`, which holds zeros, with a stream's packed bits."""

    def decode(frame: Frame) -> None:
        chunk, first = frame.verified(), frame.start // 8
        coders.decode_into(chunk, out[first : first + (chunk.span + 7) // 8])

    for_each(decode, frames, threads)


def decode_windows(frames: Iterable[Frame], threads: int | None) -> Iterator[Bytes]:
    """A stream's packed bits, at most a window at a time."""

    def tasks() -> Iterator[Frame | Bytes]:
        for frame in frames:  # the windows of one long chunk depend on each other
            is_long = frame.chunk.span > WINDOW
            yield from coders.windows_of(frame.verified()) if is_long else [frame]

    def decode(task: Frame | Bytes) -> Bytes:
        if not isinstance(task, Frame):
            return task
        return coders.decode_part(task.verified(), 0, task.chunk.span)

    return in_order(decode, tasks(), threads)

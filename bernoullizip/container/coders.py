"""Each coder's payload, in both directions. `planner` decides which to use."""

from bisect import bisect_left
from collections.abc import Iterator

from ..kernels import active as kernels
from ..kernels.parts import WORD_BITS
from .chunk import WINDOW, Chunk, Coder
from .general import file_pieces
from .models import binomial_slots, counted_slots, gap_slots
from .wire import Bytes, Reader, corrupt, varints


def stored(data: Bytes, span: int) -> Chunk:
    return Chunk(
        Coder.STORED, span, 0, kernels.difference(data, span, 0, False) if span % 8 else data
    )


def words(data: Bytes, span: int, ones: int) -> Chunk:
    payload = kernels.words_encode(binomial_slots(ones, span), data, span)
    return Chunk(Coder.WORDS, span, ones, payload)


def counted_words(data: Bytes, span: int, counts: list[int]) -> Chunk:
    payload = varints(*counts) + kernels.words_encode(counted_slots(counts), data, span)
    return Chunk(Coder.COUNTED_WORDS, span, 0, payload)


def gaps(positions: memoryview, span: int) -> Chunk:
    count = len(positions)
    payload = kernels.gaps_encode(*gap_slots(count, span), positions) if count else b""
    return Chunk(Coder.GAPS, span, count, payload)


def runs(changes: memoryview, span: int, width: int) -> Chunk:
    return Chunk(Coder.RUNS, span, len(changes), kernels.runs_encode(changes, span, width), width)


def integers(data: bytes) -> memoryview:
    return memoryview(data).cast("Q")


def decode_list(chunk: Chunk) -> memoryview:
    """The ones of a GAPS chunk, or the changes of a RUNS chunk."""
    coder, span, count, payload, lag, _ = chunk
    if coder == Coder.RUNS:
        found = kernels.runs_decode(payload, count, span, lag)
    elif count:
        found = kernels.gaps_decode(*gap_slots(count, span), payload, count, span)
    else:
        found = None if payload else b""
    if found is None:
        raise corrupt("a list of positions does not decode")
    return integers(found)


def decode_into(chunk: Chunk, out: memoryview) -> None:
    """Fill `out`, which holds zeros, with the chunk's packed bits."""
    coder, span, _, payload, lag, invert = chunk
    if coder == Coder.STORED:
        if span % 8 and payload[-1] & 0xFF >> span % 8:
            raise corrupt("the pad bits are not zero")
        out[:] = payload
    elif coder == Coder.LZMA:
        at = 0
        for piece in file_pieces(chunk):
            out[at : (at := at + len(piece))] = piece
    elif coder in (Coder.WORDS, Coder.COUNTED_WORDS):
        if not kernels.words_decode(*_word_model(chunk), span, out):
            raise corrupt("a stream of words does not decode")
    else:
        kernels.set_ones(out, decode_list(chunk), 0)
    if coder == Coder.RUNS:
        kernels.accumulate(out, span, 1, False)
    elif lag or invert:
        kernels.accumulate(out, span, lag, invert)


def decode_part(chunk: Chunk, first: int, end: int) -> memoryview:
    """The packed bits from `first`, a multiple of 8, up to `end`; the last byte may hold more."""
    if chunk.span <= WINDOW:
        out = memoryview(bytearray((chunk.span + 7) // 8))
        decode_into(chunk, out)
        return out[first // 8 : (end + 7) // 8]
    if chunk.coder != Coder.LZMA:
        return _part_of_list(chunk, decode_list(chunk), first, end)
    part = bytearray()
    for start, piece in zip(range(0, end, WINDOW), file_pieces(chunk), strict=False):
        part += piece[max(first - start, 0) // 8 : (end - start + 7) // 8]
    return memoryview(part)


def windows_of(chunk: Chunk) -> Iterator[Bytes]:
    """A chunk of any length as packed bits, a window at a time."""
    if chunk.span <= WINDOW:
        yield decode_part(chunk, 0, chunk.span)
    elif chunk.coder == Coder.LZMA:
        yield from file_pieces(chunk)
    else:
        listed = decode_list(chunk)
        for first in range(0, chunk.span, WINDOW):
            yield _part_of_list(chunk, listed, first, min(first + WINDOW, chunk.span))


def _part_of_list(chunk: Chunk, listed: memoryview, first: int, end: int) -> memoryview:
    out = memoryview(bytearray((end - first + 7) // 8))
    before = bisect_left(listed, first)
    kernels.set_ones(out, listed[before : bisect_left(listed, end)], first)
    if chunk.coder == Coder.RUNS:
        if before % 2:
            out[0] ^= 0x80
        kernels.accumulate(out, end - first, 1, False)
    return out


def ones_in(data: Bytes) -> int:
    return sum(kernels.count_ones(data, 8 * len(data), WINDOW, 0))


def count_ones(chunk: Chunk) -> int:
    if not chunk.lists_positions:
        return sum(map(ones_in, windows_of(chunk)))
    listed = decode_list(chunk)
    if chunk.coder == Coder.GAPS:
        return len(listed)
    return sum(listed[1::2]) - sum(listed[::2]) + chunk.span * (len(listed) % 2)


def _word_model(chunk: Chunk) -> tuple[list[int], Bytes]:
    if chunk.coder == Coder.WORDS:
        return binomial_slots(chunk.count, chunk.span), chunk.payload
    reader = Reader(memoryview(chunk.payload))
    counts = [reader.varint() for _ in range(WORD_BITS + 1)]
    if not any(counts):
        raise corrupt("all the weight counts are zero")
    return counted_slots(counts), memoryview(chunk.payload)[reader.offset :]

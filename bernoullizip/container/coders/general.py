"""LZMA2, the general compressor: for side sections, and for files that no model of bits suits."""

import lzma
from collections.abc import Iterator

from ... import progress
from ...kernels import active as kernels
from ..chunk import WINDOW, Chunk, Coder
from ..wire import Bytes, corrupt
from .protocol import Rules

DICTIONARY = 1 << 23
"""That of `xz -6`, whose size a file's chunk must match."""

_STEP = 1 << 18  # bytes coded between two looks at the size so far
_PIECE = WINDOW // 8


def pack(data: Bytes, most: float, dictionary: int, **settings: int) -> bytes | None:
    """The raw stream, or None as soon as it is known to take more than `most` bytes."""
    if len(data) > _STEP:  # the encoder takes eleven times its dictionary
        kernels.release_free_memory()
    encoder = lzma.LZMACompressor(
        lzma.FORMAT_RAW, filters=[_filter(len(data), dictionary) | settings]
    )
    packed, view = bytearray(), memoryview(data)
    with progress.step("trying LZMA2", len(data)) as report:
        for at in range(0, len(data), _STEP):
            report(at)
            packed += encoder.compress(view[at : at + _STEP])
            if len(packed) > most:
                return None
    packed += encoder.flush()
    return bytes(packed) if len(packed) <= most else None


def unpack(packed: Bytes, size: int, dictionary: int) -> Iterator[bytes]:
    """The `size` bytes of a raw stream, a window's worth at a time."""
    decoder = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[_filter(size, dictionary)])
    try:
        for at in range(0, size + 1, _PIECE):
            wanted = min(size - at, _PIECE)
            is_last = wanted < _PIECE
            piece = b"" if decoder.eof else decoder.decompress(packed, wanted + is_last)
            packed = b""  # the decoder holds on to what it has not used
            if len(piece) != wanted or (is_last and (not decoder.eof or decoder.unused_data)):
                raise corrupt("an LZMA2 stream has the wrong length")
            yield piece
    except lzma.LZMAError:
        raise corrupt("an LZMA2 stream does not decode") from None


def file_chunk(data: Bytes, most: float, fast: bool) -> Chunk | None:
    packed = pack(data, most, DICTIONARY, preset=1 if fast else 6)
    return None if packed is None else Chunk(Coder.LZMA, 8 * len(data), 0, packed)


def file_pieces(chunk: Chunk) -> Iterator[bytes]:
    return unpack(chunk.payload, chunk.span // 8, DICTIONARY)


def _filter(size: int, dictionary: int) -> dict[str, int]:
    """A dictionary larger than the data would only cost time."""
    return {"id": lzma.FILTER_LZMA2, "dict_size": min(max(size, 4096), dictionary)}


def _is_possible(chunk: Chunk, size: int) -> bool:
    return not (chunk.count or chunk.lag or chunk.invert)


def _is_possible_side(chunk: Chunk, size: int) -> bool:
    return not (chunk.span or chunk.lag or chunk.invert)


def _decode_into(chunk: Chunk, out: memoryview) -> None:
    at = 0
    for piece in file_pieces(chunk):
        out[at : (at := at + len(piece))] = piece


RULES = Rules(_is_possible, version=2, decode_into=_decode_into, is_whole_stream=True)
SIDE_RULES = Rules(_is_possible_side, is_whole_stream=True)

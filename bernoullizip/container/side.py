"""The side chunk: numbered sections of bytes under LZMA2, for all that is not structure."""

import lzma
from collections.abc import Mapping
from enum import IntEnum
from typing import TypeAlias

from .archive import Archive
from .chunk import Chunk, Coder
from .wire import Reader, corrupt, varints

_DICTIONARY = 1 << 22


class Section(IntEnum):
    INTEGER_LABELS = 1
    JSON_LABELS = 2
    GRAPH_SIZES = 3
    LINES_PER_ITEM = 4
    REVERSED_LINES = 5
    COLUMNS = 6


Sections: TypeAlias = Mapping[int, bytes]


def pack_side(sections: Sections) -> Chunk | None:
    if not sections:
        return None
    plain = b"".join(varints(key, len(data)) + data for key, data in sorted(sections.items()))
    preset = 6 if len(plain) < _DICTIONARY else 1
    settings = _settings(len(plain)) | {"preset": preset, "pb": 0}
    packed = lzma.compress(plain, lzma.FORMAT_RAW, filters=[settings])
    if len(packed) < len(plain):
        return Chunk(Coder.SIDE_LZMA, 0, len(plain), packed)
    return Chunk(Coder.SIDE, 0, len(plain), plain)


def unpack_side(archive: Archive, max_bytes: int | None) -> Sections:
    if archive.side is None:
        return {}
    chunk = archive.side.chunk
    archive.check_size(chunk.count, max_bytes)
    plain = chunk.payload
    if chunk.coder == Coder.SIDE_LZMA:
        decoder = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[_settings(chunk.count)])
        try:
            plain = decoder.decompress(plain, min(chunk.count + 1, 1 << 62))
        except lzma.LZMAError:
            raise corrupt("the side section does not decode") from None
        if not decoder.eof or decoder.unused_data:
            raise corrupt("the side section has the wrong length")
    if len(plain) != chunk.count:
        raise corrupt("the side section has the wrong length")
    reader, sections = Reader(memoryview(plain)), {}
    while reader.offset < len(plain):
        key = reader.varint()
        sections[key] = bytes(reader.take(reader.varint()))
    return sections


def _settings(size: int) -> dict[str, int]:
    """A dictionary larger than the data would only cost time."""
    return {"id": lzma.FILTER_LZMA2, "dict_size": min(max(size, 4096), _DICTIONARY)}

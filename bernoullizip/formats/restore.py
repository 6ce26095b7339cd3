"""A container as a file: the one that went in, or a conversion that was asked for."""

import io
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from ..container.archive import Archive, Opened
from ..container.header import Kind
from ..container.limits import MAX_BYTES, check_size, work_allowed
from ..container.side import Section, unpack_side
from ..container.streams import restored_bytes
from ..container.wire import Bytes, corrupt
from ..errors import BernoulliZipError, LimitError
from .catalog import FORMATS, READ_LIMIT, ReadOptions, format_in_name, is_gzip_name
from .detect import binary_format
from .origin import CONVERTED_FROM_RAW, Origin, read_origin
from .source import GZIP_MAGIC, Input

if TYPE_CHECKING:
    from .document import Document


class Wanted(NamedTuple):
    format: str | None = None
    name: str = ""  # of the output
    is_chosen: bool = False  # the user gave that name, so its extension asks for a format
    threads: int | None = None
    max_bytes: int | None = None  # None: no limit for raw bytes, and the default for all else

    @property
    def limit(self) -> int:
        return MAX_BYTES if self.max_bytes is None else self.max_bytes


def as_file(opened: Opened, wanted: Wanted, notes: list[str]) -> tuple[str, Iterator[Bytes]]:
    """The name of the format that is written, and the file's bytes."""
    origin = verified_origin(opened)
    named_as = format_in_name(wanted.name) if wanted.is_chosen else None
    named_as = None if named_as == origin.named_as else named_as
    is_bytes = opened.header.kind == Kind.BYTES
    limit, gzip = wanted.max_bytes if is_bytes else wanted.limit, is_gzip_name(wanted.name)
    name, document = origin.format or "raw", None
    if is_bytes or origin.is_whole:
        pieces = original_pieces(opened, wanted.threads, limit)
        first = bytes(next(pieces, b""))
        pieces = chain([first], pieces)
        name = "raw" if origin.in_doubt else name
        if _asks_for_another(origin, first, wanted.format, named_as):
            data = joined(pieces, wanted.limit)
            document, pieces = _read_for_conversion(data, origin, wanted, named_as), iter([data])
        if is_bytes and first.startswith(GZIP_MAGIC) and origin.format != "b8" and not document:
            gzip = False  # it is still in its own wrapper
    else:
        document = _load(opened.archive(), origin, wanted.threads, limit)
    if document:
        from .convert import changes, choose_format, render

        name, separator = choose_format(document, named_as)
        if wanted.format and wanted.format != name:
            name, separator = wanted.format, None
        is_changed = changes(document, name, separator)
        if is_changed or not (is_bytes or origin.is_whole):
            notes += (f"left out: {loss}" for loss in document.losses)
            limit, pieces = wanted.limit, render(document, name, notes, separator, wanted.limit)
        origin = origin._replace(false_gz=origin.false_gz and not is_changed)
    pieces = within(pieces, limit)
    return name, _gzipped(pieces) if gzip and not origin.false_gz else pieces


def original_pieces(opened: Opened, threads: int | None, max_bytes: int | None) -> Iterator[Bytes]:
    """The file that went in, or its content where the command dropped the rest."""
    if opened.header.kind == Kind.BYTES:
        return restored_bytes(opened, threads, max_bytes)
    return archived_file(opened.archive(), threads, max_bytes)


def archived_file(archive: Archive, threads: int | None, max_bytes: int | None) -> Iterator[Bytes]:
    from .convert import choose_format, render
    from .exact.recipe import file_size, put_together
    from .store import load

    archive.bits[0].verified()
    origin, sections = read_origin(archive.header), unpack_side(archive, max_bytes)
    if (Section.RECIPE in sections) != (origin.reading is not None):
        raise corrupt("the recipe for the file is missing or out of place")
    if origin.reading:
        check_size(file_size(sections), max_bytes)
        return put_together(load(archive, origin, sections, threads, max_bytes), sections)
    document = load(archive, origin, sections, threads, max_bytes)
    return within(
        render(document, choose_format(document, None)[0], [], None, max_bytes), max_bytes
    )


def read_again(data: bytes, origin: Origin, max_bytes: int | None) -> "Document | None":
    """What a file that was kept whole holds; None if it is in no format. Doubt is an error."""
    memory = work_allowed(max_bytes)
    limit = max(len(data), READ_LIMIT) if max_bytes is None else max_bytes
    options = (origin.reading or ReadOptions())._replace(limit=limit, memory=memory)
    if origin.in_doubt:
        options = options._replace(format=None)
    # The name keeps a b8 file's shots from being taken for gzip: they were unwrapped before.
    return Input(io.BytesIO(data), options, "restored").document()


def within(pieces: Iterable[Bytes], max_bytes: int | None) -> Iterator[Bytes]:
    size = 0
    for piece in pieces:
        check_size(size := size + len(piece), max_bytes)
        yield piece


def verified_origin(opened: Opened) -> Origin:
    try:
        return read_origin(opened.header)
    except BernoulliZipError:
        next(opened.stream()).verified()  # if it is damage, the checksum says so more plainly
        raise


def _load(archive: Archive, origin: Origin, threads: int | None, limit: int | None) -> "Document":
    from .store import load

    return load(archive, origin, unpack_side(archive, limit), threads, limit)


def _asks_for_another(origin: Origin, head: bytes, flag: str | None, named_as: str | None) -> bool:
    """Whether a file that was kept whole may have to be converted, and so read."""
    if origin.reading and not origin.in_doubt:
        is_text = FORMATS[str(origin.format)].is_text
        return (flag or named_as) not in (None, origin.format, "txt" if is_text else None)
    asked = flag or named_as
    if origin.in_doubt:
        return asked not in (None, "raw", "txt")
    if found := _array_format(head):
        return asked not in (None, "raw", "txt", found)
    if flag:
        return flag != "raw"
    return asked in CONVERTED_FROM_RAW and not origin.style.banner.startswith(str(asked))


def _array_format(head: bytes) -> str | None:
    """Images and the like are kept as raw bytes, and told by their first ones."""
    name = (
        Input(io.BytesIO(head), ReadOptions()).guess.format
        if head[:1] == GZIP_MAGIC[:1]
        else binary_format(head)
    )
    return name if name and (FORMATS[name].is_packed or name == "nifti") else None


def _read_for_conversion(
    data: bytes, origin: Origin, wanted: Wanted, named_as: str | None
) -> "Document | None":
    """None where the bytes are to be written as they are after all."""
    if origin.is_whole or _array_format(data[:1024]):
        try:
            if document := read_again(data, origin, wanted.limit):
                return document
            problem = "it holds no bits and no graph"
        except LimitError:
            raise
        except BernoulliZipError as error:
            problem = str(error)
        raise BernoulliZipError(
            f"the file cannot be converted as it was compressed, only restored: {problem}"
        )
    from bitarray import bitarray

    from .document import Document, PackedBits

    bits = bitarray(buffer=data, endian="big")
    return Document(PackedBits(bits, (len(bits),)))


def joined(pieces: Iterable[Bytes], max_bytes: int | None) -> bytes:
    buffer = io.BytesIO()
    buffer.writelines(within(pieces, max_bytes))
    return buffer.getvalue()


def _gzipped(pieces: Iterable[Bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, pieces)
    yield packer.flush()

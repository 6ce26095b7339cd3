"""`bernoullizip decompress`."""

import argparse
import zlib
from collections.abc import Iterable, Iterator

from ..container.archive import MAX_BYTES, Opened
from ..container.header import Kind
from ..container.streams import restored_bytes
from ..container.wire import Bytes, Reader
from ..errors import BernoulliZipError
from ..formats.catalog import extension_of, format_for_extension, unpack_origin
from .files import SUFFIX, open_input, open_output


def decompress(name: str, arguments: argparse.Namespace) -> list[str]:
    output = arguments.output or ("-" if name == "-" else name.removesuffix(SUFFIX))
    extension = extension_of(arguments.output or "")
    notes: list[str] = []
    with open_input(name, arguments.quiet) as source:
        opened = Opened(Reader(source))
        if not arguments.output and output == name != "-":
            raise BernoulliZipError(f"the name does not end in {SUFFIX}: name the output with -o")
        with open_output(output, source.status(), arguments.force) as target:
            pieces: Iterable[Bytes]
            if _stays_raw(opened, arguments.format, extension):
                written = "raw"
                pieces = restored_bytes(opened, arguments.threads, arguments.max_bytes)
            else:
                written, pieces = _rendered(opened, arguments, extension, notes)
                pieces = _gzipped(pieces) if output.lower().endswith(".gz") else pieces
            for piece in pieces:
                target.write(piece)
    return [*notes, f"{source.bytes:,} -> {target.bytes:,} bytes; {written}"]


def _stays_raw(opened: Opened, asked: str | None, extension: str) -> bool:
    """Raw bytes become bits only for --format, or an extension that can mean nothing else."""
    if opened.header.kind != Kind.BYTES:
        return False
    if asked:
        return asked == "raw"
    asked = format_for_extension(extension)
    if asked not in ("01", "positions", "npy", "pbm"):
        return True
    return unpack_origin(opened.header.origin)[1].banner.startswith(asked)


def _rendered(
    opened: Opened, arguments: argparse.Namespace, extension: str, notes: list[str]
) -> tuple[str, Iterator[bytes]]:
    from ..formats.convert import choose_format, render
    from ..formats.document import SparseBits
    from ..formats.store import load

    limit = MAX_BYTES if arguments.max_bytes is None else arguments.max_bytes
    document = load(archive := opened.archive(), arguments.threads, limit)
    name, separator = choose_format(document, extension)
    if arguments.format and arguments.format != name:
        name, separator = arguments.format, None
    if isinstance(bits := document.content, SparseBits) and name not in ("positions", "mtx"):
        archive.check_size(bits.size // (8 if name in ("raw", "pbm", "b8") else 1), limit)
    return name, render(document, name, notes, separator)


def _gzipped(pieces: Iterable[Bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, pieces)
    yield packer.flush()

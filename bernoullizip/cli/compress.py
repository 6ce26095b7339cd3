"""`bernoullizip compress`."""

import argparse
import sys
from typing import TYPE_CHECKING

from bitarray import bitarray

from ..container.evidence import information
from ..container.header import Header, Kind
from ..container.planner import modes_for
from ..container.streams import file_windows
from ..container.windows import encode_windows
from ..errors import BernoulliZipError
from ..formats.catalog import (
    READ_LIMIT,
    ReadOptions,
    Style,
    extension_of,
    format_for_extension,
    pack_origin,
)
from ..formats.source import Input
from .files import SUFFIX, Counted, open_input, open_output

if TYPE_CHECKING:
    from ..formats.document import Document

_COMPARED = 1 << 22  # bytes up to which the restored file is really compared with the input


def compress(name: str, arguments: argparse.Namespace) -> list[str]:
    output = arguments.output or ("-" if name == "-" else name + SUFFIX)
    if not arguments.force:
        if output == "-" and sys.stdout.isatty():
            raise BernoulliZipError("compressed data is not written to a terminal (-f does it)")
        if name.endswith(SUFFIX) and not arguments.output:
            raise BernoulliZipError(f"it already ends in {SUFFIX} (-f compresses it again)")
    limit = READ_LIMIT if arguments.max_bytes is None else arguments.max_bytes
    options = ReadOptions(
        arguments.format,
        arguments.directed,
        arguments.width,
        arguments.encoding,
        limit,
        arguments.header,
    )
    with (
        open_input(name, arguments.quiet) as source,
        open_output(output, source.status(), arguments.force) as target,
    ):
        file = Input(source, options)
        if document := file.document():
            notes, content, ones, n = _store(document, file, target, arguments)
        else:
            notes, content, ones, n = _stream(name, file, target, arguments)
    share = f" ({target.bytes / source.bytes:.1%})" if source.bytes else ""
    return [
        *notes,
        f"{source.bytes:,} -> {target.bytes:,} bytes{share}; {content}; "
        f"entropy at this density {information(ones, n) / 8:,.0f} bytes",
    ]


def _store(
    document: "Document", file: Input, target: Counted, arguments: argparse.Namespace
) -> tuple[list[str], str, int, int]:
    from ..formats.convert import render
    from ..formats.document import beyond_structure, describe, ones_and_length
    from ..formats.store import store

    notes, more = document.notes, " and ".join(beyond_structure(document.listing))
    if arguments.structure_only and document.listing:
        document.listing, document.style = None, document.style.bare()
    if more:
        notes.append(f"{'dropped' if arguments.structure_only else 'kept'}: {more}")
    target.write(store(document, modes_for(arguments.fast), arguments.threads))
    if not arguments.quiet and not (more and arguments.structure_only):
        exact = not file.gzipped and len(file.content) <= _COMPARED
        if not exact or b"".join(render(document, str(document.format), [])) != file.content:
            verb = "will" if exact else "may"
            notes.append(
                f"the same content {verb} come back in other bytes (--format raw keeps all)"
            )
    return notes, f"{document.format}, {describe(document)}", *ones_and_length(document)


def _stream(
    name: str, file: Input, target: Counted, arguments: argparse.Namespace
) -> tuple[list[str], str, int, int]:
    # A file that only looks like a format must not be converted to it on the way back.
    lookalike = file.format if file.format != "raw" else format_for_extension(extension_of(name))
    origin = b"" if lookalike in (None, "raw") else pack_origin("raw", Style(banner=str(lookalike)))
    if lookalike == "b8" and not arguments.format:
        file.notes.append("taken as raw bytes: --width reads a .b8 file as shots")
    ones = n = 0

    class Counting:
        def read(self, size: int, /) -> bytes:
            nonlocal ones, n
            data = file.read(size)
            ones, n = ones + bitarray(buffer=data).count(), n + 8 * len(data)
            return data

    header, windows = Header(Kind.BYTES, origin=origin), file_windows(Counting())
    for piece in encode_windows(header, windows, 0, modes_for(arguments.fast), arguments.threads):
        target.write(piece)
    return file.notes, f"raw, {n:,} bits, {ones:,} ones", ones, n

"""PBM images, raw (P4) and plain (P1). A one is a black pixel."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import BernoulliZipError
from ..catalog import ReadOptions
from ..document import Document
from ..graphs.listing import COMMENT_NOTE
from ..source import NotThisFormatError
from ..text.dialect import bad_line, brief

_GAP = rb"(?:\s|#[^\r\n]*+)++"
_HEADER = re.compile(
    rb"\s*[Pp]([14])%b(\d{1,14})%b(\d{1,14})(?:#[^\r\n]*+)?(?:\s|$)" % (_GAP, _GAP)
)


def read(content: bytes | str, options: ReadOptions) -> Document:
    data = content.encode() if isinstance(content, str) else content
    header = _HEADER.match(data)
    if not header:
        raise BernoulliZipError("expected a PBM header: P1 or P4, the width and the height")
    width, height, body = int(header[2]), int(header[3]), data[header.end() :]
    plain = header[1] == b"1"
    notes = [COMMENT_NOTE] * (b"#" in (data if plain else header[0]))
    if plain:
        body = re.sub(rb"#.*", b"", body)
        if other := re.search(rb"[^01\s]+", body):
            line = 1 + header[0].count(b"\n") + body.count(b"\n", 0, other.start())
            raise bad_line(line, f"expected 0 or 1, not {brief(other[0].decode(errors='replace'))}")
        body = b"".join(body.split())
    size = height * (width if plain else (width + 7) // 8)
    if len(body) < size:
        unit = "pixels" if plain else "bytes"
        raise BernoulliZipError(f"the image is cut short: {len(body):,} of {size:,} {unit}")
    if body[size:].strip():
        raise NotThisFormatError(f"more follows the {width} by {height} image")
    cells = np.frombuffer(body, np.uint8, size).reshape(
        height, width if plain else (width + 7) // 8
    )
    if plain:
        return Document(cells == ord("1"), "pbm-plain", notes=notes)
    if width % 8 and (cells[:, -1] & 0xFF >> width % 8).any():
        notes.append("ones in the padding of the rows are not pixels and are not kept")
    return Document(np.unpackbits(cells, axis=1, count=width).view(bool), "pbm", notes=notes)


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    rows, plain = document.rows(notes), document.format == "pbm-plain"
    yield f"P{1 if plain else 4}\n{rows.shape[1]} {rows.shape[0]}\n".encode()
    if not plain:
        yield np.packbits(rows, axis=1).tobytes()
    for row in rows if plain and rows.size else ():
        digits = (row + np.uint8(ord("0"))).tobytes()
        yield b"".join(digits[at : at + 70] + b"\n" for at in range(0, len(digits), 70))

"""0/1 text: wrapped, indented or a table, in digits or as TRUE and FALSE."""

import re
from collections.abc import Iterator

import numpy as np

from ..catalog import ReadOptions, Style
from ..document import Document
from ..graphs.listing import quoted
from ..text.body import body_of
from ..text.dialect import (
    SEPARATORS,
    bad_line,
    brief,
    content_lines,
    find_separator,
    split_fields,
    title_notes,
)

_BLANKS = SEPARATORS.replace("\n", "").replace("\xa0", "").encode()


def read(text: str, options: ReadOptions) -> Document:
    body, first_line, above, notes = body_of(text)
    body = (
        re.sub(r"[][{}]", " ", re.sub(r"\],? *\[", "\n", body))
        if "]" in body or "}" in body
        else body
    )
    separator = find_separator(lines := content_lines(body[: 1 << 16]))
    if separator == " " and not any(re.search(r"\S\s+\S", line.text) for line in lines):
        separator = ""
    words = re.search(r"(?i)true|false", body[: 1 << 16])
    if not body.isascii() or body.encode().translate(None, _BLANKS + b"01\n"):
        body = re.sub(r"(?i)true|false", lambda m: "01"[m[0][0] in "tT"], body.replace("\xa0", " "))
        if other := re.search(f"[^01{SEPARATORS}]+", body):
            line = first_line + body.count("\n", 0, other.start())
            raise bad_line(line, f"expected 0 or 1, not {brief(other[0])}")
    if separator.strip() and (
        hole := re.search(rf'(?m)(^|{separator}) *"*{separator}[ "]*[01]', body)
    ):
        raise bad_line(first_line + body.count("\n", 0, hole.start()), "a cell is empty")

    characters = np.frombuffer(body.encode().translate(None, _BLANKS) + b"\n", np.uint8)
    lengths = np.diff(np.flatnonzero(characters == 10), prepend=-1) - 1
    bits = characters[characters != 10] == ord("1")
    filled = np.flatnonzero(lengths)
    width = int(np.median(lengths[filled]) + 0.5) if len(filled) else 0
    uneven = filled[lengths[filled] != width]
    in_cells = separator and not re.search("[01]{2}", body[: 1 << 16])
    if len(filled) > 1 and width > 1 and not len(uneven):
        bits = bits.reshape(-1, width)
    elif len(uneven) and in_cells and (len(uneven) > 1 or uneven[0] != filled[-1]):
        width = int(lengths[filled[0]])
        uneven = filled[lengths[filled] != width]
        if uneven[0] != filled[-1] or lengths[uneven[0]] > width:
            raise bad_line(first_line + uneven[0], f"{lengths[uneven[0]]} cells, not {width}")
    elif len(uneven) > 1:
        notes.append("the lines differ in length: taken as one sequence")

    header = split_fields(above[-1].text, separator or "\t") if above else []
    header = header if len(header) == width else []
    notes += title_notes(above[:-1] if header else above)
    banner = "" if not words else "FALSE TRUE" if words[0].isupper() else "false true"
    banner = banner.title() if words and words[0].istitle() else banner
    style = Style(separator, 0 if bits.ndim == 2 else width, banner=banner, header=tuple(header))
    return Document(bits, "01", style, notes=notes)


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    style = document.style
    if document.dense().ndim > 1:
        table = document.rows(notes)
        bits, width = table.ravel(), table.shape[1]
    else:
        bits = document.dense().astype(bool, copy=False).ravel()
        width = style.wrap or (1 if style.separator else len(bits))
    if style.header:
        separator = style.separator or "\t"
        yield (separator.join(quoted(style.header, separator)) + "\n").encode()
    whole = len(bits) - len(bits) % max(width, 1)
    step = max(width, 1) * max((1 << 20) // max(width, 1), 1)
    parts = [bits[at : min(at + step, whole)].reshape(-1, width) for at in range(0, whole, step)]
    for part in [*parts, bits[None, whole:]] if whole < len(bits) else parts:
        stride = 1 + bool(style.separator)
        shape = len(part), stride * (part.shape[1] - 1) + 2
        cells = np.full(shape, ord(style.separator or "\n"), np.uint8)
        cells[:, :-1:stride], cells[:, -1] = part + np.uint8(ord("0")), ord("\n")
        zero, _, one = style.banner.encode().partition(b" ")
        yield cells.tobytes().replace(b"0", zero).replace(b"1", one) if one else cells.tobytes()

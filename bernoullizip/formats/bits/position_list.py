"""Lists of the positions of the ones. The sequence ends at the last of them."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...container.header import MOST_BITS
from ...errors import BernoulliZipError
from ..catalog import ReadOptions, Style
from ..document import Document, SparseBits
from ..graphs.listing import numerals, quoted
from ..text.body import body_of
from ..text.dialect import SEPARATORS, bad_line, brief, title_notes
from ..text.table import parse_integers

_BETWEEN = SEPARATORS + r"\[\]{}"
_TO_BLANKS = str.maketrans(dict.fromkeys(SEPARATORS + "[]{}", " "))


def read(text: str, options: ReadOptions) -> Document:
    body, first_line, above, notes = body_of(text)

    def bad_item(index: int, problem: str) -> BernoulliZipError:
        item = next(islice(re.finditer(f"[^{_BETWEEN}]+", body), index, None))
        return bad_line(
            first_line + body.count("\n", 0, item.start()), f"{brief(item[0])} {problem}"
        )

    data = body.translate(_TO_BLANKS).encode()
    if data.translate(None, b"0123456789 "):
        at = next(i for i, item in enumerate(data.split(b" ")) if item and not item.isdigit())
        raise bad_item(sum(map(bool, data.split(b" ")[:at])), "is not a position")
    ones = parse_integers(data)  # numbers that overflow come out as the largest
    if len(ones) and ones.max() >= MOST_BITS:
        raise bad_item(int(ones.argmax()), "is past the limit of 2^62 bits")
    if grouped := re.search(r"\d,0\d\d\b", body):
        line = first_line + body.count("\n", 0, grouped.start())
        raise bad_line(line, "a comma separates positions, not thousands")
    header = (above[-1].text.strip(SEPARATORS),) if above else ()
    notes += title_notes(above[:-1])
    if not (ones[1:] > ones[:-1]).all():
        order = np.argsort(ones, kind="stable")
        ones = ones[order]
        if len(again := order[1:][ones[1:] == ones[:-1]]):
            raise bad_item(int(again.min()), "is listed twice")
        notes.append("the order of the positions is not kept")
    gap = re.search(r"\d([^\d]+)\d", body[:1000])
    separator = next((s for s in "\n,;|\t " if gap and s in gap[1]), "\n")
    bits = SparseBits(ones, (int(ones[-1]) + 1 if len(ones) else 0,))
    return Document(bits, "positions", Style(separator.strip("\n"), header=header), notes=notes)


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    bits, separator = document.sparse(), document.style.separator or "\n"
    if len(bits.shape) != 1:
        notes.append(f"the shape {bits.shape} is left out: positions count row after row")
    if trailing := bits.size - (int(bits.ones[-1]) + 1 if len(bits.ones) else 0):
        notes.append(f"{trailing:,} zeros after the last one are left out: a list does not hold n")
    for name in quoted(document.style.header, ","):
        yield f"{name}\n".encode()
    items, before = numerals(bits.ones), ""
    while batch := list(islice(items, 1 << 16)):
        yield (before + separator.join(batch)).encode()
        before = separator
    yield b"\n" if before else b""

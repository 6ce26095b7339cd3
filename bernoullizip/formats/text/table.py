"""Splits the body of a text table into columns, quickly where its lines are plain."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import TypeAlias

import numpy as np

from ...pairs import Integers
from .dialect import (
    COMMENT,
    INTEGER,
    SEPARATORS,
    bad_line,
    brief,
    split_fields,
    without_trailing_blanks,
)

Column: TypeAlias = Integers | list[str]
_Block: TypeAlias = tuple[Sequence[int], Sequence[Column]]  # line numbers, columns

_BLOCK = 1 << 20  # characters split at a time, which bounds the strings alive at once
_PADDED = re.compile(r'"((?:[^"]|"")*+)"')


@dataclass(frozen=True)
class Table:
    lines: Integers  # the number of each row's line
    columns: list[Column]  # short rows are filled with ""

    def require(self, index: int, what: str) -> Column:
        """A column that every row must have."""
        if not len(self.lines):
            return np.empty(0, np.int64)
        column = self.columns[index] if index < len(self.columns) else [""]
        if isinstance(column, list) and "" in column:
            raise bad_line(self.lines[column.index("")], f"{what} is missing")
        return column

    def numbers(self, index: int, what: str, most: int) -> Integers:
        """A column of numbers from 1 to `most`, made to count from 0."""
        column = self.require(index, what)
        if isinstance(column, list):
            for line, text in zip(self.lines, column, strict=True):
                if not INTEGER.fullmatch(text) or len(text) > 18:
                    raise bad_line(
                        line, f"{what} must be a number from 1 to {most}, not {brief(text)}"
                    )
            column = np.array(column, np.int64)
        if (outside := (column < 1) | (column > most)).any():
            at = outside.argmax()
            raise bad_line(self.lines[at], f"{what} {column[at]} is outside 1..{most}")
        return column - 1

    def texts(self, skip: Sequence[int]) -> list[list[str]]:
        return [as_texts(column) for i, column in enumerate(self.columns) if i not in skip]


def read_table(text: str, first_line: int, separator: str, tag_width: int = 0) -> Table:
    """The rows from this line on. One like "#tag" is data if it has `tag_width` fields."""
    start = 0
    for _ in range(first_line - 1):
        start = text.find("\n", start) + 1 or len(text)
    text = text[start:]
    quoted = _has_quoting(text, first_line, separator)
    blocks = (_quoted_blocks if quoted else _blocks)(text, first_line, separator, tag_width)
    lines, parts = [np.empty(0, np.int64)], []
    for numbers, columns in blocks:
        is_range = isinstance(numbers, range)
        lines.append(np.arange(numbers[0], numbers[-1] + 1) if is_range else np.array(numbers))
        parts.append([_compact(column) for column in columns])
    merged = [
        _merge(
            [
                [""] * len(n) if part is None else part
                for part, n in zip(column, lines[1:], strict=True)
            ]
        )
        for column in zip_longest(*parts)
    ]
    return Table(np.concatenate(lines), merged)


def as_texts(column: Column) -> list[str]:
    return column if isinstance(column, list) else list(map(str, column.tolist()))


def parse_integers(data: bytes) -> Integers:
    """Integers that are separated by blanks."""
    return np.fromstring(data, np.int64, sep=" ") if data.strip() else np.empty(0, np.int64)


def _compact(column: Column) -> Column:
    """As integers, if they would be written back as they were typed."""
    if not isinstance(column, list) or not INTEGER.fullmatch(column[0]):
        return column
    data = f" {' '.join(column)} ".encode()
    plain = not data.translate(None, b"0123456789 -") and data.count(b" ") == len(column) + 1
    if not plain or b"  " in data or data.count(b"-") != data.count(b" -") or b"- " in data:
        return column
    if b"-0" in data or re.search(rb" 0\d", data):
        return column
    numbers = parse_integers(data)  # those that overflow come out as the extremes
    return numbers if numbers.min() > -(10**18) and numbers.max() < 10**18 else column


def _merge(parts: list[Column]) -> Column:
    if any(isinstance(part, list) for part in parts):
        return [text for part in parts for text in as_texts(part)]
    return np.concatenate(parts)


def _blocks(text: str, line: int, separator: str, tag_width: int) -> Iterator[_Block]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        block = text[start:end].removesuffix("\n")
        count = block.count("\n") + 1
        if columns := _counting_columns(block, count, separator) or _plain_columns(
            block, count, separator
        ):
            yield range(line, line + count), columns
        else:
            rows = (
                (number, _split(row, separator))
                for number, row in enumerate(block.split("\n"), line)
                if not _is_skipped(row, separator, tag_width)
            )
            yield from _columns_of(rows)
        start, line = end, line + count


def _counting_columns(block: str, count: int, separator: str) -> list[Column] | None:
    """The columns, if the lines hold nothing but plain numbers, as many on each."""
    data = block.encode() + b"\n"
    marks = data.translate(None, b"0123456789")
    width = len(marks) // count
    if not width or marks != (separator.encode() * (width - 1) + b"\n") * count:
        return None
    characters = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(characters - np.uint8(ord("0")) > 9)
    sizes = np.diff(ends, prepend=-1) - 1
    padded = (characters[ends - sizes] == ord("0")) & (sizes > 1)
    if sizes.min() < 1 or sizes.max() > 18 or padded.any():
        return None
    return list(parse_integers(data.replace(separator.encode(), b" ")).reshape(count, width).T)


def _plain_columns(block: str, count: int, separator: str) -> list[list[str]] | None:
    """The columns, if every line has the same number of fields and nothing else."""
    if any(mark in block for mark in '#%/"\0'):
        return None
    marked = block.replace("\n", f"{separator}\0{separator}")
    if separator == " ":
        fields = marked.split()
    elif re.search(rf"[^\S{separator}]", marked):
        fields = list(map(str.strip, marked.split(separator)))
    else:
        fields = marked.split(separator)
    step, extra = divmod(len(fields) + 1, count)
    if extra or step < 2 or "" in fields or fields[step - 1 :: step].count("\0") != count - 1:
        return None
    return [fields[i::step] for i in range(step - 1)]


def _split(row: str, separator: str) -> list[str]:
    if separator == " ":
        return split_fields(row, separator)
    return without_trailing_blanks([field.strip() for field in row.split(separator)])


def _is_skipped(row: str, separator: str, tag_width: int) -> bool:
    row = row.lstrip()
    if not COMMENT.match(row):
        return not row.strip(SEPARATORS)
    return not (re.match(r"[#%/]+\w", row) and len(split_fields(row, separator)) == tag_width)


def _has_quoting(text: str, first_line: int, separator: str) -> bool:
    """Whether quotation marks enclose fields. In tab-separated text they may be mere characters."""
    if separator == " " or '"' not in text:
        return False
    field = rf'(?:^|[{separator}]) *+"(?:[^"]|"")*+(" *+(?=[{separator}]|$))?'
    for match in re.finditer(rf"^ *+(?:[#%]|//) .*|{field}", text, re.MULTILINE):
        if not match[1] and not COMMENT.match(match[0].lstrip()):
            if separator == "\t":
                return False
            line = first_line + text.count("\n", 0, match.start())
            raise bad_line(line, "a quotation mark is not closed at the end of its field")
    return True


def _quoted_blocks(text: str, first: int, separator: str, tag_width: int) -> Iterator[_Block]:
    padded = {m.replace('""', '"') for m in _PADDED.findall(text) if m != m.strip()}
    row_start = number = first - 1
    between_rows = True

    def lines() -> Iterator[str]:
        nonlocal row_start, number, between_rows
        for line in io.StringIO(text, newline="\n"):
            number += 1
            if between_rows:
                if _is_skipped(line, separator, tag_width):
                    continue
                row_start, between_rows = number, False
            yield line
        if not between_rows:
            raise bad_line(row_start, "a quotation mark is never closed")

    def rows() -> Iterator[tuple[int, list[str]]]:
        nonlocal between_rows
        try:
            for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
                between_rows = True
                fields = [field if field in padded else field.strip() for field in row]
                yield row_start, without_trailing_blanks(fields)
        except csv.Error as error:
            raise bad_line(row_start, str(error)) from None

    return _columns_of(rows())


def _columns_of(rows: Iterator[tuple[int, list[str]]]) -> Iterator[_Block]:
    while batch := list(islice(rows, 1 << 16)):
        columns = zip_longest(*(fields for _, fields in batch), fillvalue="")
        yield [number for number, _ in batch], [list(column) for column in columns]

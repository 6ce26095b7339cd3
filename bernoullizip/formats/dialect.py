"""Works out, from its first lines, how a text table is laid out."""

import csv
import re
from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from ..errors import BernoulliZipError

INTEGER = re.compile(r"[+-]?[0-9]+")
NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
BIT_CELL = re.compile(r"true|false|[01]++", re.IGNORECASE)
# A spreadsheet's error value is bad data, not a comment.
COMMENT = re.compile(r"(?:#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|%|//).*")
SEPARATORS = ' \t\n\xa0,;|"'
MOST_TITLE_LINES = 5

_CELL = re.compile(rf"[^{SEPARATORS}\[\]{{}}]+")
_LIKE_DATA = re.compile(r"[+-]?\d.*|#.*|true|false|nan?|n/a|null|-?inf(inity)?", re.IGNORECASE)
_DRESSED = re.compile(
    r"(?<![\w.])[0-9]{1,20}(?:\.[0-9]{0,30}|(?=[eE]))(?:[eE][+-]?[0-9]{1,2})?(?![\w.])"
    r'|"[0-9]{1,3}(?:,[0-9]{3}){1,6}"'
)
_BLANK_SEPARATED = re.compile(r"\s*[+-]?\d+ +[+-]?\d+(\s|$)")
_QUOTED_OR_BARE = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_SOURCE = re.compile(r"(source|src|from|start|head|origin|sender|parent)(node|vertex|n)?(id)?")
_TARGET = re.compile(
    r"(target|tgt|dst|dest|destination|to|end|tail|receiver|child)(node|vertex|n)?(id)?"
)
_NUMBERED = re.compile(r"((?:node|vertex|id|user|nodeid|protein|gene|name)(?:id)?)[1a],\1[2b]")


class Line(NamedTuple):
    number: int
    text: str


class Dialect(NamedTuple):
    separator: str  # " " stands for any run of blanks
    header: tuple[str, ...]
    ends: tuple[int, int]
    named_ends: bool
    first_line: int  # of the data
    rows: list[list[str]]  # a sample of the data


def bad_line(number: int, problem: str) -> BernoulliZipError:
    return BernoulliZipError(f"line {number}: {problem}")


def brief(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def content_lines(text: str, most: int = 200) -> list[Line]:
    """The first lines that are neither blank nor comments."""
    lines = []
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        line = match[0]
        if line.strip(SEPARATORS) and not COMMENT.match(line.lstrip()):
            lines.append(Line(number, line))
            if len(lines) == most:
                break
    return lines


def cells_of(line: str) -> list[str]:
    """What stands between any separators and brackets, with whole numbers spelled plainly."""
    return _CELL.findall(plain_numbers(line))


def plain_numbers(text: str) -> str:
    """Undoes what spreadsheets and `numpy.savetxt` do to whole numbers: 12.0, 1.2e+01, "1,200"."""

    def plain(match: re.Match[str]) -> str:
        number = Decimal(match[0].strip('"').replace(",", ""))
        return str(int(number)) if number == int(number) else match[0]

    return _DRESSED.sub(plain, text) if any(mark in text for mark in '.eE"') else text


def count_titles(lines: list[Line]) -> int:
    """How many lines of titles and column names stand above a list of numbers or bits."""
    for at, line in enumerate(lines[: MOST_TITLE_LINES + 1]):
        numeric = [bool(_LIKE_DATA.fullmatch(cell)) for cell in cells_of(line.text[:200])[:3]]
        if sum(numeric) >= 2 or (all(numeric[:1]) and len(numeric) < 3):
            return at
    return 0


def title_notes(titles: list[Line]) -> list[str]:
    return [
        f"line {line.number}, {brief(line.text)}, is taken as a title and left out"
        for line in titles
    ]


def split_fields(line: str, separator: str) -> list[str]:
    if separator != " ":
        try:
            fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            fields = [line]
        return without_trailing_blanks([field.strip() for field in fields])
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _QUOTED_OR_BARE.findall(line)]


def without_trailing_blanks(fields: list[str]) -> list[str]:
    while fields and not fields[-1]:
        fields.pop()
    return fields


def find_separator(lines: list[Line]) -> str:
    texts = [line.text for line in lines]
    if 2 * sum(bool(_BLANK_SEPARATED.match(text)) for text in texts) > len(texts):
        return " "
    for separator in "\t;,|":  # semicolons come first: their numbers may hold commas
        split = sum(separator in text and len(split_fields(text, separator)) > 1 for text in texts)
        if split and 2 * split >= len(texts):
            return separator
    return " "


def edge_dialect(lines: list[Line]) -> Dialect:
    likeliest = find_separator(lines)
    for separator in dict.fromkeys((likeliest, *"\t;,| ")):
        rows = [split_fields(line.text, separator) for line in lines]
        # Column names settle the separator, even where labels hold others.
        for at, row in enumerate(rows[: MOST_TITLE_LINES + 1 if separator == likeliest else 1]):
            if ends := _named_ends(row, rows[at + 1 :]):
                return Dialect(
                    separator, tuple(row), ends, True, lines[at].number + 1, rows[at + 1 :]
                )
    separator, rows = likeliest, [split_fields(line.text, likeliest) for line in lines]
    first, header = _first_data_row(rows), list[str]()
    if first and len(rows[first - 1]) >= 2 and len(rows[first - 1]) in map(len, rows[first:]):
        header = rows[first - 1]
    first_line = lines[first - 1].number + 1 if first else 1
    return Dialect(separator, tuple(header), (0, 1), False, first_line, rows[first:])


def has_integer_ends(row: list[str], ends: tuple[int, int] = (0, 1)) -> bool:
    return len(row) > max(ends) and all(INTEGER.fullmatch(plain_numbers(row[end])) for end in ends)


def usual_width(rows: list[list[str]]) -> tuple[int, int]:
    """The commonest number of fields, and how many rows have it."""
    return Counter(map(len, reversed(rows))).most_common(1)[0] if rows else (0, 0)


def _named_ends(row: list[str], below: list[list[str]]) -> tuple[int, int] | None:
    if below and len(row) > max(map(len, below)) + 3:
        return None
    names = [re.sub(r"[\W_]", "", name).lower() for name in row]
    sources = [i for i, name in enumerate(names) if _SOURCE.fullmatch(name)]
    targets = [i for i, name in enumerate(names) if _TARGET.fullmatch(name)]
    if sources and targets:
        ends = sources[0], targets[0]
    elif sorted(names[:2]) == ["u", "v"]:
        ends = names.index("u"), names.index("v")
    elif _NUMBERED.fullmatch(",".join(names[:2])):
        ends = 0, 1
    else:
        return None
    labels = {other[end] for other in below if len(other) > max(ends) for end in ends}
    too_wide = below and max(ends) >= usual_width(below)[0]
    return None if too_wide or any(row[end] in labels for end in ends) else ends


def _first_data_row(rows: list[list[str]]) -> int:
    """Titles have another width than the data, and headers have words over its numbers."""
    width = usual_width(rows)[0]
    tail = [row for row in rows if len(row) == width][-50:]
    tail = tail[min(2, len(tail) - 1) :]
    numeric = [i for i in range(width) if all(NUMBER.fullmatch(row[i]) for row in tail)]
    for at, row in enumerate(rows[: MOST_TITLE_LINES + 1]):
        numbers = [bool(NUMBER.fullmatch(field)) for field in row]
        fits = len(row) == width and (not numeric or any(numbers[i] for i in numeric))
        # A title may hold a number too, but then its words give it away.
        wordy = (
            0 in numeric and not has_integer_ends(row) and any(" " in field for field in row[:2])
        )
        if (fits or all(numbers[:2])) and not wordy:
            return at
    return 0

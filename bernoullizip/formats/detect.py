"""Recognises a format by content. Whatever is not clearly one of them is raw bytes."""

import re
from itertools import pairwise

from ..errors import BernoulliZipError
from .catalog import ReadOptions
from .dialect import (
    NUMBER,
    SEPARATORS,
    Line,
    content_lines,
    edge_dialect,
    has_integer_ends,
    split_preamble,
    usual_width,
)

# Patterns take each character one way only, so that no line can make them backtrack.
_BLANK = f"[{SEPARATORS}]"
BIT_WORD = r"true|false|[01]\.0++(?:e[+-]?0++)?"
BIT_LINE = re.compile(rf"(?:{_BLANK}|{BIT_WORD}|[01])++", re.IGNORECASE)
NUMBER_LINE = re.compile(rf"[{SEPARATORS}\[\]{{}}]*+-?\d[{SEPARATORS}\[\]{{}}\d-]*+")
DIMACS_PROBLEM = re.compile(r"^[ \t]*p[ \t]+([a-z]+)[ \t]+(\d+)[ \t]+(\d+)[ \t]*$", re.I | re.M)
_PBM = re.compile(rb"P4(?:\s|#[^\r\n]*+)++\d++(?:\s|#[^\r\n]*+)++\d")
_PLAIN_PBM = re.compile(r"\s*+[Pp]1(?:\s|#.*+)++\d++(?:\s|#.*+)++\d")
_BANNER = re.compile(r"^[ \t]*%%?MatrixMarket\s", re.IGNORECASE | re.MULTILINE)


def detect(head: bytes, text: str | None, options: ReadOptions) -> str:
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if _PBM.match(head):
        return "pbm"
    if not text or text.isspace():
        return "raw"
    if _PLAIN_PBM.match(text):
        return "pbm-plain"
    if (banner := _BANNER.search(text)) and len(content_lines(text[: banner.start()])) < 3:
        return "mtx"
    lines = content_lines(text)
    if _is_dimacs(text, lines):
        return "dimacs"
    if name := _nauty_format(lines):
        return name
    if options.directed is not None or (not lines and re.match(r"#\s*(un)?directed\s*$", text)):
        return "edges"
    return _table_format(lines) if lines else "raw"


def _is_dimacs(text: str, lines: list[Line]) -> bool:
    tagged = sum(bool(re.match(r"\s*([cp](\s|$)|[ean]\s+\d)", line.text, re.I)) for line in lines)
    edges = sum(bool(re.match(r"\s*e\s+\d+\s+\d+\s*$", line.text)) for line in lines)
    if problem := DIMACS_PROBLEM.search(text):
        return 2 * tagged >= len(lines) and problem[1].lower() not in ("cnf", "wcnf", "sat")
    return 2 * edges > len(lines)


def _nauty_format(lines: list[Line]) -> str | None:
    texts = [line.text.strip() for line in lines]
    for name in ("graph6", "sparse6"):
        if any(text.lower().startswith(f">>{name}<<") for text in texts[:2]):
            return name
    if texts and 3 * sum(bool(re.fullmatch(r":[?-~]+", text)) for text in texts) >= 2 * len(texts):
        return "sparse6"
    if texts and 3 * sum(map(_is_graph6, texts)) >= 2 * len(texts):
        return "graph6"
    return None


def _is_graph6(text: str) -> bool:
    if not re.fullmatch(r"[?-~]+", text):
        return False
    digits = [ord(character) - 63 for character in text[:4]]
    start, vertices = 1, digits[0]
    if vertices == 63 and len(digits) == 4:
        start, vertices = 4, digits[1] << 12 | digits[2] << 6 | digits[3]
    size = start + (vertices * (vertices - 1) // 2 + 5) // 6
    return len(text) == size or 10_000 < len(text) < size  # the sample may end within a line


def _table_format(lines: list[Line]) -> str:
    dialect = edge_dialect(lines)
    if dialect.named_ends:
        return "edges"
    rows, (width, regular) = dialect.rows, usual_width(dialect.rows)
    first_number = split_preamble(lines, NUMBER_LINE.fullmatch)
    numbers = [] if first_number is None else _numbers(lines[first_number:])
    first_bits = split_preamble(lines, BIT_LINE.fullmatch)
    if first_bits is not None and (name := _bits_or_other(lines[first_bits:], numbers)):
        return name
    if numbers:
        flat = [number for row in numbers for number in row]
        widest = max(map(len, numbers))
        if len(numbers) == 1 and (widest != 2 or dialect.separator == ","):
            return "positions" if widest > 3 or _ascending(flat) else "edges"
        if 3 * sum(len(row) == 1 for row in numbers) >= 2 * len(numbers):
            return "positions"
        if _ascending(flat):
            if widest > 3 or len(set(map(len, numbers))) > 1 < widest - 1:
                return "positions"
            if not dialect.header and len(set(map(len, numbers))) == 1:
                raise _ambiguous("an edge list", "edges", "a list of positions", "positions")
    if rows and 2 * sum(map(has_integer_ends, rows)) >= len(rows):
        return "edges" if width <= 8 or dialect.header else "raw"
    if len(rows) < 2 or width < 2 or 4 * regular < 3 * len(rows):
        return "raw"
    return "edges" if _labels_form_a_graph(rows, width, dialect.separator) else "raw"


def _bits_or_other(lines: list[Line], numbers: list[list[str]]) -> str | None:
    """For lines that are mostly zeros and ones. None leaves them to the other formats."""
    cells = [re.findall(f"[^{SEPARATORS}]+", line.text) for line in lines]
    flat = [cell for row in cells for cell in row]
    all_bits = all(BIT_LINE.fullmatch(line.text) for line in lines)
    in_pairs = usual_width(cells)[0] == 2 and all(len(cell) < 8 for cell in flat)
    if in_pairs and numbers:
        if not all_bits or any(len(cell) > 1 for cell in flat):
            return None
        raise _ambiguous("a table of bits", "01", "an edge list", "edges")
    if numbers and len(flat) > 1 and _ascending(flat) and len(flat[-1]) > len(flat[0]):
        if all_bits:
            raise _ambiguous("0/1 text", "01", "a list of positions", "positions")
        return None
    return "01"


def _numbers(lines: list[Line]) -> list[list[str]]:
    rows = [re.findall(r"-?\d+", line.text) for line in lines if NUMBER_LINE.fullmatch(line.text)]
    if len(rows[-1]) > 1000:  # the sample may end within a number
        rows[-1].pop()
    return rows


def _ascending(numbers: list[str]) -> bool:
    if not all(re.fullmatch(r"0|[1-9][0-9]{0,18}", number) for number in numbers):
        return False
    return all(a < b for a, b in pairwise(map(int, numbers)))


def _labels_form_a_graph(rows: list[list[str]], width: int, separator: str) -> bool:
    """Text labels: two columns of names, or more where names recur in both of the first two."""
    pairs = [row[:2] for row in rows if len(row) == width]
    if any(len(label) > 200 or label.endswith((":", "=")) for pair in pairs for label in pair):
        return False
    sources, targets = ({pair[end] for pair in pairs} for end in (0, 1))
    numeric = [all(NUMBER.fullmatch(label) for label in column) for column in (sources, targets)]
    if any(numeric):
        return False
    if width == 2:
        return separator != " " or len(sources | targets) < 2 * len(pairs)
    weighted = all(NUMBER.fullmatch(row[2]) for row in rows if len(row) == width)
    return bool(sources & targets) and (separator != " " or weighted)


def _ambiguous(first: str, first_name: str, second: str, second_name: str) -> BernoulliZipError:
    return BernoulliZipError(
        f"this can be read as {first} or as {second}: "
        f"decide with --format {first_name} or --format {second_name}"
    )

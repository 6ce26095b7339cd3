"""Recognises a format by content. Whatever is not clearly one of them is raw bytes."""

import re
from itertools import pairwise

from ..errors import BernoulliZipError
from .catalog import ReadOptions
from .dialect import (
    BIT_CELL,
    NUMBER,
    Dialect,
    Line,
    cells_of,
    content_lines,
    count_titles,
    edge_dialect,
    has_integer_ends,
    usual_width,
)

_POINT = re.compile(r"\d\.\d")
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
    if re.search(r"^p (w?cnf|sat) ", text, re.MULTILINE):  # DIMACS, but a formula
        return "raw"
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
    if DIMACS_PROBLEM.search(text):
        return 2 * tagged >= len(lines)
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
    cells = [cells_of(line.text) for line in lines[count_titles(lines) :]]
    cells = [row[:-1] if len(row) > 1000 else row for row in cells if row]  # samples end anywhere
    if name := cells and (_bit_format(cells) or _list_format(cells, dialect)):
        return name
    rows, (width, regular) = dialect.rows, usual_width(dialect.rows)
    if (dialect.header or len(rows) > 4) and {cell.lower() for row in rows for cell in row[:2]} <= {
        "0",
        "1",
        "true",
        "false",
    }:
        return "raw"  # flags with other columns beside them
    if rows and 2 * sum(map(has_integer_ends, rows)) >= len(rows):
        return "edges" if width <= 8 or dialect.header else "raw"
    if len(rows) < 2 or width < 2 or 4 * regular < 3 * len(rows):
        return "raw"
    return "edges" if _labels_form_a_graph(rows, width, dialect.separator) else "raw"


def _bit_format(cells: list[list[str]]) -> str | None:
    """A few other cells among the bits are for the reader to name."""
    flat = [cell for row in cells for cell in row]
    others = [cell for cell in flat if not BIT_CELL.fullmatch(cell)]
    if usual_width(cells)[0] == 2 and all(len(cell) < 8 for cell in flat):
        if set(flat) <= {"0", "1"}:
            raise _ambiguous("a table of bits", "01", "an edge list", "edges")
        if any(map(_is_count, flat)):
            return None
    if len(flat) > 1 and _rising_share(flat) == 1 and len(flat[-1]) > len(flat[0]) and not others:
        raise _ambiguous("0/1 text", "01", "a list of positions", "positions")
    if not others:
        return "01"
    if all(map(_is_count, flat)) and (len(set(flat)) == len(flat) or usual_width(cells)[0] == 3):
        return None
    strays = sum(len(cell) - cell.count("0") - cell.count("1") for cell in others)
    return (
        "01" if 5 * strays <= sum(map(len, flat)) and not _POINT.search(" ".join(others)) else None
    )


def _list_format(cells: list[list[str]], dialect: Dialect) -> str | None:
    flat = [cell for row in cells for cell in row]
    counts, width = list(filter(_is_count, flat)), usual_width(cells)[0]
    if 3 * len(counts) < 2 * len(flat):
        return None
    rising = _rising_share(counts)
    if width == 1 or (len(cells) == 1 and (width > 3 or dialect.separator == ",")):
        return "positions" if 3 * rising >= 2 or len(set(counts)) == len(counts) else "raw"
    width = max(map(len, cells))
    if rising < 1 or (width <= 3 and (dialect.header or len(counts) < len(flat))):
        return None
    if width > 3 or (len(cells), width) == (1, 3):
        return "positions"
    if any(len(row) != width for row in cells[:-1]):
        return None
    raise _ambiguous("an edge list", "edges", "a list of positions", "positions")


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch(r"0|[1-9][0-9]{0,30}", cell))


def _rising_share(cells: list[str]) -> float:
    """Of the steps from one number to the next, the share that go up."""
    if not all(map(_is_count, cells)):
        return 0
    steps = [a < b for a, b in pairwise(map(int, cells))]
    return sum(steps) / len(steps) if steps else 1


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

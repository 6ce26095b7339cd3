"""Recognises a format by content. Whatever is not clearly one of them is raw bytes."""

import re
from itertools import pairwise

from ..errors import BernoulliZipError
from .catalog import ReadOptions
from .graphs.edge_layout import Layout, edge_layout
from .text.dialect import (
    BIT_CELL,
    NUMBER,
    Line,
    cells_of,
    content_lines,
    count_titles,
    has_row_names,
    usual_width,
    without_row_names,
)

_NO_NAME = re.compile(r"[=;{}<>]|\w\(|:$|.{200}")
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
    if not lines:
        return "edges" if re.match(r"#\s*(un)?directed\s*$", text) else "raw"
    return "raw" if re.match(r'\s*\{\s*"', text) else _table_format(lines, options)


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


def _table_format(lines: list[Line], options: ReadOptions) -> str:
    layout = edge_layout(lines, options.header)
    if layout.named_ends:
        return "edges"
    rows, width = layout.rows, usual_width(layout.rows)[0]
    said_graph = options.directed is not None or options.header is not None
    if indexed := has_row_names(lines):
        lines = [Line(line.number, without_row_names(line.text)) for line in lines]
    cells = [cells_of(line.text) for line in lines[max(count_titles(lines), indexed) :]]
    cells = [row[:-1] if len(row) > 1000 else row for row in cells if row]  # samples end anywhere
    undecided = cells and not (said_graph and usual_width(cells)[0] == 2)
    if name := undecided and (_bit_format(cells) or _list_format(cells, layout)):
        return name
    if said_graph and width >= 2:
        return "edges"
    flags = {label.lower() for label in layout.labels} <= {"0", "1", "true", "false"}
    if flags and (layout.header or len(rows) > 4):
        return "raw"  # bits with other columns beside them
    if layout.has_integer_ends:
        wide = width > 5 or (width > 3 and len(rows) <= 2 * width)
        matrix = wide and not layout.header and all(map(NUMBER.fullmatch, rows[0]))
        return "raw" if matrix or len(layout.titles) > max(len(rows) // 2, 1) else "edges"
    return "edges" if _labels_form_a_graph(layout) else "raw"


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
        weighted_edges = set(map(len, cells)) == {3} and len(set(map(len, flat))) > 1
        return None if weighted_edges and all(map(_is_count, flat)) else "01"
    if all(map(_is_count, flat)) and (len(set(flat)) == len(flat) or usual_width(cells)[0] == 3):
        return None
    strays = sum(len(cell) - cell.count("0") - cell.count("1") for cell in others)
    return (
        "01" if 5 * strays <= sum(map(len, flat)) and not _POINT.search(" ".join(others)) else None
    )


def _list_format(cells: list[list[str]], layout: Layout) -> str | None:
    flat = [cell for row in cells for cell in row]
    counts, width = list(filter(_is_count, flat)), usual_width(cells)[0]
    if 3 * len(counts) < 2 * len(flat):
        return None
    rising = _rising_share(counts)
    if width == 1 or (len(cells) == 1 and (width > 3 or layout.separator == ",")):
        return "positions" if 3 * rising >= 2 or len(set(counts)) == len(counts) else "raw"
    width = max(map(len, cells))
    if rising < 1 or (width <= 3 and (layout.header or len(counts) < len(flat))):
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


def _labels_form_a_graph(layout: Layout) -> bool:
    """Text labels under no telling header: a regular table of names that recur. Prose is not."""
    (width, regular), blanks = usual_width(layout.rows), layout.separator == " "
    if regular < 2 or width < 2 or len(layout.rows) - regular > 1 + regular // 50:
        return False
    if len(layout.titles) > regular // 3 or any(map(_NO_NAME.search, layout.labels)):
        return False
    rows = [row for row in layout.rows if len(row) == width]
    sources, targets = ({row[end] for row in rows} for end in layout.ends)
    if any(all(map(NUMBER.fullmatch, column)) for column in (sources, targets)):
        return False
    if width > 2:
        weighted = all(NUMBER.fullmatch(row[2]) for row in rows)
        return bool(sources & targets) and (weighted or not blanks)
    recur = len(sources | targets) < 2 * len(rows)
    return bool(sources & targets) or (not blanks and (recur or len(rows) >= 50))


def _ambiguous(first: str, first_name: str, second: str, second_name: str) -> BernoulliZipError:
    return BernoulliZipError(
        f"this can be read as {first} or as {second}: "
        f"decide with --format {first_name} or --format {second_name}"
    )

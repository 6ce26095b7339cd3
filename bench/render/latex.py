"""A table as LaTeX, for the booktabs and graphicx packages.

It is a stack of tabulars, with a page break allowed between them. Unlike a longtable, that also
works in a two-column paper and inside a float. One that is wider than the line is scaled to fit.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from . import typeset
from .bands import bands
from .page import Table, TableRow

_COLUMN_PT = 228  # of the narrowest usual two-column page, the article class's
_GAP_PT = 6
_DIGIT_PT = 4.3  # in Computer Modern at 8 pt, which is wider than Times
_MOST_ROWS = 24  # in one tabular
_LONGEST_LINE = 40  # characters of a name; a longer one is folded

_OPENING = r"""\begingroup\fontsize{8}{9.6}\selectfont\setlength{\tabcolsep}{3pt}
\def\fitted{\par\noindent\hfil\ifdim\wd0>\linewidth\ifdefined\resizebox
  \resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\else\usebox0\fi\par\smallskip\filbreak}"""


def latex(table: Table) -> str:
    lines = [r"% \usepackage{booktabs,graphicx}, then \input this file. For a caption:"]
    lines += [f"% {typeset.note(text)}" for text in (f"{table.title}.", *table.notes)]
    lines.append(_OPENING)
    for band in bands(table, _COLUMN_PT, _width):
        pieces = list(_pieces(band.rows))
        for rows in pieces:
            lines += _tabular(band, rows, is_aligned=len(pieces) > 1)
    return "\n".join([*lines, r"\endgroup", ""])


def _pieces(rows: Sequence[TableRow]) -> Iterator[list[TableRow]]:
    """A section stays with its heading, and is cut only if it is too long by itself."""
    piece: list[TableRow] = []
    heading: list[TableRow] = []
    for is_heading, some in groupby(rows, lambda row: row.is_heading):
        if is_heading:
            heading = list(some)
            continue
        body = list(some)
        for first in range(0, len(body), _MOST_ROWS):
            section = heading + body[first : first + _MOST_ROWS]
            if piece and len(piece) + len(section) > _MOST_ROWS:
                yield piece
                piece = []
            piece += section
    yield piece


def _tabular(table: Table, rows: Sequence[TableRow], is_aligned: bool) -> list[str]:
    count = len(table.columns)
    sides = "l" * table.text_columns + "r" * (count - table.text_columns)
    lines = [rf"\sbox0{{\begin{{tabular}}{{@{{}}{sides}@{{}}}}"]
    if is_aligned:  # an unseen row of the widest cells gives every piece the same columns
        body = [row for row in table.rows if not row.is_heading]
        widest = (max(body, key=lambda row: _points(row.cells[i])) for i in range(count))
        unseen = (rf"\hphantom{{{_cell(table, row, i)}}}" for i, row in enumerate(widest))
        lines.append(" & ".join(unseen) + r" \\[-\normalbaselineskip]")
    titles = (
        _stack(list(map(typeset.heading, _title_lines(table, i))), sides[i]) for i in range(count)
    )
    lines += [r"\toprule", " & ".join(titles) + r" \\"]
    for place, row in enumerate(rows):
        if row.is_heading or place == 0:
            lines.append(r"\midrule")
        if row.is_heading:
            name = _name(row.cells[0], 2 * _LONGEST_LINE)
            lines.append(rf"\multicolumn{{{count}}}{{@{{}}l@{{}}}}{{\bfseries {name}}} \\")
        else:
            lines.append(" & ".join(_cell(table, row, i) for i in range(count)) + r" \\")
    return [*lines, r"\bottomrule", r"\end{tabular}}\fitted"]


def _cell(table: Table, row: TableRow, i: int) -> str:
    if i < table.text_columns:
        return _name(row.cells[i], _LONGEST_LINE)
    number = typeset.number(row.cells[i])
    return rf"{{\bfseries\boldmath {number}}}" if i in row.best else number


def _name(plain: str, longest: int) -> str:
    lines = re.findall(rf".{{1,{longest}}}$|.{{1,{longest}}}[ /_-]|.{{1,{longest}}}", plain, re.S)
    return _stack([typeset.text(line.rstrip(" ")) for line in lines], "l")


def _stack(lines: list[str], side: str) -> str:
    if len(lines) < 2:
        return "".join(lines)
    body = r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _title_lines(table: Table, i: int) -> list[str]:
    """A title breaks at spaces and after hyphens where it would make its column wider."""
    words = re.findall(r"\S+?(?:(?<=[a-z])-|\s+|$)", table.columns[i]) or [""]
    room = max(map(_points, [*words, *(row.cells[i] for row in table.rows if not row.is_heading)]))
    lines = words[:1]
    for word in words[1:]:
        if _points(lines[-1] + word) > room or "=" in word:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]


def _width(table: Table) -> float:
    columns = (
        [*_title_lines(table, i), *(row.cells[i][:_LONGEST_LINE] for row in table.rows)]
        for i in range(len(table.columns))
    )
    return sum(max(map(_points, column)) + _GAP_PT for column in columns) - _GAP_PT


def _points(text: str) -> float:
    """About how wide it is set."""
    narrow, wide = (sum(map(text.strip().count, some)) for some in (" ,.()-ijlft", "~=+mwGM"))
    return _DIGIT_PT * (len(text.strip()) - 0.4 * narrow + 0.55 * wide)

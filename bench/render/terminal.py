"""A report's tables and findings as rich tables."""

from collections.abc import Iterable
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from bernoullizip.output import printable

from .page import Report, Table


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def print_report(report: Report) -> None:
    """The findings come last, where a terminal leaves them in view."""
    console = _Console(highlight=False)
    for table in report.parts:
        if isinstance(table, Table) and table.in_terminal:
            console.print(_text(table.title, "bold"))
            _print_table(console, table)
            for note in table.notes:
                console.print(_text(note, "dim"))
            console.print()
    if report.findings:
        console.print(_text("Findings", "bold"))
    for finding in report.findings:
        console.print(Padding(_text(finding), (0, 0, 0, 2), expand=False))


def _print_table(console: Console, table: Table) -> None:
    """Each section is a grid of its own with the same widths, so that headings can span them."""
    widths, gap = _widths(table, console.width)
    rule = Text("─" * (sum(widths) + gap * (len(widths) - 1)), "dim")

    def print_grid(rows: Iterable[list[str]], style: str = "") -> None:
        grid = RichTable.grid()
        for i, width in enumerate(widths):
            side: JustifyMethod = "left" if i < table.text_columns else "right"
            if i:
                grid.add_column(width=gap)
            grid.add_column(
                width=width, justify=side, overflow="fold", vertical="bottom" if style else "top"
            )
        for row in rows:
            grid.add_row(*[part for cell in row for part in (Text(), _text(cell, style))][1:])
        console.print(grid)

    console.print(rule)
    print_grid([table.columns], "bold")
    for i, (is_heading, rows) in enumerate(groupby(table.rows, lambda row: row.is_heading)):
        if is_heading or i == 0:
            console.print(rule)
        if is_heading:
            console.print(*(_text(row.cells[0], "bold") for row in rows), sep="\n")
            continue
        for too_long, group in groupby(
            (row.cells for row in rows), lambda row: cell_len(row[0]) > widths[0]
        ):
            some = list(group)
            if not too_long:
                print_grid(some)
                continue
            for name, *rest in some:  # a name that does not fit gets a line of its own, whole
                console.print(_text(name))
                print_grid([["", *rest]])
    console.print(rule)


def _widths(table: Table, room: int) -> tuple[list[int], int]:
    """To fit, titles wrap first, then gaps narrow, then text gives way. Numbers are never cut."""
    body = [row.cells for row in table.rows if not row.is_heading]
    for wrap, gap in ((False, 2), (True, 2), (True, 1)):
        widths = [
            max(
                cell_len(printable(x))
                for x in (*(title.split() if wrap else [title]), *(row[i] for row in body))
            )
            for i, title in enumerate(table.columns)
        ]
        if (over := sum(widths) + gap * (len(widths) - 1) - room) <= 0:
            return widths, gap
    widest = max(range(table.text_columns), key=widths.__getitem__)
    widths[widest] = max(widths[widest] - over, 8)
    return widths, gap


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)

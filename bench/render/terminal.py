"""A report's tables and findings as rich tables."""

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from bernoullizip.cli.console import printable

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
            console.print(_rich_table(table, console.width))
            for note in table.notes:
                console.print(_text(note, "dim"))
            console.print()
    if report.findings:
        console.print(_text("Findings", "bold"))
    for finding in report.findings:
        console.print(Padding(_text(finding), (0, 0, 0, 2), expand=False))


def _rich_table(table: Table, width: int) -> RichTable:
    result = RichTable(box=box.HORIZONTALS, pad_edge=False, show_edge=True, padding=(0, 0, 0, 1))
    needs = [
        max(map(len, [*title.split(), *(row.cells[i] for row in table.rows if not row.is_heading)]))
        for i, title in enumerate(table.columns)
    ]
    if sum(needs) + 2 * len(needs) > width:
        result.padding = 0
    for i, title in enumerate(table.columns):
        if i < table.text_columns:
            result.add_column(_text(title), overflow="fold")
        else:  # a number is never cut or wrapped
            result.add_column(_text(title), justify="right", overflow="fold", width=needs[i] or 1)
    for row in table.rows:
        if row.is_heading and result.rows:
            result.add_section()
        result.add_row(*(_text(cell, "bold" if row.is_heading else "") for cell in row.cells))
    return result


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)

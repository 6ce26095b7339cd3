"""A report as one HTML file that needs nothing else: no scripts, fonts or linked images."""

import re
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files

from bernoullizip.output import printable

from .page import Plot, Report, Table

_LONG = 30  # rows; a longer table scrolls


def html(report: Report, drawings: Mapping[str, str]) -> str:
    tables = [part for part in report.parts if isinstance(part, Table)]
    figures = [
        _figure(part, drawings[part.name]) for part in report.parts if isinstance(part, Plot)
    ]
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            _tag("title", report.title),
            f"<style>\n{files(__package__).joinpath('report.css').read_text()}</style>",
            "</head>\n<body>",
            _tag("h1", report.title),
            _list(report.findings, "findings"),
            *map(_table, tables),
            *(["<h2>Plots</h2>", '<div class="figures">', *figures, "</div>"] if figures else []),
            "<h2>How this was made</h2>",
            _tag("pre", report.run["command"]),
            _tag("p", report.provenance),
            "</body>\n</html>\n",
        ]
    )


def _table(table: Table) -> str:
    def cells(tag: str, texts: list[str]) -> str:
        return "".join(
            _tag(tag, x, ' class="text"' * (i < table.text_columns)) for i, x in enumerate(texts)
        )

    spanning = f' class="group" colspan="{len(table.columns)}"'
    rows = (
        _tag("th", r.cells[0], spanning) if r.is_heading else cells("td", r.cells)
        for r in table.rows
    )
    return "\n".join(
        [
            _tag("h2", table.title),
            f'<div class="scroll{" long" * (len(table.rows) > _LONG)}" tabindex="0"><table>',
            f"<thead><tr>{cells('th', table.columns)}</tr></thead>\n<tbody>",
            *(f"<tr>{row}</tr>" for row in rows),
            "</tbody></table></div>",
            _list(table.notes, "notes"),
        ]
    )


def _figure(plot: Plot, svg: str) -> str:
    inline = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg, count=2)  # HTML implies them
    inline = inline.replace(
        "<svg", f'<svg role="img" aria-label="{escape(printable(plot.title))}"', 1
    )
    caption = f"{_tag('b', plot.title)}<br>{escape(plot.caption)}"
    return f"<figure><figcaption>{caption}</figcaption>{inline}</figure>"


def _list(items: Iterable[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(_tag("li", item) for item in items)}</ul>'


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(printable(text))}</{name}>"

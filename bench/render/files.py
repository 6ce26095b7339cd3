"""Writes a report's files: Markdown, HTML, each figure as SVG and each table as LaTeX."""

import re
from pathlib import Path

from ..results import write_text
from .figures import draw, series_order
from .html import html
from .latex import latex
from .markdown import markdown
from .page import Plot, Report, Table


def save_report(report: Report, folder: Path) -> None:
    plots = [part for part in report.parts if isinstance(part, Plot)]
    drawings = {plot.name: draw(plot, series_order(plots)) for plot in plots}
    texts = {f"figures/{name}.svg": svg for name, svg in drawings.items()}
    texts |= {f"tables/{t.name}.tex": latex(t) for t in report.parts if isinstance(t, Table)}
    for stale in _listed_in(folder / "report.md") - set(texts):
        (folder / stale).unlink(missing_ok=True)
    listing = f"\n<!-- files: {' '.join(texts)} -->\n"
    texts |= {"report.html": html(report, drawings), "report.md": markdown(report) + listing}
    for name, text in texts.items():
        write_text(folder / name, text)


def _listed_in(report: Path) -> set[str]:
    """The figures and tables of the report being replaced, which must not outlive it."""
    last_line = (
        report.read_text("utf-8", "replace").rstrip().rpartition("\n")[2] if report.exists() else ""
    )
    names = last_line.split() if last_line.startswith("<!-- files:") else []
    return {name for name in names if re.fullmatch(r"figures/[\w-]+\.svg|tables/[\w-]+\.tex", name)}

"""A report as Markdown."""

import re

from bernoullizip.output import printable

from .page import Plot, Report, Table


def markdown(report: Report) -> str:
    blocks = [f"# {_escape(report.title)}", "\n".join(f"- {_escape(x)}" for x in report.findings)]
    for part in report.parts:
        blocks.append(f"## {_escape(part.title)}")
        if isinstance(part, Plot):
            blocks += [f"![{_escape(part.title)}](figures/{part.name}.svg)", _escape(part.caption)]
        else:
            blocks += [_table(part), "\n".join(f"- {_escape(note)}" for note in part.notes)]
    blocks += ["## How this was made", _escape(report.run["command"]), _escape(report.provenance)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(table: Table) -> str:
    rule = ["---" if i < table.text_columns else "--:" for i in range(len(table.columns))]
    rows = [[*map(_escape, table.columns)], rule]
    for row in table.rows:
        cells = map(_escape, row.cells)
        rows.append([f"**{cell}**" if cell and row.is_heading else cell for cell in cells])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _escape(text: str) -> str:
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<!\w)_|_(?![^\W_])|^[#+=]|^-(?=\s|-)", r"\\\g<0>", text)

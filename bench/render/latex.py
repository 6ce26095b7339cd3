"""A table as LaTeX, for the booktabs package."""

from bernoullizip.output import printable

from .page import Table

_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[]*"},  # they mean something after \\
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        "†": r"\dag{}",
    }
)


def latex(table: Table) -> str:
    count = len(table.columns)
    layout = "l" * table.text_columns + "r" * (count - table.text_columns)
    lines = [f"% {printable(text)}" for text in (table.title, *table.notes)]
    lines += [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", _row(table.columns)]
    for i, row in enumerate(table.rows):
        if row.is_heading or i == 0:
            lines.append(r"\midrule")
        heading = rf"\multicolumn{{{count}}}{{l}}{{\textbf{{{_escape(row.cells[0])}}}}} \\"
        lines.append(heading if row.is_heading else _row(row.cells))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _row(cells: list[str]) -> str:
    return " & ".join(map(_escape, cells)) + r" \\"


def _escape(text: str) -> str:
    return printable(text).translate(_ESCAPES)

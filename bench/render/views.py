"""The report of a run: which tables and plots its rows support."""

from collections.abc import Callable, Sequence

import pandas as pd

from ..results import records
from .charts import run_plots
from .findings import findings
from .page import Plot, Report, Table
from .rankings import file_table, graph_table, ranking_table
from .words import Record, bits, brief_number, excess, grouped, label, place, seconds, working


def run_report(results: pd.DataFrame, show_exact: bool = False) -> Report:
    rows = records(results)
    sampled = any(row["trials"] != 0 for row in rows)
    tables = [file_table(rows), graph_table(rows), ranking_table(rows)]
    if sampled:
        tables += [_lengths(rows), _times(rows)]
    tables.append(_exact(rows, sampled, in_terminal=show_exact or not sampled))
    parts: list[Table | Plot] = [
        *(table for table in tables if table.rows),
        *run_plots(working(rows)),
    ]
    return Report("BernoulliZip benchmark", findings(rows), parts, results.attrs)


def _fill(table: Table, rows: Sequence[Record], cells: Callable[[Record], Sequence[str]]) -> Table:
    for heading, group in grouped(rows, place).items():
        table.add_heading(heading)
        for row in group:
            table.add(label(row), *(cells(row) if row["status"] == "ok" else [_verdict(row)]))
    return table


def _verdict(row: Record) -> str:
    return str(row["status"].partition(":")[0])


def _lengths(rows: Sequence[Record]) -> Table:
    generated = any(row["kind"] in ("bernoulli", "graph") for row in rows)
    columns = ["mean", "± 95%", "variance", "exact mean", "excess"]
    table = Table(
        "lengths",
        "Length in bits",
        ["codec", *(columns if generated else ["bits", "excess", "of entropy"])],
    )
    for heading, group in grouped(rows, place).items():
        table.add_heading(heading)
        entropy = group[0]["entropy_bits"]
        if entropy is not None:
            table.add("(entropy)", bits(entropy))
        for row in group:
            if row["status"] != "ok":
                table.add(
                    label(row), _verdict(row), *["", "", bits(row["exact_mean_bits"])] * generated
                )
            elif generated:
                spread = bits(row["ci95_bits"]), brief_number(row["var_bits"])
                sampled = row["exact_mean_bits"] is None and row["kind"] != "file"
                exact = bits(row["exact_mean_bits"]), "~" * sampled + bits(excess(row))
                table.add(label(row), bits(row["mean_bits"]), *spread, *exact)
            else:
                share = f"{row['mean_bits'] / entropy:.2%}" if entropy else ""
                table.add(label(row), bits(row["mean_bits"], 0), bits(excess(row)), share)
    notes = table.notes
    if generated:
        notes.append(
            "The interval is the sampled mean's, which can fall below the entropy. The excess over "
            "entropy is exact, or (~) the mean of each length less its own sample's information."
        )
    if any(row["kind"] == "file" for row in rows):
        notes.append(
            "A file's entropy is n h(p) at its own density; structure lets a codec beat it."
        )
    notes += _legend(rows)
    notes += _word_cost(working(rows))
    for told, group in grouped(working(rows), lambda row: row["told"]).items():
        stores = {"n, p": "", "nothing": " (stores all it needs)"}.get(told, " (not p)")
        notes.append(f"Told {told}{stores}: {', '.join(grouped(group, lambda row: row['codec']))}.")
    notes += {f"{row['source']}: {row['notes']}.": None for row in rows if row["notes"]}
    notes += _problems(rows)
    return table


def _times(rows: Sequence[Record]) -> Table:
    marks = {"contended": "*", "remote": "†"}

    def cells(row: Record) -> list[str]:
        steps = ("setup", "encode", "decode")
        mark = marks.get(row["timing"], "")
        return [seconds(row[f"{step}_s"], row[f"{step}_spread"]) + mark for step in steps]

    table = Table("times", "Time for one sequence", ["codec", "set-up", "encode", "decode"])
    table.notes.append(
        "Medians after a warm-up, ± half the interquartile range; slow calls run once."
    )
    timings = {row["timing"] for row in rows}
    if "contended" in timings:
        table.notes.append("* Taken under contention, beside other jobs.")
    if "remote" in timings:
        cpus = ", ".join(sorted({row["cpu"] for row in working(rows) if row["timing"] == "remote"}))
        table.notes.append(f"† Taken on a cluster's workers ({cpus}), perhaps under contention.")
    return _fill(table, working(rows), cells)


def _exact(rows: Sequence[Record], sampled: bool, in_terminal: bool) -> Table:
    rows = [row for row in working(rows) if row["exact_mean_bits"] is not None] if sampled else rows
    wrong_p = any(row["code_p"] is not None for row in rows)

    def cells(row: Record) -> list[str]:
        kraft = "" if row["kraft_sum"] is None else f"{row['kraft_sum']:.3f}"
        return [
            bits(row["exact_mean_bits"], 3),
            brief_number(row["exact_var_bits"]),
            bits(row["exact_worst_bits"], 0),
            *(bits(row[f"{part}_loss_bits"], 3) for part in ("weight", "rank")),
            kraft,
            *[bits(row["wrong_p_bits"])] * wrong_p,
        ]

    columns = ["codec", "mean", "var", "worst", "weight loss", "rank loss", "Kraft sum"]
    table = Table(
        "exact", "Exact length in bits", columns + ["wrong p"] * wrong_p, in_terminal=in_terminal
    )
    table.notes.append(
        "The excess over entropy is the weight code's loss plus the loss from rounding the rank to "
        "whole bits. A Kraft sum under 1 means that the weight code has room to spare."
    )
    if wrong_p:
        table.notes.append("Wrong p: the mean less that of the same code built for the source's p.")
    if not sampled:
        table.notes += _legend(rows) + _problems(rows)
    return _fill(table, rows, cells)


def _word_cost(rows: Sequence[Record]) -> list[str]:
    coders = [row for row in rows if row["codec"] in ("arithmetic", "ans")]
    costs = []
    for name, group in grouped(
        (r for r in coders if r["n"] <= 10_000 and r["code_p"] is None and r["kind"] != "file"),
        lambda r: r["codec"],
    ).items():
        ends = (bits(pick(map(excess, group)), 0) for pick in (min, max))
        costs.append(f"{name} {' to '.join(dict.fromkeys(ends))} bits")
    note = "constriction (arithmetic, ans) writes 32-bit words, and all that it stores is counted; "
    note += "where its codeword ends, it is told for free."
    if costs:
        note += f" On the short sequences the excess is: {', '.join(costs)}."
    return [note] * bool(coders)


def _legend(rows: Sequence[Record]) -> list[str]:
    notes = {
        "name/B is the block method with blocks of B bits.": any(row["block"] for row in rows),
        "+tb writes the rank in truncated binary.": any("+tb" in row["codec"] for row in rows),
    }
    return [note for note, applies in notes.items() if applies]


def _problems(rows: Sequence[Record]) -> list[str]:
    others = (row for row in rows if row["status"] != "ok")
    notes = []
    for (codec, status), group in grouped(
        others, lambda row: (row["codec"], row["status"])
    ).items():
        sources = list(grouped(group, place))
        where = sources[0] if len(sources) == 1 else f"{len(sources)} sources"
        notes.append(f"{codec} on {where}: {status}")
    return notes

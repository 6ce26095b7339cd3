"""The detailed tables of a run: every row's length, time, exact figures and tail."""

from collections.abc import Callable, Sequence

from ..row import UNDECLARED, WIDE_SPREAD
from .page import Table
from .words import (
    Record,
    bits,
    brief_number,
    chance,
    entropy_of,
    excess,
    extent,
    grouped,
    label,
    place,
    seconds,
    verdict,
    working,
)


def detail_tables(rows: Sequence[Record], show_exact: bool) -> list[Table]:
    sampled = any(row["trials"] != 0 for row in rows)
    has_budget = any(row["budget_bits"] is not None for row in rows)
    return [
        *([_lengths(rows), _times(rows)] if sampled else []),
        _exact(rows, sampled, in_terminal=show_exact or not sampled),
        _tails(rows, in_terminal=show_exact or not sampled or has_budget),
    ]


def brief_table(rows: Sequence[Record]) -> Table:
    """Lengths and times together, as `pytest --benchmark-only` ends."""

    def cells(row: Record) -> list[str]:
        lengths = _length_cells(row)
        mean = lengths["exact mean"] or f"~{bits(row['entropy_bits'] + excess(row))}"
        times = (seconds(row[f"{step}_s"]) for step in ("encode", "decode"))
        return [mean, lengths["variance"], lengths["excess"], *times]

    columns = ["codec", "mean length", "variance", "excess", "encode", "decode"]
    table = Table("brief", "Length in bits, and median time, for one sequence", columns)
    table.notes.append(
        "The excess is the mean length less the entropy. Figures are exact, or (~) sampled. A "
        "sampled mean is corrected for how likely its samples happened to be."
    )
    table.notes += _legend(rows) + _problems(rows)
    return _fill(table, rows, cells)


def _fill(table: Table, rows: Sequence[Record], cells: Callable[[Record], Sequence[str]]) -> Table:
    for heading, group in grouped(rows, place).items():
        table.add_heading(heading)
        for row in group:
            table.add(label(row), *(cells(row) if row["status"] == "ok" else [verdict(row)]))
    return table


def _lengths(rows: Sequence[Record]) -> Table:
    generated = any(row["kind"] not in ("file", None) for row in rows)
    columns = ["excess", "mean", "± 95%", "exact mean", "variance", "trials"]
    table = Table(
        "lengths",
        "Length in bits",
        ["codec", *(columns if generated else ["excess", "bits", "of n h(p)"])],
    )
    for heading, group in grouped(rows, place).items():
        table.add_heading(heading)
        entropy = group[0]["entropy_bits"]
        if entropy is not None:
            table.add(f"({entropy_of(group[0])})", "", bits(entropy))
        for row in group:
            if row["status"] != "ok":
                table.add(
                    label(row), verdict(row), *["", "", bits(row["exact_mean_bits"])] * generated
                )
            elif generated:
                table.add(label(row), *_length_cells(row).values())
            else:
                share = f"{row['mean_bits'] / entropy:.2%}" if entropy else ""
                table.add(label(row), bits(excess(row)), bits(row["mean_bits"], 0), share)
    notes = table.notes
    if generated:
        notes.append(
            "The mean and its interval are sampled, and can fall below the entropy. The variance "
            "and the excess over entropy are exact, or (~) from the trials: the excess is then the "
            "mean of each length less its own sample's information."
        )
    if any(row["kind"] not in ("bernoulli", "graph", "file", None) for row in rows):
        notes.append("The entropy is each source's true one. Codecs told p get its mean density.")
    if any(row["kind"] == "file" for row in rows):
        notes.append(
            "A file is set against n h(p), the entropy at this density; structure lets a codec "
            "beat that."
        )
    notes += _legend(rows)
    notes += _word_cost(working(rows))
    notes += _declarations(working(rows))
    notes += {f"{row['source']}: {row['notes']}.": None for row in rows if row["notes"]}
    notes += _problems(rows)
    return table


def _length_cells(row: Record) -> dict[str, str]:
    is_exact = row["exact_mean_bits"] is not None
    mark = "~" * (not is_exact and row["kind"] != "file")
    variance = brief_number(row["exact_var_bits"] if is_exact else row["var_bits"])
    return {
        "excess": mark + bits(excess(row)),
        "mean": bits(row["mean_bits"]),
        "interval": bits(row["ci95_bits"]),
        "exact mean": bits(row["exact_mean_bits"]),
        "variance": variance and mark + variance,
        "trials": f"{row['trials']:,}",
    }


def _declarations(rows: Sequence[Record]) -> list[str]:
    def names(group: Sequence[Record]) -> str:
        return ", ".join(grouped(group, lambda row: row["codec"]))

    headings = {"nothing": "Told nothing (stores all it needs)", "n": "Told n (not p)"}
    headings |= {UNDECLARED: "What it is told is undeclared", "n mod 8": "Told n mod 8 (not p)"}
    told = grouped(rows, lambda row: row["told"]).items()
    notes = [f"{headings.get(what, f'Told {what}')}: {names(group)}." for what, group in told]
    headings = {
        "yes": "Prefix codes, whose codewords show their own ends",
        "no": "Not prefix codes, so they are told each codeword's length for free",
        UNDECLARED: "Whether it is a prefix code is undeclared",
    }
    kinds = grouped(rows, lambda row: row["prefix_code"] or UNDECLARED).items()
    return notes + [f"{headings[kind]}: {names(group)}." for kind, group in kinds]


def _tails(rows: Sequence[Record], in_terminal: bool) -> Table:
    budget = next((row["budget_bits"] for row in rows if row["budget_bits"] is not None), None)
    keys = ["p99_bits", "p9999_bits", *["over_budget"] * (budget is not None)]
    rows = [
        r
        for r in working(rows)
        if any(r[x + key] is not None for key in keys for x in ("", "exact_"))
    ]

    def percentile(row: Record, key: str) -> str:
        exact, sampled = row[f"exact_{key}"], row[key]
        return (
            f"{exact:,.0f}" if exact is not None else "" if sampled is None else f"~{sampled:,.0f}"
        )

    def over(row: Record) -> str:
        if (exact := row["exact_over_budget"]) is not None:
            is_never = row["exact_worst_bits"] is not None and row["exact_worst_bits"] <= budget
            return "0" if is_never else "< 1e-300" if exact < 1e-300 else chance(exact)
        if row["over_budget"] is None:
            return ""
        return f"{round(row['over_budget'] * row['trials']):,} of {row['trials']:,}"

    def cells(row: Record) -> list[str]:
        worst = "" if row["exact_worst_bits"] is None else f"{row['exact_worst_bits']:,.0f}"
        return [*(percentile(row, key) for key in keys[:2]), worst, *[over(row)] * len(keys[2:])]

    columns = ["codec", "99th percentile", "99.99th percentile", "worst"]
    columns += [] if budget is None else [f"chance over {budget:,.0f}"]
    table = Table("tails", "How long a codeword can be, in bits", columns, in_terminal=in_terminal)
    table.notes.append(
        "The 99th percentile is the length that at most one codeword in 100 passes. Figures are "
        "exact, or (~) from the trials where there are enough of them."
    )
    if budget is None:
        table.notes.append("--budget BITS adds the chance of passing a length.")
    return _fill(table, rows, cells)


def _times(rows: Sequence[Record]) -> Table:
    marks = {"contended": "*", "remote": "†"}

    def cells(row: Record) -> list[str]:
        steps = ("setup", "encode", "decode")
        mark = marks.get(row["timing"], "")
        times = [(row[f"{step}_s"], row[f"{step}_spread"]) for step in steps]
        return ["? " * _is_wide(spread) + seconds(time, spread) + mark for time, spread in times]

    table = Table("times", "Time for one sequence", ["codec", "set-up", "encode", "decode"])
    table.notes.append(
        "Medians after a warm-up, ± half the interquartile range; slow calls run once."
    )
    if any(
        _is_wide(row[f"{step}_spread"]) for row in rows for step in ("setup", "encode", "decode")
    ):
        table.notes.append(
            f"? Measured three times, and still wider than ±{WIDE_SPREAD / 2:.0%}: a rough figure."
        )
    timings = {row["timing"] for row in rows}
    if "contended" in timings:
        table.notes.append("* Taken under contention, beside other jobs.")
    if "remote" in timings:
        cpus = ", ".join(sorted({row["cpu"] for row in working(rows) if row["timing"] == "remote"}))
        table.notes.append(f"† Taken on a cluster's workers ({cpus}), perhaps under contention.")
    return _fill(table, working(rows), cells)


def _is_wide(spread: float | None) -> bool:
    return spread is not None and spread > WIDE_SPREAD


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
        (
            r
            for r in coders
            if r["n"] <= 10_000 and r["code_p"] is None and r["kind"] in ("bernoulli", "graph")
        ),
        lambda r: r["codec"],
    ).items():
        span = extent([excess(row) for row in group], lambda value: bits(value, 0))
        costs.append(f"{name} {span} bits")
    note = "constriction (arithmetic, ans) writes 32-bit words, and all of them are counted."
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

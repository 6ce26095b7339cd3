"""The plots of a run. Each is drawn only where the rows vary along its axis."""

import math
from collections.abc import Callable, Hashable, Sequence

from .page import Plot, Series
from .words import Record, entropy_of, excess, grouped, label, place, round_trip


def run_plots(rows: Sequence[Record]) -> list[Plot]:
    if len(grouped(rows, label)) > 8:  # the twins would only repeat each line a little lower
        rows = [row for row in rows if not row["codec"].endswith("+tb")]
    generated = [row for row in rows if row["kind"] == "bernoulli"]
    plots = [
        *_excess_plot(generated, "p", "n"),
        *_excess_plot(generated, "n", "p"),
        *_block_plots(rows),
        *_exact_plots(rows),
        *_pareto_plot([row for row in rows if row["encode_s"] is not None and row["n"]]),
    ]
    return plots


def _widest(rows: Sequence[Record], fixed: Callable[[Record], Hashable], axis: str) -> list[Record]:
    """Of the groups that hold `fixed` constant, the one with the most values on the axis."""
    groups = grouped(rows, fixed).values()
    group = max(groups, key=lambda g: len({row[axis] for row in g}), default=[])
    return sorted(group, key=lambda row: row[axis]) if len({row[axis] for row in group}) > 1 else []


def _lines(
    rows: Sequence[Record], name: Callable[[Record], str], axis: str, y: Callable[[Record], float]
) -> list[Series]:
    groups = grouped(rows, name).items()
    return [Series(key, [r[axis] for r in g], [y(r) for r in g]) for key, g in groups if len(g) > 1]


def _excess_plot(rows: Sequence[Record], axis: str, fixed: str) -> list[Plot]:
    group = _widest(rows, lambda row: (row[fixed], row["code_p"]), axis)
    if not (series := _lines(group, label, axis, excess)):
        return []
    return [
        Plot(
            f"excess-by-{axis}",
            f"Excess over entropy against {axis}, at {fixed} = {group[0][fixed]:,}",
            axis,
            "bits over entropy",
            series,
            log_x=_is_wide([x for line in series for x in line.x]),
            log_y=_is_wide([y for line in series for y in line.y if y > 1e-6]),
        )
    ]


def _block_plots(rows: Sequence[Record]) -> list[Plot]:
    group = _widest([row for row in rows if row["block"] and row["n"]], place, "block")
    measures = [("size", "bits for each input bit", _rate)]
    if group and group[0]["encode_s"] is not None:
        measures.append(("speed", "round trip, Mbit/s", _speed))
    plots = []
    for what, unit, y in measures if group else ():
        series = _lines(group, lambda row: row["codec"], "block", y)
        if what == "size":
            ends, rate = (
                [group[0]["block"], group[-1]["block"]],
                group[0]["entropy_bits"] / group[0]["n"],
            )
            series.append(Series(entropy_of(group[0]), ends, [rate, rate], "guide"))
        title = f"Block length against {what}, {place(group[0])}"
        plots.append(Plot(f"block-{what}", title, "block length", unit, series, log_x=True))
    return plots


def _exact_plots(rows: Sequence[Record]) -> list[Plot]:
    groups = grouped(
        (r for r in rows if r["by_weight"] and r["by_length"]),
        lambda row: (place(row), row["block"]),
    )
    if not groups:
        return []
    group = max(groups.values(), key=lambda g: (len(g), -abs(len(g[0]["by_weight"][0]) - 18)))
    weights, chances, _, ranks = group[0]["by_weight"]
    series = [Series("binomial probability", weights, chances, "bars")]
    for row in group:
        beyond = [length - rank for length, rank in zip(row["by_weight"][2], ranks, strict=True)]
        series.append(Series(label(row), weights, beyond))
    series.append(Series("ideal", weights, [-math.log2(chance) for chance in chances], "guide"))
    title = f"Codeword length by weight, {place(group[0])}"
    caption = (
        "The part that every code must pay, log2 C(n, k), is taken off to show the differences."
    )
    return [
        Plot(
            "length-by-weight",
            title,
            "weight k",
            "length less log2 C(n, k), bits",
            series,
            caption=caption,
        ),
        Plot(
            "length-distribution",
            f"Exact distribution of the length, {place(group[0])}",
            "bits",
            "chance of at most this length",
            [Series(label(row), *row["by_length"]) for row in group],
        ),
    ]


def _pareto_plot(rows: Sequence[Record]) -> list[Plot]:
    if not rows:
        return []
    files = list(grouped((row for row in rows if row["kind"] == "file"), place).values())
    if len(files) > 1:
        by_codec = grouped((row for group in files for row in group), label).items()
        points = {
            name: (_geometric([_speed(r) for r in g]), _geometric([_rate(r) for r in g]))
            for name, g in by_codec
            if len(g) == len(files)
        }
        where = f"geometric means over {len(files)} files"
    else:
        group = max(grouped(rows, place).values(), key=lambda g: g[0]["n"])
        points, where = {label(row): (_speed(row), _rate(row)) for row in group}, place(group[0])
    front: list[tuple[float, float]] = []
    for speed, size in sorted(points.values(), key=lambda point: (-point[0], point[1])):
        if not front or size < front[-1][1]:
            front.append((speed, size))
    series = [Series(name, [x], [y], "points") for name, (x, y) in points.items()]
    series.append(Series("Pareto front", [x for x, _ in front], [y for _, y in front], "guide"))
    labels = f"Size against speed, {where}", "round trip, Mbit/s", "bits for each input bit"
    caption = "Lower and further right is better."
    return [Plot("size-speed", *labels, series, log_x=True, caption=caption)] * bool(points)


def _rate(row: Record) -> float:
    return float((row["entropy_bits"] + excess(row)) / row["n"])


def _speed(row: Record) -> float:
    return float(row["n"] / round_trip(row) / 1e6)


def _geometric(values: list[float]) -> float:
    return math.exp(sum(math.log(max(value, 1e-30)) for value in values) / len(values))


def _is_wide(values: list[float]) -> bool:
    return bool(values) and 0 < 30 * min(values) < max(values)

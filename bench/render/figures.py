"""Draws plots as SVG. Colour never carries a difference alone: markers differ too."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from bernoullizip.output import printable

from .page import Plot, Series

# The Okabe-Ito colours, without their yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>PXph"
_DASHES = ("-", "--", "-.", ":")
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def series_order(plots: Iterable[Plot]) -> list[str]:
    """One order for a whole report, so that a codec keeps its colour and marker."""
    labels = (s.label for plot in plots for s in plot.series if s.style not in ("guide", "bars"))
    return list(dict.fromkeys(labels))


def draw(plot: Plot, order: list[str]) -> str:
    with matplotlib.rc_context(_SETTINGS | {"svg.hashsalt": plot.name}), warnings.catch_warnings():
        warnings.simplefilter(
            "ignore"
        )  # glyphs that the layout font lacks are the viewer's to draw
        legend_rows = (len(plot.series) + 1) // 2
        figure = Figure((5.2, 3.3 + 0.22 * legend_rows), layout="constrained")
        axes = figure.add_subplot(xlabel=plot.x_label, ylabel=plot.y_label)
        handles = [_add(axes, series, order) for series in plot.series]
        axes.grid(alpha=0.25)
        if plot.log_x:
            axes.set_xscale("log")
            _plain_ticks(axes.xaxis, [x for series in plot.series for x in series.x])
        if plot.log_y:
            axes.set_yscale("log", nonpositive="mask")
            _plain_ticks(axes.yaxis, [])
        if plot.zoom:
            _add_zoom(axes, plot, order, *plot.zoom)
        names = [_short(printable(series.label)) for series in plot.series]
        figure.legend(
            handles, names, loc="outside lower center", ncols=2, frameon=False, fontsize=9
        )
        file = io.StringIO()
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(file, format="svg", metadata=metadata)
    return file.getvalue()[file.getvalue().index("<svg") :]


def _add(axes: Any, series: Series, order: list[str]) -> Any:
    if series.style == "bars":
        behind = axes.twinx()
        behind.set(yticks=[], zorder=-1)
        axes.patch.set_visible(False)
        step = series.x[1] - series.x[0] if len(series.x) > 1 else 1
        return behind.bar(series.x, series.y, 0.85 * step, color="#DDDDDD")
    if series.style == "guide":
        return axes.plot(series.x, series.y, "--", color="#666666", linewidth=1.2, zorder=1.5)[0]
    i = order.index(series.label)
    look = {"color": _COLOURS[i % len(_COLOURS)], "marker": _MARKERS[i % len(_MARKERS)]}
    if series.style == "line":
        look |= {"marker": "", "linestyle": _DASHES[i % len(_DASHES)]}
    elif series.style == "points":
        look["linestyle"] = ""
    size = 7 if series.style == "points" else 4.5
    return axes.plot(series.x, series.y, linewidth=1.4, markersize=size, **look)[0]


def _add_zoom(axes: Any, plot: Plot, order: list[str], first: float, last: float) -> None:
    inset = axes.inset_axes((0.62, 0.1, 0.36, 0.36))
    for series in plot.series:
        near = [(x, y) for x, y in zip(series.x, series.y, strict=True) if first <= x <= last]
        _add(inset, series._replace(x=[x for x, _ in near], y=[y for _, y in near]), order)
    inset.tick_params(labelsize=8)
    axes.indicate_inset_zoom(inset, edgecolor="#666666")


def _plain_ticks(axis: Any, values: list[float]) -> None:
    low, high = axis.get_view_interval()
    if 1 < len(set(values)) <= 5 and all(float(value).is_integer() for value in values):
        axis.set_ticks(sorted(set(values)))
    elif high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 3 * low else range(1, 10)))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.0f}" if x >= 100 else f"{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _short(name: str) -> str:
    return name if len(name) <= 30 else f"{name[:14]}…{name[-15:]}"

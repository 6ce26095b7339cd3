"""The exact excess between two points of a sweep, so that a plot can show the whole curve."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..information import entropy
from ..row import Curve
from .laws import length_law

CURVE_S = 0.4
"""The time for one stretch. A codec that is slow to build gets fewer points."""


class Stretch(NamedTuple):
    """From the sweep's value before, up to the cell's own."""

    start: float
    points: int


def between(stretch: Stretch, end: float, whole: bool) -> list[Any]:
    """The values inside a stretch, in an order in which any first few are spread all over it."""
    space = np.geomspace if 0 < 3 * stretch.start < end else np.linspace
    values = space(stretch.start, end, stretch.points + 2)
    inside = np.unique(values.round().astype(int) if whole else values)[1:-1].tolist()
    order = sorted(range(len(inside)), key=lambda i: -((i + 1) & -(i + 1)))
    return [inside[i] for i in order]


def excess_curve(
    build: Callable[[int, float], Any],
    points: Sequence[tuple[int, float]],
    axis: int,
    alive: Callable[[], None],
) -> Curve | None:
    """Each point is (n, p), and `axis` says which of them varies."""
    found, end = [], time.perf_counter() + CURVE_S
    for n, p in points:
        alive()
        with suppress(Exception):  # a user's code need work only where it was asked to
            if law := length_law(build(n, p), n, p):
                found.append(((n, p)[axis], round(law.mean - entropy(n, p), 6)))
        if time.perf_counter() > end:
            break
    return [list(column) for column in zip(*sorted(found), strict=True)] or None

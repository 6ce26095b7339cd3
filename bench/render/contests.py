"""Who is ahead of whom, and whether the sampling or the timing leaves that in doubt."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..codecs.registry import WEIGHT_CODES
from .words import Record, excess, grouped, label, place, round_trip

PAPER = WEIGHT_CODES["paper"].name
DIRECT = f"{PAPER}, direct"

_LEAST_DOUBT = 0.05  # as a share of a time: rounds can agree, and the next run still differ
_SAME = 1e-10
_ROUNDING = 1e-9  # as a share of a length: exact figures are sums in floating point


class Estimate(NamedTuple):
    value: float
    doubt: float  # how far off it may be

    def over(self, other: "Estimate") -> float:
        """How much larger this one is, or 0 if the two cannot be told apart."""
        gap = self.value - other.value
        return gap if abs(gap) > math.hypot(self.doubt, other.doubt) else 0.0


def length_of(row: Record) -> Estimate:
    """The excess, within its 95% interval if it is sampled."""
    if row["exact_mean_bits"] is not None:
        return Estimate(excess(row), _ROUNDING * max(row["exact_mean_bits"], 1))
    return Estimate(excess(row), row["paired_ci95_bits"] or _ROUNDING)


def time_of(row: Record) -> Estimate:
    """The round trip, within half its interquartile range."""
    steps = (row[f"{step}_s"] * (row[f"{step}_spread"] or 0) for step in ("encode", "decode"))
    return Estimate(round_trip(row), max(sum(steps) / 2, _LEAST_DOUBT * round_trip(row)))


def leaders(rows: Sequence[Record], measure: Callable[[Record], Estimate]) -> list[Record]:
    """Those with the least value. Several lead only where their values are the same."""
    least = min(measure(row).value for row in rows)
    return [row for row in rows if measure(row).value <= least + _SAME]


def is_close(rows: Sequence[Record], measure: Callable[[Record], Estimate]) -> bool:
    """Whether one that does not lead might lead in another run."""
    ahead = leaders(rows, measure)
    return any(not measure(row).over(measure(ahead[0])) for row in rows if row not in ahead)


def at_best_block(rows: Sequence[Record]) -> list[Record]:
    """For each codec and source, the row of the block length that is shortest there."""
    groups = grouped(rows, lambda row: (place(row), row["codec"]))
    return [min(group, key=excess) for group in groups.values()]


def with_direct_method(rows: Sequence[Record]) -> list[Record]:
    """Where the paper's code ran only in blocks, a row for its exact length without them."""
    has_it = {place(row) for row in rows if label(row) == PAPER and row["status"] == "ok"}
    known = {place(row): row for row in rows if row["direct_bits"] is not None}
    untimed = {"codec": DIRECT, "block": None, "encode_s": None}
    return [
        *rows,
        *(
            {**row, **untimed, "exact_mean_bits": row["direct_bits"]}
            for where, row in known.items()
            if where not in has_it
        ),
    ]

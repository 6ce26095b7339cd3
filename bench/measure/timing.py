"""How long a call takes."""

import gc
import math
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..row import WIDE_SPREAD

ROUND_S = 0.004  # a timed round is at least this long, so the clock's grain does not show
TIMING_S = 0.15  # the aim for all rounds of one step

_SLOW_S = 1.0  # a call this slow is timed once
_ATTEMPTS = 3  # for a time whose spread is wide


class Time(NamedTuple):
    seconds: float  # the median for one item
    spread: float | None  # the interquartile range, as a share of that


@dataclass(frozen=True)
class Clock:
    before_each: Callable[[], None]
    now: Callable[[], float] = time.perf_counter
    is_brief: bool = False  # the warm-up will do, for a caller that takes its own times

    def timed(self, call: Callable[[], Any]) -> tuple[Any, float]:
        self.before_each()
        start = self.now()
        result = call()
        return result, self.now() - start

    def typical(self, call: Callable[[Any], Any], items: Sequence[Any], warm_up_s: float) -> Time:
        """A wide spread is often a passing disturbance, so the steadiest of a few tries counts."""
        if warm_up_s > _SLOW_S or self.is_brief:
            return Time(warm_up_s / len(items), None)
        batch = list(items) * min(math.ceil(ROUND_S / max(warm_up_s, 1e-6)), 200)
        tries = [self._rounds(call, batch)]
        while tries[-1][0] > WIDE_SPREAD and len(tries) < _ATTEMPTS:
            tries.append(self._rounds(call, batch))
        spread, median = min(tries)
        return Time(median / len(batch), spread)

    def _rounds(self, call: Callable[[Any], Any], batch: list[Any]) -> tuple[float, float]:
        """The spread of a round's time, and its median."""

        def one_round() -> None:
            for item in batch:
                call(item)

        times: list[float] = []
        gc.disable()
        try:
            while len(times) < 3 or (len(times) < 9 and sum(times) < TIMING_S):
                times.append(self.timed(one_round)[1])
        finally:
            gc.enable()
        low, median, high = statistics.quantiles(times, n=4, method="inclusive")
        return (high - low) / median, median

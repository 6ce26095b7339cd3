"""Timing calls side by side, and setting the results beside their targets."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import Any, NamedTuple, TypeAlias

from bernoullizip import BernoulliZipError
from bernoullizip.formats.catalog import ReadOptions

from ..render.page import Plot, Table
from ..sources.files import file_sources
from ..sources.protocol import NamedSource

Study: TypeAlias = tuple[list[str], Sequence[Table | Plot]]

_SHOT_WIDTHS = {"surface_code*": 2185, "sycamore*.b8": 120}  # which the corpus's files do not hold

# A child inherits its parent's peak memory, so the command is started from a small go-between.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:]).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    output: list[str]


def bit_files(paths: Sequence[str]) -> list[NamedSource]:
    """Those of the files that can be read."""
    sources = file_sources(paths, ReadOptions(), _SHOT_WIDTHS)
    if not (readable := [source for source in sources if isinstance(source, NamedSource)]):
        raise BernoulliZipError("name some readable files with --input")
    return readable


def turns(calls: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, list[float]]:
    """The calls take turns, so that a slow spell of the machine falls on all of them alike."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - start)
    return times


def best_times(calls: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    return {name: min(times) for name, times in turns(calls, rounds).items()}


def median_ratio(times: Sequence[float], others: Sequence[float]) -> float:
    """Turn by turn, since a virtual machine's speed comes and goes."""
    return median(a / b for a, b in zip(times, others, strict=True))


def run_python(*arguments: object) -> Usage:
    command = [sys.executable, "-c", _GO_BETWEEN, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    verify(done.returncode == 0, f"a measured command failed: {done.stderr[-300:]}")
    *output, last = done.stdout.splitlines()
    seconds, peak = map(float, last.split())
    return Usage(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, output)


def verify(condition: Any, problem: str = "a timed result was wrong") -> None:
    if not condition:
        raise BernoulliZipError(problem)


class Targets:
    def __init__(self) -> None:
        self.table = Table("targets", "Targets", ["what", "target", "measured", "met"])
        self._missed: list[str] = []
        self._count, self._heading = 0, ""

    def section(self, heading: str) -> None:
        self._heading = heading
        self.table.add_heading(heading)

    def at_least(self, what: str, measured: float, target: float | None) -> None:
        if target is None:
            self.show(what, measured)
        else:
            self._add(what, measured, f">= {target:,g}", measured >= target)

    def at_most(self, what: str, measured: float, target: float | None) -> None:
        if target is None:
            self.show(what, measured)
        else:
            self._add(what, measured, f"<= {target:,g}", measured <= target)

    def show(self, what: str, measured: float) -> None:
        self.table.add(what, "", _figure(measured))

    def findings(self) -> list[str]:
        met = f"{self._count - len(self._missed)} of {self._count} targets are met."
        return [met, *self._missed]

    def _add(self, what: str, measured: float, target: str, met: bool) -> None:
        self._count += 1
        self.table.add(what, target, _figure(measured), "yes" if met else "NO")
        if not met:
            self._missed.append(
                f"Missed: {self._heading}; {what}: {_figure(measured)}, not {target}."
            )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"

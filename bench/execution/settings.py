"""How to run, as against what to run. None of it changes a length."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bernoullizip import BernoulliZipError
from bernoullizip.arguments import whole_number

TIME_LIMIT = 60.0
"""Seconds that one call into a codec may take."""


@dataclass(frozen=True)
class Settings:
    jobs: int = 1
    scheduler: str | None = None
    out: Path | None = None
    fresh: bool = False
    time_limit: float = TIME_LIMIT
    command: str = "bench.run(...)"
    progress: Callable[[int, int], None] = lambda done, total: None

    def __post_init__(self) -> None:
        whole_number("jobs", self.jobs, 1)
        if not (isinstance(self.time_limit, int | float) and 0 < self.time_limit < 1e9):
            raise BernoulliZipError(
                f"the time limit must be positive seconds, not {self.time_limit}"
            )

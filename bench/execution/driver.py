"""Runs a list of cells to the results table: saved rows first, then locally or on a cluster."""

from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from bernoullizip import BernoulliZipError

from ..measure.cell import Cell
from ..measure.machine import describe_machine
from ..results import to_frame
from ..row import Row
from .cluster import cluster_rows
from .journal import Journal
from .local import local_rows
from .settings import Settings
from .worker import Worker


def run_cells(
    cells: Sequence[Cell], settings: Settings, worker: Worker, more_rows: Sequence[Row] = ()
) -> pd.DataFrame:
    if settings.out:
        if settings.out.is_file():
            raise BernoulliZipError(f"{settings.out} is a file, and the output needs a folder")
        settings.out.mkdir(parents=True, exist_ok=True)
    journal = Journal(settings.out, settings.fresh)
    rows = {i: row for i, cell in enumerate(cells) if (row := journal.saved(cell))}
    if settings.jobs == 1 and not settings.scheduler:  # whoever runs alone wants clean times
        rows = {i: row for i, row in rows.items() if row.timing == "alone"}
    todo = [i for i in range(len(cells)) if i not in rows]
    if settings.scheduler:
        finished = cluster_rows([cells[i] for i in todo], settings.scheduler, settings.time_limit)
    else:
        finished = local_rows([cells[i] for i in todo], worker, settings.jobs)
    settings.progress(len(rows), len(cells))
    with closing(finished):
        for index, row in finished:
            rows[todo[index]] = row
            journal.save(cells[todo[index]], row)
            settings.progress(len(rows), len(cells))
    run = describe_run(settings.command, cells[0].seed if cells else 0)
    run["reused_rows"] = len(cells) - len(todo)
    return to_frame(map(vars, [*(rows[i] for i in range(len(cells))), *more_rows]), run)


def describe_run(command: str, seed: int) -> dict[str, Any]:
    date = datetime.now(UTC).strftime("%Y-%m-%d")
    return {"command": command, "seed": seed, "date": date, **describe_machine()}

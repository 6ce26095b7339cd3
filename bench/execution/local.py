"""Measures cells in local worker processes."""

import queue
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from ..measure.cell import Cell, measure
from ..row import Row
from .child import alive
from .worker import CallFailedError, Worker, WorkerDiedError, WorkerTimeoutError


def measure_in(worker: Worker, cell: Cell) -> Row:
    """A death may not be the codec's doing, so it gets a second try in a new process."""
    try:
        try:
            return worker.call(measure, cell, alive)
        except WorkerDiedError:
            return worker.call(measure, cell, alive)
    except (WorkerDiedError, WorkerTimeoutError, CallFailedError) as error:
        return cell.row(f"failed: {error}")


def local_rows(
    cells: Sequence[Cell], first: Worker, jobs: int
) -> Generator[tuple[int, Row], None, None]:
    """Each cell's index and row, as they finish."""
    workers = [first, *(Worker(first.time_limit) for _ in range(min(jobs, len(cells)) - 1))]
    idle = queue.SimpleQueue[Worker]()
    for worker in workers:
        idle.put(worker)

    def one(index: int) -> tuple[int, Row]:
        worker = idle.get()
        try:
            row = measure_in(worker, cells[index])
        finally:
            idle.put(worker)
        row.timing = "alone" if len(workers) == 1 else "contended"
        return index, row

    pool = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed([pool.submit(one, index) for index in range(len(cells))]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()

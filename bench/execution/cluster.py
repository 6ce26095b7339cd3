"""Measures cells on dask.distributed. Each task still runs its codec in a child process."""

import threading
import time
import uuid
from collections.abc import Generator, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from bernoullizip import BernoulliZipError

from ..measure.cell import Cell
from ..row import Row
from .local import measure_in
from .worker import Worker

_CONNECT_S = 10

# In a dask worker: the child process of each run and thread, and the runs that are over.
_workers: dict[tuple[str, int], Worker] = {}
_ended: set[str] = set()
_lock = threading.Lock()


def cluster_rows(
    cells: Sequence[Cell], address: str, time_limit: float
) -> Generator[tuple[int, Row], None, None]:
    """Each cell's index and row, as they finish. Dask runs a lost worker's cells again."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise BernoulliZipError("--scheduler needs dask: pip install '.[dask]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BernoulliZipError(f"no dask scheduler answers at {address}: {error}") from None
    run = uuid.uuid4().hex
    with client, client.as_current():
        pending = {
            client.submit(_measure, cell, time_limit, run, pure=False): index
            for index, cell in enumerate(cells)
        }
        try:
            staffed = time.monotonic()
            while pending:
                with suppress(TimeoutError, distributed.TimeoutError, distributed.CancelledError):
                    distributed.wait(list(pending), timeout=1, return_when="FIRST_COMPLETED")
                if client.status != "running":
                    raise BernoulliZipError(f"the scheduler at {address} has gone away")
                for future in [future for future in pending if future.done()]:
                    index = pending.pop(future)
                    yield index, _row_of(future, cells[index])
                if client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > time_limit:
                    raise BernoulliZipError(
                        f"the scheduler has had no workers for {time_limit:g} s"
                    )
        finally:
            # Dask cannot stop a task that has begun, so each of its workers ends our children.
            with suppress(Exception):
                if client.status == "running":
                    client.cancel(list(pending))
                    client.run(_end, run, on_error="ignore", callback_timeout=_CONNECT_S)


def _row_of(future: Any, cell: Cell) -> Row:
    try:
        row: Row = future.result()
    except Exception as error:  # whatever the cluster has to say
        row = cell.row(f"failed: on the cluster: {' '.join(str(error).split())}")
    row.timing = "remote"
    return row


def _measure(cell: Cell, time_limit: float, run: str) -> Row:
    with _lock:
        if run in _ended:
            return cell.row("failed: the run was stopped")
        worker = _workers.setdefault((run, threading.get_ident()), Worker(time_limit))
    return measure_in(worker, cell)


def _end(run: str) -> None:
    with _lock:
        _ended.add(run)
        for key in [key for key in _workers if key[0] == run]:
            _workers.pop(key).close()

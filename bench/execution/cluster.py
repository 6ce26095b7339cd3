"""Measures cells on dask.distributed. Each task still runs its codec in a child process."""

import threading
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from importlib import import_module

from bernoullizip import BernoulliZipError

from ..measure.cell import Cell, Row
from .local import measure_in
from .worker import Worker

_CONNECT_S = 10
_on_this_thread = threading.local()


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
    with client, client.as_current():
        pending = {
            client.submit(_measure, cell, time_limit, pure=False): index
            for index, cell in enumerate(cells)
        }
        staffed = time.monotonic()
        while pending:
            with suppress(TimeoutError, distributed.TimeoutError, distributed.CancelledError):
                distributed.wait(list(pending), timeout=1, return_when="FIRST_COMPLETED")
            if client.status != "running":
                raise BernoulliZipError(f"the scheduler at {address} has gone away")
            for future in [future for future in pending if future.done()]:
                index = pending.pop(future)
                try:
                    row = future.result()
                except Exception as error:  # whatever the cluster has to say
                    row = cells[index].row(
                        f"failed: on the cluster: {' '.join(str(error).split())}"
                    )
                yield index, row | {"timing": "remote"}
            if client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > time_limit:
                raise BernoulliZipError(f"the scheduler has had no workers for {time_limit:g} s")


def _measure(cell: Cell, time_limit: float) -> Row:
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker(time_limit)
    _on_this_thread.worker.time_limit = time_limit
    return measure_in(_on_this_thread.worker, cell)

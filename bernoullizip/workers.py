"""Runs a function over chunks on threads, in bounded memory."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from threading import Event, Thread, local
from typing import TypeVar

from .arguments import whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")


class _Helper(local):
    abandoned: Event | None = None  # is set once nobody waits for this thread's results


_helper = _Helper()


def stop_if_abandoned(done: int) -> None:
    """Slow kernels call this as they go, since a Ctrl-C reaches only the main thread."""
    if _helper.abandoned and _helper.abandoned.is_set():
        raise InterruptedError(f"the work was abandoned after {done:,} items")


def _serve(abandoned: Event) -> None:
    _helper.abandoned = abandoned


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None
) -> Iterator[Result]:
    rest = iter(items)
    first = list(islice(rest, 2))
    check_threads(threads)
    threads = 1 if len(first) < 2 else thread_count(threads)
    if threads == 1:
        yield from map(function, chain(first, rest))
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    abandoned, pending = Event(), deque[Future[Result]]()
    pool = ThreadPoolExecutor(threads, initializer=_serve, initargs=(abandoned,))
    try:
        for item in chain(first, rest):
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def for_each(function: Callable[[Item], None], items: Sequence[Item], threads: int | None) -> None:
    """Where there are no results to order, the caller works too and nothing is handed over."""
    queue, errors, abandoned = deque(items), list[BaseException](), Event()

    def work(helpers: Sequence[Thread]) -> None:
        try:
            while item := _next_of(queue):
                function(*item)
            for helper in helpers:
                helper.join()
        except BaseException as error:
            queue.clear()
            errors.append(error)
            abandoned.set()

    def help_out() -> None:
        _serve(abandoned)
        work([])

    helpers = [Thread(target=help_out) for _ in range(min(thread_count(threads), len(items)) - 1)]
    for helper in helpers:
        helper.start()
    work(helpers)
    for helper in helpers:
        helper.join()
    del errors[1:]
    if errors:
        raise errors.pop()  # left in the list, it would form a cycle that pins the buffers


def _next_of(queue: deque[Item]) -> tuple[Item] | None:
    try:
        return (queue.popleft(),)
    except IndexError:
        return None


def check_threads(threads: int | None) -> None:
    """For work too small to share, where a bad count is an error all the same."""
    if threads is not None:
        thread_count(threads)


def thread_count(threads: int | None) -> int:
    """None means one for each processor available, up to four."""
    if threads is not None:
        return whole_number("threads", threads, 1)
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, 4)

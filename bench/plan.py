"""Turns a request into cells, after checking the user's variants."""

import inspect
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

from bernoullizip import BernoulliZipError, LimitError
from bernoullizip.arguments import Probability
from bernoullizip.testing import check_weight_code

from .codecs.registry import CODECS, Entry
from .execution.worker import CallFailedError, Worker, WorkerDiedError, WorkerTimeoutError
from .measure.cell import Cell
from .sources.generated import Source, bernoulli, random_graph


def default_sources() -> list[tuple[Source, Sequence[int | None]]]:
    """Short sequences, graphs and a long sequence, each with its block lengths."""
    short = [(50, 0.01), (50, 0.1), (50, 0.3), (50, 0.5), (200, 0.1), (1000, 0.1)]
    direct = [*(bernoulli(n, p) for n, p in short), random_graph(10, 0.1), random_graph(100, 0.01)]
    return [*((source, [None]) for source in direct), (bernoulli(1 << 22, 0.1), [16, 32, 64])]


def make_cells(
    entries: Sequence[Entry],
    sources: Iterable[tuple[Source, Sequence[int | None]]],
    code_ps: Sequence[Probability | None] = (None,),
    trials: int | None = None,
    seed: int = 0,
) -> list[Cell]:
    return [
        Cell(entry, source, block, code_p, source.trials(trials), seed)
        for (source, blocks), code_p, entry in product(sources, code_ps, entries)
        for block in (blocks if entry.takes_block else [None])
    ]


def with_truncated_ranks(entries: Iterable[Entry]) -> list[Entry]:
    both = []
    for entry in entries:
        both.append(entry)
        if entry.is_weight_code:
            both.append(replace(entry, name=f"{entry.name}+tb", truncated_rank=True))
    return both


def inspected(entries: Sequence[Entry], worker: Worker) -> list[Entry]:
    """Plug-ins load, and learn their codec's name and whether it takes blocks. Names are unique."""
    result = []
    for entry in entries:
        if not entry.is_built_in:
            try:
                name, takes_block = worker.call(_inspect, entry)
            except CallFailedError as error:
                raise BernoulliZipError(f"{entry.name} does not load: {error}") from None
            except (WorkerDiedError, WorkerTimeoutError):
                name, takes_block = entry.name, entry.takes_block  # its rows will say so
            entry = replace(
                entry,
                name=entry.name
                if name in CODECS or (entry.about == entry.name and entry.version is None)
                else name,
                takes_block=takes_block,
            )
        result.append(entry)
    uses = Counter([*CODECS, *(entry.name for entry in result if not entry.is_built_in)])
    seen = Counter(dict.fromkeys(CODECS, 1))
    for i, entry in enumerate(result):
        if not entry.is_built_in:
            name = entry.about if uses[entry.name] > 1 and entry.about else entry.name
            seen[name] += 1
            result[i] = replace(entry, name=name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result


def check_variants(cells: Iterable[Cell], worker: Worker) -> None:
    """Refuse a user's weight code that is invalid at any size that the run would use."""
    checked: set[tuple[int, int, Probability]] = set()
    stuck: set[int] = set()
    for cell in cells:
        entry, n = cell.entry, cell.source.n
        if not entry.is_weight_code or entry.is_built_in:
            continue
        p = cell.source.p if cell.code_p is None else cell.code_p
        for size in (min(cell.block, n), n % cell.block) if cell.block else (n,):
            key = id(entry.target), size, p
            if size and key not in checked and key[0] not in stuck:
                checked.add(key)
                try:
                    worker.call(_check, entry, size, p)
                except CallFailedError as error:
                    reason = str(error).removeprefix("AssertionError: ")
                    raise BernoulliZipError(f"{entry.name} is refused: {reason}") from None
                except (WorkerDiedError, WorkerTimeoutError):
                    stuck.add(key[0])  # its rows will say so


def _inspect(entry: Entry) -> tuple[str, bool]:
    target = entry.load()
    if not callable(target):
        raise BernoulliZipError(f"expected a function or a class, not {type(target).__name__}")
    if entry.is_weight_code:
        return entry.name, True
    name, takes_block = getattr(target, "name", None), False
    with suppress(Exception):
        takes_block = "block" in inspect.signature(target).parameters
        name = name if isinstance(name, str) else target(8, 0.5).name
    return name if isinstance(name, str) and name else entry.name, takes_block


def _check(entry: Entry, n: int, p: Probability) -> None:
    with suppress(LimitError):  # too large is no fault: its row will say so
        check_weight_code(entry.load(), n, p)

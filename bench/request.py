"""What to run: the codecs, the sources and the sampling, for the command and the API alike."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from bernoullizip import BernoulliZipError
from bernoullizip.arguments import Probability, exact_probability, whole_number
from bernoullizip.formats.catalog import ReadOptions

from .codecs.plugins import find_entries
from .codecs.registry import WEIGHT_CODES
from .execution.driver import Settings, run_cells
from .execution.worker import Worker
from .measure.cell import Row
from .plan import check_variants, default_sources, inspected, make_cells, with_truncated_ranks
from .sources.generated import Source, bernoulli, file_sources, random_graph

_SHORT = 10_000


@dataclass(frozen=True)
class Request:
    codecs: Sequence[Any] = ()
    weight_codes: Sequence[Any] = ()
    n: Sequence[int] = ()
    p: Sequence[Probability] = ()
    block: Sequence[int | None] = ()  # None is the direct method
    graph: Sequence[int] = ()
    inputs: Sequence[str | Path] = ()
    code_p: Sequence[Probability] = ()
    truncated_rank: bool = False
    trials: int | None = None  # 0 for the exact figures alone
    seed: int = 0
    reading: ReadOptions = field(default_factory=ReadOptions)
    widths: Mapping[str, int] = field(default_factory=dict)  # by file name pattern; "" for any


def fulfil(request: Request, settings: Settings) -> pd.DataFrame:
    _check(request, settings)
    exact_defaults = [entry.name for entry in WEIGHT_CODES.values()]
    defaults = exact_defaults if request.trials == 0 else ["default"]
    entries = find_entries(request.codecs or defaults, request.weight_codes)
    sources, unreadable = _sources(request, settings.out)
    with Worker(settings.time_limit) as worker:
        entries = inspected(entries, worker)
        if any(request.block) and not any(entry.takes_block for entry in entries):
            warnings.warn("none of these codecs has blocks", stacklevel=3)
        if request.truncated_rank:
            if not any(entry.is_weight_code for entry in entries):
                warnings.warn("none of these codecs has a rank to truncate", stacklevel=3)
            entries = with_truncated_ranks(entries)
        code_ps: list[Probability | None] = [*dict.fromkeys(request.code_p)] or [None]
        cells = make_cells(entries, sources, code_ps, request.trials, request.seed)
        if not request.codecs:  # a container's header is all there is to see on a short sequence
            cells = [
                c
                for c in cells
                if c.entry.told != "nothing" or c.source.given or c.source.n > _SHORT
            ]
        check_variants(cells, worker)
        return run_cells(cells, settings, worker, unreadable)


def _check(request: Request, settings: Settings) -> None:
    whole_number("seed", request.seed)
    whole_number("jobs", settings.jobs, 1)
    for block in request.block:
        if block is not None:
            whole_number("block", block, 1)
    for p in (*request.p, *request.code_p):
        exact_probability(p)
    if not (isinstance(settings.time_limit, int | float) and 0 < settings.time_limit < 1e9):
        raise BernoulliZipError(
            f"the time limit must be positive seconds, not {settings.time_limit}"
        )
    if request.p and request.inputs and not (request.n or request.graph):
        raise BernoulliZipError("a file's p is its own density; --code-p builds codecs for another")


def _sources(
    request: Request, out: Path | None
) -> tuple[list[tuple[Source, Sequence[int | None]]], list[Row]]:
    blocks = list(dict.fromkeys(request.block))
    if not (request.n or request.p or request.graph or request.inputs):
        return [(source, blocks or usual) for source, usual in default_sources()], []
    sizes, ps = request.n or ([] if request.graph or request.inputs else [50]), request.p or [0.1]
    sources = [bernoulli(n, p) for n, p in product(sizes, ps)]
    sources += [random_graph(vertices, p) for vertices, p in product(request.graph, ps)]
    unreadable = []
    for file in file_sources(request.inputs, request.reading, request.widths, out):
        if isinstance(file, Source):
            sources.append(file)
        else:
            unreadable.append(
                {"codec": "(reader)", "source": file[0], "status": f"failed: {file[1]}"}
            )
    return [(source, blocks or [None]) for source in dict.fromkeys(sources)], unreadable

"""The suite as Python calls, for notebooks. Any list argument also takes a single value."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bernoullizip import BernoulliZipError, Codec
from bernoullizip.arguments import Probability, exact_probability, whole_number
from bernoullizip.formats.catalog import ReadOptions, format_named

from .execution.driver import TIME_LIMIT, Settings
from .measure.laws import length_law
from .request import Request, fulfil
from .results import save_results


def run(
    *,
    codecs: Any = (),
    weight_codes: Any = (),
    n: int | Iterable[int] = (),
    p: Probability | Iterable[Probability] = (),
    block: int | str | Iterable[int | str | None] | None = (),
    graph: int | Iterable[int] = (),
    inputs: str | Path | Iterable[str | Path] = (),
    code_p: Probability | Iterable[Probability] = (),
    truncated_rank: bool = False,
    trials: int | None = None,
    seed: int = 0,
    format: str | None = None,
    directed: bool | None = None,
    width: int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    out: str | Path | None = None,
    fresh: bool = False,
) -> pd.DataFrame:
    """Measure codecs on sources, as `bernoullizip-bench run` does, and return the results.

    Codecs and weight codes are names, "FILE.py:NAME", or the functions and classes themselves.
    A dict gives them names of your choice. A block of None or "direct" is the direct method.
    With `out`, the results and reports are written there too.
    """
    request = Request(
        codecs=_listed(codecs),
        weight_codes=_listed(weight_codes),
        n=_listed(n),
        p=_listed(p),
        block=[None if b == "direct" else b for b in _listed(block)],
        graph=_listed(graph),
        inputs=_listed(inputs),
        code_p=_listed(code_p),
        truncated_rank=truncated_rank,
        trials=None if trials is None else whole_number("trials", trials, 1),
        seed=seed,
        reading=ReadOptions(
            format and format_named(format), directed, encoding=encoding, header=header
        ),
        widths={} if width is None else {"": whole_number("width", width, 1)},
    )
    folder = None if out is None else Path(out)
    results = fulfil(request, Settings(jobs, scheduler, folder, fresh, time_limit))
    if folder:
        from .render.files import save_report
        from .render.views import run_report

        save_results(results, folder)
        save_report(run_report(results), folder)
    return results


def exact(
    *,
    codecs: Any = (),
    weight_codes: Any = (),
    n: int | Iterable[int] = (),
    p: Probability | Iterable[Probability] = (),
    block: int | str | Iterable[int | str | None] | None = (),
    graph: int | Iterable[int] = (),
    code_p: Probability | Iterable[Probability] = (),
    truncated_rank: bool = False,
    time_limit: float = TIME_LIMIT,
) -> pd.DataFrame:
    """The exact columns of `run` alone, with no sampling and no timing."""
    request = Request(
        codecs=_listed(codecs),
        weight_codes=_listed(weight_codes),
        n=_listed(n),
        p=_listed(p),
        block=[None if b == "direct" else b for b in _listed(block)],
        graph=_listed(graph),
        code_p=_listed(code_p),
        truncated_rank=truncated_rank,
        trials=0,
    )
    return fulfil(request, Settings(time_limit=time_limit, command="bench.exact(...)"))


def length_distribution(codec: Codec, n: int, p: Probability) -> pd.Series:
    """The exact chance of each codeword length on Bernoulli(n, p), whatever p the codec assumes."""
    if getattr(codec, "n", n) != whole_number("n", n):
        raise BernoulliZipError(f"the codec was built for another n than {n}")
    law = length_law(codec, n, float(exact_probability(p)))
    if law is None:
        raise BernoulliZipError(f"the lengths of {codec.name} have no exact law here")
    first, chances = law.distribution()
    lengths = pd.RangeIndex(first, first + len(chances), name="bits")
    return pd.Series(chances, lengths, name="probability")[chances > 0]


def _listed(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.items())
    single = isinstance(value, str | Path) or callable(value) or not isinstance(value, Iterable)
    return [x.item() if isinstance(x, np.generic) else x for x in ([value] if single else value)]

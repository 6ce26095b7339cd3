"""Measures one codec on one source, and returns one row of the results."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from baselines import MissingPeerError
from bernoullizip import BernoulliZip, LimitError, kernels
from bernoullizip.arguments import Probability

from ..codecs.registry import WEIGHT_CODES, Entry
from ..loading import describe_failure
from ..row import PREFIX_WORDS, UNDECLARED, Row
from ..sources.protocol import INDEPENDENT, NamedSource
from .curves import CURVE_S, Stretch, between, excess_curve
from .exact import add_exact
from .laws import length_law
from .machine import processor
from .sampled import add_sampled
from .timing import Clock


@dataclass(frozen=True)
class Cell:
    entry: Entry
    source: NamedSource
    block: int | None = None
    code_p: Probability | None = None  # what the codec is built for, if not the source's p
    trials: int = 1  # 0 asks for the exact figures alone
    seed: int = 0
    budget: int | None = None  # a length in bits, for the chance of passing it
    along_p: Stretch | None = None  # where to work out the exact curve that leads to this cell
    along_n: Stretch | None = None

    def row(self, status: str) -> Row:
        entry, source = self.entry, self.source
        return Row(
            codec=entry.name,
            source=source.name,
            kind=source.kind,
            n=source.n,
            p=float(source.p),
            code_p=None if self.code_p is None else float(self.code_p),
            block=self.block,
            trials=self.trials,
            role="weight code" if entry.is_weight_code else "codec",
            told=entry.told or UNDECLARED,
            prefix_code=PREFIX_WORDS[entry.is_prefix_code],
            parameters=entry.target.settings or None,
            entropy_bits=source.entropy,
            budget_bits=self.budget,
            notes=source.notes,
            status=status,
        )


def measure(cell: Cell, alive: Callable[[], None] = lambda: None, timed: bool = True) -> Row:
    """`alive` is called before each call into the codec, for whoever keeps a time limit."""
    row, source, clock = cell.row("ok"), cell.source, Clock(alive, is_brief=not timed)
    row.cpu, n = processor(), source.n
    try:
        factory, p = (
            cell.entry.factory(cell.block),
            source.p if cell.code_p is None else cell.code_p,
        )
        codec, first_s = clock.timed(lambda: factory(n, p))
        law = length_law(codec, n, float(source.p)) if source.kind in INDEPENDENT else None
        if law:
            add_exact(row, law, source.entropy, cell.budget)
            if cell.code_p is not None and (right := length_law(factory(n, source.p), n, law.p)):
                row.wrong_p_bits = law.mean - right.mean
            if cell.block and cell.entry.name == WEIGHT_CODES["paper"].name:
                row.direct_bits = _direct_mean(n, p, float(source.p))
            if first_s < CURVE_S:
                _add_curves(row, cell, factory, alive)
        if cell.trials:
            # A plug-in decodes on a second instance, so it cannot remember what it encoded.
            receiver = codec if cell.entry.is_built_in else factory(n, p)
            add_sampled(
                row, (codec, receiver), source, source.draws(cell.trials, cell.seed), law, clock
            )
            build = partial(_from_nothing, factory, n)
            row.setup_s, row.setup_spread = clock.typical(build, [p], first_s)
        elif source.kind not in INDEPENDENT:
            raise LimitError("exact figures need independent bits of one p: 'run' samples the rest")
        elif not law:
            raise LimitError(
                "exact figures need a length that follows the weight, in blocks of up to 2^24 "
                "bits, or 2,047 for a code that takes previous"
            )
    except (LimitError, MissingPeerError) as error:
        row.status = f"skipped: {error}"
    except (Exception, SystemExit) as error:
        row = cell.row(f"failed: {describe_failure(error)}")
    return row


@lru_cache(1)  # the block lengths of one source come one after another
def _direct_mean(n: int, code_p: Probability, p: float) -> float | None:
    with suppress(LimitError):
        return law.mean if (law := length_law(BernoulliZip(n, code_p), n, p)) else None
    return None


def _add_curves(
    row: Row, cell: Cell, factory: Callable[[int, Probability], Any], alive: Callable[[], None]
) -> None:
    def build(n: int, p: float) -> Any:
        return factory(n, p if cell.code_p is None else cell.code_p)

    n, p = cell.source.n, float(cell.source.p)
    if cell.along_p:
        points = [(n, other) for other in between(cell.along_p, p, whole=False)]
        row.by_p = excess_curve(build, points, 1, alive)
    if cell.along_n:
        points = [(other, p) for other in between(cell.along_n, n, whole=True)]
        row.by_n = excess_curve(build, points, 0, alive)


def _from_nothing(factory: Callable[[int, Probability], Any], n: int, p: Probability) -> None:
    """The triangle that codecs share is part of each one's set-up, whoever filled it first."""
    kernels.active.forget_triangle()
    factory(n, p)

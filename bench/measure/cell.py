"""Measures one codec on one source, and returns one row of the results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from baselines import MissingPeerError
from bernoullizip import LimitError, kernels
from bernoullizip.arguments import Probability

from ..codecs.registry import Entry
from ..loading import describe_failure
from ..row import PREFIX_WORDS, UNDECLARED, Row
from ..sources.protocol import INDEPENDENT, NamedSource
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
            told=entry.told or UNDECLARED,
            prefix_code=PREFIX_WORDS[entry.is_prefix_code],
            parameters=entry.target.settings or None,
            entropy_bits=source.entropy,
            budget_bits=self.budget,
            notes=source.notes,
            status=status,
        )


def measure(cell: Cell, alive: Callable[[], None] = lambda: None) -> Row:
    """`alive` is called before each call into the codec, for whoever keeps a time limit."""
    row, source, clock = cell.row("ok"), cell.source, Clock(alive)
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


def _from_nothing(factory: Callable[[int, Probability], Any], n: int, p: Probability) -> None:
    """The triangle that codecs share is part of each one's set-up, whoever filled it first."""
    kernels.active.forget_triangle()
    factory(n, p)

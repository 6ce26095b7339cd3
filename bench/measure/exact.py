"""The exact columns of a row, from the law of its length."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from bernoullizip import LimitError

from ..row import Curve, Row
from .laws import LengthLaw

_SHOWN_SHARES = (0.001, *np.arange(1, 25) / 25, 0.99, 0.999)


def add_exact(row: Row, law: LengthLaw, entropy: float, budget: int | None) -> None:
    row.exact_mean_bits, row.exact_var_bits = law.mean, law.variance
    row.exact_worst_bits, row.kraft_sum = law.worst, law.kraft_sum
    if (rank_loss := law.rank_loss) is not None:
        row.weight_loss_bits, row.rank_loss_bits = law.mean - entropy - rank_loss, rank_loss
    if law.blocks:
        block = max(law.blocks, key=lambda other: len(other.chances) * other.count)
        likely = np.flatnonzero(block.chances > 1e-4 * block.chances.max())
        shown = likely[:: len(likely) // 60 + 1]
        columns = shown, block.chances[shown], block.length_by_weight[shown], block.log_sizes[shown]
        row.by_weight = _rounded(columns)
    if budget is not None and row.exact_worst_bits is not None and budget >= row.exact_worst_bits:
        row.exact_over_budget = 0.0
    with suppress(LimitError):  # the figures above stand without the distribution
        found = law.distribution(deep=budget is not None and row.exact_over_budget is None)
        row.exact_p99_bits, row.exact_p9999_bits = found.passed_by(1e-2), found.passed_by(1e-4)
        if budget is not None:
            row.exact_over_budget = found.chance_over(budget)
        below = np.cumsum(found.chances)
        shown = np.unique(below.searchsorted(_SHOWN_SHARES))
        row.by_length = _rounded((found.first + shown, below[shown]))


def _rounded(columns: Sequence[Any]) -> Curve:
    return [[round(x, 4) if x > 1 else float(f"{x:.4g}") for x in c.tolist()] for c in columns]

"""Exact length statistics, for codecs whose length depends only on the weight (and the rank).

They are sums over the weights in floating point: no sampling, and about nine good digits.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlog1py, xlogy

from bernoullizip import BernoulliZip, Graph
from bernoullizip.method import Blocks, blocks_of
from bernoullizip.weights.table import checked_words

Floats: TypeAlias = NDArray[np.float64]

LONGEST = 1 << 24
"""The longest block that is analysed."""


def entropy(n: int, p: float) -> float:
    return abs(float(n * (xlogy(p, p) + xlog1py(1 - p, -p)))) / math.log(2)


def self_information(n: int, p: float, ones: Any) -> Any:
    """-log2 of the probability of one sequence of this weight."""
    return -(xlogy(ones, p) + xlog1py(n - ones, -p)) / math.log(2)


def log2_choose(n: int, k: Any) -> Any:
    """log2 C(n, k), without the cancellation that spoils three log-gammas at huge n."""
    if n <= 1 << 32:
        return (gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)) / math.log(2)
    return np.vectorize(lambda one: float(_precise_log2_choose(n, int(one))))(k)


def urn_bits(graph: Graph) -> float:
    """The ideal length of an edge set whose ends are drawn from a Polya urn, one ball a vertex."""
    m, v = len(graph.edges), graph.vertices
    degrees = np.unique(graph.edges, return_counts=True)[1]
    nats = gammaln(2 * m + v) - gammaln(v) - gammaln(degrees + 1).sum() - gammaln(m + 1) if m else 0
    turns = 0 if graph.directed else np.count_nonzero(graph.edges[:, 0] != graph.edges[:, 1])
    return float(nats / math.log(2) - turns)


@dataclass(frozen=True)
class BlockLaw:
    """The length of one block's codeword. Row k of `lengths` and `shares` is for weight k."""

    count: int  # of such blocks
    lengths: NDArray[np.int64]
    shares: Floats
    log_sizes: Floats  # log2 C(size, k)
    chances: Floats  # of each weight, under the source
    word_lengths: NDArray[np.int64] | None = None

    @property
    def length_by_weight(self) -> Floats:
        return np.asarray((self.lengths * self.shares).sum(axis=1))

    @property
    def mean(self) -> float:
        return float(self.chances @ self.length_by_weight)

    @property
    def variance(self) -> float:
        return float(self.chances @ ((self.lengths - self.mean) ** 2 * self.shares).sum(axis=1))


@dataclass(frozen=True)
class LengthLaw:
    """A codeword's length: the sum of independent blocks."""

    blocks: list[BlockLaw]
    p: float

    @property
    def mean(self) -> float:
        return sum(block.count * block.mean for block in self.blocks)

    @property
    def variance(self) -> float:
        return sum(block.count * block.variance for block in self.blocks)

    @property
    def worst(self) -> int:
        return sum(b.count * int(b.lengths[b.shares > 0].max()) for b in self.blocks)

    @property
    def rank_loss(self) -> float | None:
        """What giving the rank a whole number of bits costs. The weight code loses the rest."""
        total = 0.0
        for block in self.blocks:
            if block.word_lengths is None:
                return None
            spare = block.length_by_weight - block.word_lengths - block.log_sizes
            total += block.count * float(block.chances @ spare)
        return total

    @property
    def kraft_sum(self) -> float | None:
        """Of the weight code for a whole block."""
        words = self.blocks[0].word_lengths if self.blocks else None
        return None if words is None else float(np.exp2(-words.astype(float)).sum())

    def distribution(self) -> tuple[int, Floats]:
        """The shortest length, and the chances from there up. Tails under 1e-15 are cut."""
        total = 0, np.ones(1)
        for block in self.blocks:
            masses = block.shares * block.chances[:, None]
            lengths = block.lengths[masses > 0]
            first = int(lengths.min())
            power = first, np.bincount(lengths - first, masses[masses > 0]).astype(float)
            for place in range(block.count.bit_length()):
                power = _convolve(power, power) if place else power
                total = _convolve(total, power) if block.count >> place & 1 else total
        return total


def length_law(codec: Any, n: int, p: float) -> LengthLaw | None:
    """The law of a codec's length on Bernoulli(n, p), whatever p it was built for."""
    if hasattr(codec, "lengths_at") and n <= 1 << 20:
        rows = [list(codec.lengths_at(k)) for k in range(n + 1)]
        most = max(map(len, rows))
        table = np.array([row + [(0, 0.0)] * (most - len(row)) for row in rows])
        logs = log2_choose(n, np.arange(n + 1))
        law = BlockLaw(1, table[..., 0].astype(np.int64), table[..., 1], logs, _chances(logs, p))
        return LengthLaw([law], p)
    # A subclass that encodes in its own way has lengths that these formulas know nothing of.
    if not isinstance(codec, BernoulliZip) or type(codec).encode is not BernoulliZip.encode:
        return None
    if any(part.size > LONGEST for part in blocks_of(codec)):
        return None
    return LengthLaw([_block_law(part, codec, p) for part in blocks_of(codec)], p)


def _block_law(part: Blocks, codec: BernoulliZip, p: float) -> BlockLaw:
    code, n = part.weight_code, part.size
    if hasattr(code, "lengths"):
        words = np.asarray(code.lengths(), np.int64)
    else:
        words = np.array(list(map(len, checked_words(code.word, n, codec.p))), np.int64)
    factorials = gammaln(np.arange(1, n + 2)) / math.log(2)
    logs = factorials[n] - factorials - factorials[::-1]
    widths = np.ceil(logs).astype(np.int64)
    for k in np.flatnonzero(np.abs(logs - np.rint(logs)) < 1e-9 + 1e-14 * factorials[n]).tolist():
        # Only C(n, 0) and C(n, 1) can be powers of two, so more digits settle the others.
        if min(k, n - k) < 2:
            widths[k] = (math.comb(n, k) - 1).bit_length()
        else:
            widths[k] = math.ceil(_precise_log2_choose(n, k))
    lengths, shares = (words + widths)[:, None], np.ones((n + 1, 1))
    if codec.truncated_rank:
        short = np.clip(np.exp2(widths - logs) - 1, 0, 1)
        lengths, shares = lengths - np.arange(2), np.column_stack((1 - short, short))
    return BlockLaw(part.count, lengths, shares, logs, _chances(logs, p), words)


def _chances(log_sizes: Floats, p: float) -> Floats:
    n = len(log_sizes) - 1
    chances = np.exp2(log_sizes - self_information(n, p, np.arange(n + 1)))
    return np.asarray(chances / chances.sum())


def _precise_log2_choose(n: int, k: int) -> Any:
    with gmpy2.context(precision=200):
        return (gmpy2.lngamma(n + 1) - gmpy2.lngamma(k + 1) - gmpy2.lngamma(n - k + 1)) / gmpy2.log(
            2
        )


def _convolve(a: tuple[int, Floats], b: tuple[int, Floats]) -> tuple[int, Floats]:
    if len(a[1]) * len(b[1]) < 1 << 24:
        chances = np.convolve(a[1], b[1])
    else:
        from scipy.signal import fftconvolve  # slow to import

        chances = fftconvolve(a[1], b[1])
    kept = np.flatnonzero(chances > 1e-15)
    return a[0] + b[0] + int(kept[0]), np.maximum(chances[kept[0] : kept[-1] + 1], 0)

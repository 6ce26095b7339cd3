"""The speed of the paper's own code: one sequence a call, long input in blocks, and batches."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from bitarray import bitarray

from baselines import Ans, Arithmetic
from bernoullizip import BernoulliZip, Codec, kernels
from bernoullizip.weights import HalvingWeightCode
from bernoullizip.workers import for_each

from ..render.page import Plot, Series, Table
from ..sources.generated import bernoulli
from .targets import Study, Targets, median_ratio, turns, verify

TITLE = "The speed of the paper's code"

ROUNDS = 15
LONG = 1 << 22
BLOCKS = sorted({*(size << step for size in (8, 12) for step in range(9)), 65, 129, 257, 4096})
SINGLES = {  # by (n, p), the most that a round trip may take over the quicker rival's
    **{(n, 0.1): 0.5 for n in (65, 128, 200)},
    (256, 0.25): 1,
    (1000, 0.1): 1,
    (4950, 0.01): 1,
    (1000, 0.5): 3,
    (4096, 0.1): 8,
    (10**4, 0.1): 20,
    (10**5, 0.1): 90,
    (10**6, 0.1): None,
}

_BITS_A_TURN = 400_000  # of different sequences: too many for the processor to learn their branches


def study() -> Study:
    targets = Targets()
    parts = [_singles(targets), *_blocks(targets)]
    _batches(targets)
    _threads(targets)
    targets.table.notes.append(
        f"One thread unless stated. The calls take {ROUNDS} turns, and each figure is the median "
        "of the ratios within a turn. n = 4,950 at p = 0.01 is the graph G(100, 0.01)."
    )
    return targets.findings(), [targets.table, *parts]


def _trips(codec: Codec, samples: Sequence[bitarray]) -> Callable[[], Any]:
    def trips() -> list[bitarray]:
        return [codec.decode(codec.encode(bits)) for bits in samples]

    verify(trips() == samples)
    return trips


def _samples(n: int, p: float, count: int) -> list[bitarray]:
    return [sample.bits() for sample in bernoulli(n, p).samples(count, 0)]


def _best(n: int, p: float, block: int) -> BernoulliZip:
    return BernoulliZip(n, p, block=block, weight_code=HalvingWeightCode, truncated_rank=True)


def _singles(targets: Targets) -> Table:
    targets.section("A call a sequence: round trip over the quicker of arithmetic and ans")
    columns = ["sequence", "bernoullizip, us", "quicker rival, us", "shared triangle, MB"]
    table = Table("singles", "A round trip of one sequence", columns)
    for (n, p), target in SINGLES.items():
        kernels.active.forget_triangle()
        samples = _samples(n, p, max(_BITS_A_TURN // n, 1))
        codecs = BernoulliZip(n, p), Arithmetic(n, p, verify=False), Ans(n, p, verify=False)
        times = turns({codec.name: _trips(codec, samples) for codec in codecs}, ROUNDS)
        ours, rival = times.pop(BernoulliZip.name), min(times.values(), key=median)
        what, ratio = f"n = {n:,}, p = {p}", median_ratio(ours, rival)
        targets.at_most(what, ratio, target)
        each = (f"{1e6 * median(seconds) / len(samples):,.1f}" for seconds in (ours, rival))
        table.add(what, *each, f"{kernels.active.forget_triangle() / 1e6:.1f}")
    return table


def _blocks(targets: Targets) -> list[Table | Plot]:
    columns = ["block", "over ans's length", "round trip over ans's"]
    table = Table("blocks", "2^22 bits at p = 0.1, with halving and truncated ranks", columns)
    ratios: dict[float, dict[int, float]] = {}
    for p in (0.01, 0.1, 0.5):
        samples, ans = _samples(LONG, p, 1), Ans(LONG, p, verify=False)
        ratios[p], rival, shortest = {}, _trips(ans, samples), len(ans.encode(samples[0]))
        for block in BLOCKS:
            codec = _best(LONG, p, block)
            times = turns({"ours": _trips(codec, samples), "ans": rival}, ROUNDS)
            ratios[p][block] = ratio = median_ratio(times["ours"], times["ans"])
            if p == 0.1:
                longer = len(codec.encode(samples[0])) / shortest - 1
                table.add(f"{block:,}", f"{longer:.2%}", f"{ratio:.2f}")
    targets.section("2^22 bits in blocks, with halving and truncated ranks")
    targets.at_most("p = 0.1, block 256: round trip over ans's", ratios[0.1][256], 1)
    for p, own in ratios.items():
        targets.show(f"p = {p}: block 65 over block 64", own[65] / own[64])
    series = [Series(f"p = {p}", BLOCKS, list(own.values())) for p, own in ratios.items()]
    title = "Time against block length"
    return [
        Plot("time-by-block", title, "block", "round trip over ans's", series, True, True),
        table,
    ]


def _rows(count: int, n: int, p: float) -> np.ndarray:
    return np.random.default_rng(0).random((count, n)) < p


def _batches(targets: Targets) -> None:
    targets.section("10,000 sequences in one call: times as fast as a loop over bitarrays")
    for n, p in ((50, 0.1), (50, 0.5), (256, 0.25), (2048, 0.02)):
        codec, rows = BernoulliZip(n, p), _rows(10_000, n, p)

        def batch(codec: BernoulliZip = codec, rows: np.ndarray = rows) -> np.ndarray:
            return codec.decode_many(codec.encode_many(rows)[0], len(rows))

        verify(np.array_equal(batch(), rows))
        loop = _trips(codec, [bitarray(row.tolist()) for row in rows])
        times = turns({"loop": loop, "batch": batch}, ROUNDS)
        what, ratio = f"n = {n:,}, p = {p}, round trip", median_ratio(times["loop"], times["batch"])
        targets.at_least(what, ratio, 10 if n == 50 else None)


def _threads(targets: Targets) -> None:
    bits = _samples(1 << 26, 0.1, 1)[0]
    calls: dict[str, Callable[..., Any]] = {
        f"2^26 bits in blocks of {block:,}, encode": partial(
            _best(len(bits), 0.1, block).encode, bits
        )
        for block in (64, 256, 1024)
    }
    for count, n, p in ((10**6, 50, 0.1), (10**5, 256, 0.25)):
        codec, rows = BernoulliZip(n, p), _rows(count, n, p)
        stream, offsets = codec.encode_many(rows)
        what = f"{count:,} sequences of {n} bits"
        calls[f"{what}, encode"] = partial(codec.encode_many, rows)
        calls[f"{what}, decode"] = partial(codec.decode_many, stream, count, offsets=offsets)
    piece = len(bits) // 32  # small enough that a slow spell of one core holds up little
    pieces = [bits[first : first + piece] for first in range(0, len(bits), piece)]
    encode_piece = _best(piece, 0.1, 1024).encode

    def control(threads: int) -> None:
        for_each(lambda own: verify(encode_piece(own)), pieces, threads)

    calls["32 separate encodes, never joined: what the machine gives"] = control
    times = turns(
        {
            f"{threads} {name}": partial(call, threads=threads)
            for name, call in calls.items()
            for threads in (1, 2)
        },
        ROUNDS,
    )
    targets.section("Two threads, times as fast as one")
    for name in calls:
        targets.show(name, median_ratio(times[f"1 {name}"], times[f"2 {name}"]))

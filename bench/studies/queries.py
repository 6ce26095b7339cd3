"""`Bitmap`: its size and the time of its queries, beside Roaring's."""

import tracemalloc
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from bitarray import bitarray

from baselines.peer import load_peer
from bernoullizip import Bitmap, compress
from bernoullizip.container.evidence import information
from bernoullizip.pairs import Integers
from bernoullizip.workers import for_each

from ..render.page import Plot, Series, Table
from ..render.ratios import Ratios
from .targets import Study, Targets, bit_files, median_ratio, turns, verify

TITLE = "Queries on compressed bits"

_N = 1 << 26
_TIMED = (0.001, 0.01, 0.03, 0.1, 0.3, 0.5, 0.9, 0.999)
_RARER = np.geomspace(0.001, 0.5, 40)
_QUERIES, _CALLS, _ROUNDS = 100_000, 2000, 9  # in an array, and in Roaring's loop
_NEAR = 1 << 20  # bits: a stretch that stays in the cache


def study(paths: Sequence[str]) -> Study:
    targets, rng = Targets(), np.random.default_rng(0)
    noise = rng.random(_N, np.float32)
    plot = _sizes(targets, noise)
    speeds = _speeds(targets, noise, rng)
    _threads(targets, Bitmap(noise < 0.1), rng)
    _memory(targets, rng)
    real, sizes = _real_bitmaps(paths, rng)
    finding = f"On real bitmaps it takes {sizes.typical('the size of Roaring', digits=2)}."
    parts: list[Table | Plot] = [targets.table, speeds, plot, _lengths(rng), real]
    return [*targets.findings(), finding + sizes.losses()], parts


def _roaring(ones: Integers) -> Any:
    roaring = load_peer("pyroaring").BitMap(array("I", ones.astype(np.uint32).tobytes()))
    roaring.run_optimize()
    return roaring


def _sizes(targets: Targets, noise: Any) -> Plot:
    ours, theirs = [], []
    for p in (*_RARER, *1 - _RARER[-2::-1]):
        bitmap = Bitmap(noise < p)
        ours.append(8 * bitmap.nbytes / information(bitmap.count(), _N))
        if p <= 0.5:
            roaring = _roaring(bitmap.to_positions())
            theirs.append(8 * len(roaring.serialize()) / information(bitmap.count(), _N))
    targets.section(f"Percent over the entropy, at 2^26 bits and {len(ours)} p from 0.001 to 0.999")
    targets.at_most("the largest", 100 * (max(ours) - 1), 8)
    targets.show("the median", 100 * (median(ours) - 1))
    sparse = _RARER.tolist()
    series = [Series("Bitmap", sparse, ours[: len(sparse)]), Series("roaring", sparse, theirs)]
    return Plot(
        "size-by-p", "Size against p, index included", "p", "times the entropy", series, True
    )


def _times(bitmap: Bitmap, rng: np.random.Generator) -> dict[str, list[float]]:
    """Nanoseconds for a query, in each round. Roaring's rank counts the place itself too."""
    ones = bitmap.to_positions()
    roaring = _roaring(ones)
    places, numbers = (rng.integers(0, end, _QUERIES) for end in (len(bitmap), len(ones)))
    verify(np.array_equal(bitmap.rank(places), ones.searchsorted(places)))
    verify(np.array_equal(bitmap.select(numbers), ones[numbers]))

    def loop(call: Callable[[int], int], keys: Integers) -> Callable[[], list[int]]:
        listed = keys[:_CALLS].tolist()
        return lambda: [call(key) for key in listed]

    arrays = {"rank": partial(bitmap.rank, places), "select": partial(bitmap.select, numbers)}
    loops = {
        "one rank": loop(bitmap.rank, places),
        "Roaring rank": loop(roaring.rank, places),
        "Roaring select": loop(roaring.__getitem__, numbers),
    }
    verify(loops["Roaring rank"]() == bitmap.rank(places[:_CALLS] + 1).tolist())
    return {
        name: [1e9 * time / (_QUERIES if name in arrays else _CALLS) for time in times]
        for name, times in turns({**arrays, **loops}, _ROUNDS).items()
    }


def _speeds(targets: Targets, noise: Any, rng: np.random.Generator) -> Table:
    times = {p: _times(Bitmap(noise < p), rng) for p in _TIMED}
    for kind in ("rank", "select"):
        targets.section(f"An array of {kind} queries, times as fast as Roaring's calls in a loop")
        for p, own in times.items():
            targets.at_least(f"p = {p}", median_ratio(own[f"Roaring {kind}"], own[kind]), 10)
    table = Table("times", "Nanoseconds for a query, at 2^26 bits", ["p", *times[_TIMED[0]]])
    for p, own in times.items():
        table.add(str(p), *(f"{median(each):,.0f}" for each in own.values()))
    table.notes.append(
        f"The median of {_ROUNDS} turns on one thread, with random keys. The first two columns are "
        f"for arrays of {_QUERIES:,}, and the others for a call with one integer. Roaring is "
        "pyroaring, optimised for runs."
    )
    return table


def _threads(targets: Targets, bitmap: Bitmap, rng: np.random.Generator) -> None:
    def ask(places: Integers) -> None:
        bitmap.rank(places)

    halves = list(rng.integers(0, _N, (2, _QUERIES)))
    times = turns({str(count): partial(for_each, ask, halves, count) for count in (1, 2)}, 25)
    targets.section("Two threads against one")
    targets.show("rank at p = 0.1", median_ratio(times["1"], times["2"]))


def _memory(targets: Targets, rng: np.random.Generator) -> None:
    targets.section("Building from a million positions: bytes of memory at the peak, for each one")
    for power in (26, 32, 48, 62):
        ones = np.unique(rng.integers(0, 1 << power, 10**6))
        tracemalloc.start()
        Bitmap.from_positions(ones, 1 << power)
        targets.show(f"n = 2^{power}", tracemalloc.get_traced_memory()[1] / len(ones))
        tracemalloc.stop()


def _lengths(rng: np.random.Generator) -> Table:
    columns = ["n", "over the entropy", "rank", "select", "rank, cached", "select, cached"]
    table = Table("lengths", "Nanoseconds for a query, as n grows", columns)
    for ands in (7, 2):
        calls, sizes = {}, {}
        for power in range(20, 33, 4):
            bitmap = Bitmap(_ones_by_halving(1 << power, ands, rng))
            sizes[power] = 8 * bitmap.nbytes / information(bitmap.count(), len(bitmap))
            for name, end in (("rank", len(bitmap)), ("select", bitmap.count())):
                ask, near = getattr(bitmap, name), end * _NEAR // len(bitmap)
                for column, least in ((name, 0), (f"{name}, cached", end - near)):
                    calls[f"{power} {column}"] = partial(ask, rng.integers(least, end, _QUERIES))
        times = {name: median(own) / _QUERIES for name, own in turns(calls, _ROUNDS).items()}
        table.add_heading(f"p = 1/{1 << ands}")
        for power, size in sizes.items():
            cells = (f"{1e9 * times[f'{power} {column}']:,.0f}" for column in columns[2:])
            table.add(f"2^{power}", f"{size:.3f}", *cells)
    table.notes.append("The cached queries all fall within the last 2^20 bits.")
    return table


def _ones_by_halving(n: int, ands: int, rng: np.random.Generator) -> bitarray:
    words = np.full(n // 64, -1).view(np.uint64)
    for _ in range(ands):
        words &= rng.bit_generator.random_raw(len(words))
    return bitarray(buffer=words.data, endian="big")


def _real_bitmaps(paths: Sequence[str], rng: np.random.Generator) -> tuple[Table, Ratios]:
    columns = ["file", "Bitmap", "Roaring", "over Roaring", "compress", "rank, ns", "Roaring's, ns"]
    table, sizes = Table("real", "Real bitmaps: bytes, and the time of a query", columns), {}
    for source in bit_files(paths):
        bitmap = Bitmap(bits := next(source.samples(1, 0)).bits())
        sizes[source.name] = pair = bitmap.nbytes, len(_roaring(bitmap.to_positions()).serialize())
        times = _times(bitmap, rng)
        rest = len(compress(bits)), median(times["rank"]), median(times["Roaring rank"])
        cells = *(f"{size:,}" for size in pair), f"{pair[0] / pair[1]:.2f}"
        table.add(source.name, *cells, *(f"{figure:,.0f}" for figure in rest))
    table.notes.append(
        "Each file is taken as one flat sequence. Roaring stores neither n nor a checksum. Our "
        "queries come in an array, and Roaring's in a loop."
    )
    return table, Ratios(sizes)

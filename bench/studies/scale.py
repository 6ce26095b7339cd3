"""The targets for large inputs: one big rank, sparse positions, a big graph, and the command."""

import filecmp
import tempfile
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
from bitarray import bitarray

import bernoullizip as bz
from baselines.peer import load_peer
from bernoullizip.bits import from_positions
from bernoullizip.formats.convert import render
from bernoullizip.formats.document import Document

from ..information import log2_choose
from ..measure.laws import length_law
from ..sources.generated import bernoulli, random_graph
from .targets import Study, Targets, best_times, run_python, turns, verify

TITLE = "Large inputs"

_GRAPH_TRIP = """
import sys, numpy, bernoullizip as bz
graph = bz.Graph(10**6, numpy.load(sys.argv[1]))
sys.exit(bz.decompress_graph(bz.compress_graph(graph)) != graph)
"""


def study() -> Study:
    targets = Targets()
    _direct_method(targets)
    _positions(targets)
    with tempfile.TemporaryDirectory() as folder:
        _graph(targets, Path(folder))
        _command(targets, Path(folder))
    targets.table.notes.append(
        "Times are the best of a few turns. The direct method's are means, to be like the single "
        "long run at n = 10^7. Where a target is in words, the number beside it is our reading."
    )
    return targets.findings(), [targets.table]


def _direct_times(bits: bitarray, p: float, rounds: int) -> tuple[float, float]:
    codec, codes = bz.BernoulliZip(len(bits), p), []
    calls = {
        "encode": lambda: codes.append(codec.encode(bits)),
        "decode": lambda: verify(codec.decode(codes.pop()) == bits),
    }
    times = turns(calls, rounds)
    return fmean(times["encode"]), fmean(times["decode"])


def _direct_method(targets: Targets) -> None:
    small, large = (
        _direct_times(next(bernoulli(n, 0.1).samples(1, 0)).bits(), 0.1, rounds)
        for n, rounds in ((10**6, 5), (10**7, 1))
    )
    targets.section("The direct method, p = 0.1")
    targets.at_most("n = 10^6, encode, s (about one)", small[0], 1.5)
    targets.at_most("n = 10^6, decode over encode", small[1] / small[0], 4)
    for step, before, after in zip(("encode", "decode"), small, large, strict=True):
        targets.at_most(f"n = 10^7 over n = 10^6, {step}", after / before, 25)
    sparse = from_positions(np.random.default_rng(0).choice(10**8, 100, replace=False), 10**8)
    for name, bits, p in (("ones", sparse, 1e-6), ("zeros", ~sparse, 1 - 1e-6)):
        targets.show(f"n = 10^8, 100 {name}, round trip, s", sum(_direct_times(bits, p, 3)))

    def analyse() -> None:
        law = length_law(bz.BernoulliZip(10**6, 0.1), 10**6, 0.1)
        verify(law and law.worst and law.variance and law.distribution())

    targets.at_most("exact analysis at n = 10^6, s", best_times({"": analyse}, 3)[""], 1)


def _positions(targets: Targets) -> None:
    def trip(positions: np.ndarray, n: int) -> None:
        blob = bz.compress_positions(positions, n, threads=1)
        verify(np.array_equal(bz.decompress_positions(blob, threads=1)[0], positions))

    targets.section("compress_positions, round trip, ms")
    for count, power in ((67, 24), (67, 60), (10**6, 40)):
        positions = np.unique(np.random.default_rng(0).integers(0, 1 << power, count))
        seconds = best_times({"": partial(trip, positions, 1 << power)}, 5)[""]
        targets.show(f"{count:,} ones in 2^{power} bits", 1e3 * seconds)


def _graph(targets: Targets, folder: Path) -> None:
    source, zstd = random_graph(10**6, 1e-5), load_peer("zstandard")
    graph = next(source.samples(1, 0)).graph()
    blob, edges = bz.compress_graph(graph), graph.edges
    verify(bz.decompress_graph(blob) == graph)
    targets.section(f"G(10^6, 10^-5), {len(edges):,} edges")
    ideal = float(log2_choose(source.n, len(edges)))
    targets.at_most("% over log2 C(C(v,2), m)", 100 * (8 * len(blob) / ideal - 1), 0.1)

    def ours(array: np.ndarray) -> None:
        bz.decompress_graph(bz.compress_graph(bz.Graph(10**6, array), threads=1), threads=1)

    for array in (edges, edges.astype(np.int32)):
        calls = {
            "ours": partial(ours, array),
            "zstd": partial(lambda a: zstd.decompress(zstd.compress(a, 1)), array),
        }
        times = best_times(calls, 5)
        targets.at_most(
            f"round trip over zstd level 1's, {array.dtype}", times["ours"] / times["zstd"], 2
        )
    np.save(folder / "edges.npy", edges)
    targets.at_most(
        "peak memory of a round trip, MB",
        run_python("-c", _GRAPH_TRIP, folder / "edges.npy").megabytes,
        1000,
    )
    with (folder / "edges.txt").open("wb") as file:
        file.writelines(render(Document(graph), "edges", []))
    usage = run_python("-m", "bernoullizip", "compress", folder / "edges.txt")
    targets.at_most("the command on its edge list, s (seconds)", usage.seconds, 10)
    targets.show("the command on its edge list, MB", usage.megabytes)


def _command(targets: Targets, folder: Path) -> None:
    command = partial(run_python, "-m", "bernoullizip")
    small, large = folder / "small", folder / "large"
    window = next(bernoulli(1 << 27, 0.05).samples(1, 0)).bits().tobytes()
    small.write_bytes(window[:10_000])
    targets.section("The bernoullizip command")
    for what, arguments in (
        ("--version", ["--version"]),
        ("compress a small raw file", ["compress", "-f", small]),
    ):
        targets.at_most(f"{what}, s", min(command(*arguments).seconds for _ in range(5)), 0.3)
    np.save(folder / "mask.npy", np.eye(100, dtype=bool))
    seconds = min(command("compress", "-f", folder / "mask.npy").seconds for _ in range(5))
    targets.show("compress a small .npy (loads numpy), s", seconds)
    with large.open("wb") as file:
        file.writelines([window] * 128)
    steps = {"compress": [str(large)], "decompress": [f"{large}.bnz", "-o", f"{large}.back"]}
    for step, arguments in steps.items():
        usage = command(step, *arguments)
        targets.at_most(f"{step} 2 GiB of raw bits, MB", usage.megabytes, 200)
        targets.show(f"{step} 2 GiB of raw bits, s", usage.seconds)
    verify(filecmp.cmp(large, f"{large}.back", shallow=False))

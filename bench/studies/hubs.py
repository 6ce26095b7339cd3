"""Graphs whose degrees follow a power law: size against the Polya urn, and time against xz."""

import lzma
from functools import partial

import numpy as np

from bernoullizip import Graph, compress_graph, decompress_graph

from ..information import urn_bits
from .targets import Study, Targets, best_times, verify

TITLE = "Graphs with hubs"

_SIZES = ((200_000, 10**6), (10**6, 5 * 10**6))  # vertices, and edges drawn
_EXPONENT = 0.7  # a vertex's weight is its rank to minus this power


def study() -> Study:
    targets, rng = Targets(), np.random.default_rng(0)
    for vertices, draws in _SIZES:
        weights = rng.permutation(np.arange(1, vertices + 1) ** -_EXPONENT)
        ends = rng.choice(vertices, (draws, 2), p=weights / weights.sum())
        graph = Graph(vertices, ends[ends[:, 0] != ends[:, 1]])
        verify(decompress_graph(blob := compress_graph(graph)) == graph)
        times = best_times(
            {
                "encode": partial(compress_graph, graph, threads=1),
                "decode": partial(decompress_graph, blob, threads=1),
                "xz": partial(lzma.compress, graph.edges.astype(np.int32).tobytes(), preset=6),
            },
            2,
        )
        targets.section(f"{vertices:,} vertices, {len(graph.edges):,} edges")
        targets.at_most("size over the urn's ideal length", 8 * len(blob) / urn_bits(graph), 1.03)
        for step in ("encode", "decode"):
            targets.at_most(f"{step}, over xz's time to compress", times[step] / times["xz"], 0.25)
        targets.show("million edges encoded a second", len(graph.edges) / times["encode"] / 1e6)
    targets.table.notes.append("xz -6 is given the sorted edges as an array of 32-bit integers.")
    return targets.findings(), [targets.table]

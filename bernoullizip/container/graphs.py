"""Graphs into a container, and out of one: time and memory follow the edges, never v^2."""

import math
from typing import Any

import numpy as np

from ..graph import Graph, GraphBits, as_graph, edge_keys, sorted_graph, split_loops
from ..pairs import Integers, count_pairs, pair_positions, pairs_at, union_edges, union_positions
from .archive import Archive
from .chunk import Chunk, Coder
from .coders import rows
from .evidence import list_looks_independent
from .header import Header, Kind
from .labels import pack_integers, pack_labels, unpack_integers, unpack_labels
from .modes import Modes, modes_for
from .positions import packed_chunks, position_chunks, stream_positions
from .sequences import restore_packed
from .side import Parts, Section, Sections
from .trials import if_worth_it
from .wire import corrupt

_FEW_EDGES = 4096  # up to here the coders of rows are always tried
_MANY_EDGES = 1 << 19  # past here one of them is chosen on a sample, and the runs coder left out
_STRETCHES, _STRETCH = 4, 1 << 14  # of edges, in that sample
_HUB_SAMPLE = 1 << 18  # edges
_HUB_EXCESS, _HUB_DEVIATIONS = 1.03, 6  # over the coincidences that even degrees would give


def compress_graph(graph: Any, *, threads: int | None = None, fast: bool = False) -> bytes:
    """Compress a `Graph`, a networkx graph or a square scipy.sparse matrix.

    `fast` leaves out the slow adaptive coders, which gain on hubs and locality.
    """
    return graph_parts(as_graph(graph), modes_for(fast), threads).to_bytes()


def graph_parts(
    graph: Graph | GraphBits, modes: Modes, threads: int | None, sizes: Integers | None = None
) -> Parts:
    """With `sizes`, the graph is the disjoint union of graphs with that many vertices each."""
    sections = {} if sizes is None else {int(Section.GRAPH_SIZES): pack_integers(sizes)}
    header = Header(Kind.GRAPH if sizes is None else Kind.GRAPHS, vertices=graph.vertices)
    if isinstance(graph, GraphBits):
        header = header._replace(edges=graph.bits.count())
        return Parts(header, [packed_chunks(graph.bits, modes, threads)], sections)
    links, loops = split_loops(graph.edges)
    if sizes is None:
        streams = [_link_chunks(links, graph.vertices, graph.directed, modes, threads)]
    else:
        streams = [position_chunks(*union_positions(links, sizes, graph.directed), modes, threads)]
    if len(loops):
        streams.append(position_chunks(loops, graph.vertices, modes, threads))
    header = header._replace(
        edges=len(graph.edges), directed=graph.directed, has_loops=len(loops) > 0
    )
    return Parts(header, streams, {**sections, **pack_labels(graph.labels)})


def read_graph(
    archive: Archive,
    sections: Sections,
    sizes: Integers | None,
    threads: int | None,
    max_bytes: int | None,
) -> Graph:
    header = archive.header
    archive.check_size(16 * header.edges, max_bytes)
    labels = unpack_labels(sections, header.vertices, max_bytes)
    if archive.bits[0].chunk.lists_edges:
        edges = _decode_rows(archive, max_bytes)
    else:
        positions = stream_positions(archive, archive.bits, threads, max_bytes)
        if sizes is None:
            edges = pairs_at(positions, header.vertices, header.directed)
        else:
            edges = union_edges(positions, sizes, header.directed)
        del positions
    if archive.loops:
        loops = stream_positions(archive, archive.loops, threads, max_bytes)
        places = edge_keys(edges).searchsorted(loops << 32 | loops)
        edges = np.insert(edges, places, loops[:, None], axis=0)
    if len(edges) != header.edges:
        raise corrupt("the number of edges is not the one declared")
    return sorted_graph(header.vertices, edges, header.directed, labels)


def read_graph_bits(archive: Archive, threads: int | None, max_bytes: int | None) -> GraphBits:
    """For undirected graphs without loops, whose chunks are not of the rows coder."""
    bits = restore_packed(archive, threads, max_bytes)
    if bits.count() != archive.header.edges:
        raise corrupt("the number of edges is not the one declared")
    return GraphBits(archive.header.vertices, bits)


def graph_sizes(archive: Archive, sections: Sections, max_bytes: int | None) -> Integers | None:
    """The vertices of each of several graphs, or None for one. Checks the number of pairs."""
    header, sizes = archive.header, None
    pairs = count_pairs(header.vertices, header.directed)
    if header.kind == Kind.GRAPHS:
        sizes = unpack_integers(sections.get(Section.GRAPH_SIZES, b""), max_bytes)
        inside = 0 <= sizes.min(initial=0) <= sizes.max(initial=0) <= header.vertices
        if not inside or sizes.sum() != header.vertices:
            raise corrupt("the graphs' sizes do not add up")
        pairs = (int(sizes @ sizes) - header.vertices) // (1 if header.directed else 2)
    if archive.n != pairs:
        raise corrupt("the edge bits do not match the vertices")
    return sizes


def _link_chunks(
    links: Integers, vertices: int, directed: bool, modes: Modes, threads: int | None
) -> list[Chunk]:
    positions, n = pair_positions(links, vertices, directed), count_pairs(vertices, directed)
    if Modes.ROWS not in modes or not rows.can_hold(vertices, len(links)):
        return position_chunks(positions, n, modes, threads)
    is_small = len(links) <= _FEW_EDGES
    if not (is_small or _has_hubs(links, vertices)) and list_looks_independent(positions.data, n):
        return position_chunks(positions, n, modes, threads)
    is_large = len(links) > _MANY_EDGES
    chunks = position_chunks(positions, n, modes & ~Modes.RUNS if is_large else modes, threads)
    del positions

    def encode(coder: Coder, some: Integers = links) -> list[Chunk]:
        return [rows.encode(coder, some.astype(np.uint32).ravel().data, n, vertices, directed)]

    if not is_large:
        return if_worth_it(encode(Coder.ROWS), if_worth_it(encode(Coder.URN), chunks))
    stretches = np.linspace(0, len(links) - _STRETCH, _STRETCHES + 2, dtype=np.int64)[1:-1]
    sample = links[(stretches[:, None] + np.arange(_STRETCH)).ravel()]
    best = if_worth_it(encode(Coder.ROWS, sample), encode(Coder.URN, sample))[0].coder
    return if_worth_it(encode(best), chunks)


def _has_hubs(links: Integers, vertices: int) -> bool:
    """Whether the ends of a sample of edges coincide more often than chance would have it."""
    ends = links[:: len(links) // _HUB_SAMPLE + 1].ravel()
    degrees = np.bincount(ends)
    expected = len(ends) ** 2 / vertices
    return int(degrees @ degrees) - len(
        ends
    ) > _HUB_EXCESS * expected + _HUB_DEVIATIONS * math.sqrt(expected)


def _decode_rows(archive: Archive, max_bytes: int | None) -> Integers:
    header, chunk = archive.header, archive.bits[0].verified()
    if chunk.count > header.edges or not rows.can_hold(header.vertices, chunk.count):
        raise rows.undecodable()
    archive.check_work(rows.TABLE_BYTES * header.vertices, max_bytes)
    ends = rows.decode(chunk, header.vertices, header.directed)
    return np.frombuffer(ends, np.uint32).reshape(-1, 2).astype(np.int64)

"""`compress_graph` and `decompress_graph`: time and memory follow the edges, never v^2."""

import math
from typing import Any

import numpy as np

from ..errors import BernoulliZipError
from ..graph import Graph, as_graph, split_loops
from ..kernels import active as kernels
from ..pairs import Integers, count_pairs, pair_positions, pairs_at, union_edges, union_positions
from .archive import MAX_BYTES, Archive, open_archive, write_archive
from .chunk import Chunk, Coder
from .header import Header, Kind
from .labels import pack_integers, pack_labels, unpack_integers, unpack_labels
from .planner import Modes, list_looks_independent, modes_for, total_size
from .positions import position_chunks, stream_positions
from .side import Section, Sections, pack_side, unpack_side
from .wire import corrupt

_FEW_EDGES = 4096  # up to here the rows coder is always tried
_MANY_EDGES = 1 << 19  # past here only one adaptive coder is tried


def compress_graph(graph: Any, *, threads: int | None = None, fast: bool = False) -> bytes:
    """Compress a `Graph`, a networkx graph or a square scipy.sparse matrix.

    `fast` leaves out the slow adaptive coders, which gain on hubs and locality.
    """
    return write_graph(as_graph(graph), modes_for(fast), threads)


def decompress_graph(
    blob: Any, *, threads: int | None = None, max_bytes: int | None = MAX_BYTES
) -> Graph:
    """The graph that went in. A file of several graphs gives their disjoint union."""
    archive = open_archive(blob)
    if not archive.header.is_graph:
        archive.bits[0].verified()
        raise BernoulliZipError("the data holds bits, not a graph: use decompress()")
    return read_graph(archive, unpack_side(archive, max_bytes), threads, max_bytes)


def write_graph(
    graph: Graph,
    modes: Modes,
    threads: int | None,
    *,
    sizes: Integers | None = None,
    sections: Sections | None = None,
    origin: bytes = b"",
) -> bytes:
    """With `sizes`, the graph is the disjoint union of graphs with that many vertices each."""
    links, loops = split_loops(graph.edges)
    header = Header(
        Kind.GRAPH if sizes is None else Kind.GRAPHS,
        vertices=graph.vertices,
        edges=len(graph.edges),
        directed=graph.directed,
        has_loops=len(loops) > 0,
        origin=origin,
    )
    sections = {**(sections or {}), **pack_labels(graph.labels)}
    if sizes is None:
        streams = [_link_chunks(links, graph.vertices, graph.directed, modes, threads)]
    else:
        sections[Section.GRAPH_SIZES] = pack_integers(sizes)
        streams = [position_chunks(*union_positions(links, sizes, graph.directed), modes, threads)]
    if len(loops):
        streams.append(position_chunks(loops, graph.vertices, modes, threads))
    return write_archive(header, streams, pack_side(sections))


def read_graph(
    archive: Archive, sections: Sections, threads: int | None, max_bytes: int | None
) -> Graph:
    header = archive.header
    archive.check_size(16 * header.edges, max_bytes)
    sizes = graph_sizes(header, sections)
    each = np.array([header.vertices]) if sizes is None else sizes
    if archive.n != count_pairs(each, header.directed).sum():
        raise corrupt("the edge bits do not match the vertices")
    if archive.bits[0].chunk.coder == Coder.ROWS:
        edges = _decode_rows(archive.bits[0].verified(), header)
    else:
        positions = stream_positions(archive, archive.bits, threads, max_bytes)
        if sizes is None:
            edges = pairs_at(positions, header.vertices, header.directed)
        else:
            edges = union_edges(positions, sizes, header.directed)
        del positions
    if archive.loops:
        loops = stream_positions(archive, archive.loops, threads, max_bytes)
        edges = np.concatenate((edges, np.column_stack((loops, loops))))
    if len(edges) != header.edges:
        raise corrupt("the number of edges is not the one declared")
    labels = unpack_labels(sections)
    try:
        graph = Graph(header.vertices, edges if archive.loops else [], header.directed, labels)
    except BernoulliZipError as error:
        raise corrupt(str(error)) from None
    if not archive.loops:  # pairs decode in range and in order, so they need no check or copy
        edges.flags.writeable = False
        graph.edges = edges
    return graph


def graph_sizes(header: Header, sections: Sections) -> Integers | None:
    if header.kind == Kind.GRAPH:
        return None
    sizes = unpack_integers(sections.get(Section.GRAPH_SIZES, b""))
    if ((sizes < 0) | (sizes > header.vertices)).any() or sizes.sum() != header.vertices:
        raise corrupt("the graphs' sizes do not add up")
    return sizes


def _link_chunks(
    links: Integers, vertices: int, directed: bool, modes: Modes, threads: int | None
) -> list[Chunk]:
    positions, n = pair_positions(links, vertices, directed), count_pairs(vertices, directed)
    try_rows = Modes.ADAPTIVE in modes and _rows_can_hold(vertices, len(links))
    if try_rows and len(links) > _FEW_EDGES:
        try_rows = _has_hubs(links, vertices) or not list_looks_independent(positions.data, n)
    if try_rows and len(links) > _MANY_EDGES:
        modes &= ~Modes.ADAPTIVE
    chunks = position_chunks(positions, n, modes, threads)
    if try_rows:
        payload = kernels.rows_encode(links.astype(np.uint32).ravel().data, vertices, directed)
        return min(chunks, [Chunk(Coder.ROWS, n, len(links), payload)], key=total_size)
    return chunks


def _rows_can_hold(vertices: int, links: int) -> bool:
    """Its work arrays follow the vertices, so those must not far outnumber the edges."""
    return 0 < links <= 1 << 28 and 2 <= vertices <= min(16 * links + 1024, 1 << 28)


def _has_hubs(links: Integers, vertices: int) -> bool:
    """Whether the ends of a sample of edges coincide more often than chance would have it."""
    ends = links[:: len(links) // (1 << 18) + 1].ravel()
    degrees = np.bincount(ends)
    expected = len(ends) ** 2 / vertices
    return int(degrees @ degrees) - len(ends) > 1.03 * expected + 6 * math.sqrt(expected)


def _decode_rows(chunk: Chunk, header: Header) -> Integers:
    ends = None
    if chunk.count <= header.edges and _rows_can_hold(header.vertices, chunk.count):
        ends = kernels.rows_decode(chunk.payload, chunk.count, header.vertices, header.directed)
    if ends is None:
        raise corrupt("the graph's rows do not decode")
    return np.frombuffer(ends, np.uint32).reshape(-1, 2).astype(np.int64)

"""graph6 and sparse6: one undirected graph a line, six bits a character.

networkx reads these too, but in time and memory that follow the vertices or their pairs.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import BernoulliZipError, LimitError
from ...graph import check_vertices, edge_keys
from ...pairs import Integers, count_pairs, pairs_at
from ..catalog import ReadOptions, Style
from ..document import DENSE_LIMIT, Document, beyond_structure
from ..source import NotThisFormatError
from ..text.dialect import COMMENT
from .listing import COMMENT_NOTE, graph_document, spread

_HEADER = re.compile(r">>(graph|sparse)6<<", re.IGNORECASE)


def read(text: str, options: ReadOptions) -> Document:
    if options.directed:
        raise BernoulliZipError("graph6 and sparse6 graphs are undirected: leave out --directed")
    sizes, parts, total, notes = [], [np.empty((0, 2), np.int64)], 0, []
    for number, line in enumerate(text.split("\n"), 1):
        if COMMENT.match(line):
            notes = [COMMENT_NOTE]
        elif line := _HEADER.sub("", line, count=1).strip():
            try:
                vertices, edges = parse_line(line)
            except BernoulliZipError as error:
                raise type(error)(f"line {number}: {error}") from None
            sizes.append(vertices)
            parts.append(edges + total)
            total = check_vertices(total + vertices)
    style = Style(banner="header" * bool(_HEADER.search(text, 0, 1000)))
    name = options.format or "graph6"
    document = graph_document(total, np.concatenate(parts), False, [], name, style, [])
    document.notes, document.sizes = notes, None if len(sizes) == 1 else np.array(sizes, np.int64)
    return document


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    graph, sparse = document.graph, document.format == "sparse6"
    edges = graph.edges
    if graph.directed:
        notes.append(f"directions are left out: {document.format} is undirected")
    if sparse and document.listing and not graph.directed:
        edges = spread(edges, document)[0]
    edges = np.sort(edges, axis=1)
    if not sparse and (loops := edges[:, 0] == edges[:, 1]).any():
        notes.append(f"{loops.sum():,} loops are left out: graph6 has no place for them")
        edges = edges[~loops]
    if graph.directed:
        edges = np.unique(edges, axis=0)
    for what in beyond_structure(document.listing):
        if not (sparse and "repeated" in what and not graph.directed):
            notes.append(f"left out: {what}")
    if document.style.banner:
        yield f">>{document.format}<<".encode()
    sizes = [graph.vertices] if document.sizes is None else document.sizes
    firsts = np.cumsum([0, *sizes])
    bounds = pairwise(edges[:, 0].searchsorted(firsts))
    for first, size, (a, b) in zip(firsts, sizes, bounds, strict=False):
        yield (sparse6_line if sparse else _graph6_line)(int(size), edges[a:b] - first) + b"\n"


def parse_line(line: str) -> tuple[int, Integers]:
    """The number of vertices, and the edges with their smaller ends first."""
    if not re.fullmatch(r":?[?-~]+", line):
        raise BernoulliZipError("not a graph6 or sparse6 graph")
    digits = np.frombuffer(line.removeprefix(":").encode(), np.uint8) - 63
    first, end = (0, 1) if digits[0] < 63 else (2, 8) if list(digits[:2]) == [63, 63] else (1, 4)
    if len(digits) < end:
        raise BernoulliZipError("the number of vertices is cut short")
    vertices = check_vertices(sum(int(d) << 6 * i for i, d in enumerate(digits[first:end][::-1])))
    bits = np.unpackbits(digits[end:, None], axis=1)[:, 2:].ravel()
    if line.startswith(":"):
        return vertices, _sparse6_edges(bits, vertices)
    pairs = count_pairs(vertices, False)
    if len(bits) != -(-pairs // 6) * 6:
        raise BernoulliZipError(
            f"{vertices:,} vertices take {end - pairs // -6:,} characters, not {len(line):,}"
        )
    if bits[pairs:].any():
        raise BernoulliZipError("the padding after the last pair is not zero")
    # graph6 goes column by column, which is row by row with everything turned around.
    return vertices, vertices - 1 - pairs_at(pairs - 1 - np.flatnonzero(bits), vertices, False)[
        :, ::-1
    ]


def sparse6_line(vertices: int, edges: Integers) -> bytes:
    """Each item is a bit that steps the current vertex on, and a vertex to join or to jump to."""
    width = _vertex_bits(vertices)
    low, high = edges[np.argsort(edge_keys(edges[:, ::-1]))].T
    step = np.diff(high, prepend=0)
    items = np.column_stack((1 << width | high, (step == 1).astype(np.int64) << width | low))
    items = items[np.column_stack((step > 1, np.ones(len(step), bool)))]
    bits = np.unpackbits(items.astype(">u8").view(np.uint8).reshape(-1, 8), axis=1)
    bits = bits[:, 63 - width :].ravel()
    padding = np.ones(-len(bits) % 6, np.uint8)
    if vertices == 1 << width and len(padding) > width and len(high) and high[-1] == vertices - 2:
        padding[0] = 0  # all ones would read as a loop at the last vertex
    return b":" + _line(vertices, np.concatenate((bits, padding)))


def _sparse6_edges(bits: NDArray[np.uint8], vertices: int) -> Integers:
    width = _vertex_bits(vertices)
    items = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    if not bits[items.size + 1 :].all() or len(bits) - items.size > 5:
        raise NotThisFormatError("a sparse6 line does not end in its padding")
    other = np.zeros(len(items), np.int64)
    for place in range(1, width + 1):
        other = other << 1 | items[:, place]
    steps = np.cumsum(items[:, 0], dtype=np.int64)
    current = steps + np.maximum.accumulate(np.concatenate(([0], other - steps)))[:-1]
    return np.column_stack((other, current))[(other <= current) & (current < vertices)]


def _graph6_line(vertices: int, edges: Integers) -> bytes:
    pairs = count_pairs(vertices, False)
    if pairs > DENSE_LIMIT:
        raise LimitError(f"graph6 takes a bit for each of {pairs:,} pairs: use --format sparse6")
    bits = np.zeros(-(-pairs // 6) * 6, np.uint8)
    bits[count_pairs(edges[:, 1], False) + edges[:, 0]] = 1
    return _line(vertices, bits)


def _vertex_bits(vertices: int) -> int:
    return max(vertices - 1, 1).bit_length()


def _line(vertices: int, bits: NDArray[np.uint8]) -> bytes:
    marks, digits = (0, 1) if vertices < 63 else (1, 3) if vertices < 258048 else (2, 6)
    size = b"~" * marks + bytes(63 + (vertices >> 6 * i & 63) for i in reversed(range(digits)))
    return size + ((np.packbits(bits.reshape(-1, 6), axis=1) >> 2) + 63).tobytes()

"""What a file holds, whatever its format."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import LimitError
from ..graph import Graph, split_loops
from ..pairs import Integers, count_pairs, pair_positions, union_positions
from .catalog import Style

DENSE_LIMIT = 1 << 33


@dataclass(frozen=True)
class SparseBits:
    """Bits given by the ascending positions of their ones, row after row."""

    ones: Integers
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.shape)


@dataclass(frozen=True)
class Listing:
    """What a list of edges or entries has beyond the set of them, in the set's order."""

    counts: Integers  # lines for each edge or entry
    reversed: NDArray[np.bool_]  # for each line: whether its larger end came first
    columns: list[list[str]]  # the further fields of each line, as typed
    vertex_lines: list[str] = field(default_factory=list)  # DIMACS "n" lines


@dataclass
class Document:
    content: NDArray[Any] | SparseBits | Graph
    format: str | None = None
    style: Style = field(default_factory=Style)
    listing: Listing | None = None
    sizes: Integers | None = None  # of the graphs, where the content is the union of several
    notes: list[str] = field(default_factory=list)

    @property
    def graph(self) -> Graph:
        assert isinstance(self.content, Graph)
        return self.content

    def dense(self) -> NDArray[Any]:
        if isinstance(self.content, np.ndarray):
            return self.content
        bits = self.sparse()
        if bits.size > DENSE_LIMIT:
            raise LimitError(
                f"{bits.size:,} bits are past the limit of {DENSE_LIMIT:,} for this format: "
                "use --format positions or mtx"
            )
        array = np.zeros(bits.size, bool)
        array[bits.ones] = True
        return array.reshape(bits.shape)

    def sparse(self) -> SparseBits:
        if isinstance(self.content, np.ndarray):
            return SparseBits(np.flatnonzero(self.content), self.content.shape)
        assert isinstance(self.content, SparseBits)
        return self.content

    def rows(self, notes: list[str]) -> NDArray[np.bool_]:
        """The bits as a matrix, for formats that are nothing more."""
        array = self.dense()
        if array.ndim != 2:
            notes.append(f"the shape {array.shape} is written as rows of its last dimension")
        width = array.shape[-1] if array.ndim else 1
        return array.astype(bool, copy=False).reshape(math.prod(array.shape[:-1]), width)


def beyond_structure(listing: Listing | None) -> list[str]:
    """What a listing holds, in words."""
    if listing is None:
        return []
    columns, repeats = len(listing.columns), len(listing.reversed) - len(listing.counts)
    found = {
        f"{columns} further column{'s' * (columns > 1)} (such as weights)": columns,
        f"{repeats:,} repeated line{'s' * (repeats > 1)}": repeats,
        "the vertex lines": len(listing.vertex_lines),
    }
    return [words for words, count in found.items() if count]


def edge_bits(document: Document) -> SparseBits:
    """A graph as a sequence: its pairs, graph after graph, and then any loops."""
    graph = document.graph
    links, loops = split_loops(graph.edges)
    if document.sizes is None:
        n = count_pairs(graph.vertices, graph.directed)
        ones = pair_positions(links, graph.vertices, graph.directed)
    else:
        ones, n = union_positions(links, document.sizes, graph.directed)
    if len(loops):
        ones, n = np.concatenate((ones, n + loops)), n + graph.vertices
    return SparseBits(ones, (n,))


def ones_and_length(document: Document) -> tuple[int, int]:
    if isinstance(document.content, np.ndarray):
        return int(np.count_nonzero(document.content)), document.content.size
    bits = edge_bits(document) if isinstance(document.content, Graph) else document.content
    return len(bits.ones), bits.size


def describe(document: Document) -> str:
    if not isinstance(graph := document.content, Graph):
        ones, n = ones_and_length(document)
        return f"{n:,} bits, {ones:,} ones"
    several = "" if document.sizes is None else f"{len(document.sizes):,} graphs, "
    kind = "directed" if graph.directed else "undirected"
    return f"{several}{graph.vertices:,} vertices, {len(graph.edges):,} {kind} edges"

"""Writes a document in any format, and says what that format leaves out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import BernoulliZipError
from ..graph import Graph, distinct, edge_keys, is_symmetric
from .catalog import FORMATS, Style, format_for_extension
from .document import Document, SparseBits, beyond_structure
from .graphs.edge_list import is_edge_list


def choose_format(document: Document, extension: str) -> tuple[str, str | None]:
    """The format that an extension asks for, else the one that came in; and any separator."""
    is_graph, origin = isinstance(document.content, Graph), document.format
    asked = format_for_extension(extension)
    if asked in ("csv", "tsv") and not is_graph:
        as_list = origin == "positions" or (
            origin is None and isinstance(document.content, SparseBits)
        )
        return "positions" if as_list else "01", None if as_list else ",\t"[asked == "tsv"]
    if asked == "pbm" and origin == "pbm-plain":
        return origin, None
    if extension == ".txt" and not (origin and FORMATS[origin].is_text):
        asked = "edges" if is_graph else "01"
    if is_graph:
        return asked or origin or "edges", None
    return asked or origin or (
        "positions" if isinstance(document.content, SparseBits) else "npy"
    ), None


def render(
    document: Document, name: str, notes: list[str], separator: str | None = None
) -> Iterator[bytes]:
    """The bytes of the file. `notes` is complete once they have all been taken."""
    if name != document.format:
        document = _converted(document, name, notes)
    if separator and document.style.separator not in (separator, ";"):
        document = replace(document, style=document.style._replace(separator=separator))
    pieces: Iterator[bytes] = FORMATS[name].load().write(document, notes)
    return pieces


def _converted(document: Document, name: str, notes: list[str]) -> Document:
    target, origin, old = FORMATS[name], document.format, document.style
    style = Style()
    if is_edge_list(name):
        style = Style(both_ways=old.both_ways)
        if is_edge_list(origin):
            style = style._replace(header=old.header, ends=old.ends)
            if name in ("edges", "konect") and old.header:  # whose readers expect the ends first
                others = (x for i, x in enumerate(old.header) if i not in old.ends)
                style = style._replace(header=(*old.bare().header[:2], *others), ends=(0, 1))
    elif old.header:
        notes.append("the column names are left out")
    if origin and target.module == FORMATS[origin].module == "graphs.graph6":
        style = old
    document = replace(document, format=name, style=style)

    if target.holds == "graph" and not isinstance(document.content, Graph):
        document = _as_graph(document, name)
    if not isinstance(document.content, Graph):
        return _without_listing(document, notes) if target.holds == "bits" else document

    graph = document.content
    if document.sizes is not None and target.module != "graphs.graph6":
        notes.append(f"the {len(document.sizes):,} graphs are written as one, side by side")
    if is_edge_list(name):
        if origin in ("mtx", "dimacs"):  # these count vertices from 1
            labels = range(1, graph.vertices + 1)
            document.content = Graph(graph.vertices, graph.edges, graph.directed, labels)
    elif graph.labels is not None:
        base = int(name in ("mtx", "dimacs"))
        if graph.labels != list(range(base, base + graph.vertices)):
            notes.append(
                f"the labels are left out: vertices are numbered from {base} in their order"
            )
    if document.listing and document.listing.vertex_lines and target.module != "graphs.graph6":
        notes.append("left out: the vertex lines")
    if target.holds != "bits":
        return document
    notes.append("the graph is written as its adjacency matrix")
    edges = graph.edges if graph.directed else np.concatenate((graph.edges, graph.edges[:, ::-1]))
    keys = distinct(edge_keys(edges))
    ones = (keys >> 32) * graph.vertices + (keys & 0xFFFFFFFF)
    document.content = SparseBits(ones, (graph.vertices, graph.vertices))
    return _without_listing(document, notes)


def _without_listing(document: Document, notes: list[str]) -> Document:
    notes += (f"left out: {what}" for what in beyond_structure(document.listing))
    return replace(document, listing=None)


def _as_graph(document: Document, name: str) -> Document:
    bits = document.sparse()
    if len(bits.shape) != 2 or bits.shape[0] != bits.shape[1]:
        raise BernoulliZipError(
            f"{name} holds a graph, and bits of shape {bits.shape} are no adjacency matrix"
        )
    edges = np.column_stack(np.divmod(bits.ones, max(bits.shape[0], 1)))
    return replace(document, content=Graph(bits.shape[0], edges, not is_symmetric(edges)))

"""Between the lines of a file and a set of edges: repeats, both-way lists and further columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...graph import Graph, edge_keys, split_loops
from ...pairs import Integers
from ..catalog import Style
from ..document import Document, Listing
from ..text.dialect import split_fields

ORDER_NOTE = "the order of the lines is not kept"
COMMENT_NOTE = "comments are not kept"


def gather(
    pairs: Integers, directed: bool, columns: list[list[str]], notes: list[str]
) -> tuple[Integers, Listing]:
    """The distinct pairs in order, and the lines that listed them."""
    flipped = np.zeros(len(pairs), bool) if directed else pairs[:, 0] > pairs[:, 1]
    keys = edge_keys(np.where(flipped[:, None], pairs[:, ::-1], pairs) if flipped.any() else pairs)
    if (keys[1:] < keys[:-1]).any():
        notes.append(ORDER_NOTE)
        order = np.argsort(keys, kind="stable")
        keys, flipped = keys[order], flipped[order]
        columns = [np.array(column, object)[order].tolist() for column in columns]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    keys, counts = keys[starts], np.diff(starts, append=len(keys))
    return np.column_stack((keys >> 32, keys & 0xFFFFFFFF)), Listing(counts, flipped, columns)


def needed(listing: Listing) -> Listing | None:
    """None if the set alone says it all."""
    repeats = len(listing.reversed) > len(listing.counts)
    return listing if repeats or listing.columns or listing.vertex_lines else None


def graph_document(
    vertices: int,
    pairs: Integers,
    directed: bool,
    columns: list[list[str]],
    format: str,
    style: Style,
    notes: list[str],
    labels: Sequence[int | str] | None = None,
    vertex_lines: Sequence[str] = (),
) -> Document:
    edges, listing = gather(pairs, directed, columns, notes)
    listing = replace(listing, vertex_lines=list(vertex_lines))
    graph = Graph(vertices, edges, directed, labels)
    if not (directed or columns or vertex_lines) and listing.reversed.any():
        is_link = edges[:, 0] != edges[:, 1]
        flips = np.add.reduceat(listing.reversed, np.cumsum(listing.counts) - listing.counts)
        if np.array_equal(listing.counts, 1 + is_link) and np.array_equal(flips, is_link):
            return Document(graph, format, style._replace(both_ways=True), notes=notes)
    return Document(graph, format, style, needed(listing), notes=notes)


def spread(edges: Integers, document: Document) -> tuple[Integers, list[list[str]]]:
    """The lines to write for these edges: their ends, and their further columns."""
    if listing := document.listing:
        pairs = np.repeat(edges, listing.counts, axis=0)
        return np.where(listing.reversed[:, None], pairs[:, ::-1], pairs), listing.columns
    if document.style.both_ways:
        edges = np.concatenate((edges, split_loops(edges)[0][:, ::-1]))
        edges = edges[np.argsort(edge_keys(edges))]
    return edges, []


def quoted(texts: Sequence[str], separator: str) -> list[str]:
    """Fields that would not read back as themselves get quotation marks."""
    blank = r"\s" if separator == " " else r"^\s|\s$|[\r\n]"
    needs = re.compile(rf'{blank}|["{separator}]|^[#%/]').search
    return ['"' + text.replace('"', '""') + '"' if needs(text) else text for text in texts]


def numerals(numbers: Integers) -> Iterator[str]:
    for at in range(0, len(numbers), 1 << 16):
        yield from map(str, numbers[at : at + (1 << 16)].tolist())


def text_lines(
    columns: Sequence[Iterator[str] | list[str]], separator: str, prefix: str = ""
) -> Iterator[bytes]:
    rows = map(separator.join, zip(*columns, strict=True))
    if separator == " " and len(columns) > 2:
        rows = map(str.rstrip, rows)
    while batch := list(islice(rows, 1 << 16)):
        yield (prefix + f"\n{prefix}".join(batch) + "\n").encode("utf-8", "backslashreplace")


def blank_separated(columns: list[list[str]], before_ends: int = 0) -> list[list[str]]:
    """Further columns for a format in which an empty field must be seen to keep its place."""
    result: list[list[str]] = []
    followed = [""] * len(columns[0]) if columns else []
    for i, column in reversed(list(enumerate(columns))):
        if re.search(r'[\s"]', "".join(column)):
            column = [x if split_fields(x, " ") == [x] else quoted([x], " ")[0] for x in column]
        if "" in column:
            held = zip(column, followed, strict=True)
            column = [text or '""' * bool(more or i < before_ends) for text, more in held]
        result.insert(0, followed := column)
    return result

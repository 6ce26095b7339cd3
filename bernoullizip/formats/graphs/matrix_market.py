"""Matrix Market coordinate files. A square matrix is a graph; any other is a matrix of bits."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import BernoulliZipError
from ...graph import Graph, check_vertices
from ..catalog import ReadOptions, Style
from ..document import Document, SparseBits
from ..source import NotThisFormatError
from ..text.dialect import NUMBER, bad_line, brief, content_lines
from ..text.table import read_table
from .listing import COMMENT_NOTE, gather, graph_document, needed, numerals, spread, text_lines

_BANNER = re.compile(r"^[ \t]*%%?MatrixMarket\s(.*)", re.IGNORECASE | re.MULTILINE)
_VALUES = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(text: str, options: ReadOptions) -> Document:
    banner = _BANNER.search(text)
    if not banner:
        raise BernoulliZipError("the %%MatrixMarket line is missing")
    banner_line = text.count("\n", 0, banner.start()) + 1
    words = banner[1].lower().split()
    if words[:1] == ["vector"] or words[1:2] == ["array"]:
        raise NotThisFormatError("only Matrix Market coordinate matrices have a pattern to code")
    if len(words) != 4 or words[2] not in _VALUES or words[3] not in _SYMMETRIES:
        raise bad_line(banner_line, f"unknown kind of matrix {brief(banner[1].strip())}")
    field, symmetry = words[2:]
    size = next((line for line in content_lines(text, 10) if line.number > banner_line), None)
    if not size or not re.fullmatch(r"\s*(\d{1,30}\s+){2}\d{1,30}\s*", size.text):
        raise bad_line(size.number if size else banner_line + 1, "expected rows, columns, entries")
    rows, columns, entries = map(int, size.text.split())
    check_vertices(max(rows, columns))
    if rows != columns and symmetry != "general":
        raise bad_line(size.number, f"a {symmetry} matrix must be square")

    table = read_table(text, size.number + 1, " ")
    pairs = np.column_stack(
        (table.numbers(0, "the row", rows), table.numbers(1, "the column", columns))
    )
    for value in range(_VALUES[field]):
        table.require(2 + value, "the value")
    if len(pairs) != entries:
        raise bad_line(size.number, f"{entries:,} entries are declared, but {len(pairs):,} follow")
    notes = [COMMENT_NOTE] * (banner_line > 1 or text.find("%", banner.end()) >= 0)
    style, values = Style(banner=f"{field} {symmetry}"), table.texts(skip=(0, 1))
    if rows != columns:
        notes.insert(
            0, f"a {rows:,} by {columns:,} matrix is not square: taken as bits, not a graph"
        )
        pairs, listing = gather(pairs, True, values, notes)
        bits = SparseBits(pairs[:, 0] * columns + pairs[:, 1], (rows, columns))
        return Document(bits, "mtx", style, needed(listing), notes=notes)
    directed = symmetry == "general" and options.directed is not False
    if options.directed and not directed:
        raise BernoulliZipError(f"a {symmetry} matrix is undirected: leave out --directed")
    notes.insert(0, f"taken as {'directed' if directed else 'undirected'}: a {symmetry} matrix")
    return graph_document(rows, pairs, directed, values, "mtx", style, notes)


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    field, _, symmetry = document.style.banner.partition(" ")
    if isinstance(document.content, Graph):
        graph = document.content
        shape, entries, directed = (graph.vertices,) * 2, graph.edges, graph.directed
    else:
        bits = document.sparse()
        width = bits.shape[-1] if bits.shape else 1
        shape, directed = (bits.size // width if width else bits.shape[0], width), True
        entries = np.column_stack(np.divmod(bits.ones, max(width, 1)))
        if len(bits.shape) != 2:
            notes.append(f"the shape {bits.shape} is written as {shape}")
    pairs, columns = spread(entries, document)
    if not symmetry:  # from another format
        field, columns = _values(columns, notes)
        links = pairs[pairs[:, 0] != pairs[:, 1]]
        twice = len(pairs) > len(entries) and 2 * np.count_nonzero(
            links[:, 0] > links[:, 1]
        ) == len(links)
        symmetry = "general" if directed or twice else "symmetric"
        if symmetry == "symmetric":
            pairs = np.sort(pairs, axis=1)[:, ::-1]
        elif not directed:
            notes.append("edges listed both ways make a general matrix: read it with --undirected")
    elif not document.listing:
        field = "pattern" if len(pairs) else field
        if not directed and not document.style.both_ways:
            pairs, symmetry = pairs[:, ::-1], "symmetric"
    yield f"%%MatrixMarket matrix coordinate {field} {symmetry}\n".encode()
    yield f"{shape[0]} {shape[1]} {len(pairs)}\n".encode()
    yield from text_lines([numerals(pairs[:, 0] + 1), numerals(pairs[:, 1] + 1), *columns], " ")


def _values(columns: list[list[str]], notes: list[str]) -> tuple[str, list[list[str]]]:
    if len(columns) == 1 and all(NUMBER.fullmatch(x) and "," not in x for x in set(columns[0])):
        return "real", columns
    if columns:
        notes.append("further columns are left out: Matrix Market holds one number for an entry")
    return "pattern", []

"""DIMACS graphs: `p edge V M`, then `e U V`; or `p sp V M`, then the arcs `a U V W`."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import BernoulliZipError
from ...graph import check_vertices
from ..catalog import ReadOptions, Style
from ..detect import DIMACS_PROBLEM
from ..document import Document
from ..text.dialect import bad_line, brief
from ..text.table import read_table
from .listing import COMMENT_NOTE, blank_separated, graph_document, numerals, spread, text_lines

_FLAGS = re.IGNORECASE | re.MULTILINE
_COMMENT = re.compile(r"\n[ \t]*[c#%].*", _FLAGS)
_VERTEX = re.compile(r"\n[ \t]*(n[ \t].*)", _FLAGS)
_OTHER = re.compile(r"\n[ \t]*+(?![ea][ \t]|$)(.*)", _FLAGS)


def read(text: str, options: ReadOptions) -> Document:
    problem = DIMACS_PROBLEM.search(text)
    if not problem or len(problem[0]) > 200:
        raise BernoulliZipError("the problem line, 'p edge VERTICES EDGES', is missing")
    problem_line = text.count("\n", 0, problem.start()) + 1
    vertices, declared = check_vertices(int(problem[2])), int(problem[3])
    # The body starts at the problem line's end, and emptied lines keep their numbers.
    body, comments = _COMMENT.subn("\n", text[problem.end() :])
    vertex_lines = [line.strip() for line in _VERTEX.findall(body)]
    body = _VERTEX.sub("\n", body) if vertex_lines else body
    if early := re.search(r"^[ \t]*[ean][ \t]+\d", text[: problem.start()], _FLAGS):
        raise bad_line(text.count("\n", 0, early.start()) + 1, "it comes before the problem line")
    if other := _OTHER.search(body):
        line = problem_line + body.count("\n", 0, other.end())
        raise bad_line(line, f"expected 'e U V', not {brief(other[1])}")
    table = read_table("\n" * (problem_line - 1) + body, problem_line, " ")
    pairs = np.column_stack([table.numbers(i, "the vertex", vertices) for i in (1, 2)])
    if len(pairs) < declared != 2 * len(pairs):
        raise bad_line(problem_line, f"{declared:,} edges are declared, but {len(pairs):,} follow")

    tags = {tag.lower() for tag in set(table.columns[0])} if len(pairs) else set()
    if len(tags) > 1:
        raise BernoulliZipError("the file mixes edges (e) and arcs (a)")
    arcs = tags == {"a"} or (not tags and problem[1].lower() == "sp")
    directed = arcs if options.directed is None else options.directed
    reason = (
        "as asked" if options.directed is not None else f"it lists {'arcs' if arcs else 'edges'}"
    )
    notes = [f"taken as {'directed' if directed else 'undirected'}: {reason}"]
    if comments or text[: problem.start()].strip():
        notes.append(COMMENT_NOTE)
    if declared != len(pairs):
        notes.append(f"{declared:,} edges are declared and {len(pairs):,} listed")
    style = Style(banner=problem[1].lower() if directed == arcs else "")
    columns = table.texts(skip=(0, 1, 2))
    return graph_document(
        vertices, pairs, directed, columns, "dimacs", style, notes, vertex_lines=vertex_lines
    )


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    graph = document.graph
    pairs, columns = spread(graph.edges, document)
    problem = document.style.banner or ("sp" if graph.directed else "edge")
    yield f"p {problem} {graph.vertices} {len(pairs)}\n".encode()
    if document.listing and document.listing.vertex_lines:
        yield from text_lines([document.listing.vertex_lines], " ")
    fields = [numerals(pairs[:, 0] + 1), numerals(pairs[:, 1] + 1)]
    yield from text_lines(
        [*fields, *blank_separated(columns)], " ", "a " if graph.directed else "e "
    )

"""Edge lists: SNAP, KONECT, CSV and TSV."""

import re
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from ...errors import BernoulliZipError
from ...graph import check_vertices, distinct, is_symmetric
from ...pairs import Integers
from ..catalog import FORMATS, ReadOptions, Style
from ..document import Document
from ..text.dialect import (
    COMMENT,
    INTEGER,
    brief,
    content_lines,
    plain_numbers,
    split_fields,
    title_notes,
    usual_width,
)
from ..text.table import Table, as_texts, read_table
from .edge_layout import Layout, edge_layout
from .listing import (
    COMMENT_NOTE,
    blank_separated,
    graph_document,
    numerals,
    quoted,
    spread,
    text_lines,
)

_KONECT = re.compile(r"\s*%[ \t]*(sym|asym|bip)\b(.*)", re.IGNORECASE)


def read(text: str, options: ReadOptions) -> Document:
    layout = edge_layout(content_lines(text), options.header)
    table = read_table(text, _first_line(text, layout), layout.separator, _tag_width(layout))
    notes = title_notes(layout.titles)
    pairs, labels = _number_vertices(table, layout.ends, notes)
    columns = table.texts(skip=layout.ends)
    alone = len(pairs) > 2 and not np.isin(pairs[1:1000], pairs[0]).any()
    if alone and not (layout.header or layout.has_integer_ends or options.header is False):
        notes.append(
            f"line {table.lines[0]} is taken as an edge (--header takes it as column names)"
        )

    top = text.split("\n", table.lines[0] - 1)[:-1] if len(table.lines) else text.split("\n")
    if layout.header:
        del top[layout.first_line - 2]
    directed, reason = _direction("\n".join(top), layout, table, pairs, options.directed)
    notes.insert(0, f"taken as {'directed' if directed else 'undirected'}: {reason}")
    konect = _KONECT.match(text)
    if konect and konect[1].lower() == "bip":
        notes.append("the two sides keep their own numbers, so a vertex stands for one of each")
    if _count_comments(text, table) > bool(konect):
        notes.append(COMMENT_NOTE)

    name = {" ": "edges", "\t": "tsv"}.get(layout.separator, "csv")
    banner = konect[1].lower() + konect[2].rstrip() if konect else ""
    style = Style(layout.separator, banner=banner, header=layout.header, ends=layout.ends)
    vertices = check_vertices(int(pairs.max(initial=-1)) + 1)
    return graph_document(
        vertices, pairs, directed, columns, "konect" if konect else name, style, notes, labels
    )


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    graph, style, name = document.graph, document.style, document.format
    separator = style.separator or {"csv": ",", "tsv": "\t"}.get(name or "", " ")
    pairs, columns = spread(graph.edges, document)
    if isolated := graph.vertices - len(distinct(graph.edges.ravel())):
        notes.append(
            f"{isolated:,} isolated vertices are left out: an edge list has no place for them"
        )

    header = list(style.header)
    text_labels = graph.labels is not None and any(type(x) is not int for x in graph.labels)
    if not header and not style.separator and (name in ("csv", "tsv") or text_labels):
        header = ["source", "target", *(f"column{i + 3}" for i in range(len(columns)))]
    word = "directed" if graph.directed else "undirected"
    says_type = "type" in map(str.lower, header) and any(
        {text.lower() for text in set(column)} == {word} for column in columns
    )
    unclear = not says_type and graph.directed == is_symmetric(pairs)
    if name == "konect":
        first, _, rest = style.banner.partition(" ")
        kind = "sym" if not graph.directed else "bip" if first == "bip" else "asym"
        yield f"% {kind} {rest or ('weighted' if columns else 'unweighted')}\n".encode()
    elif (unclear or not len(pairs)) and (separator == " " or not header):
        yield f"# {word}\n".encode()
    elif unclear:
        notes.append(f"the table does not say that the graph is {word}: read it with --{word}")
    if header:
        names = [x or '""' * (separator == " ") for x in quoted(header, separator)]
        yield from text_lines([[x] for x in names], separator, "% " * (name == "konect"))

    ends: list[Iterator[str] | list[str]] = [numerals(pairs[:, end]) for end in (0, 1)]
    if graph.labels is not None:
        names = [str(label) for label in graph.labels]
        if "" in names or len(set(names)) < len(names):
            raise BernoulliZipError(
                "as text, the labels are empty or not distinct: use --format mtx"
            )
        if text_labels and not all(type(label) is str for label in graph.labels):
            notes.append("labels are written as text")
        table = np.array(quoted(names, separator), object)
        ends = [table[pairs[:, end]].tolist() for end in (0, 1)]
    if separator == " ":
        fields: list[Iterator[str] | list[str]] = [*blank_separated(columns, max(style.ends) - 1)]
    else:
        fields = [quoted(column, separator) for column in columns]
    for place, end in sorted(zip(style.ends, (0, 1), strict=True)):
        fields.insert(place, ends[end])
    yield from text_lines(fields, separator)


def is_edge_list(name: str | None) -> bool:
    return name is not None and FORMATS[name].module == "graphs.edge_list"


def _tag_width(layout: Layout) -> int:
    """The fields of a row that may start with "#", as a label or a colour does; or 0."""
    if layout.has_integer_ends and 0 in layout.ends:
        return 0
    return usual_width(layout.rows)[0] or len(layout.header)


def _first_line(text: str, layout: Layout) -> int:
    """Without a header, a leading "#word" line is a comment unless its labels come again."""
    if layout.header or layout.titles or not _tag_width(layout):
        return layout.first_line
    labels = set(layout.labels)
    for number, line in enumerate(text[: 1 << 16].split("\n"), 1):
        if not labels.isdisjoint(split_fields(line, layout.separator)[:2]):
            return number
    return 1


def _count_comments(text: str, table: Table) -> int:
    lines = text[: max(map(text.rfind, "#%/")) + 1].split("\n")
    marked = [number for number, line in enumerate(lines, 1) if COMMENT.match(line.lstrip())]
    return int(np.isin(marked, table.lines, invert=True).sum())


def _number_vertices(
    table: Table, ends: tuple[int, int], notes: list[str]
) -> tuple[Integers, list[int] | list[str] | None]:
    """Vertices are numbered in the order of their labels. Labels 0..v-1 need not be kept."""
    sources, targets = (table.require(end, "an end of the edge") for end in ends)
    if not isinstance(sources, list) and not isinstance(targets, list):
        pairs = np.column_stack((sources, targets))
        numbers = distinct(pairs.ravel())
        if len(numbers) == 0 or (numbers[0], numbers[-1]) == (0, len(numbers) - 1):
            return pairs, None
        if numbers[-1] - numbers[0] > 4 * pairs.size:
            return numbers.searchsorted(pairs), numbers.tolist()
        index = np.empty(numbers[-1] - numbers[0] + 1, np.int64)
        index[numbers - numbers[0]] = np.arange(len(numbers))
        return index[pairs - numbers[0]], numbers.tolist()
    columns = as_texts(sources), as_texts(targets)
    names = sorted({*columns[0], *columns[1]})
    plain = {name: plain_numbers(name) for name in names}
    words = {name for name in names if not INTEGER.fullmatch(plain[name])}
    labels: list[int] | list[str] = names
    index_of = {name: i for i, name in enumerate(names)}
    if not words and all(len(name) < 100 and str(int(name)) == name for name in plain.values()):
        labels = sorted(set(map(int, plain.values())))
        index_of = {name: bisect_left(labels, int(plain[name])) for name in names}
    elif words and 2 * len(words) < len(names):
        rows = zip(table.lines, *columns, strict=True)
        line, word = next((line, end) for line, *pair in rows for end in pair if end in words)
        notes.append(f"line {line} has the label {brief(word)}, so all labels are taken as text")
    number = index_of.__getitem__
    return np.column_stack([np.fromiter(map(number, c), np.int64, len(c)) for c in columns]), labels


def _direction(
    preamble: str, layout: Layout, table: Table, pairs: Integers, given: bool | None
) -> tuple[bool, str]:
    if given is not None:
        return given, "as asked"
    names = [name.lower() for name in layout.header]
    if "type" in names and names.index("type") < len(table.columns):
        types = {text.lower() for text in set(as_texts(table.columns[names.index("type")]))}
        if types in ({"directed"}, {"undirected"}):
            return types == {"directed"}, "its Type column says so"
    if konect := _KONECT.match(preamble):
        return konect[1].lower() != "sym", f"its first line says {konect[1]}"
    # Many sources write "directed" by habit, so only a line of its own outweighs the pairs.
    claims = re.findall(r'(?i)(not )?\b(un)?directed\b("?\s*[:=]\s*(?:false|no|0)\b)?', preamble)
    if {sum(map(bool, claim)) % 2 for claim in claims} == {1}:
        return False, "it says so"
    if re.search(r"(?im)^#\s*directed\s*$", preamble):
        return True, "it says so"
    if (pairs[:, 0] != pairs[:, 1]).any() and is_symmetric(pairs):
        return False, "it lists every pair both ways (--directed overrides)"
    return True, "nothing says otherwise (--undirected overrides)"

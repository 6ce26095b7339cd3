"""The list of formats, and the record of which one a container came from."""

import json
from importlib import import_module
from pathlib import PurePath
from types import ModuleType
from typing import NamedTuple

from ..container.wire import corrupt
from ..errors import BernoulliZipError


class Format(NamedTuple):
    code: int  # stored in containers: never reuse or change one
    name: str
    module: str  # has read(content, options) and write(document, notes)
    holds: str  # "bits", "graph" or "either"
    extensions: tuple[str, ...] = ()
    is_text: bool = True

    def load(self) -> ModuleType:
        return import_module(f".{self.module}", __package__)


FORMATS = {
    entry.name: entry
    for entry in (
        Format(0, "raw", "bits.raw", "bits", (".bin", ".raw"), is_text=False),
        Format(1, "01", "bits.bit_text", "bits", (".01",)),
        Format(2, "positions", "bits.position_list", "bits", (".pos", ".positions")),
        Format(3, "npy", "bits.npy", "bits", (".npy",), is_text=False),
        Format(4, "pbm", "bits.pbm", "bits", (".pbm",), is_text=False),
        Format(5, "pbm-plain", "bits.pbm", "bits"),
        Format(6, "b8", "bits.stim", "bits", (".b8",), is_text=False),
        Format(7, "edges", "graphs.edge_list", "graph", (".edges", ".edgelist", ".el")),
        Format(8, "csv", "graphs.edge_list", "graph", (".csv",)),
        Format(9, "tsv", "graphs.edge_list", "graph", (".tsv",)),
        Format(10, "konect", "graphs.edge_list", "graph", (".konect",)),
        Format(11, "mtx", "graphs.matrix_market", "either", (".mtx", ".mm")),
        Format(12, "dimacs", "graphs.dimacs", "graph", (".col", ".clq", ".dimacs", ".gr")),
        Format(13, "graph6", "graphs.graph6", "graph", (".g6",)),
        Format(14, "sparse6", "graphs.graph6", "graph", (".s6",)),
    )
}

_ALIASES = {
    "bytes": "raw",
    "bits": "01",
    "edgelist": "edges",
    "edge-list": "edges",
    "matrix-market": "mtx",
    "g6": "graph6",
    "s6": "sparse6",
}

READ_LIMIT = 1 << 30
"""The default for the bytes of a file that is parsed, after gunzip. Raw files have no limit."""


class ReadOptions(NamedTuple):
    format: str | None = None  # None: recognise it
    directed: bool | None = None  # None: as the file has it
    width: int | None = None  # bits in a row of a .b8 file
    encoding: str | None = None
    limit: int = READ_LIMIT
    header: bool | None = None  # whether an edge list starts with column names


class Style(NamedTuple):
    """How a file was laid out. Stored as a list: add fields only at the end."""

    separator: str = ""
    wrap: int = 0  # bits on a line of 0/1 text
    both_ways: bool = False  # each undirected edge was listed twice
    banner: str = ""  # the words of a format's own first line, or the words for 0 and 1
    header: tuple[str, ...] = ()  # column names
    ends: tuple[int, ...] = (0, 1)  # the columns that hold an edge's ends

    def bare(self) -> "Style":
        """The style once further columns are gone."""
        if len(self.header) <= max(self.ends):
            return self
        return self._replace(header=tuple(self.header[end] for end in self.ends), ends=(0, 1))


def format_named(name: str) -> str:
    name = _ALIASES.get(name.lower(), name.lower())
    if name not in FORMATS:
        raise BernoulliZipError(f"unknown format {name!r}: choose from {', '.join(FORMATS)}")
    return name


def extension_of(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix


def format_for_extension(extension: str) -> str | None:
    return next((f.name for f in FORMATS.values() if extension in f.extensions), None)


def pack_origin(name: str, style: Style) -> bytes:
    fields = list(style)
    while fields and fields[-1] == Style()[len(fields) - 1]:
        fields.pop()
    return bytes([FORMATS[name].code]) + json.dumps(fields, separators=(",", ":"))[1:-1].encode()


def unpack_origin(origin: bytes) -> tuple[str | None, Style]:
    """No format means that the library, not the command, wrote the container."""
    if not origin:
        return None, Style()
    try:
        name = next(entry.name for entry in FORMATS.values() if entry.code == origin[0])
        fields = json.loads(b"[" + origin[1:] + b"]")
        style = Style._make([*fields, *Style()[len(fields) :]])
        style = style._replace(header=tuple(style.header), ends=tuple(style.ends))
        kinds = [type(value) for value in (*style, *style.header, *style.ends)]
        if (
            kinds == [*map(type, Style()), *[str] * len(style.header), int, int]
            and style.separator in ("", " ", "\t", "\n", ",", ";", "|")
            and style.ends[0] != style.ends[1]
            and min(style.wrap, *style.ends) >= 0
        ):
            return name, style
    except (StopIteration, ValueError, TypeError, RecursionError):
        pass
    raise corrupt("the record of the original format is unreadable")

"""Documents into containers and back."""

import numpy as np

from ..container.archive import Archive, write_archive
from ..container.graphs import graph_sizes, read_graph, write_graph
from ..container.header import Header, Kind
from ..container.labels import pack_integers, pack_json, unpack_integers, unpack_json
from ..container.planner import Modes
from ..container.positions import position_chunks, stream_positions
from ..container.sequences import compress_with, restore
from ..container.side import Section, Sections, pack_side, unpack_side
from ..container.wire import corrupt
from ..graph import Graph
from .catalog import FORMATS, pack_origin, unpack_origin
from .document import Document, Listing, SparseBits


def store(document: Document, modes: Modes, threads: int | None) -> bytes:
    content, sections = document.content, _listing_sections(document.listing)
    origin = pack_origin(document.format, document.style) if document.format else b""
    if isinstance(content, Graph):
        return write_graph(
            content, modes, threads, sizes=document.sizes, sections=sections, origin=origin
        )
    if isinstance(content, np.ndarray):
        return compress_with(content, modes, threads, origin)
    header = Header(Kind.BITS if len(content.shape) == 1 else Kind.ARRAY, shape=content.shape)
    chunks = position_chunks(content.ones, content.size, modes, threads)
    return write_archive(header._replace(origin=origin), [chunks], pack_side(sections))


def load(archive: Archive, threads: int | None, max_bytes: int | None) -> Document:
    header = archive.header
    archive.bits[0].verified()  # before the header is believed
    name, style = unpack_origin(header.origin)
    sections = unpack_side(archive, max_bytes)
    if name and FORMATS[name].holds not in ("either", "graph" if header.is_graph else "bits"):
        raise corrupt("the original format cannot have held this")
    if header.is_graph:
        graph = read_graph(archive, sections, threads, max_bytes)
        listing = _read_listing(sections, len(graph.edges))
        return Document(graph, name, style, listing, graph_sizes(header, sections))
    if header.is_array and name != "mtx":
        return Document(restore(archive, threads, max_bytes), name, style)
    ones = stream_positions(archive, archive.bits, threads, max_bytes)
    bits = SparseBits(ones, header.shape if header.is_array else (archive.n,))
    return Document(bits, name, style, _read_listing(sections, len(ones)))


def _listing_sections(listing: Listing | None) -> Sections:
    if listing is None:
        return {}
    return {
        Section.LINES_PER_ITEM: pack_integers(listing.counts),
        Section.REVERSED_LINES: np.packbits(listing.reversed).tobytes(),
        Section.COLUMNS: pack_json([listing.vertex_lines, *listing.columns]),
    }


def _read_listing(sections: Sections, items: int) -> Listing | None:
    if Section.LINES_PER_ITEM not in sections:
        return None
    counts = unpack_integers(sections[Section.LINES_PER_ITEM])
    flags = np.unpackbits(np.frombuffer(sections.get(Section.REVERSED_LINES, b""), np.uint8))
    texts, lines = unpack_json(sections.get(Section.COLUMNS, b"")), int(counts.sum())
    if not (
        len(counts) == items
        and ((counts > 0) & (counts <= len(flags))).all()
        and lines <= len(flags)
        and type(texts) is list
        and texts
        and all(type(column) is list and set(map(type, column)) <= {str} for column in texts)
        and all(len(column) == lines for column in texts[1:])
    ):
        raise corrupt("the further columns do not match the edges")
    return Listing(counts, flags[:lines].view(bool), texts[1:], texts[0])

"""`bernoullizip info` and `bernoullizip test`."""

import argparse
import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..container import coders
from ..container.archive import MAX_BYTES, Opened
from ..container.chunk import Frame
from ..container.evidence import information
from ..container.header import Kind
from ..container.wire import Reader
from ..container.workers import in_order
from ..formats.catalog import unpack_origin
from .console import printable
from .files import open_input


def info(name: str, arguments: argparse.Namespace) -> list[str]:
    facts = _examine(name, arguments, decode=False)
    if arguments.json:
        print(json.dumps(facts))
        return []
    for key, value in facts.items():
        if isinstance(value, dict):
            value = ", ".join(f"{count} {coder}" for coder, count in value.items())
        elif isinstance(value, bool):
            value = "yes" if value else "no"
        shown = f"{value:,}" if isinstance(value, int) else printable(str(value))
        print(f"{key.replace('_', ' '):16} {shown}")
    if len(arguments.files) > 1:
        print()
    return []


def test(name: str, arguments: argparse.Namespace) -> list[str]:
    _examine(name, arguments, decode=True)
    return ["ok"]


def _examine(name: str, arguments: argparse.Namespace, decode: bool) -> dict[str, Any]:
    """Checks every checksum. Bits are always decoded, to count the ones; graphs if asked."""
    chunks = Counter[str]()
    with open_input(name, arguments.quiet) as source:
        opened = Opened(Reader(source))
        header = opened.header
        if header.kind == Kind.BYTES:
            facts = _count_bits(opened.stream(), chunks, arguments.threads)
            opened.finish()
        else:
            archive = opened.archive()
            limit = MAX_BYTES if arguments.max_bytes is None else arguments.max_bytes
            if header.is_graph:
                chunks.update(f.verified().coder.name.lower() for f in archive.bits + archive.loops)
                facts = {
                    "vertices": header.vertices,
                    "edges": header.edges,
                    "directed": header.directed,
                }
            else:
                facts = _count_bits(archive.bits, chunks, arguments.threads)
            if header.kind == Kind.GRAPHS or (decode and (header.is_graph or archive.side)):
                from ..formats.store import load

                if (sizes := load(archive, arguments.threads, limit).sizes) is not None:
                    facts["graphs"] = len(sizes)
            if header.is_graph:
                # Column names are labels too; the graphs' sizes are structure.
                side = archive.side.chunk.size if archive.side else 0
                side *= header.kind == Kind.GRAPH
                facts["structure_bytes"] = source.bytes - side - max(len(header.origin) - 1, 0)
            elif header.is_array:
                facts |= {"shape": list(header.shape), "dtype": header.dtype}
    origin = unpack_origin(header.origin)[0] or ("raw" if header.kind == Kind.BYTES else None)
    kind = "graph" if header.is_graph else "bits"
    head = {"file": name, "kind": kind, "format": origin, "bytes": source.bytes}
    return {**head, **facts, "chunks": dict(chunks), "version": header.version}


def _count_bits(
    frames: Iterable[Frame], chunks: Counter[str], threads: int | None
) -> dict[str, Any]:
    def count(frame: Frame) -> tuple[str, int, int]:
        chunk = frame.verified()
        return chunk.coder.name.lower(), chunk.span, coders.count_ones(chunk)

    n = ones = 0
    for coder, span, found in in_order(count, frames, threads):
        chunks[coder] += 1
        n, ones = n + span, ones + found
    return {"n": n, "ones": ones, "entropy_bytes": round(information(ones, n) / 8)}

"""Where the bits come from: Bernoulli(n, p), G(v, p), and users' files."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from bernoullizip import BernoulliZipError, Graph, LimitError
from bernoullizip.arguments import Probability, exact_probability, whole_number
from bernoullizip.bits import as_bits, from_packed, from_positions, ones_of
from bernoullizip.container.wire import read_up_to
from bernoullizip.formats.catalog import ReadOptions
from bernoullizip.formats.convert import structure_of
from bernoullizip.formats.document import SparseBits, beyond_structure, edge_bits
from bernoullizip.formats.source import Input
from bernoullizip.graph import check_vertices
from bernoullizip.pairs import Integers, count_pairs, pairs_at

DENSE_LIMIT = 1 << 31
"""The longest sample that is held as bits. Longer ones exist only as positions."""

MOST_ONES = 1 << 27


@dataclass(frozen=True)
class Sample:
    n: int
    data: bitarray | Integers  # the bits, or the positions of the ones
    vertices: int | None = None
    known_graph: Graph | None = None

    @property
    def ones(self) -> int:
        return self.data.count() if isinstance(self.data, bitarray) else len(self.data)

    def bits(self) -> bitarray:
        return self.data if isinstance(self.data, bitarray) else from_positions(self.data, self.n)

    def positions(self) -> Integers:
        return ones_of(self.data) if isinstance(self.data, bitarray) else self.data

    def graph(self) -> Graph:
        assert self.vertices is not None
        return self.known_graph or Graph(
            self.vertices, pairs_at(self.positions(), self.vertices, False)
        )


@dataclass(frozen=True)
class Source:
    name: str
    n: int
    p: Probability
    vertices: int | None = None
    width: int = 0  # of a row, for two-dimensional files
    notes: str = ""
    digest: str = ""  # of a file's content
    given: Sample | None = field(default=None, repr=False, compare=False)

    def trials(self, asked: int | None) -> int:
        """By default a thousand, or as many as make a million bits, but three at least.

        A file is one sample.
        """
        if self.given:
            return 1 if asked is None else min(asked, 1)
        return min(max((1 << 20) // max(self.n, 1), 3), 1000) if asked is None else asked

    def samples(self, trials: int, seed: int) -> Iterator[Sample]:
        """They depend on the seed, n and p alone, so every codec sees the same ones."""
        exact = exact_probability(self.p)
        rng = np.random.default_rng([seed, self.n, exact.numerator, exact.denominator])
        draw = _draw_positions if self.n > 1 << 24 and 64 * exact < 1 else _draw_bits
        for _ in range(trials):
            yield self.given or Sample(self.n, draw(rng, self.n, float(exact)), self.vertices)


def bernoulli(n: int, p: Probability) -> Source:
    exact_probability(p)
    n = whole_number("n", n, 0, 1 << 62)
    return Source(f"Bernoulli({n}, {p})", n, p)


def random_graph(vertices: int, p: Probability) -> Source:
    exact_probability(p)
    return Source(f"G({vertices}, {p})", count_pairs(check_vertices(vertices), False), p, vertices)


def file_sources(
    paths: Iterable[str | Path],
    options: ReadOptions,
    widths: Mapping[str, int],
    out: Path | None = None,
) -> list[Source | tuple[str, str]]:
    """A source for each file. In a folder, a file that cannot be read gives (name, reason)."""
    files: dict[Path, bool] = {}  # whether it was named itself
    for path in map(Path, paths):
        if not path.is_dir():
            files[path] = True
            continue
        inside = [f for f in sorted(path.rglob("*")) if f.is_file()]
        inside = [
            f for f in inside if not any(x.startswith(".") for x in f.relative_to(path).parts)
        ]
        if out and out.resolve() != path.resolve():  # an earlier run's reports are no input
            inside = [f for f in inside if not f.resolve().is_relative_to(out.resolve())]
        if not inside:
            raise BernoulliZipError(f"{path}: the folder holds no files")
        files = files | {file: files.get(file, False) for file in inside}
    uses = Counter(path.name for path in files)
    sources: list[Source | tuple[str, str]] = []
    for path, named in files.items():
        name = (path.name if uses[path.name] == 1 else str(path)).encode(errors="replace").decode()
        matching = (w for pattern, w in widths.items() if pattern and fnmatch(path.name, pattern))
        any_width = widths.get("") if len(files) == 1 or path.suffix.lower() == ".b8" else None
        try:
            sources.append(
                _file_source(name, path, options._replace(width=next(matching, any_width)))
            )
        except (BernoulliZipError, OSError) as error:
            reason = getattr(error, "strerror", None) or str(error)
            if named:
                raise BernoulliZipError(f"{path}: {reason}") from None
            sources.append((name, reason))
    return sources


def _file_source(name: str, path: Path, options: ReadOptions) -> Source:
    graph, width = None, 0
    with path.open("rb") as file:
        source = Input(file, options, path.name)
        document = source.document()
        raw = b"" if document else read_up_to(source, DENSE_LIMIT // 8 + 1)
    data: bitarray | Integers
    if document is None:
        n, data = 8 * len(raw), from_packed(raw, 8 * len(raw))
        if n > DENSE_LIMIT:
            raise LimitError(f"raw files are measured up to {DENSE_LIMIT // 8:,} bytes")
        hint = " (--width reads it as shots)" if path.suffix.lower() == ".b8" else ""
        notes = source.notes or [f"taken as raw bytes{hint}"]
    else:
        notes = document.notes + [
            f"left out: {loss}" for loss in document.losses if "taken as" in loss
        ]
        if more := beyond_structure(document.listing):
            notes.append(f"the structure alone is measured, without {' and '.join(more)}")
        document = structure_of(document, notes)
        bits: SparseBits | NDArray[np.bool_]
        if document.is_graph:
            read = document.graph
            notes += ["labels are not counted"] * (read.labels is not None)
            if document.sizes is None:
                graph = Graph(read.vertices, read.edges, read.directed)
            bits = edge_bits(read, document.sizes)
        else:
            bits = (
                document.content if isinstance(document.content, SparseBits) else document.dense()
            )
        n, data = bits.size, bits.ones if isinstance(bits, SparseBits) else as_bits(bits.ravel())
        width = bits.shape[-1] if len(bits.shape) > 1 and n else 0
    vertices = graph.vertices if graph else None
    sample = Sample(n, data, vertices, graph)
    digest = hashlib.sha256(data.tobytes()).hexdigest()
    return Source(
        name, n, sample.ones / max(n, 1), vertices, width, "; ".join(notes), digest, sample
    )


def _draw_bits(rng: np.random.Generator, n: int, p: float) -> bitarray:
    if n > DENSE_LIMIT:
        raise LimitError(f"samples this dense are drawn up to n = {DENSE_LIMIT:,}")
    bits = bitarray(endian="big")
    for at in range(0, n, 1 << 20):
        bits.frombytes(np.packbits(rng.random(min(1 << 20, n - at)) < p).tobytes())
    del bits[n:]
    return bits


def _draw_positions(rng: np.random.Generator, n: int, p: float) -> Integers:
    if n * p > MOST_ONES:
        raise LimitError(f"samples are drawn with up to {MOST_ONES:,} ones")
    parts, last = [np.empty(0, np.int64)], -1
    while p:
        gaps = np.minimum(rng.geometric(p, math.ceil(n * p / 16) + 1), n + 1)
        positions = last + np.cumsum(gaps.astype(np.uint64)).astype(np.int64)
        past = (positions >= n) | (positions < 0)
        if past.any():
            parts.append(positions[: past.argmax()])
            break
        parts.append(positions)
        last = int(positions[-1])
    return np.concatenate(parts)

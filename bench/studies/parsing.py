"""What `bernoullizip compress` takes in memory and time on large files that it parses."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..render.page import Table
from .targets import Study, run_python

TITLE = "The cost of parsing"

_SIZES = (10**7, 10**8)


def _edges(rng: np.random.Generator, count: int, vertices: int, line: str) -> bytes:
    ends = rng.integers(0, vertices, (count, 2))
    return "".join(map(line.format, *ends.T.tolist())).encode()


def _labelled(rng: np.random.Generator, size: int) -> bytes:
    return b"source,target\n" + _edges(rng, size // 21, size // 200, "user{},user{}\n")


def _shuffled(rng: np.random.Generator, size: int) -> bytes:
    return _edges(rng, size // 14, 10**6, "{} {}\n")


def _bit_lines(rng: np.random.Generator, size: int) -> bytes:
    lines = np.full((size // 2, 2), ord("\n"), np.uint8)
    lines[:, 0] = ord("0") + (rng.random(len(lines), np.float32) < 0.1)
    return lines.tobytes()


def _small_graphs(rng: np.random.Generator, size: int) -> bytes:
    """In graph6, nine vertices take one character and their 36 pairs take six."""
    lines = rng.integers(63, 127, (size // 8, 8), np.uint8)
    lines[:, 0], lines[:, -1] = 63 + 9, ord("\n")
    return lines.tobytes()


def _image(rng: np.random.Generator, size: int) -> bytes:
    rows = np.bitwise_and.reduce(rng.integers(0, 256, (3, size), np.uint8))
    return b"P4\n8000 %d\n" % (size // 1000) + bytes(rows)


def _wide_row(rng: np.random.Generator, size: int) -> bytes:
    wide = " ".join(map(str, rng.integers(0, 20_000, size // 50).tolist()))
    return _edges(rng, size // 12, 20_000, "{} {}\n") + wide.encode() + b"\n"


_FILES: dict[str, tuple[Callable[[np.random.Generator, int], bytes], tuple[int, ...]]] = {
    "labelled edges in no order": (_labelled, _SIZES),
    "numbered edges in no order": (_shuffled, _SIZES),
    "one bit a line": (_bit_lines, _SIZES),
    "many small graph6 graphs": (_small_graphs, _SIZES),
    "a PBM image": (_image, _SIZES),
    "edges with one wide row": (_wide_row, (338_000,)),
}


def study() -> Study:
    columns = ["file", "its size, MB", "peak memory, MB", "allowed, MB", "met", "seconds"]
    table, missed = Table("parsing", "bernoullizip compress with no flags", columns), []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "file"
        for name, (make, sizes) in _FILES.items():
            for size in sizes:
                megabytes = file.write_bytes(make(np.random.default_rng(0), size)) / 1e6
                usage = run_python("-m", "bernoullizip", "compress", "-f", file)
                allowed = 8 * megabytes + 100
                met = usage.megabytes <= allowed
                figures = f"{megabytes:.3g}", f"{usage.megabytes:.0f}", f"{allowed:.0f}"
                table.add(name, *figures, "yes" if met else "NO", f"{usage.seconds:.1f}")
                missed += [f"Missed: {name}, at {megabytes:.3g} MB."] * (not met)
    table.notes.append(
        "Memory is the whole process's peak, of which eight times the file's size plus 100 MB is "
        "allowed. Each time is one run, and includes restoring the file to check it. Where xz "
        "might be the smaller, it includes running xz too."
    )
    count = len(table.rows)
    return [f"{count - len(missed)} of {count} files stay within their memory.", *missed], [table]

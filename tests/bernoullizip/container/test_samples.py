"""The files in samples/ pin the format. Add to them; never make one again.

Each one's content is a formula below, free of any random generator that might change.
"""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from bitarray import bitarray

import bernoullizip as bz
from bernoullizip.cli.main import main
from bernoullizip.container.archive import open_archive
from bernoullizip.container.chunk import Coder
from bernoullizip.container.header import Kind

SAMPLES = Path(__file__).parent / "samples"


def noise(n):
    return np.frombuffer(hashlib.shake_128(b"bernoullizip").digest(2 * n), "<u2") / 65536


def disc():
    y, x = np.ogrid[:60, :75]
    return (y - 25) ** 2 + (x - 40) ** 2 < 500


def cliques(directed):
    pairs = np.array([(a, b) for a in range(60) for b in range(60) if a % 7 == b % 7])
    return pairs[noise(len(pairs)) < (0.8 if directed else 0.6)]


DATA = {
    "empty": lambda: b"",
    "stored": lambda: np.packbits(noise(160) < 0.5).tobytes(),
    "words": lambda: bitarray((noise(2001) < 0.2).tolist(), endian="little"),
    "counted": lambda: (noise(4000) < np.repeat(noise(250) < 0.5, 16) * 0.5).astype(">i2"),
    "gaps-inverted": lambda: bitarray((noise(9000) > 0.006).tolist()),
    "transitions": lambda: np.logical_xor.accumulate(noise(3000) < 0.05),
    "row-above": lambda: (
        np.logical_xor.accumulate(noise(3030).reshape(30, 101) < 0.01) ^ (noise(101) < 0.5)
    ),
    "runs": lambda: np.tile(noise(90) < 0.2, 20).astype("<f4"),
    "runs-in-rows": lambda: np.asfortranarray(disc()),
    "two-chunks": lambda: (b"\0" * 999 + b"\x10") * 66 + b"\xff" * 70_000,
}
POSITIONS = {"positions": lambda: (np.unique((noise(30) * 65536).astype(np.int64) ** 3), 2**50)}
GRAPHS = {
    "rows": lambda: bz.Graph(60, cliques(False), labels=range(-90, 90, 3)),
    "rows-directed": lambda: bz.Graph(60, cliques(True), True),
    "labels": lambda: bz.Graph(4, [[0, 1]], labels=["é", ("a", 1), 2**70, 0.5]),
}
FILES = {
    "table.csv": "id;Source;Target;Type\n7;b;a;Undirected\n8;a;b;Undirected\n"
    '9;a;"c;d";Undirected\n',
    "several.s6": ">>sparse6<<:Fa@x^\n:An\n",
    "wide.mtx": "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 3 1.50\n2 1 -2e0\n",
    "weights.col": "p edge 3 2\nn 1 5\ne 1 2\ne 3 2\n",
    "list.txt": "3,5,800\n",
    "cells.txt": "a\tb\tc\nTRUE\tFALSE\tTRUE\nFALSE\tFALSE\tTRUE\n",
}
NAMES = [*DATA, *POSITIONS, *GRAPHS, *FILES]


def read(name):
    return (SAMPLES / f"v1-{name}.bnz").read_bytes()


@pytest.mark.parametrize("name", DATA)
def test_data_opens(name):
    found, expected = bz.decompress(read(name)), DATA[name]()
    assert type(found) is type(expected)
    if isinstance(found, np.ndarray):
        assert (found.dtype, found.strides) == (expected.dtype, expected.strides)
        assert np.array_equal(found, expected)
    else:
        assert (found, getattr(found, "endian", None)) == (
            expected,
            getattr(expected, "endian", None),
        )


def test_positions_open():
    ones, n = POSITIONS["positions"]()
    found, length = bz.decompress_positions(read("positions"))
    assert (found.tolist(), length) == (ones.tolist(), n)


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs_open(name):
    assert bz.decompress_graph(read(name)) == GRAPHS[name]()


@pytest.mark.parametrize("name", FILES)
def test_files_open(name, capsysbinary):
    assert main(["decompress", "-c", str(SAMPLES / f"v1-{name}.bnz")]) == 0
    assert capsysbinary.readouterr().out.decode() == FILES[name]


def test_the_samples_cover_the_format():
    archives = [open_archive(read(name)) for name in NAMES]
    chunks = [f.chunk for a in archives for f in (*a.bits, *a.loops, a.side) if f]
    assert {archive.header.kind for archive in archives} == set(Kind)
    assert {chunk.coder for chunk in chunks} == set(Coder)
    assert {(min(c.lag, 8), c.coder == Coder.RUNS) for c in chunks} >= {
        (1, False),
        (8, False),
        (8, True),
    }
    assert any(chunk.invert for chunk in chunks)
    assert any(len(archive.bits) > 1 for archive in archives)
    assert {path.name for path in SAMPLES.iterdir()} == {f"v1-{name}.bnz" for name in NAMES}

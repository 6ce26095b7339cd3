import io
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import bernoullizip as bz
from bernoullizip.container.archive import open_archive, write_archive
from bernoullizip.container.chunk import Chunk, Coder
from bernoullizip.container.header import Header, Kind

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
each_sample = pytest.mark.parametrize("file", SAMPLES, ids=lambda file: file.stem)


def decoders(blob):
    header = open_archive(blob).header
    if header.is_graph:
        return [bz.decompress_graph]
    stream = [lambda data: bz.decompress_stream(io.BytesIO(data), io.BytesIO())]
    return [bz.decompress, bz.decompress_positions, *stream * (header.kind == Kind.BYTES)]


@each_sample
def test_every_truncation_and_any_extension(file):
    blob = file.read_bytes()
    for decode in decoders(blob):
        for damaged in (*(blob[:size] for size in range(len(blob))), blob + b"\0", blob + blob):
            with pytest.raises(bz.CorruptDataError):
                decode(damaged)


@each_sample
def test_every_flipped_bit(file):
    blob = file.read_bytes()
    for decode in decoders(blob):
        for bit in range(8 * len(blob)):
            damaged = bytearray(blob)
            damaged[bit // 8] ^= 1 << bit % 8
            with pytest.raises(bz.CorruptDataError):
                decode(damaged)


def test_a_chunk_out_of_place():
    first, second = (Chunk(Coder.STORED, 8, 0, bytes([byte])) for byte in (1, 2))
    blob = write_archive(Header(Kind.BYTES), [[first, second, first]])
    size = first.size
    assert bz.decompress(blob) == b"\1\2\1"
    with pytest.raises(bz.CorruptDataError, match="checksum"):
        bz.decompress_range(blob[:5] + blob[5 + size :], 0, 8)


def test_a_newer_version_says_so():
    blob = bytearray(bz.compress(b"abc"))
    blob[3] = 3
    with pytest.raises(bz.CorruptDataError, match=r"version 3, newer .* upgrade"):
        bz.decompress(blob)


def test_claims_past_max_bytes_are_refused_before_anything_is_allocated():
    ones = write_archive(Header(Kind.BITS), [[Chunk(Coder.GAPS, 1 << 24, 0, b"", invert=True)]])
    calls = [
        (bz.decompress, bz.compress_positions([], 2**40), {}),
        (bz.decompress, bz.compress(np.zeros(10**7, bool)), {"max_bytes": 10**7 - 1}),
        (bz.decompress, bz.compress(bytes(10**7)), {"max_bytes": 10**7 - 1}),
        (bz.decompress_positions, ones, {"max_bytes": 10**8}),
        (
            bz.decompress_graph,
            bz.compress_graph(bz.Graph.from_bits([1] * 499_500, 1000)),
            {"max_bytes": 10**6},
        ),
    ]
    tracemalloc.start()
    try:
        for decode, blob, options in calls:
            with pytest.raises(bz.LimitError, match="max_bytes"):
                decode(blob, **options)
        assert tracemalloc.get_traced_memory()[1] < 4 * 10**6
    finally:
        tracemalloc.stop()
    assert bz.decompress(bz.compress(bytes(100)), max_bytes=100) == bytes(100)


def test_damage_under_valid_checksums(python, root):
    done = python(root / "tests/fuzz/decoders.py", "--cases", 1500)
    assert done.returncode == 0, done.stderr.decode()

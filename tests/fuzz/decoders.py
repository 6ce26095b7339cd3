"""Feeds the decoders damaged containers whose checksums are valid. `make fuzz` adds sanitizers.

Anything but a result or a `BernoulliZipError` ends the run.
"""

import argparse
import random
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

import bernoullizip as bz
from baselines import HuffmanWeightCode
from bernoullizip import kernels
from bernoullizip.container import coders
from bernoullizip.container.archive import open_archive, write_archive
from bernoullizip.container.chunk import Coder
from bernoullizip.container.side import pack_side, unpack_side
from bernoullizip.formats.convert import choose_format, render
from bernoullizip.formats.store import load

LIMIT = 1 << 22


def damaged_bytes(data, rng):
    data, at = bytearray(data), rng.randint(0, len(data))
    match rng.randrange(5):
        case 0:
            del data[at:]
        case 1:
            data[at:at] = rng.randbytes(rng.randint(1, 9))
        case 2:
            data[at:] = bytes([rng.choice((0, 255))]) * rng.randrange(300)
        case 3:
            data = rng.randbytes(rng.randrange(400))
        case _:
            data[at : at + 1] = rng.randbytes(1)
    return bytes(data)


def damaged_number(value, rng):
    return rng.choice(
        (0, 1, 8, max(value - 1, 0), value + 1, value + 8, 2 * value, 1 << rng.randrange(63))
    )


def damaged_container(blob, rng):
    archive = open_archive(blob)
    header, sections = archive.header, dict(unpack_side(archive, None))
    streams = [
        [frame.chunk for frame in stream] for stream in (archive.bits, archive.loops) if stream
    ]
    for _ in range(rng.randint(1, 2)):
        chunks = rng.choice(streams)
        chunk = chunks[at := rng.randrange(len(chunks))]
        what = rng.choice(("payload", "payload", "span", "count", "lag", "mode", "header", "side"))
        if what == "payload":
            chunks[at] = chunk._replace(payload=damaged_bytes(chunk.payload, rng))
        elif what == "mode":
            chunks[at] = chunk._replace(coder=rng.choice(list(Coder)), invert=rng.random() < 0.3)
        elif what == "header":
            field = rng.choice(("vertices", "edges"))
            header = header._replace(**{field: damaged_number(getattr(header, field), rng)})
            header = header._replace(origin=header.origin and damaged_bytes(header.origin, rng))
        elif what == "side" and sections:
            key = rng.choice(list(sections))
            sections[key] = damaged_bytes(sections[key], rng)
        elif what != "side":
            chunks[at] = chunk._replace(**{what: damaged_number(getattr(chunk, what), rng)})
    return write_archive(header, streams, pack_side(sections))


def decode_every_way(blob):
    archive = open_archive(blob)
    if not archive.header.is_graph:
        with suppress(bz.LimitError):
            bz.decompress(blob, max_bytes=LIMIT)
        bz.decompress_range(blob, archive.n // 2, min(archive.n // 2 + 99, archive.n))
        for frame in archive.bits:  # a payload by itself has no neighbours to hide an overread
            payload = np.frombuffer(frame.chunk.payload, np.uint8).copy().data
            coders.count_ones(frame.chunk._replace(payload=payload))
    document = load(archive, 1, LIMIT)
    if archive.n < LIMIT:
        b"".join(render(document, choose_format(document, "")[0], []))


def exercise_encoders(rng):
    """Arrays of their exact size, so that a sanitizer sees any step outside them."""
    n, p = rng.randrange(3000), rng.choice((0.003, 0.1, 0.5, 0.99))
    width = rng.randint(1, 130)
    bits = np.random.default_rng(rng.getrandbits(32)).random((n // width, width)) < p
    bits = np.logical_xor.accumulate(bits, axis=rng.randrange(2)) if rng.random() < 0.5 else bits
    assert np.array_equal(bz.decompress(bz.compress(bits, fast=rng.random() < 0.5)), bits)
    weight_code = rng.choice((bz.PaperWeightCode, HuffmanWeightCode))
    codec = bz.BernoulliZip(bits.size, p, block=rng.randint(1, 64), weight_code=weight_code)
    code = codec.encode(bits.ravel())
    with suppress(bz.CorruptDataError):
        codec.read(np.unpackbits(np.frombuffer(damaged_bytes(code.tobytes(), rng), np.uint8)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kernels-in", type=Path, help="fail unless the C comes from this folder")
    arguments = parser.parse_args()
    if arguments.kernels_in:
        library = Path(kernels.active.__file__).resolve()
        assert library.suffix == ".so" and library.is_relative_to(arguments.kernels_in.resolve())
    rng, outcomes = random.Random(arguments.seed), Counter()
    folder = Path(__file__).parent.parent / "bernoullizip/container/samples"
    blobs = [file.read_bytes() for file in sorted(folder.iterdir())]
    for case in range(arguments.cases):
        kernels.cap_instruction_set(rng.choice(kernels.INSTRUCTION_SETS))
        if case % 10 == 0:
            exercise_encoders(rng)
        try:
            decode_every_way(damaged_container(rng.choice(blobs), rng))
            outcomes["decoded"] += 1
        except bz.BernoulliZipError as error:
            outcomes["refused by a kernel" if "not decode" in str(error) else "refused"] += 1
    print(dict(outcomes))
    assert len(outcomes) == 3, "the damage does not reach every depth"


if __name__ == "__main__":
    main()

"""A Dask array of masks, larger than a memory cap, written to Zarr and read back."""

import json
import sys
import tempfile
import time
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..render.page import Table
from .targets import Study, run_python, verify

TITLE = "Masks in Zarr, through Dask"

SIDE, MASKS, CAP = 4096, 128, 1 << 30
KINDS = ("noise, p = 0.01", "noise, p = 0.1", "blobs")
CODECS = ("bernoullizip", "Zarr's default", "PackBits + zstd")


def study() -> Study:
    columns = ["codec", "stored, MB", "write, s", "read, s", "peak memory, MB"]
    title = f"{MASKS} masks of {SIDE} by {SIDE} "
    title += f"({MASKS * SIDE**2 >> 20:,} MiB), with memory capped at {CAP >> 20:,} MiB"
    table, findings = Table("zarr", title, columns), []
    for kind in KINDS:
        table.add_heading(kind)
        results = {}
        for codec in CODECS:
            usage = run_python("-m", __name__, kind, codec)
            size, write, read = results[codec] = json.loads(usage.output[0])
            table.add(
                codec, f"{size / 1e6:.2f}", f"{write:.1f}", f"{read:.1f}", f"{usage.megabytes:.0f}"
            )
        ours, packed = results[CODECS[0]], results[CODECS[2]]
        findings.append(
            f"On {kind}, against {CODECS[2]}: {ours[0] / packed[0]:.2f} times the size and "
            f"{sum(ours[1:]) / sum(packed[1:]):.2f} times the time."
        )
    table.notes.append(
        "One chunk for each mask, two Dask threads, and a process of its own for each row, under "
        "RLIMIT_DATA. Writing includes shifting a seeded mask into each chunk; reading includes "
        "making it again and comparing. zstd is at Zarr's default level."
    )
    return findings, [table]


def _mask(kind: str) -> NDArray[np.bool_]:
    rng = np.random.default_rng(0)
    if kind != "blobs":
        return rng.random((SIDE, SIDE), np.float32) < float(kind.rpartition(" ")[2])
    mask, (y, x) = np.zeros((SIDE, SIDE), bool), np.ogrid[-256:256, -256:256]
    for _ in range(60):
        (top, left), (a, b) = rng.integers(0, SIDE - 512, 2), rng.uniform(20, 250, 2)
        mask[top : top + 512, left : left + 512] |= (y / a) ** 2 + (x / b) ** 2 < 1
    return mask


def _one_row(kind: str, codec: str) -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    dask, da, zarr = map(import_module, ("dask", "dask.array", "zarr"))
    dask.config.set(scheduler="threads", num_workers=2)
    warnings.simplefilter("ignore")  # PackBits is not in the Zarr v3 specification
    mask = _mask(kind)
    masks = da.map_blocks(
        lambda block_id: np.roll(mask, 31 * block_id[0], axis=0)[None],
        chunks=((1,) * MASKS, (SIDE,), (SIDE,)),
        meta=np.empty((0, 0, 0), bool),
    )
    options: dict[str, Any] = {
        CODECS[0]: {"serializer": {"name": "bernoullizip"}, "compressors": None},
        CODECS[1]: {},
        CODECS[2]: {"filters": [{"name": "numcodecs.packbits", "configuration": {}}]},
    }
    with tempfile.TemporaryDirectory() as folder:
        layout = {"shape": masks.shape, "chunks": masks.chunksize, "dtype": bool}
        stored = zarr.create_array(folder, **layout, **options[codec])
        start = time.perf_counter()
        da.store(masks, stored, lock=False)
        written = time.perf_counter()
        verify((da.from_zarr(folder) == masks).all().compute())
        read = time.perf_counter()
        size = sum(file.stat().st_size for file in Path(folder).rglob("*") if file.is_file())
    print(json.dumps([size, written - start, read - written]))


if __name__ == "__main__":
    _one_row(*sys.argv[1:])

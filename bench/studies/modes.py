"""What each of the container's modes earns on real files, and how well the planner picks."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from baselines.peer import load_peer
from bernoullizip import compress, decompress
from bernoullizip.bits import unpacked
from bernoullizip.container.archive import open_archive
from bernoullizip.container.chunk import WINDOW, total_size
from bernoullizip.container.coders import pixels
from bernoullizip.container.modes import ALL_MODES, FAST_MODES, Modes, layout_of
from bernoullizip.container.sequences import compress_with
from bernoullizip.container.trials import Encoder, encode_pixels, encode_runs

from ..render.page import Table
from ..render.ratios import Ratios
from .targets import Study, Targets, best_times, bit_files, verify

TITLE = "What each mode earns, and how well they are chosen"

_ROUNDS = 15
_SWITCHES = {
    "Against the default": (ALL_MODES, ("runs", "pixels")),
    "Against fast=True": (
        FAST_MODES,
        ("gaps", "counts", "transitions", "row_above", "columns", "cuts"),
    ),
}


def study(paths: Sequence[str]) -> Study:
    inputs, packed = {}, {}
    for source in bit_files(paths):
        bits = next(source.samples(1, 0)).bits()
        shaped = unpacked(bits).view(bool).reshape(source.shape) if source.width > 1 else bits
        inputs[source.name], packed[source.name] = shaped, bits.tobytes()
    sizes, times = _ratios(inputs, ALL_MODES, FAST_MODES)
    choices, over_best = _choices(inputs)
    targets, trips = Targets(), _against_zstd(inputs, packed)
    targets.section("fast=True, round trip over zstd level 1's")
    for name, average in trips.averages.items():
        targets.at_most(name, average, 2 if name == "geometric mean" else None)
    near = sum(ratio <= 1.03 for ratio in over_best.each.values())
    findings = [
        f"fast=True takes {sizes.typical('the size of the default', digits=2)}.{sizes.losses()}",
        f"Its encoding takes {times.typical('as long as the default', 'quicker', 2)}.",
        f"Its round trip takes {trips.typical('as long as zstd level 1', 'quicker', 2)}.",
        f"The planner's choice is within 3% of the best mode on {near} of {len(inputs)} files."
        + over_best.losses(),
    ]
    return findings + targets.findings(), [targets.table, _earnings(inputs), choices]


def _earnings(inputs: Mapping[str, Any]) -> Table:
    columns = ["switched off", "most affected file", "its size", "median", "total", "total time"]
    table = Table("modes", "Size and encode time with one mode off", columns, text_columns=2)
    for heading, (base, names) in _SWITCHES.items():
        table.add_heading(heading)
        for name in names:
            sizes, times = _ratios(inputs, base, base._replace(**{name: False}))
            worst = max(sizes.each, key=sizes.each.__getitem__)
            figures = sizes.each[worst], *[*sizes.averages.values()][:2], times.averages["total"]
            table.add(name.replace("_", " "), worst, *(f"{ratio:.2f}x" for ratio in figures))
    steps = np.random.default_rng(0).random(1 << 24) < np.repeat([0.001, 0.3, 0.02, 0.5], 1 << 22)
    uncut = len(compress_with(steps, ALL_MODES._replace(cuts=False), 1))
    table.add_heading("Generated")
    table.add("cuts", "2^24 bits at four densities", f"{uncut / len(compress(steps)):.2f}x")
    table.notes.append(
        "The median and the total are of the files' sizes. The table modes are judged without "
        "the adaptive coders, which would stand in for any of them, slowly."
    )
    return table


def _ratios(inputs: Mapping[str, Any], base: Modes, other: Modes) -> tuple[Ratios, Ratios]:
    """The sizes and the encode times under the other modes, over those under the base."""
    sizes, times = {}, {}
    for name, data in inputs.items():
        off, on = (partial(compress_with, data, modes, 1) for modes in (other, base))
        seconds = best_times({"off": off, "on": on}, 2)
        sizes[name], times[name] = (len(off()), len(on())), (seconds["off"], seconds["on"])
    return Ratios(sizes), Ratios(times)


def _against_zstd(inputs: Mapping[str, Any], packed: Mapping[str, bytes]) -> Ratios:
    """zstd is given the bits already packed, while an array is packed and unpacked in our time."""
    zstd = load_peer("zstandard")
    packer, unpacker = zstd.ZstdCompressor(1), zstd.ZstdDecompressor()

    def ours(data: Any) -> Any:
        return decompress(compress(data, threads=1, fast=True), threads=1)

    def theirs(data: bytes) -> Any:
        return unpacker.decompress(packer.compress(data))

    times = {}
    for name, data in inputs.items():
        verify(np.all(ours(data) == data))
        calls = {"ours": partial(ours, data), "zstd": partial(theirs, packed[name])}
        seconds = best_times(calls, _ROUNDS)
        times[name] = seconds["ours"], seconds["zstd"]
    return Ratios(times)


def _choices(inputs: Mapping[str, Any]) -> tuple[Table, Ratios]:
    columns = ["file", "chosen", "best mode", "over the best", "bytes"]
    table = Table("choices", "The planner's choice against every mode", columns, text_columns=3)
    pairs = {}
    for name, data in inputs.items():
        chosen, quick = (
            [frame.chunk for frame in open_archive(compress(data, fast=fast)).bits]
            for fast in (False, True)
        )
        sizes = {"tables": total_size(quick), **_forced(data)}
        best = min(sizes, key=sizes.__getitem__)
        pairs[name] = size, least = total_size(chosen), min(sizes[best], total_size(chosen))
        coders = ", ".join(dict.fromkeys(c.coder.name.lower().replace("_", " ") for c in chosen))
        table.add(name, coders, best, f"{size / least - 1:.1%}", f"{size:,}")
    table.notes.append(
        "Each adaptive mode was run on the whole of each file. The planner passes over one that "
        "saves under 3%, and goes by a sample where the file is large. Headers are not counted."
    )
    return table, Ratios(pairs)


def _forced(data: Any) -> dict[str, int]:
    """The size under each adaptive mode."""
    is_array = isinstance(data, np.ndarray)
    width, height = layout_of(data.shape if is_array else ())
    n = data.size if is_array else len(data)
    view = memoryview(np.packbits(data).tobytes() if is_array else data.tobytes())
    modes: dict[str, Encoder] = {"runs": partial(encode_runs, width=0)}
    if width:
        heights = {"matrix": pixels.MATRIX, "image": pixels.IMAGE}
        modes["runs in rows"] = partial(encode_runs, width=width)
        modes |= {
            name: partial(encode_pixels, width=width, height=h) for name, h in heights.items()
        }
    if height:
        modes["volume"] = partial(encode_pixels, width=width, height=height)
    windows = [
        (view[at // 8 : (at + WINDOW) // 8], min(n - at, WINDOW)) for at in range(0, n, WINDOW)
    ]
    return {name: sum(total_size(mode(*one)) for one in windows) for name, mode in modes.items()}

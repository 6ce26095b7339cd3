"""What each of the container's modes earns: the cost of switching it off, on real files."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from bernoullizip import BernoulliZipError
from bernoullizip.bits import unpacked
from bernoullizip.container.modes import Modes
from bernoullizip.container.sequences import compress_with
from bernoullizip.formats.catalog import ReadOptions

from ..render.page import Table
from ..render.ratios import Ratios
from ..sources.files import file_sources
from ..sources.protocol import NamedSource
from .targets import Study, best_times

TITLE = "What each mode earns"


def study(paths: Sequence[str]) -> Study:
    inputs = {}
    for source in file_sources(paths, ReadOptions(), {}):
        if isinstance(source, NamedSource):
            bits = next(source.samples(1, 0)).bits()
            inputs[source.name] = unpacked(bits).reshape(-1, source.width) if source.width else bits
    if not inputs:
        raise BernoulliZipError("name some readable files with --input")

    columns = ["switched off", "most affected file", "its size", "median", "total", "total time"]
    table = Table(
        "modes", "Size and encode time with one mode switched off", columns, text_columns=2
    )
    findings = []
    for base, heading in ((Modes.ALL, "Against the default"), (Modes.FAST, "Against fast=True")):
        table.add_heading(heading)
        for mode in (Modes.ADAPTIVE, Modes.ROW_ABOVE) if base == Modes.ALL else base:
            sizes, times = _without(inputs, base, mode)
            worst = max(sizes.each, key=sizes.each.__getitem__)
            figures = sizes.each[worst], *[*sizes.averages.values()][:2], times.averages["total"]
            name = str(mode.name).lower().replace("_", " ")
            table.add(name, worst, *(f"{ratio:.2f}x" for ratio in figures))
            if mode == Modes.ADAPTIVE:
                size = sizes.typical("the size of the default", digits=2)
                time = times.typical("as long as the default", "quicker", 2)
                findings += [f"fast=True takes {size}.{sizes.losses()}", f"Encoding takes {time}."]
    steps = np.random.default_rng(0).random(1 << 24) < np.repeat([0.001, 0.3, 0.02, 0.5], 1 << 22)
    uncut, cut = (
        len(compress_with(steps, modes, 1)) for modes in (Modes.ALL & ~Modes.CUTS, Modes.ALL)
    )
    table.add_heading("Generated")
    table.add("cuts", "2^24 bits at four densities", f"{uncut / cut:.2f}x")
    table.notes.append(
        "The median and the total are of the files' sizes. The table modes are judged without "
        "the adaptive coder, which would stand in for any of them, slowly."
    )
    return findings, [table]


def _without(inputs: Mapping[str, Any], base: Modes, mode: Modes) -> tuple[Ratios, Ratios]:
    """The sizes and the encode times with the mode off, over those with it on."""
    sizes, times = {}, {}
    for name, data in inputs.items():
        off, on = (partial(compress_with, data, modes, 1) for modes in (base & ~mode, base))
        seconds = best_times({"off": off, "on": on}, 3)
        sizes[name], times[name] = (len(off()), len(on())), (seconds["off"], seconds["on"])
    return Ratios(sizes), Ratios(times)

"""What each of the container's modes earns: the cost of switching it off, on real files."""

from collections.abc import Sequence
from functools import partial
from statistics import geometric_mean

import numpy as np

from bernoullizip import BernoulliZipError
from bernoullizip.bits import unpacked
from bernoullizip.container.planner import Modes
from bernoullizip.container.sequences import compress_with
from bernoullizip.formats.catalog import ReadOptions

from ..render.page import Table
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

    def sizes(modes: Modes) -> dict[str, int]:
        return {name: len(compress_with(data, modes, 1)) for name, data in inputs.items()}

    columns = ["switched off", "most affected file", "its size", "size of all", "time of all"]
    table = Table(
        "modes", "Size and encode time with one mode switched off", columns, text_columns=2
    )
    findings = []
    for base, heading in ((Modes.ALL, "Against the default"), (Modes.FAST, "Against fast=True")):
        table.add_heading(heading)
        usual = sizes(base)
        for mode in (Modes.ADAPTIVE, Modes.ROW_ABOVE) if base == Modes.ALL else base:
            ratios = {name: size / usual[name] for name, size in sizes(base & ~mode).items()}
            times = best_times({"on": partial(sizes, base), "off": partial(sizes, base & ~mode)}, 3)
            name, worst = (
                str(mode.name).lower().replace("_", " "),
                max(ratios, key=ratios.__getitem__),
            )
            overall, time = geometric_mean(ratios.values()), times["off"] / times["on"]
            table.add(name, worst, *(f"{ratio:.2f}x" for ratio in (ratios[worst], overall, time)))
            if mode == Modes.ADAPTIVE:
                findings.append(
                    f"On these {len(inputs)} files, fast=True gives {overall:.2f} times the size "
                    f"(geometric mean) and encodes {1 / time:.0f} times as fast."
                )
    steps = np.random.default_rng(0).random(1 << 24) < np.repeat([0.001, 0.3, 0.02, 0.5], 1 << 22)
    uncut, cut = (
        len(compress_with(steps, modes, 1)) for modes in (Modes.ALL & ~Modes.CUTS, Modes.ALL)
    )
    table.add_heading("Generated")
    table.add("cuts", "2^24 bits at four densities", f"{uncut / cut:.2f}x")
    table.notes.append(
        "The size of all files is a geometric mean; their time is the sum. The table modes are "
        "judged without the adaptive coder, which would stand in for any of them, slowly."
    )
    return findings, [table]

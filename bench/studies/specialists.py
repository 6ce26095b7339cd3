"""`compress` on pages, masks and matrices, beside the formats that were made for them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatch
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
from bitarray import bitarray

from baselines import MissingPeerError
from bernoullizip import BernoulliZipError, Codec, compress
from bernoullizip.bits import as_bits, unpacked

from ..codecs.auto import Auto
from ..codecs.registry import CODECS, GROUPS
from ..render.page import Table
from ..render.ratios import Ratios
from ..sources.protocol import NamedSource
from .targets import Study, Targets, bit_files, median_ratio, turns, verify

TITLE = "Pages, masks and matrices against the specialists"

_PEERS = (*GROUPS["images"], "zstd-19", "xz", "bz2", "brotli")
_ROUNDS = 5


class _Family(NamedTuple):
    patterns: str  # of the corpus's file names
    target: float | None
    is_picture: bool = True  # and so is set against JBIG, and not against the best peer


FAMILIES = {
    "scanned pages": _Family("ccitt* feyn* pageseg* unpaper*", 0.85),
    "2-D masks": _Family("coco* isbi* lsmask* bw_text* openpiv*", 0.95),
    "3-D masks": _Family("aorta* ketton*", 0.65),
    "fingerprints, baskets and shots": _Family("nci* groceries* *.b8", 0.97, False),
    "other matrices": _Family("*", None, False),
}


class _File(NamedTuple):
    name: str
    ours: int
    fast: int
    peers: dict[str, int]
    time: float  # of a round trip, over JBIG's

    @property
    def best(self) -> str:
        return min(self.peers, key=self.peers.__getitem__)


def study(paths: Sequence[str]) -> Study:
    CODECS["jbig"].factory()(1, 0)  # the targets need it, so say at once if it is missing
    families: dict[str, list[_File]] = {name: [] for name in FAMILIES}
    for source in (one for one in bit_files(paths) if one.width > 1):
        name = next(
            name
            for name, family in FAMILIES.items()
            if any(fnmatch(source.name, pattern) for pattern in family.patterns.split())
        )
        families[name].append(_measure(source, FAMILIES[name].is_picture))
    if not any(families.values()):
        raise BernoulliZipError("none of the files has rows")
    columns = ["file", "best peer", "over it", "over jbig", "ours", "fast=True", "time over jbig"]
    table = Table("files", "Sizes in bytes, file by file", columns, text_columns=2)
    targets, findings = Targets(), []
    for name, files in (item for item in families.items() if item[1]):
        family = FAMILIES[name]
        best = Ratios({file.name: (file.ours, file.peers[file.best]) for file in files})
        jbig = Ratios({file.name: (file.ours, file.peers["jbig"]) for file in files})
        rival, sizes = ("jbig", jbig) if family.is_picture else ("the best peer", best)
        targets.section(f"{name[0].upper()}{name[1:]}, geometric means")
        targets.at_most(f"size over {rival}", sizes.averages["geometric mean"], family.target)
        time = geometric_mean(file.time for file in files)
        targets.at_most("round trip over jbig's", time, 2 if family.is_picture else None)
        findings.append(f"On {name}, ours takes {best.typical('the best peer')}.{best.losses()}")
        table.add_heading(name)
        for file in files:
            ratios = (f"{some.each[file.name]:.3f}" for some in (best, jbig))
            own = f"{file.ours:,}", f"{file.fast:,}", f"{file.time:.2f}"
            table.add(file.name, file.best, *ratios, *own)
    table.notes.append(
        f"The peers are {', '.join(_PEERS)}, where installed. A matrix is also given to each one "
        "transposed (T). DjVu's cjb2 and JBIG2, which match repeated glyphs and are smaller on "
        "printed text, are not among them."
    )
    return targets.findings() + findings, [targets.table, table]


def _measure(source: NamedSource, is_picture: bool) -> _File:
    bits = next(source.samples(1, 0)).bits()
    rows = unpacked(bits).reshape(-1, source.width)
    layouts = {"": (bits, source.width)}
    layouts |= {} if is_picture else {" (T)": (as_bits(rows.T.ravel()), len(rows))}
    codecs: dict[str, Any] = {}
    peers = {}
    for name in _PEERS:
        for suffix, (some, width) in layouts.items():
            with suppress(MissingPeerError):
                codec = codecs[name + suffix] = CODECS[name].factory()(source.n, source.p)
                codec.fit_rows(some, width)
                peers[name + suffix] = _checked_size(codec, some)
    (ours := Auto(source.n, source.p)).fit_shape(source.shape)
    trips = {"ours": ours, "jbig": codecs["jbig"]}
    times = turns({name: partial(_checked_size, c, bits) for name, c in trips.items()}, _ROUNDS)
    fast = len(compress(np.reshape(rows.view(bool), source.shape), fast=True))
    time = median_ratio(times["ours"], times["jbig"])
    return _File(source.name, _checked_size(ours, bits), fast, peers, time)


def _checked_size(codec: Codec, bits: bitarray) -> int:
    verify(codec.decode(code := codec.encode(bits)) == bits)
    return math.ceil(len(code) / 8)

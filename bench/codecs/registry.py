"""The built-in codecs and weight codes, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import baselines
from baselines.graph_formats import Sparse6, XzGaps
from bernoullizip import BernoulliZip, weights
from bernoullizip.arguments import Probability

from .auto import Auto


class Reference(Protocol):
    """A factory that is loaded only where it is run."""

    def load(self) -> Any: ...


@dataclass(frozen=True)
class Entry:
    """A row of the comparison: a codec's factory, or a weight code to put in BernoulliZip."""

    name: str
    target: Callable[..., Any] | Reference
    about: str = ""
    told: str = "n, p"  # what it gets for free; the rest it stores
    is_weight_code: bool = False
    takes_block: bool = False
    truncated_rank: bool = False
    version: str | None = "built in"  # None where a change cannot be noticed

    @property
    def is_built_in(self) -> bool:
        return self.version == Entry.version

    def load(self) -> Any:
        return self.target if callable(self.target) else self.target.load()

    def factory(self, block: int | None = None) -> Callable[[int, Probability], Any]:
        options: dict[str, Any] = {} if block is None else {"block": block}
        if self.is_weight_code:
            options |= {"weight_code": self.load(), "truncated_rank": self.truncated_rank}
        return partial(BernoulliZip if self.is_weight_code else self.load(), **options)


def _weight_code(name: str, target: Any, about: str, told: str = "n, p") -> Entry:
    return Entry(name, target, about, told, is_weight_code=True, takes_block=True)


WEIGHT_CODES = {
    "paper": _weight_code("bernoullizip", weights.PaperWeightCode, "the paper's F T U"),
    "unfloored": _weight_code(
        "bernoullizip-unfloored", weights.UnflooredWeightCode, "F T U with d = floor(|k - np|)"
    ),
    "gamma": _weight_code(
        "bernoullizip-gamma", weights.GammaWeightCode, "Elias gamma on the distance"
    ),
    "rice": _weight_code(
        "bernoullizip-rice", weights.RiceWeightCode, "Golomb-Rice on the distance"
    ),
    "halving": _weight_code(
        "bernoullizip-halving", weights.HalvingWeightCode, "closed form, near Huffman"
    ),
    "fixed": _weight_code(
        "enumerative-fixed", baselines.FixedWeightCode, "a fixed-length weight", "n"
    ),
    "huffman": _weight_code(
        "enumerative-huffman", baselines.HuffmanWeightCode, "Huffman on B(n, p)"
    ),
}

_CODECS = (
    *WEIGHT_CODES.values(),
    Entry("bernoullizip-auto", Auto, "compress(), our extension", "nothing"),
    Entry("bernoullizip-fast", partial(Auto, fast=True), "compress(fast=True)", "nothing"),
    Entry("arithmetic", partial(baselines.Arithmetic, verify=False), "constriction's range coder"),
    Entry("ans", partial(baselines.Ans, verify=False), "constriction's ANS coder"),
    Entry("sequence-huffman", baselines.SequenceHuffman, "the optimal prefix code"),
    Entry("shannon-fano-elias", baselines.ShannonFanoElias, "in exact arithmetic"),
    Entry("golomb", baselines.Golomb, "Golomb on the gaps"),
    Entry("zstd-1", partial(baselines.Zstd, level=1), "Zstandard, level 1", "n mod 8"),
    Entry("zstd-19", partial(baselines.Zstd, level=19), "Zstandard, level 19", "n mod 8"),
    Entry("xz", baselines.Xz, "xz, preset 9e", "n mod 8"),
    Entry("bz2", baselines.Bz2, "bzip2, level 9", "n mod 8"),
    Entry("brotli", baselines.Brotli, "Brotli, quality 11", "n mod 8"),
    Entry("roaring", baselines.Roaring, "Roaring, run-optimised", "n"),
    Entry("bitarray-sc", baselines.BitarraySc, "bitarray's sc_encode", "nothing"),
)
GRAPH_ONLY = (
    Entry("sparse6", Sparse6, "nauty's text format (graphs only)", "nothing"),
    Entry("xz-gaps", XzGaps, "xz on byte-shuffled gaps (graphs only)", "n"),
)
CODECS = {entry.name: entry for entry in (*_CODECS, *GRAPH_ONLY)}

GROUPS = {
    "default": (
        "bernoullizip",
        "arithmetic",
        "ans",
        "enumerative-fixed",
        "enumerative-huffman",
        "sequence-huffman",
        "bernoullizip-auto",
    ),
    "peers": ("golomb", "zstd-1", "zstd-19", "xz", "bz2", "brotli", "roaring", "bitarray-sc"),
    "all": tuple(entry.name for entry in _CODECS),
}

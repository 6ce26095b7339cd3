"""The speed and size targets on independent bits, each a ratio from calls timed in turn."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from bitarray import bitarray

from baselines import Ans, Arithmetic, Zstd
from baselines.peer import load_peer
from bernoullizip import (
    BernoulliZip,
    Codec,
    compress,
    compress_positions,
    decompress,
    decompress_positions,
    kernels,
)
from bernoullizip.bits import from_positions
from bernoullizip.container.coders.words import binomial_slots
from bernoullizip.workers import for_each

from ..information import log2_choose
from ..render.page import Plot, Series, Table
from ..sources.generated import bernoulli
from .targets import Study, Targets, best_times, median_ratio, turns, verify

TITLE = "Speed and size on independent bits"

N = 1 << 24
DENSITIES = (0.0001, 0.001, 0.01, 0.1, 0.3, 0.5, 0.9)
ROUNDS = 15
OVER_ZSTD = {0.5: 1.25, 0.9: None}  # the targets that are not 1
SHORT_CALLS = {10**4: 4, 10**5: 1.5, 10**6: 1}


def study() -> Study:
    targets = Targets()
    _block_method(targets)
    parts = _container(targets)
    _short_calls(targets)
    _paths(targets)
    _threads(targets)
    targets.table.notes.append(
        f"One thread unless stated; the best of up to {ROUNDS} turns. constriction's time is "
        "the better of its two coders in each direction, at a byte a symbol. compress and zstd "
        "take and give bytes; compress also writes and checks a checksum, and zstd does not."
    )
    return targets.findings(), [targets.table, *parts]


def _sample(n: int, p: float) -> bitarray:
    return next(bernoulli(n, p).samples(1, 0)).bits()


def _steps(
    name: str, encode: Callable[[Any], Any], decode: Callable[[Any], Any], data: Any
) -> dict[str, Callable[[], Any]]:
    code = encode(data)
    verify(decode(code) == data)
    return {f"{name} encode": partial(encode, data), f"{name} decode": partial(decode, code)}


def _codec_steps(name: str, codec: Codec, bits: bitarray) -> dict[str, Callable[[], Any]]:
    return _steps(name, codec.encode, codec.decode, bits)


def _our_steps(name: str, data: Any, threads: int = 1) -> dict[str, Callable[[], Any]]:
    return _steps(
        name, partial(compress, threads=threads), partial(decompress, threads=threads), data
    )


def _both(times: dict[str, float], name: str) -> float:
    return times[f"{name} encode"] + times[f"{name} decode"]


def _block_method(targets: Targets) -> None:
    bits = _sample(N, 0.1)
    calls = _codec_steps("ours", BernoulliZip(N, 0.1, block=64), bits)
    calls |= _codec_steps("range", Arithmetic(N, 0.1, symbol_bits=1, verify=False), bits)
    times = best_times(calls, 5)
    targets.section("The paper's code, times as fast as the range coder at a bit a symbol")
    for step in ("encode", "decode"):
        targets.at_least(
            f"n = 2^24, block 64, {step}", times[f"range {step}"] / times[f"ours {step}"], 8
        )
    samples = [sample.bits() for sample in bernoulli(50, 0.1).samples(1000, 0)]

    def trips(codec: Codec) -> None:
        verify([codec.decode(codec.encode(bits)) for bits in samples] == samples)

    codecs: dict[str, Codec] = {
        "ours": BernoulliZip(50, 0.1),
        "range": Arithmetic(50, 0.1, verify=False),
    }
    times = best_times({name: partial(trips, codec) for name, codec in codecs.items()}, ROUNDS)
    targets.at_least("n = 50, round trip", times["range"] / times["ours"], 1)


def _container(targets: Targets) -> list[Table | Plot]:
    zstd = load_peer("zstandard")
    columns = ["coder", "over information", "encode, Gbit/s", "decode, Gbit/s"]
    table = Table("throughput", "2^24 bits: size and speed", columns)
    measured, sizes = {}, {}
    for p in DENSITIES:
        bits = _sample(N, p)
        data, information = bits.tobytes(), float(log2_choose(N, bits.count())) / 8
        coders: dict[str, Codec] = {
            "arithmetic": Arithmetic(N, p, verify=False),
            "ans": Ans(N, p, verify=False),
        }
        calls = _our_steps("compress", data)
        calls |= _steps(
            "zstd-1", zstd.ZstdCompressor(1).compress, zstd.ZstdDecompressor().decompress, data
        )
        for name, codec in coders.items():
            calls |= _codec_steps(name, codec, bits)
        times = measured[p] = best_times(calls, ROUNDS)
        size = {"compress": len(compress(data))}
        size |= {
            name: len(c.encode(bits)) // 8 for name, c in (coders | {"zstd-1": Zstd(N, p)}).items()
        }
        sizes[p] = size["compress"] - information, math.floor(0.001 * information + 32)
        table.add_heading(f"p = {p}")
        for name in size:
            speeds = (f"{N / times[f'{name} {step}'] / 1e9:.2f}" for step in ("encode", "decode"))
            table.add(name, f"{size[name] / information - 1:.3%}", *speeds)
    targets.section("compress, bytes over log2 C(n, k); the target is 0.1% + 32")
    for p, (over, allowed) in sizes.items():
        targets.at_most(f"p = {p}", over, allowed)
    for step, target in (("encode", 3), ("decode", 15)):
        targets.section(f"compress, {step}, times as fast as constriction")
        for p, times in measured.items():
            rival = min(times[f"arithmetic {step}"], times[f"ans {step}"])
            targets.at_least(f"p = {p}", rival / times[f"compress {step}"], target)
    targets.section("compress, round trip over zstd level 1's")
    for p, times in measured.items():
        ratio = _both(times, "compress") / _both(times, "zstd-1")
        targets.at_most(f"p = {p}", ratio, OVER_ZSTD.get(p, 1))
    series = [
        Series(name, DENSITIES, [N / _both(t, name) / 1e9 for t in measured.values()])
        for name in size
    ]
    return [table, Plot("speed-by-p", "Round trip against p", "p", "Gbit/s", series, True, True)]


def _short_calls(targets: Targets) -> None:
    zstd, rng = load_peer("zstandard"), np.random.default_rng(0)
    packer, unpacker = zstd.ZstdCompressor(1), zstd.ZstdDecompressor()

    def ratio(ours: Callable[[Any], Any], items: list[Any], packed: list[bytes]) -> float:
        calls = {
            "ours": lambda: [ours(item) for item in items],
            "zstd": lambda: [unpacker.decompress(packer.compress(data)) for data in packed],
        }
        times = turns(calls, ROUNDS)
        return median_ratio(times["ours"], times["zstd"])

    def trip(data: bytes) -> None:
        verify(decompress(compress(data, threads=1), threads=1) == data)

    targets.section("A new p from 0.01 to 0.3 at each call: round trip over zstd level 1's")
    for n, target in SHORT_CALLS.items():
        samples = [np.packbits(rng.random(n) < p).tobytes() for p in rng.uniform(0.01, 0.3, 40)]
        targets.at_most(f"n = {n:,}", ratio(trip, samples, samples), target)
    lists = [np.sort(rng.choice(N, 67, replace=False)) for _ in range(40)]
    packed = [from_positions(ones, N).tobytes() for ones in lists]
    over = ratio(lambda ones: decompress_positions(compress_positions(ones, N)), lists, packed)
    targets.show("67 positions in 2^24 bits", over)


def _paths(targets: Targets) -> None:
    def on_path(cap: str, data: bytes) -> None:
        kernels.cap_instruction_set(cap)
        decompress(compress(data, threads=1), threads=1)

    paths = list(dict.fromkeys(map(kernels.cap_instruction_set, kernels.INSTRUCTION_SETS)))
    shares: dict[str, list[float]] = {
        path: [] for path in paths if path in kernels.INSTRUCTION_SETS
    }
    for p in DENSITIES if shares else ():
        data = _sample(N, p).tobytes()
        times = best_times({path: partial(on_path, path, data) for path in shares}, ROUNDS)
        for path, seconds in times.items():
            shares[path].append(min(times.values()) / seconds)
    kernels.cap_instruction_set()
    targets.section("Each path's share of the fastest path's round trip speed, at its worst p")
    for path, own in shares.items():
        targets.at_least(path, min(own), {"portable": 0.25, "avx2": 0.5}.get(path))


def _threads(targets: Targets) -> None:
    data, slots = _sample(N, 0.1).tobytes(), binomial_slots(N // 10, N)
    code, outs = kernels.active.words_encode(slots, data, N), [bytearray(N // 8) for _ in range(2)]

    def bare_kernel(out: bytearray) -> None:
        for _ in range(8):
            kernels.active.words_decode(slots, code, N, out)

    calls: dict[str, Callable[[], Any]] = {}
    for p in (0.01, 0.1):
        data = _sample(1 << 28, p).tobytes()
        one, two = (_our_steps(f"p = {p},", data, threads) for threads in (1, 2))
        for name in one:
            calls |= {f"1 {name}": one[name], f"2 {name}": two[name]}
    control = "the bare kernel alone: what the machine gives"
    calls |= {f"{count} {control}": partial(for_each, bare_kernel, outs, count) for count in (1, 2)}
    times = turns(calls, 3 * ROUNDS)
    targets.section("Two threads against one, 2^28 bits")
    for name in dict.fromkeys(key[2:] for key in calls):
        ratio = median_ratio(times[f"1 {name}"], times[f"2 {name}"])
        targets.at_least(name, ratio, None if name == control else 1.6)
    targets.table.notes.append(
        f"Threads: the median ratio over {3 * ROUNDS} pairs of turns, since a virtual machine's "
        "second core comes and goes, and best times would be from different moments."
    )

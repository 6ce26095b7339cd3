from fractions import Fraction

import numpy as np
import pytest
from bitarray import bitarray

from bernoullizip import BernoulliZip, BernoulliZipError, CorruptDataError, LimitError, method


def test_the_vectors(vectors):
    for case in vectors["codewords"]:
        codec = BernoulliZip(case["n"], case["p"], block=case["block"])
        assert codec.encode(case["bits"]).to01() == case["code"]
        assert codec.decode(case["code"]).to01() == case["bits"]


def test_a_codeword_worked_by_hand():
    # k = 6 is 4 above np, so F T U = 1 10 01; ones at the right edge have rank 0 of C(10, 6) = 210.
    assert BernoulliZip(10, 0.2).encode("0000111111").to01() == "11001" + "0" * 8


def test_a_float_is_its_shortest_decimal(draw):
    bits = draw(100, 0.29)
    codes = {
        BernoulliZip(100, p).encode(bits).to01()
        for p in (0.29, Fraction(29, 100), np.float32(0.29))
    }
    assert len(codes) == 1
    assert BernoulliZip(100, Fraction(0.29)).encode(bits).to01() not in codes


@pytest.mark.parametrize("tight", [False, True])
def test_the_kernel_agrees_with_big_integers_at_every_block_length(tight, draw, monkeypatch):
    for block in range(1, 65):
        bits = draw(3 * block, 0.1) + draw(3 * block, 0.5) + draw(3 * block + 5, 0.95)
        fast = BernoulliZip(len(bits), 0.3, block=block, truncated_rank=tight)
        with monkeypatch.context() as patch:
            patch.setattr(method, "LONGEST_BLOCK", 0)
            slow = BernoulliZip(len(bits), 0.3, block=block, truncated_rank=tight)
        assert fast.encode(bits) == slow.encode(bits)
        assert fast.decode(fast.encode(bits)) == bits


def test_joined_codewords(draw):
    codec, samples = BernoulliZip(100, 0.1, block=30), [draw(100, 0.1) for _ in range(20)]
    stream, at = sum(map(codec.encode, samples), bitarray()), 0
    for sample in samples:
        bits, at = codec.read(stream, at)
        assert bits == sample
    assert at == len(stream)


def test_no_bits_in_gives_no_bits_out():
    assert BernoulliZip(0, 0.5, block=4).encode("") == BernoulliZip(0, 0.5).decode("") == bitarray()


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("100", "F = 1 with distance 0"),
        ("01011", "weight -4 is outside"),
        ("000111111", r"not below C\(10, 2\)"),
        ("00010", "truncated"),
        ("", "truncated"),
        ("00110", "overlong"),
    ],
)
def test_bit_strings_that_are_no_codeword(code, cause):
    with pytest.raises(CorruptDataError, match=cause):
        BernoulliZip(10, 0.2).decode(code)


@pytest.mark.parametrize(
    "bits",
    [
        [0, 1, 2],
        [0, 1, -1],
        [0, 0.5, 1],
        [0, 1, np.nan],
        "0 1",
        b"010",
        None,
        [[0, 1, 0]],
        [0, [1], 0],
    ],
)
def test_bad_bits(bits):
    with pytest.raises(BernoulliZipError, match="bits must be"):
        BernoulliZip(3, 0.5).encode(bits)


@pytest.mark.parametrize(("n", "block"), [(-1, None), (2.5, None), (8, 0), (8, 1.5)])
def test_bad_sizes(n, block):
    with pytest.raises(BernoulliZipError, match="must be"):
        BernoulliZip(n, 0.5, block=block)


def test_past_the_limit_it_refuses_in_both_directions():
    codec = BernoulliZip(10**8, 0.5)
    with pytest.raises(LimitError, match="block= or compress"):
        codec.encode(bitarray("01") * (5 * 10**7))
    with pytest.raises(LimitError):
        codec.decode("0" * 20)

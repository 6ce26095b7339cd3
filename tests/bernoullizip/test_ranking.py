from itertools import product

import gmpy2
import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

from bernoullizip import BernoulliZipError, rank, ranking, unrank
from bernoullizip.bits import from_positions


def by_definition(bits):
    return sum(gmpy2.comb(place, i) for i, place in enumerate(bits[::-1].search(1), 1))


def check(bits):
    index = rank(bits)
    assert type(index) is int
    assert index == by_definition(bits)
    assert unrank(index, len(bits), bits.count()) == bits


def test_ranks_count_the_words_in_order():
    assert rank("1101") == 2
    for k in range(9):
        words = [bitarray(word) for word in product((0, 1), repeat=8) if sum(word) == k]
        assert list(map(rank, words)) == list(range(len(words)))
        assert [unrank(i, 8, k) for i in range(len(words))] == words


@pytest.mark.parametrize("p", [0.002, 0.1, 0.5, 0.93])
@pytest.mark.parametrize("long_stretch", [0, ranking._LONG_STRETCH])
def test_long_words(draw, p, long_stretch, monkeypatch):
    monkeypatch.setattr(ranking, "_LONG_STRETCH", long_stretch)
    check(draw(15_000, p))


@given(st.lists(st.tuples(st.sampled_from([0, 0.02, 0.5, 1]), st.integers(1, 2500)), max_size=6))
def test_long_runs_put_the_rank_next_to_a_boundary(stretches):
    rng = np.random.default_rng(0)
    check(bitarray([bool(x) for p, length in stretches for x in rng.random(length) < p]))


@pytest.mark.parametrize("index", [0, 1, 2**1000, -2, -1])
def test_the_ends_of_the_range(index):
    index %= int(gmpy2.comb(9000, 3000))
    assert by_definition(unrank(index, 9000, 3000)) == index


def test_very_sparse_and_very_dense(rng):
    bits = from_positions(rng.choice(10**8, 100, replace=False), 10**8)
    index = rank(bits)
    assert index == sum(gmpy2.comb(10**8 - 1 - at, 100 - i) for i, at in enumerate(bits.search(1)))
    assert unrank(index, 10**8, 100) == bits
    assert unrank(rank(~bits), 10**8, 10**8 - 100) == ~bits


@pytest.mark.parametrize(
    "arguments", [(6, 4, 2), (-1, 4, 2), (0, 4, 5), (0.0, 4, 2), (10**5000, 4, 2)], ids=range(5)
)
def test_bad_arguments(arguments):
    with pytest.raises(BernoulliZipError):
        unrank(*arguments)

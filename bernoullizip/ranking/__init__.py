"""The lexicographic rank of a word among those of its length and weight, and its inverse.

The rank is the sum of the terms C(l, j), for the j-th one from the right at place l. Each term
is the one before times a ratio of small integers, so a stretch of ones can be folded, in a
balanced tree, into one triple of integers and applied to the big numbers at once. Unranking
finds a stretch from the leading bits alone, then applies it exactly in the same way.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import gmpy2
import numpy as np
from bitarray import bitarray

from ..arguments import whole_number
from ..bits import Bits, as_bits, from_positions, ones_of
from ..errors import BernoulliZipError, LimitError

Big: TypeAlias = Any  # gmpy2.mpz

WORK_LIMIT = 25_000_000
"""The largest min(n, k^2) that is ranked, where k counts the rarer bit value."""

_SMALL_BITS = 2048  # numbers up to this size are cheaper to use whole than to approximate
_LONG_STRETCH = 4000  # ones; from here on, it pays to cancel small factors near the leaves
_MARGIN = gmpy2.mpz(1) << 128  # far above the rounding error that one stretch can gather


class _Term(NamedTuple):
    """C(place, ones). The walk starts from an imagined one left of the word."""

    place: int
    ones: int
    value: Big


def count_words(n: int, k: int) -> int:
    """C(n, k), or a `LimitError` where ranking such a word would take minutes."""
    if min(n, min(k, n - k) ** 2) > WORK_LIMIT:
        raise LimitError(
            f"{n:,} bits with {k:,} ones are too many for one rank (the limit is {WORK_LIMIT:,} "
            f"bits, or {math.isqrt(WORK_LIMIT):,} of the rarer value): use block= or compress()"
        )
    return int(gmpy2.comb(n, k))


def rank(bits: Bits) -> int:
    """How many words of the same length and weight come before this one. `1101` has rank 2."""
    bits = as_bits(bits)
    return rank_among(bits, count_words(len(bits), bits.count()))


def unrank(index: int, n: int, k: int) -> bitarray:
    """The word of n bits and k ones that has this rank."""
    n = whole_number("n", n, 0, 1 << 40)
    k = whole_number("k", k, 0, n)
    index = whole_number("the rank", index)
    words = count_words(n, k)
    if index >= words:
        raise BernoulliZipError(f"the rank must be below C({n}, {k})")
    return unrank_among(index, n, k, words)


def rank_among(bits: bitarray, words: int) -> int:
    """`rank`, for a caller that has C(n, k) already."""
    n, k = len(bits), bits.count()
    if 2 * k > n:  # complementing reverses the order
        return words - 1 - rank_among(~bits, words)
    places = (n - 1 - ones_of(bits)).tolist()
    while places and places[-1] == k - len(places):  # ones at the right edge add nothing
        places.pop()
    if words.bit_length() <= _SMALL_BITS:
        return int(sum(map(gmpy2.comb, places, range(k, 0, -1))))
    term, total, done = _first_term(n, k, words), gmpy2.mpz(0), 0
    while done < len(places):
        stretch = places[done : done + _stretch_ones(term)]
        term, added = _advance(term, stretch)
        total += added
        done += len(stretch)
    return int(total)


def unrank_among(index: int, n: int, k: int, words: int) -> bitarray:
    """`unrank`, for a caller that has C(n, k) already and an index below it."""
    if 2 * k > n:
        return ~unrank_among(words - 1 - index, n, n - k, words)
    term, rest = _first_term(n, k, words), gmpy2.mpz(index)
    places: list[int] = []
    while rest:
        if stretch := _certain_places(term, rest):
            term, added = _advance(term, stretch)
            places += stretch
        else:
            term = _next_term(term, rest)
            added = term.value
            places.append(term.place)
        rest -= added
    places += range(k - len(places))
    return from_positions(n - 1 - np.array(places, np.int64), n)


def _first_term(n: int, k: int, words: int) -> _Term:
    return _Term(n + 1, k + 1, gmpy2.mpz(words) * (n + 1) // (k + 1))


def _ratio(place: int, ones: int, next_place: int) -> tuple[Big, Big]:
    """C(next_place, ones - 1) / C(place, ones), from as few factors as will do."""
    gap, left = place - 1 - next_place, ones - 1
    few, many = (gap, left) if gap < left else (left, gap)
    return ones * gmpy2.comb(place - 1 - many, few), place * gmpy2.comb(place - 1, few)


def _stretch_ones(term: _Term) -> int:
    """How many ones make a triple about as large as the term."""
    factors = min(term.place // term.ones, term.ones) + 1
    return max(8, int(term.value.bit_length()) // (factors * term.place.bit_length()))


def _fold(place: int, ones: int, places: Sequence[int], cancel: bool) -> tuple[Big, Big, Big]:
    """(P, Q, S): over these ones the term grows by P / Q, and the rank by S / Q terms."""
    if len(places) > 12:
        half = len(places) // 2
        p1, q1, s1 = _fold(place, ones, places[:half], cancel)
        p2, q2, s2 = _fold(places[half - 1], ones - half, places[half:], cancel)
        if cancel and len(places) <= 128:  # higher up, a gcd costs more than it saves
            common = gmpy2.gcd(p1, q2)
            p1, q2 = gmpy2.divexact(p1, common), gmpy2.divexact(q2, common)
        return p1 * p2, q1 * q2, s1 * q2 + p1 * s2
    p, q, s = 1, 1, 0
    for next_place in places:
        up, down = _ratio(place, ones, next_place)
        p *= up
        q *= down
        s = s * down + p
        place, ones = next_place, ones - 1
    return p, q, s


def _advance(term: _Term, places: Sequence[int]) -> tuple[_Term, Big]:
    """The term of the last of these ones, and the sum of their terms."""
    p, q, s = _fold(term.place, term.ones, places, cancel=len(places) > _LONG_STRETCH)
    # Both results are whole numbers, so one quotient, rounded up with bits to spare, gives both.
    spare = max(p.bit_length(), s.bit_length()) + 1
    quotient = (term.value << spare) // q + 1
    last = _Term(places[-1], term.ones - len(places), quotient * p >> spare)
    return last, quotient * s >> spare


def _certain_places(term: _Term, rest: Big) -> list[int]:
    """The next ones, as far as the leading bits of the term and the rest settle them."""
    size = term.value.bit_length()
    if size <= _SMALL_BITS:
        return []
    # Finding a one costs more the more bits are kept, and applying a stretch costs the same.
    drop = size - min(size // 4, 24 * math.isqrt(size))
    term, rest = term._replace(value=term.value >> drop), rest >> drop
    places = []
    while rest > _MARGIN and term.ones > 1:
        term = _next_term(term, rest)
        place, ones, value = term
        rest -= value
        if rest < _MARGIN or (rest + _MARGIN) * (place + 1 - ones) > value * ones:
            break
        places.append(place)
    return places


def _next_term(term: _Term, rest: Big) -> _Term:
    """The largest C(l, ones - 1), with l left of the term's place, that is at most rest > 0."""
    place, ones, value = term
    left = ones - 1
    low, high = left, place - 1
    at, step = min(max(_estimate(term, rest), low), high), 1
    while True:
        up, down = _ratio(place, ones, at)
        found = value * up // down
        if found > rest and at > low:
            high = at - 1
            at = max(at - step, (low + high) // 2)
        elif at < high and found * (at + 1) <= rest * (at + 1 - left):
            low = at + 1
            at = min(at + step, (low + high + 1) // 2)
        else:
            return _Term(at, left, found)
        step *= 2


def _estimate(term: _Term, rest: Big) -> int:
    """Where the next one is, in floats. A poor estimate costs time, never correctness."""
    place, ones, value = term
    top, left = place - 1, ones - 1
    drop = max(rest.bit_length() - 60, 0)
    value_drop = max(value.bit_length() - 60, 0)
    share = int(rest >> drop) * place / (int(value >> value_drop) * ones)
    log_share = math.log(share) + (drop - value_drop) * math.log(2)  # of C(top, left)
    middle = (left - 1) / 2
    guess = int(middle + (top - middle) * math.exp(min(log_share, 0) / left))
    if top - guess < 64 or left < 64:
        return guess
    target = log_share + math.lgamma(top + 1) - math.lgamma(top - left + 1)
    low, high = left, top
    while low < high:
        at = (low + high + 1) // 2
        if math.lgamma(at + 1) - math.lgamma(at - left + 1) <= target:
            low = at
        else:
            high = at - 1
    return low

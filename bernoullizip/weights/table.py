"""Weight codes given word by word: listing them, checking them and reading them back."""

import inspect
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from itertools import islice, pairwise
from typing import Any

from bitarray import bitarray

from ..arguments import Probability
from ..errors import BernoulliZipError, CorruptDataError, LimitError
from ..fields import truncated
from .protocol import WeightCode

MOST_WEIGHTS = 1 << 22
MOST_BITS = 1 << 29


class TableWeightCode:
    """A weight code that holds all its words."""

    def __init__(self, words: list[str]) -> None:
        self._words = words
        self._order = sorted(range(len(words)), key=words.__getitem__)
        self._longest = max(map(len, words))

    def word(self, k: int) -> str:
        return self._words[k]

    def lengths(self) -> list[int]:
        return list(map(len, self._words))

    def read(self, stream: bitarray, start: int) -> tuple[int, int]:
        ahead = stream[start : start + self._longest].to01()
        at = bisect_right(self._order, ahead, key=self.word)
        if at and ahead.startswith(word := self.word(self._order[at - 1])):
            return self._order[at - 1], start + len(word)
        if at < len(self._order) and self.word(self._order[at]).startswith(ahead):
            raise truncated(stream)
        raise CorruptDataError(f"impossible codeword at bit {start}: no weight has such a word")


def build_weight_code(like: Any, n: int, p: Probability) -> WeightCode:
    """A `WeightCode` from a factory `(n, p)` or a function `(n, p, k)`."""
    expected = "a weight code is a function (n, p, k) -> '0101', or a class built from (n, p)"
    if _takes(like, 2):
        try:
            code = like(n, p)
        except (TypeError, IndexError) as error:
            error.add_note(f"It takes two arguments, so it was called with (n, p): {expected}.")
            raise
        if hasattr(code, "word") and hasattr(code, "read"):
            return code  # type: ignore[no-any-return]
        if not hasattr(code, "word"):
            raise BernoulliZipError(f"{expected} with a method word(k), not {_brief(code)}")
        return TableWeightCode(checked_words(code.word, n, p))
    if _takes(like, 3):
        return TableWeightCode(checked_words(partial(like, n, p), n, p))
    raise BernoulliZipError(f"{expected}, not {like!r}")


def checked_words(word_for: Callable[[int], Any], n: int, p: Probability) -> list[str]:
    """The words for k = 0..n, or an error that shows why they are no prefix code."""
    words = _listed(word_for, n)
    where = f"at n = {n}, p = {p}"
    if bad := [k for k, w in enumerate(words) if type(w) is not str or not w or w.strip("01")]:
        shown = ", ".join(f"k = {k} gives {_brief(words[k])}" for k in bad[:5])
        more = f" and {len(bad) - 5} more" if len(bad) > 5 else ""
        raise BernoulliZipError(f"the weight code has no word of 0s and 1s {where}: {shown}{more}")
    # In sorted order, a word that begins any other begins the next.
    clashes = ((a, b) for a, b in pairwise(sorted(words)) if b.startswith(a))
    if first := list(islice(dict.fromkeys(islice(clashes, 100)), 3)):
        shown = "; ".join(_clash(words, a, b) for a, b in first)
        kraft = sum(2.0 ** -len(word) for word in words)
        raise BernoulliZipError(
            f"the weight code is not prefix-free {where}: {shown} (Kraft sum {kraft:.6g})"
        )
    return words


def _listed(word_for: Callable[[int], Any], n: int) -> list[Any]:
    if n > MOST_WEIGHTS:
        raise LimitError(
            f"a weight code is listed word by word only up to n = {MOST_WEIGHTS:,}: "
            "use block=, or a WeightCode class with its own read()"
        )
    words, total = [], 0
    for k in range(n + 1):
        word = word_for(k)
        if isinstance(word, bitarray):
            word = word.to01()
        if isinstance(word, str):
            word = str(word)
            total += len(word)
            if total > MOST_BITS:
                raise LimitError(
                    f"the words for n = {n:,} take over {MOST_BITS:,} bits: use block="
                )
        words.append(word)
    return words


def _clash(words: list[str], short: str, long: str) -> str:
    k = words.index(short)
    if short == long:
        return f"k = {k} and k = {words.index(long, k + 1)} both have {_brief(short)}"
    return f"{_brief(short)} (k = {k}) begins {_brief(long)} (k = {words.index(long)})"


def _brief(word: object) -> str:
    text = repr(word)
    return text if len(text) <= 40 else text[:37] + "..."


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True

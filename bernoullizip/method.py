"""BernoulliZip: a word for the weight, then the rank among the words of that weight."""

from typing import NamedTuple

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from . import kernels
from .arguments import Probability, whole_number
from .bits import from_packed
from .codec import PrefixCodec
from .errors import CorruptDataError
from .fields import choice, read_choice
from .kernels.block_table import LONGEST_BLOCK, block_table
from .ranking import count_words, rank_among, unrank_among
from .weights import PaperWeightCode
from .weights.building import Contexts
from .weights.protocol import WeightCodeLike


class WordLengths(NamedTuple):
    """The lengths of the weight words for `count` successive blocks of `size` bits."""

    count: int  # type: ignore[assignment]
    size: int
    lengths: NDArray[np.int64]  # by context and weight; see `BernoulliZip.word_lengths`


class BernoulliZip(PrefixCodec):
    """A prefix code for n bits that are each one with probability p.

    With `block`, the sequence is cut into blocks of that many bits and their codewords are
    joined. `weight_code` is a `WeightCode` class or a function `(n, p, k) -> "0101"`. Either may
    have a further parameter `previous`: the weight of the block before, or None for the first.
    `truncated_rank` writes the rank in truncated binary, which saves up to a bit a block.
    """

    name = "bernoullizip"

    def __init__(
        self,
        n: int,
        p: Probability,
        *,
        block: int | None = None,
        weight_code: WeightCodeLike = PaperWeightCode,
        truncated_rank: bool = False,
    ) -> None:
        super().__init__(n, p)
        self.block = None if block is None else whole_number("block", block, 1)
        self.truncated_rank = truncated_rank
        size = self.block or max(self.n, 1)
        whole, rest = divmod(self.n, size)
        self._parts = [
            _Blocks(count, length, Contexts(weight_code, length, p, before), truncated_rank)
            for count, length, before in (
                (whole, size, size if whole > 1 else None),
                (1, rest, size if whole else None),
            )
            if count and length
        ]

    def __repr__(self) -> str:
        return f"BernoulliZip({self.n}, {self.p!r}, block={self.block})"

    def word_lengths(self) -> list[WordLengths]:
        """For the whole blocks and then the shorter last one, where each exists.

        Row 0 of `lengths` is for a first block, and row k + 1 for one after weight k. There is
        only row 0 if the weight code does not take `previous`, or if no block comes before.
        """
        return [WordLengths(part.count, part.size, part.word_lengths()) for part in self._parts]

    def _encode(self, bits: bitarray) -> bitarray:
        if not self._parts:
            return bitarray(endian="big")
        first = self._parts[0]
        code = first.encode(bits, None)
        for last in self._parts[1:]:
            code += last.encode(bits[-last.size :], first.last_weight(bits))
        return code

    def _read(self, stream: bitarray, start: int) -> tuple[bitarray, int]:
        if not self._parts:
            return bitarray(endian="big"), start
        first = self._parts[0]
        bits, end = first.read(stream, start, None)
        for last in self._parts[1:]:
            more, end = last.read(stream, end, first.last_weight(bits))
            bits += more
        return bits, end


class _Blocks:
    """`count` successive blocks of one size: by kernel up to 64 bits, else by big integers."""

    def __init__(self, count: int, size: int, codes: Contexts, tight: bool) -> None:
        self.count, self.size, self._codes, self._tight = count, size, codes, tight
        self._table = block_table(codes.words(), tight) if size <= LONGEST_BLOCK else None

    def word_lengths(self) -> NDArray[np.int64]:
        codes = self._codes.all().values()
        if all(hasattr(code, "lengths") for code in codes):
            return np.array([code.lengths() for code in codes], np.int64)  # type: ignore[attr-defined]
        return np.array([list(map(len, words)) for words in self._codes.words()], np.int64)

    def last_weight(self, bits: bitarray) -> int:
        return bits.count(1, (self.count - 1) * self.size, self.count * self.size)

    def encode(self, bits: bitarray, previous: int | None) -> bitarray:
        if table := self._table:
            context = 0 if previous is None or table.contexts == 1 else previous + 1
            return from_packed(*kernels.active.block_encode(table, bits, self.count, context))
        code = bitarray(endian="big")
        for start in range(0, self.count * self.size, self.size):
            block = bits[start : start + self.size]
            k = block.count()
            words = count_words(self.size, k)
            code.extend(self._codes[previous].word(k))
            code.extend(choice(rank_among(block, words), words, self._tight))
            previous = k
        return code

    def read(self, stream: bitarray, start: int, previous: int | None) -> tuple[bitarray, int]:
        if table := self._table:
            context = 0 if previous is None or table.contexts == 1 else previous + 1
            packed, end = kernels.active.block_decode(
                table, stream, len(stream), start, self.count, context
            )
            if packed is not None:
                return from_packed(packed, self.count * self.size), end
            if table.contexts == 1:  # so the slow way can start at the bad block, to name its fault
                start = end
        bits, end = self._read_block(stream, start, previous)
        block = bits
        for _ in range(self.count - 1):
            block, end = self._read_block(stream, end, block.count())
            bits += block
        if table:
            raise CorruptDataError(f"impossible codeword after bit {start}")
        return bits, end

    def _read_block(
        self, stream: bitarray, start: int, previous: int | None
    ) -> tuple[bitarray, int]:
        k, end = self._codes[previous].read(stream, start)
        if not 0 <= k <= self.size:
            raise CorruptDataError(
                f"impossible codeword at bit {start}: weight {k} is outside 0..{self.size}"
            )
        words = count_words(self.size, k)
        index, end = read_choice(stream, end, words, self._tight)
        if index >= words:
            raise CorruptDataError(
                f"impossible codeword at bit {start}: the rank is not below C({self.size}, {k})"
            )
        return unrank_among(index, self.size, k, words), end

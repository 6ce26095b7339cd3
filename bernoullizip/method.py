"""BernoulliZip: a word for the weight, then the rank among the words of that weight."""

from bitarray import bitarray

from . import kernels
from .arguments import Probability, whole_number
from .bits import from_packed
from .codec import PrefixCodec
from .errors import CorruptDataError
from .fields import choice, read_choice
from .kernels.block_table import LONGEST_BLOCK, block_table
from .ranking import count_words, rank_among, unrank_among
from .weights import PaperWeightCode
from .weights.protocol import WeightCodeLike
from .weights.table import build_weight_code, checked_words


class BernoulliZip(PrefixCodec):
    """A prefix code for n bits that are each one with probability p.

    With `block`, the sequence is cut into blocks of that many bits and their codewords are
    joined. `weight_code` is a `WeightCode` class or a function `(n, p, k) -> "0101"`.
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
            Blocks(count, length, p, weight_code, truncated_rank)
            for count, length in ((whole, size), (1, rest))
            if count and length
        ]

    def __repr__(self) -> str:
        return f"BernoulliZip({self.n}, {self.p!r}, block={self.block})"

    def _encode(self, bits: bitarray) -> bitarray:
        if not self._parts:
            return bitarray(endian="big")
        code = self._parts[0].encode(bits)
        for last in self._parts[1:]:
            code += last.encode(bits[-last.size :])
        return code

    def _read(self, stream: bitarray, start: int) -> tuple[bitarray, int]:
        if not self._parts:
            return bitarray(endian="big"), start
        bits, end = self._parts[0].read(stream, start)
        for last in self._parts[1:]:
            more, end = last.read(stream, end)
            bits += more
        return bits, end


def blocks_of(codec: BernoulliZip) -> list["Blocks"]:
    """The whole blocks, then the shorter last one, where each exists."""
    return codec._parts


class Blocks:
    """`count` successive blocks of one size: by kernel up to 64 bits, else by big integers."""

    def __init__(
        self, count: int, size: int, p: Probability, weight_code: WeightCodeLike, tight: bool
    ) -> None:
        self.count, self.size, self._tight = count, size, tight
        self.weight_code = build_weight_code(weight_code, size, p)
        self._table = None
        if size <= LONGEST_BLOCK:
            self._table = block_table(checked_words(self.weight_code.word, size, p), tight)

    def encode(self, bits: bitarray) -> bitarray:
        if self._table:
            return from_packed(*kernels.active.block_encode(self._table, bits, self.count))
        code = bitarray(endian="big")
        for start in range(0, self.count * self.size, self.size):
            block = bits[start : start + self.size]
            k = block.count()
            words = count_words(self.size, k)
            code.extend(self.weight_code.word(k))
            code.extend(choice(rank_among(block, words), words, self._tight))
        return code

    def read(self, stream: bitarray, start: int) -> tuple[bitarray, int]:
        if self._table:
            packed, start = kernels.active.block_decode(
                self._table, stream, len(stream), start, self.count
            )
            if packed is not None:
                return from_packed(packed, self.count * self.size), start
            self._read_block(stream, start)  # says what is wrong with the block it stopped at
            raise CorruptDataError(f"impossible codeword at bit {start}")
        bits, end = self._read_block(stream, start)
        for _ in range(self.count - 1):
            block, end = self._read_block(stream, end)
            bits += block
        return bits, end

    def _read_block(self, stream: bitarray, start: int) -> tuple[bitarray, int]:
        k, end = self.weight_code.read(stream, start)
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

"""The interface that BernoulliZip and its rivals share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol, TypeAlias, runtime_checkable

from bitarray import bitarray

from .arguments import Probability, exact_probability, whole_number
from .bits import Bits, as_bits
from .errors import CorruptDataError


@runtime_checkable
class Codec(Protocol):
    """A lossless code for sequences of n bits, built for a source by `factory(n, p)`."""

    name: str

    def encode(self, bits: Bits) -> bitarray:
        """The codeword. Its `len()` is the number of bits that must be stored."""

    def decode(self, code: Bits) -> bitarray:
        """The n bits that a codeword stands for."""


CodecFactory: TypeAlias = Callable[[int, Probability], Codec]


class PrefixCodec(ABC):
    """The common part of codecs whose codewords can be joined and told apart again."""

    name: str

    def __init__(self, n: int, p: Probability) -> None:
        exact_probability(p)
        self.n = whole_number("n", n)
        self.p = p

    def encode(self, bits: Bits) -> bitarray:
        """The codeword for n bits."""
        return self._encode(as_bits(bits, self.n))

    def decode(self, code: Bits) -> bitarray:
        """The n bits behind exactly one codeword."""
        code = as_bits(code)
        bits, end = self._read(code, 0)
        if end != len(code):
            raise CorruptDataError(f"overlong codeword: it ends after {end} of {len(code)} bits")
        return bits

    def read(self, stream: Bits, start: int = 0) -> tuple[bitarray, int]:
        """Decode the codeword that begins at `start`; return its bits and where it ends."""
        stream = as_bits(stream)
        return self._read(stream, whole_number("start", start, 0, len(stream)))

    @abstractmethod
    def _encode(self, bits: bitarray) -> bitarray: ...

    @abstractmethod
    def _read(self, stream: bitarray, start: int) -> tuple[bitarray, int]: ...

"""What a weight code is."""

from collections.abc import Callable
from typing import Protocol, TypeAlias, runtime_checkable

from bitarray import bitarray


@runtime_checkable
class WeightCode(Protocol):
    """A prefix code for k in 0..n, built by `factory(n, p)`.

    Without `read`, all n + 1 words are listed and searched. An optional `lengths()`, giving
    every word's length in order of k, speeds up exact analysis at large n. A factory with a
    parameter `previous` is built once for each weight of the block before, and for None.
    """

    def word(self, k: int) -> str:
        """The word for k, such as "0101"."""

    def read(self, stream: bitarray, start: int) -> tuple[int, int]:
        """The k whose word begins at `start`, and where that word ends."""


WeightCodeLike: TypeAlias = Callable[..., WeightCode] | Callable[..., str]

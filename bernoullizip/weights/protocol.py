"""What a weight code is."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, runtime_checkable

from bitarray import bitarray


@runtime_checkable
class WeightCode(Protocol):
    """A prefix code for k in 0..n, built by `factory(n, p)`.

    Without `read`, all n + 1 words are listed and searched. An optional `lengths()`, giving
    every word's length in order of k, speeds up exact analysis at large n.
    """

    def word(self, k: int) -> str:
        """The word for k, such as "0101"."""

    def read(self, stream: bitarray, start: int) -> tuple[int, int]:
        """The k whose word begins at `start`, and where that word ends."""


WeightCodeLike: TypeAlias = Callable[[int, Any], WeightCode] | Callable[[int, Any, int], str]

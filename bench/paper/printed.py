"""What the paper prints. Nothing else about it is a constant."""

import math
from typing import NamedTuple

from ..sources.generated import bernoulli, random_graph
from ..sources.protocol import NamedSource


class Printed(NamedTuple):
    source: NamedSource
    block: int | None
    mean: float
    deviation: float


TABLE_I = (
    Printed(bernoulli(50, 0.1), None, 25.6430, 7.7285),
    Printed(bernoulli(50, 0.01), None, 6.9080, 2.9597),
    Printed(bernoulli(20, 0.2), None, 17.1340, 4.4790),
    Printed(random_graph(5, 0.1), None, 6.8081, 2.4765),
    Printed(random_graph(8, 0.2), None, 22.6220, 4.2082),
    Printed(random_graph(10, 0.1), None, 23.6380, 6.1193),
)
TABLE_II = (
    Printed(bernoulli(200, 0.2), 5, 234.8850, 9.7552),
    Printed(bernoulli(1000, 0.01), 50, 139.8860, 18.3887),
    Printed(random_graph(20, 0.05), 10, 92.5930, 10.5713),
    Printed(random_graph(100, 0.01), 25, 1039.2030, 34.8881),
)
TABLE_III = {"bernoullizip": "O(n)", "sequence-huffman": "O(n 2^n)", "shannon-fano-elias": "O(2^n)"}


def bound_over_entropy(n: int) -> float:
    """The paper's upper bound on the mean length, less n h(p)."""
    return math.log2(math.log2(n)) + 3 - math.log2(2 * math.pi * math.e) / 2

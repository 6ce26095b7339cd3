"""Turns any weight code into the tables that drive the block kernel."""

import math
from array import array
from typing import NamedTuple

from ..fields import choice_widths

LONGEST_BLOCK = 64


class BlockTable(NamedTuple):
    block: int
    longest: int  # bits in the longest codeword
    fields: bytes  # four uint64 for each weight: first piece, word bits, rank bits, short ranks
    words: bytes  # the words, cut into uint32 pieces of 32 bits and a last one of 1 to 32
    trie: bytes  # 16 int32 a node, one for each next four bits: a node, 0, or -1 - weight


def block_table(words: list[str], tight: bool) -> BlockTable:
    """Tables for blocks of len(words) - 1 bits. The words must be prefix-free."""
    block = len(words) - 1
    fields, pieces, trie = array("Q"), array("I"), [0] * 16
    longest = 0
    for k, word in enumerate(words):
        width, short = choice_widths(math.comb(block, k), tight)
        longest = max(longest, len(word) + width)
        fields.extend((len(pieces), len(word), width, short))
        pieces.extend(int(word[at : at + 32], 2) for at in range(0, len(word), 32))
        *steps, last = (word[at : at + 4] for at in range(0, len(word), 4))
        node = 0
        for step in steps:
            entry = 16 * node + int(step, 2)
            if not trie[entry]:
                trie[entry] = len(trie) // 16
                trie += [0] * 16
            node = trie[entry]
        first, ways = 16 * node + int(last.ljust(4, "0"), 2), 16 >> len(last)
        trie[first : first + ways] = [-1 - k] * ways
    return BlockTable(
        block, longest, fields.tobytes(), pieces.tobytes(), array("i", trie).tobytes()
    )

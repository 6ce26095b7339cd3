"""Turns any weight code into the tables that drive the block kernel."""

import math
from array import array
from typing import NamedTuple

from ..fields import choice_widths

LONGEST_BLOCK = 64


class BlockTable(NamedTuple):
    block: int
    contexts: int  # 1; or context 0 for a first block, and k + 1 for one after weight k
    longest: int  # bits in the longest codeword
    fields: bytes  # uint64 by context and weight: first piece, word bits, rank bits, short ranks
    words: bytes  # the words, cut into uint32 pieces of 32 bits and a last one of 1 to 32
    trie: bytes  # 16 int32 a node, one for each next four bits: a node, 0, or -1 - weight


def block_table(codes: list[list[str]], tight: bool) -> BlockTable:
    """From each context's words for k = 0..block, which must be prefix-free.

    Node c of the trie is the root for context c.
    """
    block = len(codes[0]) - 1
    fields, pieces, trie = array("Q"), array("I"), [0] * 16 * len(codes)
    ranks, longest = [choice_widths(math.comb(block, k), tight) for k in range(block + 1)], 0
    for context, words in enumerate(codes):
        for k, (word, (width, short)) in enumerate(zip(words, ranks, strict=True)):
            longest = max(longest, len(word) + width)
            fields.extend((len(pieces), len(word), width, short))
            pieces.extend(int(word[at : at + 32], 2) for at in range(0, len(word), 32))
            _add_word(trie, context, word, k)
    tables = fields.tobytes(), pieces.tobytes(), array("i", trie).tobytes()
    return BlockTable(block, len(codes), longest, *tables)


def _add_word(trie: list[int], node: int, word: str, k: int) -> None:
    *steps, last = (word[at : at + 4] for at in range(0, len(word), 4))
    for step in steps:
        entry = 16 * node + int(step, 2)
        if not trie[entry]:
            trie[entry] = len(trie) // 16
            trie += [0] * 16
        node = trie[entry]
    first, ways = 16 * node + int(last.ljust(4, "0"), 2), 16 >> len(last)
    trie[first : first + ways] = [-1 - k] * ways

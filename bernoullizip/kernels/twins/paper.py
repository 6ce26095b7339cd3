"""The block method, from a weight code's tables."""

from math import comb
from typing import Any

from bitarray import bitarray

from ...errors import CorruptDataError
from ...fields import choice, field, read_choice
from ..block_table import BlockTable
from .buffers import bits_in, integers_in


def block_encode(table: BlockTable, data: Any, blocks: int, context: int) -> tuple[bytes, int]:
    """The joined codewords of the first blocks, and their length in bits."""
    n, (codes, tight) = table.block, _weight_codes(table)
    bits, code = bits_in(data, blocks * n), bitarray(endian="big")
    for start in range(0, blocks * n, n):
        places = list(bits[start : start + n][::-1].search(1))
        k, rank = len(places), sum(comb(place, i) for i, place in enumerate(places, 1))
        code.extend(codes[context][k] + choice(rank, comb(n, k), tight))
        context = k + 1 if table.contexts > 1 else 0
    return code.tobytes(), len(code)


def block_decode(
    table: BlockTable, code: Any, code_bits: int, start: int, blocks: int, context: int
) -> tuple[bytes | None, int]:
    """The blocks and where their codewords end, or None and where the bad codeword starts."""
    n, (codes, tight) = table.block, _weight_codes(table)
    stream, bits = bits_in(code, code_bits), bitarray(endian="big")
    for _ in range(blocks):
        words, ahead = codes[context], stream[start : start + table.longest].to01()
        try:
            k = next(k for k, word in enumerate(words) if ahead.startswith(word))
            rank, end = read_choice(stream, start + len(words[k]), comb(n, k), tight)
        except (StopIteration, CorruptDataError):
            return None, start
        if rank >= comb(n, k):
            return None, start
        context = k + 1 if table.contexts > 1 else 0
        for place in reversed(range(n)):
            one = rank >= comb(place, k)
            bits.append(one)
            if one:
                rank, k = rank - comb(place, k), k - 1
        start = end
    return bits.tobytes(), start


def _weight_codes(table: BlockTable) -> tuple[list[list[str]], bool]:
    fields, pieces = integers_in(table.fields), integers_in(table.words, "I")
    words = [
        "".join(field(pieces[first + at // 32], min(size - at, 32)) for at in range(0, size, 32))
        for first, size in zip(fields[::4], fields[1::4], strict=True)
    ]
    step = table.block + 1
    return [words[at : at + step] for at in range(0, len(words), step)], any(fields[3::4])

"""An adaptive binary range coder. Each context's counter votes, and learned weights mix the votes.

Every method takes the value to encode and returns it, or, when decoding, returns what it read.
"""

from collections.abc import Sequence

_U32 = 0xFFFFFFFF
_UNSEEN = (1 << 21, 0)


class InvalidStreamError(Exception):
    """The bytes are no stream that the encoder writes."""


def join(*values: int) -> int:
    """A 32-bit hash of a context: a tag, then what it is made of."""
    result = values[0]
    for value in values[1:]:
        result = (value + (result << 32 | result) + 1) * 0x9E3779B97F4A7C15 >> 32 & _U32
    return result


def floor_log2(x: int) -> int:
    return (x | 1).bit_length() - 1


def scaled_log(x: int) -> int:
    """About 256 log2(x)."""
    whole = floor_log2(x)
    part = (x << 8 >> whole) - 256
    return 256 * whole + part + (part * (256 - part) * 88 >> 16)


def clamp(value: int, limit: int) -> int:
    return max(-limit, min(value, limit))


def _chance(logit: int) -> int:
    """About 65536 / (1 + 2^(-logit / 256))."""
    whole, part = divmod(abs(logit), 256)
    odds = (65536 + 168 * part + (88 * part * part >> 8)) << whole
    against = min((1 << 32) // (odds + 65536) + 1, 32768)
    return against if logit < 0 else 65536 - against


_LOGITS = [scaled_log(2 * i + 1) - scaled_log(8191 - 2 * i) for i in range(4096)]


class Mixer:
    def __init__(self, items: int, code: bytes | None = None) -> None:
        self.decoding = code is not None
        self._bytes = bytearray() if code is None else bytearray(code) + bytes(3)
        self._low, self._high = 0, _U32
        self._code, self._at = int.from_bytes(self._bytes[:4]), 4
        self._counter_bits = min(floor_log2(items + 16) + 7, 18)
        self._counters: dict[int, tuple[int, int]] = {}  # a 22-bit chance of a one, and a count
        self._weights = [[16384] * 20 + [32768] * 2 for _ in range(16)]

    def finish(self) -> bytes:
        if self.decoding and self._at != len(self._bytes):
            raise InvalidStreamError
        return bytes(self._bytes) + bytes([(self._low >> 24) + 1])

    def bit(
        self, bit: int, contexts: list[int], node: int, weight_set: int, hints: Sequence[int] = ()
    ) -> int:
        """One answer, under five contexts. Hints are votes that the caller works out itself."""
        return self._mix(bit, [self._slot(c, node) for c in contexts], weight_set, hints)

    def number(
        self, value: int, contexts: list[int], guess: int, streak: int, first_set: int
    ) -> int:
        """A number from 1 up, under four contexts and a guess (or 0): its size, then its bits."""
        on_guess = guess != 0

        def ask(answer: int, guessed: int, node: int, stage: int) -> int:
            nonlocal on_guess
            weight_set = first_set + 2 * stage + on_guess
            slots = [self._slot(context, node) for context in contexts]
            slots.append(self._slot(join(64, weight_set), 2 * streak + guessed if on_guess else 0))
            answer = self._mix(answer, slots, weight_set, ())
            on_guess &= answer == guessed
            return answer

        def reaches(size: int, node: int) -> int:
            return ask(floor_log2(value) >= size, floor_log2(guess) >= size, node, min(node, 1))

        size = 0
        while size < 2 and reaches(size + 1, size):
            size += 1
        if size == 2:
            while size < 62 and reaches(size + 4, size):
                size += 4
            if size < 62:
                upper = reaches(size + 2, size + 1)
                size += 2 * upper + reaches(size + 2 * upper + 1, size + 2 + upper)
        result, novel = 1, False
        for place in reversed(range(size)):
            if novel and not on_guess:
                bit = self._code_bit(value >> place & 1, 32768)
            else:
                node = (64 + result + (size << 24)) & _U32
                novel = self._slot(contexts[0], node) not in self._counters
                bit = ask(value >> place & 1, guess >> place & 1, node, 2)
            result = 2 * result + bit
        return result

    def _slot(self, context: int, node: int) -> int:
        hashed = (context + (node >> 4) * 0x9E3779B1) & _U32
        return (hashed >> 32 - self._counter_bits) ^ (node & 15)

    def _mix(self, bit: int, slots: list[int], weight_set: int, hints: Sequence[int]) -> int:
        weights = self._weights[weight_set]
        counters = [self._counters.get(slot, _UNSEEN) for slot in slots]
        votes = [
            (4 * i + (seen >= 3) + (seen >= 8) + (seen >= 32), _LOGITS[own >> 10])
            for i, (own, seen) in enumerate(counters)
        ]
        votes += enumerate(hints, 20)
        chance = _chance(clamp(sum(weights[i] * vote for i, vote in votes) >> 16, 4095))
        bit = self._code_bit(bit, chance)
        for i, vote in votes:
            weights[i] += vote * (65536 * bit - chance) + 8192 >> 14
        for slot, (own, seen) in zip(slots, counters, strict=True):
            own += (((1 << 22) - 1) * bit - own) * (65536 // (seen + 2)) >> 16
            self._counters[slot] = own, min(seen + 1, 255)
        return bit

    def _code_bit(self, bit: int, chance: int) -> int:
        middle = self._low + ((self._high - self._low) * chance >> 16)
        if self.decoding:
            bit = self._code <= middle
        self._low, self._high = (self._low, middle) if bit else (middle + 1, self._high)
        while self._low >> 24 == self._high >> 24:
            if not self.decoding:
                self._bytes.append(self._low >> 24)
            elif self._at >= len(self._bytes):
                raise InvalidStreamError
            else:
                self._code = (self._code << 8 | self._bytes[self._at]) & _U32
                self._at += 1
            self._low, self._high = self._low << 8 & _U32, (self._high << 8 | 255) & _U32
        return int(bit)

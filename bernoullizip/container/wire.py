"""Varints, and a reader that turns running out of bytes into a clear error."""

from typing import Any, Protocol, TypeAlias

from ..errors import BernoulliZipError, CorruptDataError

Bytes: TypeAlias = bytes | bytearray | memoryview


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: Any, /) -> object: ...


def varints(*values: int) -> bytes:
    out = bytearray()
    for value in values:
        while value > 127:
            out.append(value & 127 | 128)
            value >>= 7
        out.append(value)
    return bytes(out)


def integers(data: bytes) -> memoryview:
    """A kernel's list of positions."""
    return memoryview(data).cast("Q")


def byte_view(data: Any, what: str) -> memoryview:
    """Any buffer as flat bytes, copied only if it is not contiguous."""
    try:
        view = memoryview(data)
    except (TypeError, ValueError):
        raise BernoulliZipError(f"{what}, not {type(data).__name__}") from None
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def read_up_to(file: Readable, size: int) -> bytes:
    """`size` bytes, or fewer at the end. Memory follows what is there, not what is claimed."""
    parts = []
    while size > 0 and (part := file.read(min(size, 1 << 24))):
        parts.append(part)
        size -= len(part)
    return b"".join(parts)


class Reader:
    """Reads a buffer without copying, or a file without seeking."""

    def __init__(self, source: memoryview | Readable) -> None:
        self._source = source
        self.offset = 0
        self.fields = bytearray()  # what `byte` and `varint` have read, for checksums

    def some(self, size: int) -> Bytes:
        if isinstance(self._source, memoryview):
            data: Bytes = self._source[self.offset : self.offset + size]
        else:
            data = read_up_to(self._source, size)
        self.offset += len(data)
        return data

    def take(self, size: int) -> Bytes:
        data = self.some(size)
        if len(data) < size:
            raise CorruptDataError(f"truncated data: it ends after {self.offset:,} bytes")
        return data

    def byte(self) -> int:
        self.fields += self.take(1)
        return self.fields[-1]

    def varint(self) -> int:
        return self.varints(1)[0]

    def varints(self, count: int) -> list[int]:
        values: list[int] = []
        value = shift = 0
        while len(values) < count:  # each of the rest has at least a byte to come
            self.fields += (some := self.take(count - len(values)))
            for byte in some:
                value |= (byte & 127) << shift
                shift += 7
                if byte < 128:
                    values.append(value)
                    value = shift = 0
                elif shift == 63:
                    raise corrupt("a number is over 9 bytes long")
        return values


def corrupt(what: str) -> CorruptDataError:
    return CorruptDataError(f"corrupt data: {what}")

"""The header: what kind of thing a container holds."""

import math
from enum import IntEnum
from typing import NamedTuple

from ..errors import CorruptDataError
from .wire import Reader, corrupt, varints

MAGIC = b"\xb2NZ"
VERSION = 2
"""The newest version. A container has the lowest one that can hold it."""

MOST_BITS = 1 << 62

_NUMBERS = ("u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8")
DTYPES = ("|b1", "|u1", "|i1", *(order + number for order in "<>" for number in _NUMBERS))

_HAS_VALUES, _HAS_SIDE, _HAS_ORIGIN = 0x20, 0x40, 0x80


class Kind(IntEnum):
    BYTES = 0
    BITS = 1
    LITTLE_ENDIAN_BITS = 2
    ARRAY = 3
    FORTRAN_ARRAY = 4
    GRAPH = 5
    GRAPHS = 6


class Header(NamedTuple):
    kind: Kind
    dtype: str = DTYPES[0]
    shape: tuple[int, ...] = ()
    vertices: int = 0
    edges: int = 0  # loops included
    directed: bool = False
    has_loops: bool = False
    has_side: bool = False
    origin: bytes = b""  # which file format the content came from; the container ignores it
    values: bytes = b""  # an array's two elements, where they are not 0 and 1
    version: int = 1

    @property
    def is_array(self) -> bool:
        return self.kind in (Kind.ARRAY, Kind.FORTRAN_ARRAY)

    @property
    def is_graph(self) -> bool:
        return self.kind in (Kind.GRAPH, Kind.GRAPHS)

    def to_bytes(self) -> bytes:
        flags = self.kind | _HAS_SIDE * self.has_side | _HAS_ORIGIN * bool(self.origin)
        data = MAGIC + bytes([self.version, flags | _HAS_VALUES * bool(self.values)])
        if self.is_array:
            data += varints(DTYPES.index(self.dtype), len(self.shape), *self.shape) + self.values
        elif self.is_graph:
            data += varints(self.directed | self.has_loops << 1, self.vertices, self.edges)
        return data + varints(len(self.origin)) + self.origin if self.origin else data


def read_header(reader: Reader) -> Header:
    """Afterwards `reader.fields` holds the header's bytes."""
    reader.fields += reader.some(len(MAGIC))
    if not MAGIC.startswith(reader.fields):
        raise CorruptDataError("not BernoulliZip data: the magic number is missing")
    version = reader.byte()
    if version > VERSION:
        raise CorruptDataError(
            f"the data is in format version {version}, newer than the version {VERSION} that this "
            "release reads: upgrade bernoullizip (or the data is damaged)"
        )
    flags = reader.byte()
    if not version or flags & 0x1F > max(Kind):
        raise corrupt("unknown version or kind")
    header = Header(Kind(flags & 0x1F), has_side=bool(flags & _HAS_SIDE), version=version)
    if flags & _HAS_VALUES and not (header.is_array and version > 1):
        raise corrupt("unknown version or kind")
    if header.is_array:
        dtype, dimensions = reader.varint(), reader.varint()
        if dtype >= len(DTYPES) or dimensions > 64:
            raise corrupt("unknown array type")
        shape = tuple(reader.varint() for _ in range(dimensions))
        if math.prod(filter(None, shape)) > MOST_BITS:
            raise corrupt("the array's shape is impossible")
        header = header._replace(dtype=DTYPES[dtype], shape=shape)
        if flags & _HAS_VALUES:
            header = header._replace(values=bytes(reader.take(2 * int(header.dtype[2:]))))
            reader.fields += header.values
    elif header.is_graph:
        traits, vertices, edges = reader.varint(), reader.varint(), reader.varint()
        if traits > 3 or vertices > 1 << 31 or edges > vertices**2:
            raise corrupt("the graph's description is impossible")
        header = header._replace(
            directed=bool(traits & 1), has_loops=bool(traits & 2), vertices=vertices, edges=edges
        )
    if flags & _HAS_ORIGIN:
        header = header._replace(origin=bytes(reader.take(reader.varint())))
        reader.fields += header.origin
    return header

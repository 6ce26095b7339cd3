"""Packed bits, first bit highest. Raw input is streamed, so there is nothing to read here."""

from collections.abc import Iterator

import numpy as np

from .document import Document


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    bits = document.dense()
    if bits.ndim != 1:
        notes.append(f"the shape {bits.shape} is left out")
    if bits.size % 8:
        notes.append(f"the length, {bits.size:,} bits, is left out: zeros fill the last byte")
    yield np.packbits(bits.astype(bool, copy=False)).tobytes()

"""NumPy's .npy files of zeros and ones. Pickles are never loaded."""

import io
import math
import warnings
from collections.abc import Iterator

import numpy as np

from ...container.header import DTYPES
from ...errors import BernoulliZipError
from ..catalog import ReadOptions
from ..document import Document
from ..source import NotThisFormatError


def read(data: bytes, options: ReadOptions) -> Document:
    file, layout = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about headers written by Python 2
            short = layout.read_magic(file) == (1, 0)
            read_header = layout.read_array_header_1_0 if short else layout.read_array_header_2_0
            shape, fortran, dtype = read_header(file)
    except Exception as error:  # numpy passes on whatever Python's tokenizer raises
        raise BernoulliZipError(f"the .npy header is unreadable: {error}") from None
    if dtype.str not in DTYPES:
        kind = "pickled objects, which are never loaded" if dtype.hasobject else f"{dtype} values"
        raise NotThisFormatError(f"the array holds {kind}")
    size, found = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if found < size or not all(0 <= length < 1 << 48 for length in shape):
        raise BernoulliZipError(f"the array {shape} is cut short: {found:,} of {size:,} bytes")
    if found > size:
        raise NotThisFormatError("more bytes follow the array")
    flat = np.frombuffer(data, dtype, offset=file.tell())
    values = flat.view(np.uint8) if dtype.kind == "b" else flat
    if np.count_nonzero(values == 1) != np.count_nonzero(values):
        raise NotThisFormatError("the array holds values other than 0 and 1")
    return Document(flat.reshape(shape, order="F" if fortran else "C"), "npy")


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    file = io.BytesIO()
    np.save(file, document.dense(), allow_pickle=False)
    yield file.getvalue()

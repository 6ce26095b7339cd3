"""The numcodecs codec `bernoullizip`, which is also the compressor for Zarr format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray, ndarray_copy

from ..container.sequences import compress, decompress
from ..errors import BernoulliZipError


class BernoulliZipNumcodec(Codec):  # type: ignore[misc]
    """Arrays of zeros and ones are coded by element; any other buffer by the bits of its bytes."""

    codec_id = "bernoullizip"

    def __init__(self, fast: bool = False) -> None:
        self.fast = fast

    def encode(self, buf: Any) -> bytes:
        flat = ensure_contiguous_ndarray(buf)
        # A codec keeps bytes in memory order, so -0.0 and the like must not pass for 0.
        if isinstance(buf, np.ndarray) and buf.dtype.kind in "biu":
            array = ensure_ndarray(buf)
            try:
                return compress(
                    array if array.flags.c_contiguous else array.T, threads=1, fast=self.fast
                )
            except BernoulliZipError:
                pass
        return compress(flat.view(np.uint8).data, threads=1, fast=self.fast)

    def decode(self, buf: Any, out: Any = None) -> Any:
        data = decompress(ensure_contiguous_ndarray(buf), threads=1)
        return ndarray_copy(ensure_contiguous_ndarray(data), out)

"""NIfTI volumes of two values, through nibabel. They are read and restored, but never made."""

import logging
import math
import warnings
from collections.abc import Iterator

from ...errors import BernoulliZipError
from ..catalog import ReadOptions
from ..document import Document
from .npy import check_dtype, two_valued


def read(data: bytes, options: ReadOptions) -> Document:
    try:
        import nibabel
    except ImportError:
        raise BernoulliZipError(
            "reading NIfTI needs nibabel: install bernoullizip with the extra [nifti]"
        ) from None
    kind = nibabel.Nifti2Image if data[4:7] == b"n+2" else nibabel.Nifti1Image
    log = logging.getLogger("nibabel.global")  # where it reports each field that it mends
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            voxels = kind.from_bytes(data).dataobj
            fits = math.prod(voxels.shape) * voxels.dtype.itemsize <= len(data)
            array = voxels.get_unscaled() if fits else None
    except Exception as error:  # nibabel's errors share no base
        raise BernoulliZipError(f"the NIfTI file is unreadable: {error}".split("\n")[0]) from None
    finally:
        log.disabled = was_disabled
    if array is None:
        raise BernoulliZipError(f"the volume {voxels.shape} is cut short")
    check_dtype(array.dtype)
    losses = ["the NIfTI header, with the volume's place in space and any scale for its values"]
    return Document(two_valued(array, "volume"), "nifti", losses=losses)


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    raise BernoulliZipError(
        "a mask alone does not say where it lies in space, so it makes no NIfTI"
    )

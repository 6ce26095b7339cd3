"""PNG, TIFF and GIF images of two values or two colours, through Pillow. Pages make a volume.

A style's banner is empty for shades of grey, in which the brighter is the one. It is
"min-is-white" for a fax-like TIFF, which stores black as its one. For colours it has Pillow's
mode, and the RGBA of the zero and of the one in hexadecimal.
"""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image, ImageSequence, UnidentifiedImageError

from ...container.wire import corrupt
from ...errors import BernoulliZipError, LimitError
from ...values import two_values
from ..catalog import NotThisFormatError, ReadOptions, Style
from ..document import Document
from .npy import two_valued

_GREYS = ("1", "L", "I;16", "I;16L", "I;16B", "I", "F")
_GREY_DTYPES = {"png": ("u1", "u2"), "tiff": ("u1", "u2", "i4", "f4"), "gif": ("u1",)}
_PHOTOMETRIC = 262  # the TIFF tag that is 0 where a stored 0 is white
_MIN_IS_WHITE = "min-is-white"
_COLOURS = re.compile(r"(P|LA|RGBA?) ([0-9a-f]{8}) ([0-9a-f]{8})")
_LONGEST_SIDE = {"png": (1 << 31) - 1, "tiff": (1 << 31) - 1, "gif": (1 << 16) - 1}


def read(data: bytes, options: ReadOptions) -> Document:
    name = str(options.format)
    most_pixels, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None  # we have our own limit
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about metadata
            with Image.open(io.BytesIO(data), formats=[name.upper()]) as image:
                array, banner = _pixels(image, options.limit)
    except BernoulliZipError:
        raise
    except UnidentifiedImageError:
        raise BernoulliZipError(f"the file is no {name.upper()} image that Pillow reads") from None
    except Exception as error:  # Pillow's decoders raise errors of many kinds
        raise BernoulliZipError(f"the image is unreadable: {error}") from None
    finally:
        Image.MAX_IMAGE_PIXELS = most_pixels
    losses = ["the image's metadata, such as its resolution"]
    document = Document(array, name, Style(banner=banner), losses=losses)
    document.notes.append(
        f"the {'darker' if is_dark_one(document) else 'brighter'} pixels are ones"
    )
    return document


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    name, array = str(document.format), document.array()
    if not array.size or max(array.shape[-2:], default=1) > _LONGEST_SIDE[name]:
        raise BernoulliZipError(f"bits of shape {array.shape} make no {name.upper()} image")
    if array.ndim > 2 and name == "png":
        raise BernoulliZipError(f"a PNG holds one page, not the shape {array.shape}: use TIFF")
    if array.ndim not in (2, 3):
        notes.append(f"the shape {array.shape} is written as rows of its last dimension")
    first, *more = _pages(document, notes)
    file = io.BytesIO()
    if name == "png":
        first.save(file, "PNG")
    elif name == "tiff":
        tags = {_PHOTOMETRIC: 0} if document.style.banner == _MIN_IS_WHITE else {}
        compression = "group4" if first.mode == "1" else "tiff_adobe_deflate"
        first.save(
            file, "TIFF", save_all=True, append_images=more, compression=compression, tiffinfo=tags
        )
    else:  # frame by frame, because `save` merges frames that are alike
        pages = [page.convert("L") if page.mode == "1" else page for page in (first, *more)]
        file.writelines(GifImagePlugin.getheader(pages[0].copy(), info={"optimize": False})[0])
        for page in pages:
            file.writelines(GifImagePlugin.getdata(page))
        file.write(b";")
    yield file.getvalue()


def is_dark_one(document: Document) -> bool:
    """Whether the image's ones are its darker pixels."""
    if colours := _COLOURS.fullmatch(document.style.banner):
        zero, one = (_brightness(bytes.fromhex(colour)) for colour in colours.groups()[1:])
        return one < zero
    return document.style.banner == _MIN_IS_WHITE


def _pixels(image: Image.Image, limit: int) -> tuple[NDArray[Any], str]:
    count, mode, size = getattr(image, "n_frames", 1), image.mode, image.size
    if count > 1 and image.format == "PNG":
        raise NotThisFormatError("the PNG is an animation")
    if count * size[0] * size[1] * (1 if mode in ("1", "L", "P") else 4) > limit:
        raise LimitError(f"the pixels are past the limit of {limit:,} bytes (--max-bytes)")
    is_fax = mode == "1" and getattr(image, "tag_v2", {}).get(_PHOTOMETRIC) == 0
    is_grey, is_indexed = mode in _GREYS, mode == "P" and count == 1
    pages, colours = list[NDArray[Any]](), list[bytes]()
    for page in ImageSequence.Iterator(image):
        if page.size != size or (is_grey and page.mode != mode):
            raise NotThisFormatError("the image's pages differ in size or in kind")
        if is_grey or is_indexed:
            pages.append(np.asarray(page).view(np.uint8) != 0 if mode == "1" else np.asarray(page))
        else:
            pages.append(_by_colour(page, colours))
    array = two_valued(pages[0] if count == 1 else np.stack(pages), "image")
    if is_grey:
        return (~array, _MIN_IS_WHITE) if is_fax else (array, "")
    if is_indexed:
        swatch = image.crop((0, 0, 2, 1))
        swatch.putdata([int(index) for index in _values(array)])
        colours = [swatch.convert("RGBA").tobytes()[at : at + 4] for at in (0, 4)]
    elif len(colours) == 1:
        array, colours = array | (_brightness(colours[0]) > _brightness(b"\0\0\0\xff")), colours * 2
    elif _brightness(colours[0]) > _brightness(colours[1]):
        array, colours = ~array, colours[::-1]
    mode = mode if mode in ("P", "LA", "RGB") else "RGBA"
    return array, f"{mode} {colours[0].hex()} {colours[1].hex()}"


def _by_colour(page: Image.Image, colours: list[bytes]) -> NDArray[np.bool_]:
    """Where the page does not have the first of `colours`, to which it adds its own."""
    rgba = page.convert("RGBA")
    found = [bytes(colour) for _, colour in rgba.getcolors(2) or ()]  # type: ignore[arg-type]
    colours += [colour for colour in found if colour not in colours]
    if not found or len(colours) > 2:
        raise NotThisFormatError("the image holds more than two colours")
    return np.asarray(np.asarray(rgba).view("<u4")[..., 0] != int.from_bytes(colours[0], "little"))


def _brightness(rgba: bytes) -> tuple[int, int]:
    red, green, blue, alpha = rgba
    return alpha, 299 * red + 587 * green + 114 * blue


def _values(array: NDArray[Any]) -> list[Any]:
    values = two_values(array)
    return [0, 1] if values is None else list(values.tolist())


def _pages(document: Document, notes: list[str]) -> list[Image.Image]:
    array, banner = document.array(), document.style.banner
    shape = -1, *(1, 1, *array.shape)[-2:]
    if colours := _COLOURS.fullmatch(banner):
        is_indexed = array.dtype == np.uint8
        indices = array if is_indexed else document.dense().view(np.uint8)
        pages = [Image.fromarray(page) for page in indices.reshape(shape)]
        palette = np.full((max(_values(indices)) + 1, 4), [0, 0, 0, 255], np.uint8)
        palette[_values(indices)] = [list(bytes.fromhex(x)) for x in colours.groups()[1:]]
        for page in pages:
            channels = 4 if palette[:, 3].min() < 255 else 3
            page.putpalette(palette[:, :channels].tobytes(), "RGBA"[:channels])
        mode = "P" if document.format == "gif" else colours[1]
        return [page.convert(mode) for page in pages]
    if banner not in ("", _MIN_IS_WHITE):
        raise corrupt("the image's colours are unreadable")
    if not banner and array.dtype.str[1:] in _GREY_DTYPES[str(document.format)]:
        array = array.astype(array.dtype.newbyteorder("<"))
    else:
        if _values(array) != [0, 1]:
            notes.append(
                "the values {} and {} are written as black and white".format(*_values(array))
            )
        array = document.dense() ^ bool(banner)
    return [Image.fromarray(np.ascontiguousarray(page)) for page in array.reshape(shape)]

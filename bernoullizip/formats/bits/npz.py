"""NumPy's .npz files that hold one array of two values."""

import io
import zipfile
import zlib
from collections.abc import Iterator

from ...errors import BernoulliZipError, LimitError
from ..catalog import NotThisFormatError, ReadOptions, Style
from ..document import Document
from . import npy

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def read(data: bytes, options: ReadOptions) -> Document:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            fits = len(members) == 1 and members[0].file_size <= options.limit
            content = archive.read(members[0]) if fits else b""
    except _DAMAGE as error:
        raise BernoulliZipError(f"the .npz file is unreadable: {error}") from None
    if len(members) != 1:
        raise NotThisFormatError(f"the .npz file holds {len(members):,} arrays, not one")
    if not fits:
        raise LimitError(f"the array is past the limit of {options.limit:,} bytes (--max-bytes)")
    style = Style(banner=members[0].filename.removesuffix(".npy"))
    return Document(npy.read(content, options).content, "npz", style)


def write(document: Document, notes: list[str]) -> Iterator[bytes]:
    member = zipfile.ZipInfo(f"{document.style.banner[:1000] or 'arr_0'}.npy")
    member.compress_type = zipfile.ZIP_DEFLATED
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive, archive.open(member, "w", force_zip64=True) as out:
        out.writelines(npy.write(document, notes))
    yield file.getvalue()

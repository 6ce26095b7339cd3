"""Looks at the start of a file, through gzip and any text encoding, and then reads it."""

import codecs
import io
import re
import zlib
from contextlib import suppress
from typing import TYPE_CHECKING

from ..container.wire import Readable, read_up_to
from ..errors import BernoulliZipError, LimitError
from .catalog import FORMATS, ReadOptions
from .detect import detect

if TYPE_CHECKING:
    from .document import Document

HEAD = 1 << 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


class NotThisFormatError(BernoulliZipError):
    """The file is sound, but holds something that its reader has no place for."""


class Input:
    """A file whose format has been settled. `read` gives its own bytes, from the start."""

    def __init__(self, file: Readable, options: ReadOptions) -> None:
        self._file, self._options = file, options
        head = read_up_to(file, HEAD)
        self._unread = io.BytesIO(head)
        self.notes: list[str] = []
        self.gzipped = head.startswith(b"\x1f\x8b\x08")
        whole = len(head) < HEAD
        if self.gzipped:
            head = _gunzip_start(head)
            whole = whole and len(head) < HEAD
        given = options.format or (options.width and "b8")
        self.format = given or detect(head, _sample_text(head, whole, options.encoding), options)
        self.content = b""

    def read(self, size: int, /) -> bytes:
        return self._unread.read(size) or self._file.read(size)

    def document(self) -> "Document | None":
        """What the file holds, or None if it is to be taken as raw bytes."""
        if self.format == "raw":
            return None
        entry, options = FORMATS[self.format], self._options._replace(format=self.format)
        original = self._within_limit(self)
        self.content = self._gunzip(original) if self.gzipped else original
        content: str | bytes = self.content
        if entry.is_text:
            content = _as_text(self.content, options.encoding, self.notes)
        try:
            document: Document = entry.load().read(content, options)
        except BernoulliZipError as error:
            if self._options.format:
                raise
            if not isinstance(error, NotThisFormatError):
                hint = f" (read as {self.format}; --format raw takes any file as it is)"
                raise type(error)(f"{error}{hint}") from None
            self.notes.append(f"taken as raw bytes: {error}")
            self._unread = io.BytesIO(original)
            return None
        document.notes[:0] = self.notes
        if options.directed is not None and not hasattr(document.content, "directed"):
            document.notes.append("it holds bits, which have no direction")
        return document

    def _gunzip(self, data: bytes) -> bytes:
        import gzip

        try:
            return self._within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (OSError, EOFError, zlib.error) as error:
            raise BernoulliZipError(f"damaged gzip data: {error}") from None

    def _within_limit(self, file: Readable) -> bytes:
        limit, data = self._options.limit, io.BytesIO()
        while part := file.read(1 << 22):
            data.write(part)
            if data.tell() > limit:
                raise LimitError(
                    f"the content is past the limit of {limit:,} bytes for a file that is parsed: "
                    "raise it with --max-bytes, or use --format raw"
                )
        return data.getvalue()


def _gunzip_start(data: bytes) -> bytes:
    """As much as fills a head, across members. Damage is reported when the whole is read."""
    start = b""
    with suppress(zlib.error):
        while data and len(start) < HEAD:
            member = zlib.decompressobj(31)
            start += member.decompress(data, HEAD - len(start))
            data = member.unused_data
    return start


def _sample_text(head: bytes, whole: bool, encoding: str | None) -> str | None:
    """The whole lines at the start of a file, or None if it is not text."""
    if not whole:
        head = head[: len(head) // 4 * 4]
    text = _unify(head.decode(encoding or _marked_encoding(head) or "utf-8", "replace"))
    if _CONTROL.search(text):
        return None
    return text if whole or "\n" not in text else text[: text.rindex("\n") + 1]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Mostly ASCII text in UTF-16 has a zero in every other byte.
    even, odd = data[:256:2], data[1:256:2]
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if len(high) > 1 and 0 not in low and 2 * high.count(0) > len(high):
            return encoding
    return None


def _as_text(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked_encoding(data)
    try:
        return _unify(data.decode(encoding or "utf-8"))
    except UnicodeDecodeError as error:
        problem = error
    # Text that is UTF-8 but for a stray byte or two is damaged, not in a code page.
    lenient = data.decode("utf-8", "replace")
    strays = lenient.count("\ufffd")
    if encoding is None and len(lenient) - len(lenient.encode("ascii", "ignore")) < 2 * strays:
        try:
            text = _unify(data.decode("cp1252"))
        except UnicodeDecodeError as error:
            problem = error
        else:
            notes.append("not UTF-8: read as Windows-1252 (--encoding names another code page)")
            return text
    line = _unify(data[: problem.start].decode(encoding or "cp1252", "replace")).count("\n") + 1
    raise BernoulliZipError(
        f"line {line} is not {encoding or 'UTF-8 or Windows-1252'} text: use --encoding"
    )


def _unify(text: str) -> str:
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")

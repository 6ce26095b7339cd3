"""Input with a progress bar, and output that appears whole or not at all."""

import errno
import os
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO

from ..errors import BernoulliZipError
from .console import printable

SUFFIX = ".bnz"


class Counted:
    """A file that counts the bytes that pass through it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.bytes = file, 0

    def read(self, size: int, /) -> bytes:
        data = self._file.read(size)
        self.bytes += len(data)
        return data

    def write(self, data: Any, /) -> None:
        self._file.write(data)
        self.bytes += len(data)


@contextmanager
def open_input(name: str, quiet: bool) -> Iterator[Counted]:
    with ExitStack() as stack:
        if name == "-" and sys.stdin.isatty():
            raise BernoulliZipError("no input: name a file, or pipe one in")
        file = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
        source = Counted(file)
        if sys.stderr.isatty() and not quiet:
            stack.enter_context(_progress(name, source, os.fstat(file.fileno()).st_size or None))
        yield source


@contextmanager
def open_output(name: str, input_name: str, force: bool) -> Iterator[Counted]:
    if name == "-":
        yield Counted(sys.stdout.buffer)
        return
    if os.path.exists(name) and not os.path.isfile(name):  # a device or a pipe
        with open(name, "wb") as file:
            yield Counted(file)
        return
    if input_name != "-" and os.path.exists(name) and os.path.samefile(name, input_name):
        raise BernoulliZipError("the output would replace the input")
    with whole_file(name, force) as file:
        yield Counted(file)
        file.flush()
        if input_name != "-" and stat.S_ISREG((original := os.stat(input_name)).st_mode):
            with suppress(OSError):  # not every file system has these
                os.chmod(file.name, original.st_mode & 0o777)
                os.utime(file.name, ns=(original.st_atime_ns, original.st_mtime_ns))


@contextmanager
def whole_file(name: str, overwrite: bool = True) -> Iterator[BinaryIO]:
    """Writes beside `name`, and takes that name only once the block has ended well."""
    exists = OSError(errno.EEXIST, "already exists (-f overwrites it)", name)
    if not overwrite and os.path.lexists(name):
        raise exists
    draft = os.path.join(os.path.dirname(name), f".bernoullizip-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            yield file
        if not overwrite and os.path.lexists(name):
            raise exists
        os.replace(draft, name)
    except OSError as error:
        if error.filename in (None, draft):
            error.filename = name
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)


@contextmanager
def _progress(name: str, source: Counted, total: int | None) -> Iterator[None]:
    done = threading.Event()

    def show() -> None:
        if done.wait(0.3):
            return
        from rich import progress
        from rich.console import Console

        columns = (
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.DownloadColumn(),
            progress.TimeElapsedColumn(),
        )
        console = Console(stderr=True)
        with progress.Progress(
            *columns, console=console, transient=True, redirect_stdout=False
        ) as bar:
            task = bar.add_task(printable(os.path.basename(name)), total=total)
            while not done.wait(0.1):
                # Parsing and coding go on after the last byte is read.
                bar.update(task, completed=min(source.bytes, total - 1) if total else source.bytes)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()

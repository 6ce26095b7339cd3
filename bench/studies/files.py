"""The command on whole files, beside xz and zstd. Every file is restored and compared."""

import gzip
import json
import lzma
import tempfile
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

from baselines.peer import load_peer
from bernoullizip import BernoulliZipError
from bernoullizip.cli.main import main

from ..render.page import Table
from ..render.ratios import Ratios
from .targets import Study, verify

TITLE = "Whole files against xz and zstd"

_RIVALS = ("xz -6", "zstd -19")


class _Sizes(NamedTuple):
    path: Path
    format: str
    is_text: bool
    original: int
    ours: int
    normalized: int | None
    rivals: tuple[int, int]


def study(paths: Sequence[str]) -> Study:
    files = [
        f
        for path in map(Path, paths)
        for f in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    if not files:
        raise BernoulliZipError("name some files or folders with --input")
    with tempfile.TemporaryDirectory() as folder:
        rows = [_measure(file, Path(folder)) for file in files]
    columns = ["file", "read as", "original", "ours", *_RIVALS, "ours / xz", "--normalize"]
    table = Table("files", "Sizes in bytes", columns, text_columns=2)
    for before, row in zip([None, *rows], rows, strict=False):
        if before is None or before.path.parent != row.path.parent:
            table.add_heading(row.path.parent.name)
        sizes = (f"{size:,}" for size in (row.original, row.ours, *row.rivals))
        normalized = "in doubt" if row.normalized is None else f"{row.normalized:,}"
        table.add(row.path.name, row.format, *sizes, f"{row.ours / row.rivals[0]:.2f}", normalized)
    table.notes.append(
        "Ours is bernoullizip compress with no flags. A gzipped file counts as its content, for "
        "every compressor. The last column keeps only the content, and so is no rival of the rest."
    )
    texts = [row for row in rows if row.is_text]
    over = [row.path.name for row in texts if row.ours > 1.02 * row.rivals[0] + 64]
    bound = (
        f"{len(texts) - len(over)} of {len(texts)} text files are within 2% + 64 bytes of xz -6."
    )
    findings = [
        f"All {len(rows)} files came back exactly.",
        bound,
        *(f"Missed: {x}." for x in over),
    ]
    return findings + [_against(rows, i) for i in range(len(_RIVALS))], [table]


def _against(rows: list[_Sizes], rival: int) -> str:
    sizes = Ratios({row.path.name: (row.ours, row.rivals[rival]) for row in rows})
    return f"Ours takes {sizes.typical(f'the size of {_RIVALS[rival]}', digits=2)}.{sizes.losses()}"


def _measure(path: Path, folder: Path) -> _Sizes:
    def content(file: Path) -> bytes:
        return gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()

    data, stored = content(path), folder / f"{path.name}.bnz"
    is_clear = _command("compress", "-f", "--normalize", path, "-o", stored) is not None
    normalized = stored.stat().st_size if is_clear else None
    _command("compress", "-f", path, "-o", stored)
    _command("decompress", "-f", stored)
    verify(content(folder / path.name) == data, f"{path} did not come back")
    facts = json.loads(_command("info", "--json", stored) or "")
    rivals = len(lzma.compress(data, preset=6)), len(load_peer("zstandard").compress(data, 19))
    is_text = b"\0" not in data and "\ufffd" not in data.decode(errors="replace")
    return _Sizes(path, facts["format"], is_text, len(data), facts["bytes"], normalized, rivals)


def _command(*arguments: object) -> str | None:
    """What it prints, or None if it fails."""
    with redirect_stdout(StringIO()) as printed, redirect_stderr(StringIO()):
        return None if main(list(map(str, arguments))) else printed.getvalue()

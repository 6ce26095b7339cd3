"""Keeps each finished row on disk, so that a sweep can go on where it stopped."""

import hashlib
import json
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..measure.cell import Cell
from ..measure.machine import describe_machine
from ..row import Row


class Journal:
    def __init__(self, folder: Path | None, fresh: bool) -> None:
        self._path = folder / ".journal.jsonl" if folder else None
        self._rows: dict[str, Row] = {}
        if self._path and self._path.exists() and not fresh:
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # a line may have been cut short
                    key, row = json.loads(line)
                    self._rows[key] = Row(**row)

    def saved(self, cell: Cell) -> Row | None:
        return self._rows.get(_key(cell)) if self._rows else None

    def save(self, cell: Cell, row: Row) -> None:
        if (
            self._path
            and row.status == "ok"
            and None not in (cell.entry.digest, cell.source.digest)
        ):
            line = "\n" + json.dumps([_key(cell), vars(row)])  # after a cut line, start a new one
            with self._path.open("a", encoding="utf-8") as file:
                file.write(line)


def _key(cell: Cell) -> str:
    entry = cell.entry
    sampling = cell.trials, cell.seed, cell.budget, cell.along_p, cell.along_n
    parts = entry.name, entry.digest, cell.source, cell.block, cell.code_p, *sampling
    return hashlib.sha256(ascii((*parts, _surroundings())).encode()).hexdigest()


@cache
def _surroundings() -> str:
    """Changes with the machine, the libraries, or any file of this project."""
    root = Path(__file__).parents[2]
    files = (f for name in ("bench", "baselines", "bernoullizip") for f in (root / name).rglob("*"))
    stamps = sorted(f.stat().st_mtime_ns for f in files if f.suffix in (".py", ".so", ".pyd"))
    return repr((describe_machine(), stamps))

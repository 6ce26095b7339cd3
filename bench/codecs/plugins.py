"""Finds codecs and weight codes: by name, in a user's file, by entry point, or as objects."""

import difflib
import hashlib
import linecache
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from bernoullizip import BernoulliZipError

from .registry import CODECS, GROUPS, WEIGHT_CODES, Entry

CODEC_GROUP, WEIGHT_CODE_GROUP = "bernoullizip.codecs", "bernoullizip.weight_codes"


@dataclass(frozen=True)
class FileReference:
    """Carries the file's text, so that workers on other machines need not have the file."""

    path: str
    source: bytes
    attribute: str

    def load(self) -> Any:
        module = _module(self.path, self.source)
        if not hasattr(module, self.attribute):
            raise BernoulliZipError(f"{Path(self.path).name} defines no {self.attribute!r}")
        return getattr(module, self.attribute)


@dataclass(frozen=True)
class InstalledReference:
    value: str

    def load(self) -> Any:
        return EntryPoint("plugin", self.value, CODEC_GROUP).load()


def find_entries(codecs: Iterable[Any], weight_codes: Iterable[Any]) -> list[Entry]:
    names = [
        n
        for codec in codecs
        for n in (GROUPS.get(codec, [codec]) if type(codec) is str else [codec])
    ]
    entries = [_find(name, False) for name in names] + [_find(code, True) for code in weight_codes]
    return [entry for i, entry in enumerate(entries) if entry not in entries[:i]]


def installed(is_weight_code: bool) -> list[EntryPoint]:
    return list(entry_points(group=WEIGHT_CODE_GROUP if is_weight_code else CODEC_GROUP))


def describe_failure(error: BaseException) -> str:
    """One line, which ends at the deepest line of the user's own code."""
    if isinstance(error, SyntaxError) and error.filename:
        where = f"{Path(error.filename).name}, line {error.lineno}: {(error.text or '').strip()}"
        return f"SyntaxError: {error.msg} ({where})"
    text = (
        str(error) if isinstance(error, BernoulliZipError) else f"{type(error).__name__}: {error}"
    )
    text = " ".join([*text.split(), *getattr(error, "__notes__", ())]).removesuffix(":")[:600]
    root = Path(__file__).parents[2]
    ours = [str(root / name) for name in ("bench", "baselines", "bernoullizip")]
    libraries = ("<frozen", *(f"{folder}{Path('/')}" for folder in (*ours, *_library_folders())))
    frames = list(traceback.extract_tb(error.__traceback__))
    if frames := [
        f
        for f in frames
        if f.filename.endswith((".py", ">")) and not f.filename.startswith(libraries)
    ]:
        last = frames[-1]
        return f"{text} ({Path(last.filename).name}, line {last.lineno}: {last.line})"
    return text


def _library_folders() -> list[str]:
    return [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]


def _find(spec: Any, is_weight_code: bool) -> Entry:
    built_in, what = (WEIGHT_CODES, "weight code") if is_weight_code else (CODECS, "codec")

    def entry(name: str, target: Any, version: str | None = None) -> Entry:
        about = spec if isinstance(spec, str) else ""
        return Entry(name, target, about, "n, p", is_weight_code, is_weight_code, version=version)

    if isinstance(spec, tuple) and len(spec) == 2:  # a name and its code, from a dict
        return replace(
            _find(spec[1], is_weight_code), name=str(spec[0]), about=str(spec[0]), version=None
        )
    if callable(spec):
        return entry(getattr(spec, "__name__", what), spec)
    if not isinstance(spec, str):
        raise BernoulliZipError(f"a {what} is a name, FILE.py:NAME or a callable, not {spec!r}")
    if ":" in spec:
        name, _, attribute = spec.rpartition(":")
        try:
            source = Path(name).read_bytes()
        except OSError as error:
            raise BernoulliZipError(f"{name}: {error.strerror}") from None
        reference = FileReference(str(Path(name).resolve()), source, attribute)
        version = f"{attribute} {hashlib.sha256(source).hexdigest()}"
        return entry(f"{Path(name).name}:{attribute}", reference, version)
    points = installed(is_weight_code)
    owners = sorted({point.value for point in points if point.name == spec})
    if len(owners) + (spec in built_in) > 1:
        owners += ["the built-in one"] * (spec in built_in)
        raise BernoulliZipError(f"the {what} name {spec!r} is taken twice: {' and '.join(owners)}")
    if owners:
        return entry(spec, InstalledReference(owners[0]))
    if spec in built_in:
        return built_in[spec]
    close = difflib.get_close_matches(spec, [*built_in, *(point.name for point in points)], 1)
    hint = f"did you mean {close[0]}?" if close else "'bernoullizip-bench list' shows the names"
    if spec.endswith(".py"):
        hint = f"name what to take from the file, as in {spec}:NAME"
    raise BernoulliZipError(f"unknown {what} {spec!r}: {hint}")


@cache
def _module(path: str, source: bytes) -> ModuleType:
    module = ModuleType("plugin_" + hashlib.sha256(source).hexdigest()[:12])
    module.__file__ = path
    code = compile(source, path, "exec", dont_inherit=True)
    linecache.cache[path] = len(source), None, decode_source(source).splitlines(True), path
    sys.modules[module.__name__] = module  # dataclasses look their module up
    folder, before = Path(path).parent, set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        exec(code, module.__dict__)
    finally:
        # Another folder's plug-in may have a helper of the same name.
        sys.path.append(sys.path.pop(sys.path.index(str(folder))))
        for name in set(sys.modules) - before:
            file, top = (
                getattr(sys.modules[name], "__file__", None),
                folder / name.partition(".")[0],
            )
            if file and (Path(file) == top.with_suffix(".py") or Path(file).is_relative_to(top)):
                del sys.modules[name]
    return module

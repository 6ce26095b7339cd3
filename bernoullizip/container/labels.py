"""Vertex labels and lists of integers, as side sections."""

import json
import operator
from typing import Any

import numpy as np

from ..errors import BernoulliZipError
from ..pairs import Integers
from .side import Section, Sections
from .wire import corrupt


def pack_integers(values: Integers) -> bytes:
    """Zigzag differences, one plane of bytes after another, which LZMA takes well."""
    steps = np.diff(values, prepend=0)
    zigzag = (steps << 1 ^ steps >> 63).astype("<u8")
    planes = max((int(zigzag.max(initial=0)).bit_length() + 7) // 8, 1)
    return bytes([planes]) + zigzag.view(np.uint8).reshape(-1, 8).T[:planes].tobytes()


def unpack_integers(data: bytes) -> Integers:
    if not data or not 1 <= data[0] <= 8 or (len(data) - 1) % data[0]:
        raise corrupt("a list of integers has the wrong length")
    planes = np.frombuffer(data, np.uint8)[1:].reshape(data[0], (len(data) - 1) // data[0])
    table = np.zeros((planes.shape[1], 8), np.uint8)
    table[:, : data[0]] = planes.T
    zigzag = table.view("<u8").ravel()
    return np.cumsum((zigzag >> 1).astype(np.int64) ^ -(zigzag & 1).astype(np.int64))


def pack_labels(labels: list[Any] | None) -> Sections:
    if labels is None:
        return {}
    if set(map(type, labels)) == {int} and -(1 << 63) <= min(labels) <= max(labels) < 1 << 63:
        return {Section.INTEGER_LABELS: pack_integers(np.array(labels, np.int64))}
    try:
        return {Section.JSON_LABELS: pack_json(labels)}
    except (TypeError, ValueError) as error:
        raise BernoulliZipError(
            f"labels must be integers, strings, finite floats or tuples of those: {error}"
        ) from None


def unpack_labels(sections: Sections) -> list[Any] | None:
    if Section.INTEGER_LABELS in sections:
        return list(unpack_integers(sections[Section.INTEGER_LABELS]).tolist())
    if Section.JSON_LABELS not in sections:
        return None
    labels = unpack_json(sections[Section.JSON_LABELS])
    if not isinstance(labels, list):
        raise corrupt("the labels are not a list")
    return [_as_label(label) for label in labels]


def pack_json(value: Any) -> bytes:
    text = json.dumps(
        value, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=operator.index
    )
    return text.encode("utf-8", "surrogatepass")


def unpack_json(data: bytes) -> Any:
    try:
        return json.loads(data.decode("utf-8", "surrogatepass"))
    except (ValueError, RecursionError):
        raise corrupt("a side section is not JSON") from None


def _as_label(value: Any, depth: int = 0) -> Any:
    if depth > 100:
        raise corrupt("a label is nested too deeply")
    return tuple(_as_label(item, depth + 1) for item in value) if type(value) is list else value

"""Lists, ranges and parameters, as they are typed. Nothing here is ever evaluated."""

import ast
import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias, TypeVar

from bernoullizip import BernoulliZipError

Item = TypeVar("Item")
Parameters: TypeAlias = tuple[tuple[str, Any], ...]

MOST_VALUES = 10_000

_PIECE = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|.""", re.DOTALL)


def values_in(text: str, parse: Callable[[str], Item]) -> list[Item]:
    """Items between commas, each a value or a range FIRST:LAST[:STEP] that includes its end."""
    values: list[Item] = []
    for item in map(str.strip, text.split(",")):
        if "," in text and re.fullmatch(r"0\d\d", item):
            raise BernoulliZipError(f"a comma separates values, not thousands, in {text!r}")
        values += _range(item, parse) if ":" in item else [parse(item)]
    return values


def split_parameters(spec: str) -> tuple[str, list[Parameters]]:
    """For `NAME(a=1, b=0:3)`: the name, and every combination of the parameters' values."""
    call = re.fullmatch(r"(.+?\.py:\w+|[\w-]+)\((.*)\)", spec, re.DOTALL)
    if not call:
        return spec, [()]
    choices: dict[str, list[Any]] = {}
    for item in filter(str.strip, _between_commas(call[2])):
        name, equals, text = (part.strip() for part in item.partition("="))
        if not (equals and name.isidentifier()) or name in choices:
            raise BernoulliZipError(f"{spec}: give each parameter once, as NAME=VALUE")
        is_range = re.fullmatch(r"[-+\w. ]*:[-+\w.: ]*", text)
        choices[name] = _range(text, _literal) if is_range else [_literal(text)]
    if math.prod(map(len, choices.values())) > MOST_VALUES:
        raise BernoulliZipError(f"{spec} has over {MOST_VALUES:,} combinations")
    return call[1], [tuple(zip(choices, some, strict=True)) for some in product(*choices.values())]


def _between_commas(text: str) -> Iterator[str]:
    item, depth = "", 0
    for piece in _PIECE.findall(text):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == "," and not depth:
            yield item
            item = ""
        else:
            item += piece
    yield item


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        raise BernoulliZipError(
            f"a parameter must be a literal, such as 3, 0.5, 'text' or 0:3, not {text!r}"
        ) from None


def _range(text: str, parse: Callable[[str], Any]) -> list[Any]:
    """Decimals are stepped exactly, so 0.1:0.3:0.1 ends at 0.3."""
    parts = [parse(part.strip()) for part in text.split(":")]
    are_numbers = all(type(x) in (int, float, Fraction) and abs(x) < math.inf for x in parts)
    if len(parts) > 3 or not are_numbers:
        raise BernoulliZipError(f"a range is FIRST:LAST or FIRST:LAST:STEP, not {text!r}")
    kinds = set(map(type, parts))
    kind = Fraction if Fraction in kinds else float if float in kinds else int
    if kind is not int and len(parts) < 3:
        raise BernoulliZipError(f"the range {text!r} needs its step, as in 0.1:0.5:0.1")
    first, last, step, *_ = (*(Fraction(str(part)) for part in parts), Fraction(1))
    if step <= 0 or last < first:
        raise BernoulliZipError(f"the range {text!r} must go upwards")
    if (count := (last - first) // step + 1) > MOST_VALUES:
        raise BernoulliZipError(f"the range {text!r} has over {MOST_VALUES:,} values")
    return [kind(first + i * step) for i in range(count)]

"""Finds where the data of a list begins, below any titles and headers."""

import re
from typing import NamedTuple

from .dialect import MOST_TITLE_LINES, content_lines

_COMMENT = re.compile(r"(?:[#%]|//).*")


class Body(NamedTuple):
    text: str  # without comments, but with all their line ends
    first_line: int
    above: list[str]  # titles, and perhaps a header
    has_comments: bool


def body_of(text: str, data_line: re.Pattern[str], near_miss: str) -> Body:
    """A first line that is a `near_miss` is bad data, for the reader to name, and no title."""
    lines = content_lines(text, MOST_TITLE_LINES + 1)
    is_data = (data_line.fullmatch(x.text) or re.match(near_miss, x.text.strip()) for x in lines)
    first = next((i for i, verdict in enumerate(is_data) if verdict), 0)
    first_line = lines[first - 1].number + 1 if first else 1
    body = text.split("\n", first_line - 1)[-1]
    has_comments = any(mark in text for mark in ("#", "%", "//"))
    if has_comments:
        body = _COMMENT.sub("", body)
    return Body(body, first_line, [line.text for line in lines[:first]], has_comments)

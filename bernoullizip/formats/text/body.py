"""Finds where the data of a list begins, below any titles and headers."""

from typing import NamedTuple

from ..graphs.listing import COMMENT_NOTE
from .dialect import (
    COMMENT,
    MOST_TITLE_LINES,
    Line,
    content_lines,
    count_titles,
    has_row_names,
    plain_numbers,
    without_row_names,
)


class Body(NamedTuple):
    text: str  # without comments, but with all their line ends
    first_line: int
    above: list[Line]  # titles, and perhaps a header
    notes: list[str]


def body_of(text: str) -> Body:
    notes = []
    if indexed := has_row_names(content_lines(text, 2)):
        text = without_row_names(text)
        notes.append("the first column is taken as row names and left out")
    lines = content_lines(text, MOST_TITLE_LINES + 2)
    first = max(count_titles(lines), indexed and len(lines) > 0)
    first_line = lines[first - 1].number + 1 if first else 1
    body = text.split("\n", first_line - 1)[-1]
    if any(mark in text for mark in ("#", "%", "//")):
        body = COMMENT.sub("", body)
        notes.append(COMMENT_NOTE)
    return Body(plain_numbers(body), first_line, lines[:first], notes)

"""Finds where the data of a list begins, below any titles and headers."""

from typing import NamedTuple

from .dialect import COMMENT, MOST_TITLE_LINES, Line, content_lines, count_titles, plain_numbers


class Body(NamedTuple):
    text: str  # without comments, but with all their line ends
    first_line: int
    above: list[Line]  # titles, and perhaps a header
    has_comments: bool


def body_of(text: str) -> Body:
    lines = content_lines(text, MOST_TITLE_LINES + 1)
    first = count_titles(lines)
    first_line = lines[first - 1].number + 1 if first else 1
    body = text.split("\n", first_line - 1)[-1]
    has_comments = any(mark in text for mark in ("#", "%", "//"))
    if has_comments:
        body = COMMENT.sub("", body)
    return Body(plain_numbers(body), first_line, lines[:first], has_comments)

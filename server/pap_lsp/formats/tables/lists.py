"""Splits a cell that holds a list, at its line breaks, bullets or semicolons."""

import re
from collections.abc import Sequence

from pap_lsp.formats.tables.grid import Multiline
from pap_lsp.formats.tables.vocabulary import is_nothing

_BULLET = re.compile(
    r"[-–*+] |-(?=[^\W\d])|[•●▪■◦·・①-⑳] ?|\(?(?:\d{1,2}|[a-z])\) ?|\d{1,2}(?:\.(?!\d)|[、）]) ?"
)
# These are bullets in the middle of a line, which is what is left of a list that lost its line breaks.
_INNER_BULLET = re.compile(r" (?=[•●▪■◦②-⑳]|\(?\d{1,2}[.)] |\d{1,2}[、）])")
_INNER_DASH = re.compile(r" (?=[-*] )")
# Nothing in brackets, and no HTML entity, parts two items.
_UNBROKEN = r"[(（][^()（）]*+[)）]|&#?\w{1,8};"
_BY_SEMICOLON = re.compile(rf"(?:{_UNBROKEN}|[^;；•])+")
_BY_COMMA = re.compile(rf"(?:{_UNBROKEN}|(?<=\d),(?=\d)|[^;；•,，、])+")


def items_of(text: str, by_comma: bool = False) -> Sequence[str]:
    """The items of a cell, without their bullets. One that is no list has only its own text."""
    has_bullet = _BULLET.match(text)
    if isinstance(text, Multiline):
        lines = _unwrapped(text.lines)
    elif has_bullet:
        lines = (_INNER_DASH if text[0] in "-*" else _INNER_BULLET).split(text)
    elif by_comma or ";" in text or "；" in text or "•" in text:
        lines = [text]
    else:
        return (text,)
    pieces = (piece for line in lines for piece in (_BY_COMMA if by_comma else _BY_SEMICOLON).findall(line))
    items = [item for piece in pieces if not is_nothing(item := _without_bullet(piece.strip()))]
    return list(dict.fromkeys(items)) or (str(text),)


def _without_bullet(item: str) -> str:
    bullet = _BULLET.match(item)
    return item[bullet.end() if bullet else 0 :].strip(" ,")


def _unwrapped(lines: Sequence[str]) -> list[str]:
    """Joins the lines that were broken only to fit the column."""
    has_bullets, items = any(map(_BULLET.match, lines)), [[lines[0]]]
    for line in lines[1:]:
        if has_bullets:
            goes_on = not _BULLET.match(line)
        else:
            is_open_sentence = items[-1][0][0].isupper() and not items[-1][-1].endswith((".", ";"))
            goes_on = (is_open_sentence and line[0].islower()) or line[0] == "("
        if goes_on:
            items[-1].append(line)
        else:
            items.append([line])
    # A line such as "Either of:" only leads in to the bullets.
    return [text for item in items if not (text := " ".join(item)).endswith(":") or not has_bullets]

"""Columns in characters, as the rest of the program counts, to and from the client's code units."""

from collections.abc import Sequence

from lsprotocol import types

_SURROGATES = dict.fromkeys(range(0xD800, 0xE000), "\ufffd")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}


def to_units(line: str, column: int, encoding: str) -> int:
    """How many code units the first `column` characters of the line take."""
    if encoding not in _CODECS or line.isascii():
        return column
    codec, width = _CODECS[encoding]
    return len(line[:column].encode(codec, "surrogatepass")) // width


def to_column(line: str, units: int, encoding: str) -> int:
    """The column at that many code units: at most the line's end, and never inside a character."""
    line = line.rstrip("\r\n")
    if encoding not in _CODECS or line.isascii():
        return min(units, len(line))
    codec, width = _CODECS[encoding]
    # A lone surrogate cannot be encoded, so a character that is as wide stands in for it.
    encoded = line[:units].translate(_SURROGATES).encode(codec)
    return len(encoded[: units * width].decode(codec, "ignore"))


def locate(lines: Sequence[str], position: types.Position, encoding: str) -> tuple[int, int]:
    """The line and the column in characters, both from 0. A place past the end is the end."""
    if position.line >= len(lines):
        return len(lines) - 1, len(lines[-1])
    return position.line, to_column(lines[position.line], position.character, encoding)

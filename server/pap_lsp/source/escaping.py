"""Keeps users' text as text, in Markdown and elsewhere."""

import re

# An underscore between letters or digits has no meaning, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~!#$@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.", re.IGNORECASE)
_BLOCK_MARK = re.compile(r"^( *)(?:([-+=])|(\d+)([.)])(?= |$))")


def printable(text: str) -> str:
    """The text on one line, with control characters and invisible ones spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def escape(text: str) -> str:
    """Markdown that shows exactly `printable(text)`, in a paragraph, heading, link or table cell."""
    escaped = _MARKUP.sub(r"\\\g<0>", printable(text))
    escaped = _BLOCK_MARK.sub(r"\1\3\\\2\4", escaped)
    return "&#32;" + escaped[1:] if escaped.startswith(" ") else escaped


def code(text: str) -> str:
    """A code span that shows `printable(text)`. In a table cell use `escape`, as `|` would end the cell."""
    text = printable(text) or " "
    fence = "`" * (_longest_backticks(text) + 1)
    padding = " " if text.strip(" ") and (text[0] in "` " or text[-1] in "` ") else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def code_block(text: str, language: str = "pap") -> str:
    """A fenced block that shows the text, line by line."""
    lines = "\n".join(printable(line.expandtabs(4)) for line in re.split(r"\r\n|\r|\n", text))
    fence = "`" * max(3, _longest_backticks(lines) + 1)
    return f"{fence}{language}\n{lines}\n{fence}"


def _longest_backticks(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)

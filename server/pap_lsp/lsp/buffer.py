"""The text of an open document.

pygls keeps a copy too, but splits it at form feeds and U+2028, which puts edits on the wrong line.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lsprotocol import types

from pap_lsp.lsp.positions import to_column


@dataclass(frozen=True)
class Buffer:
    """Lines with their ends, split at LF, CRLF and CR alone. The last line has no end, and may be empty."""

    lines: Sequence[str]

    @staticmethod
    def of(text: str) -> "Buffer":
        return Buffer(_split(text))

    @cached_property
    def text(self) -> str:
        return "".join(self.lines)

    def locate(self, position: types.Position, encoding: str) -> tuple[int, int]:
        """The line and the column in characters, both from 0. A place past the end is the end."""
        if position.line >= len(self.lines):
            return len(self.lines) - 1, len(self.lines[-1])
        return position.line, to_column(self.lines[position.line], position.character, encoding)

    def changed(self, change: types.TextDocumentContentChangeEvent, encoding: str) -> "Buffer":
        if not isinstance(change, types.TextDocumentContentChangePartial):
            return Buffer.of(change.text)
        ends = (self.locate(position, encoding) for position in (change.range.start, change.range.end))
        (first, start), (last, end) = sorted(ends)
        text = self.lines[first][:start] + change.text + self.lines[last][end:]
        if first and text.startswith("\n") and self.lines[first - 1].endswith("\r"):
            first -= 1
            text = self.lines[first] + text
        lines = list(self.lines)
        replacement = _split(text)
        lines[first : last + 1] = replacement if last == len(lines) - 1 else replacement[:-1]
        return Buffer(lines)


def _split(text: str) -> list[str]:
    lines = io.StringIO(text, newline="").readlines()
    return lines if lines and not text.endswith(("\n", "\r")) else [*lines, ""]

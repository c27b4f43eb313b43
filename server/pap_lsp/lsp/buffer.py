"""The text of an open file, as the client's edits leave it."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lsprotocol import types

from pap_lsp.lsp.positions import locate


@dataclass(frozen=True)
class Buffer:
    """Lines with their ends, split at LF, CRLF and CR alone. The last line has no end, and may be empty.

    pygls keeps a copy too, but splits it at form feeds and U+2028, which puts edits on the wrong line.
    """

    lines: Sequence[str]

    @staticmethod
    def of(text: str) -> "Buffer":
        return Buffer(_split(text))

    @cached_property
    def text(self) -> str:
        return "".join(self.lines)

    def changed(self, change: types.TextDocumentContentChangeEvent, encoding: str) -> "Buffer":
        if not isinstance(change, types.TextDocumentContentChangePartial):
            return Buffer.of(change.text)
        ends = (locate(self.lines, end, encoding) for end in (change.range.start, change.range.end))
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

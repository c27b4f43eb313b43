"""The marks that differ between a Markdown report and a terminal's, so that each is worded once."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from pap_lsp.analysis.diagnosis.answers import Candidate, Citation, PartialAnswer, Qualified, Share
from pap_lsp.analysis.wording import abridged, members, weight
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.source import escaping

_LONGEST_CODE = 300
_LONGEST_LIST = 30
MOST_MARKDOWN_ITEMS = 1000
"""An editor is slow to lay out a longer list."""


@dataclass(frozen=True)
class Style:
    """Markdown if it has a way to link to files, else plain text. Users' text must pass through it."""

    uri_of: Callable[[str], str] | None = None
    ascii_only: bool = False

    def heading(self, text: str, level: int = 1) -> str:
        return f"{'#' * level} {text}" if self.uri_of else text

    def strong(self, text: str) -> str:
        return f"**{text}**" if self.uri_of else text

    def words(self, text: str) -> str:
        return escaping.escape(text) if self.uri_of else escaping.printable(text)

    def code(self, text: str) -> str:
        text = clipped(text, _LONGEST_CODE)
        return escaping.code(text) if self.uri_of else escaping.printable(text)

    def place(self, path: str, line: int, sheet: str | None = None) -> str:
        if sheet is not None:
            return self.words(
                f"{os.path.basename(path) if self.uri_of else path}, row {line} of {quoted(sheet)}"
            )
        if self.uri_of:
            return link(f"{os.path.basename(path)}:{line}", self.uri_of(path), line)
        return f"{escaping.printable(path)}:{line}"

    def citation(self, cited: Citation) -> str:
        text = cited.formula if cited.name == cited.formula else f"{cited.name}: {cited.formula}"
        chance = "" if cited.probability is None else f"{weight(0, cited.probability)}, "
        return f"{self.code(text)} ({chance}{self.place(cited.path, cited.line, cited.sheet)})"

    def bullets(self, items: Sequence[str], indent: str = "") -> str:
        shown = abridged(items, MOST_MARKDOWN_ITEMS) if self.uri_of else items
        return "\n".join(f"{indent}- {item}" for item in shown)

    def names(self, names: Sequence[str]) -> str:
        return listed(names, self.code, _LONGEST_LIST)

    def explanation(self, found: Share | Candidate | PartialAnswer, remark: str = "") -> str:
        chosen = members(found.hypotheses, found.default_modes, self.code, _LONGEST_LIST)
        figure = "prior " * (found.probability is not None) + weight(found.cost, found.probability)
        return f"{chosen or ('no fault' if found.dismisses else 'the rules alone')} ({figure}{remark})"

    def caveats(self, found: Qualified) -> str:
        """Sentences, each after a space, on the uncertain rules and doubted reports that it judges."""
        sentences = {
            "That relies on {}.": found.relies_on,
            "{} did not happen this time.": found.did_not_happen,
            "It dismisses the report {}.": found.dismisses,
        }
        return "".join(f" {text.format(self.names(names))}" for text, names in sentences.items() if names)


def clipped(text: str, length: int) -> str:
    """The text in at most this many characters. Unlike `shortened`, it escapes nothing."""
    return text if len(text) <= length else text[: length - 3] + "..."


def numbered(noun: str, numbers: Sequence[int]) -> str:
    return f"{noun}{'s' * (len(numbers) > 1)} {listed(numbers, str, _LONGEST_LIST)}"


def link(text: str, uri: str, line: int) -> str:
    """A link to a line, counted from 1."""
    return f"[{escaping.escape(text)}]({quote(uri, safe='/:%@+=,;?', errors='replace')}#L{line})"

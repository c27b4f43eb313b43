"""A fault tree's syntax, as Open-PSA elements that know their places. Galileo is read into these too."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from pap_lsp.formats.notation import excerpt, normalize
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import Span

NO_ATTRIBUTES: dict[str, str] = {}
"""Most elements have only a name, and they share this."""


class SourceText(ABC):
    """A file's text, with LF for each line end. Each syntax has its own way to find an element in it."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.texts: dict[Element, list[str]] = {}
        """The pieces of text in each of the few elements that have any."""

    @abstractmethod
    def whole_span(self, element: "Element") -> Span:
        """The span of a whole definition. For any other element, it is only that of its start tag."""

    @abstractmethod
    def value_span(self, element: "Element", attribute: str) -> Span:
        """An attribute's value inside its quotes, or else the start of the element."""

    def offset(self, line: int, column: int) -> int:
        return self._line_starts[line] + column

    def between(self, start: int, stop: int) -> Span:
        return Span(*self.position(start), *self.position(stop))

    def position(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset) - 1
        return line, offset - self._line_starts[line]

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]


class Element:
    """Tags and attribute names are in lower case, and tags have no namespace prefix."""

    __slots__ = ("attributes", "children", "column", "line", "name", "source", "tag")

    source: SourceText
    tag: str
    name: str | None
    attributes: dict[str, str]
    """This has every attribute but `name`."""
    children: "Sequence[Element]"
    line: int
    column: int

    @property
    def text(self) -> str:
        return tidy("".join(self.source.texts.get(self, ())))

    def descendants(self) -> "Iterator[Element]":
        """The element itself and all inside it, in source order."""
        pending = [self]
        while pending:
            yield (element := pending.pop())
            pending += reversed(element.children)

    def span(self, attribute: str = "") -> Span:
        return self.source.value_span(self, attribute)

    def error(self, message: str, attribute: str = "", code: str = "tree") -> Rejected:
        """An error at the element, or at one of its attributes."""
        return Rejected(message, self.span(attribute), code=code)


def required(element: Element, attribute: str) -> str:
    """An attribute's value, trimmed."""
    value = element.name if attribute == "name" else element.attributes.get(attribute, "").strip()
    if not value:
        raise element.error(f"{shown(element)} needs the attribute '{attribute}', with a value.")
    return value


def only_child(element: Element, what: str) -> Element:
    if len(element.children) != 1:
        raise element.error(f"{shown(element)} takes one {what}, but has {len(element.children)}.")
    return element.children[0]


def require_leaf(element: Element) -> None:
    if element.children:
        raise element.children[0].error(f"{shown(element)} takes no elements inside it.")


def truth(element: Element) -> bool:
    """XFTA writes <true/> and <false/> for the standard's <constant value="…"/>."""
    value = element.tag if element.tag in ("true", "false") else required(element, "value")
    if value.lower() not in ("true", "false", "1", "0"):
        raise element.error(f"The value must be true or false, not {excerpt(value)}.", "value")
    return value.lower() in ("true", "1")


def whole_number(element: Element, attribute: str) -> int:
    value = required(element, attribute)
    if not re.fullmatch(rf"\+?[0-9]{{1,{limits.MAX_BOUND_DIGITS}}}(?:\.0*)?", value):
        raise element.error(f"'{attribute}' must be a whole number, not {excerpt(value)}.", attribute)
    return int(value.partition(".")[0])


def shown(element: Element) -> str:
    """The element's tag for a message."""
    return f"<{excerpt(element.tag)[1:-1]}>"


def tidy(text: str) -> str:
    """A name or label with its white space trimmed and collapsed, in NFC."""
    return normalize(" ".join(text.split()))

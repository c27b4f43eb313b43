"""What the readers of lines share, and how little of a file is read again after an edit."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Protocol, TypeAlias

from pap_lsp.formats.item_table import ItemTable, Value
from pap_lsp.formats.statements import Kind, Parts
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_CLAUSE_TOKENS
from pap_lsp.source.spans import Span
from pap_solver.alignment import common_ends
from pap_solver.budget import Budget
from pap_solver.formula import Compound, Formula, Operator

STEPS_BETWEEN_CHECKS = 256
LONGEST_PLAIN_LINE = 10_000
"""A fast path checks no budget and no limit, so it takes only lines too short to need them."""

Located: TypeAlias = tuple[Kind, int, Parts]
"""A statement's kind, the line that the item table has for it, and its parts."""

# Skips the Python-level constructor of a named tuple.
new_compound: Callable[[type[Compound], tuple[Operator, tuple[Formula, ...], int]], Compound] = tuple.__new__


class Lookup(dict[str, Value]):
    """A dictionary that computes what it lacks, so that `map` can drive it at C speed."""

    def __init__(self, compute: Callable[[str], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: str) -> Value:
        value = self[key] = self._compute(key)
        return value


class NotPlain(Exception):
    """A fast path cannot vouch for this text, so the full parser must read it."""


def check_clause_length(tokens: int, span: Span) -> None:
    if tokens > MAX_CLAUSE_TOKENS:
        message = f"This statement is longer than the limit of {MAX_CLAUSE_TOKENS:,} words and marks."
        raise Rejected(message, span, code="limit")


class Locator(Protocol):
    """The way from an item table back to the text that it was read from."""

    def starts_afresh(self, lines: Sequence[str], line: int) -> bool:
        """Whether no statement can run into this line, judging by it and the one above alone."""

    def label(self, items: ItemTable, kind: Kind, index: int) -> str | None:
        """A statement's label."""

    def find_label(self, items: ItemTable, label: str) -> tuple[Kind, int] | None:
        """The kind and index of the first statement with this label."""

    def locate(self, lines: Sequence[str], start: int, stop: int, items: ItemTable) -> Iterator[Located]:
        """The parts of each statement of the finished item table in one block of lines, in order."""

    def needle(self, atom: str) -> str | None:
        """Text that any line in NFC that names the atom must hold. None if names are not spelt out."""


class Reader(Locator, Protocol):
    """Reads one format. It remembers what each statement's text gave, and gives the same objects again."""

    dialect: Hashable
    """Two readers with equal dialects read any lines alike."""

    remembered: int
    """Characters of text that it remembers."""

    def read(self, lines: Sequence[str], start: int, stop: int, items: ItemTable, budget: Budget) -> None:
        """Add what these lines state to the item table. Both ends must start afresh."""

    def finish(self, lines: Sequence[str], items: ItemTable) -> ItemTable:
        """The item table with whatever depends on the whole file."""


def block_around(reader: Locator, lines: Sequence[str], start: int, stop: int) -> tuple[int, int]:
    """Widen a range of lines until both of its ends start afresh."""
    while start > 0 and not reader.starts_afresh(lines, start):
        start -= 1
    while stop < len(lines) and not reader.starts_afresh(lines, stop):
        stop += 1
    return start, stop


def reread(
    reader: Reader, old: Sequence[str], items: ItemTable, new: Sequence[str], budget: Budget
) -> ItemTable:
    """The item table of the new lines, given that of the old ones."""
    head, tail = common_ends(old, new)
    # One line of margin, so that both ends are judged by lines that the versions share.
    start, stop = block_around(reader, new, max(head - 1, 0), min(len(new) - tail + 1, len(new)))
    changed = ItemTable.empty()
    reader.read(new, start, stop, changed, budget)
    shift = len(new) - len(old)
    return items.spliced(start, stop - shift, changed, shift)

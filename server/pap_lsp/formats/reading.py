"""The base of the readers of editable formats, which read only the changed lines again after an edit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeAlias

from pap_lsp.formats.item_table import ItemTable, Value
from pap_lsp.formats.statements import Kind, Parts
from pap_solver.alignment import common_ends
from pap_solver.budget import Budget
from pap_solver.formula import Compound, Formula, Operator

STEPS_BETWEEN_CHECKS = 256
LONGEST_PLAIN_LINE = 10_000
"""A fast path checks no budget and no limit, so it takes only lines too short to need them."""

LocatedParts: TypeAlias = tuple[Kind, int, Parts]
"""A statement's kind, the line that the item table has for it, and its parts."""

# This skips the Python-level constructor of a named tuple.
new_compound: Callable[[type[Compound], tuple[Operator, tuple[Formula, ...], int]], Compound] = tuple.__new__


class Lookup(dict[str, Value]):
    """A dictionary that computes what it lacks, so that `map` can drive it at C speed."""

    def __init__(self, compute: Callable[[str], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: str) -> Value:
        value = self[key] = self._compute(key)
        return value


def paced(steps: Iterable[Value], budget: Budget) -> Iterator[Value]:
    """The same steps, with a check of the budget now and then."""
    for count, step in enumerate(steps):
        if not count % STEPS_BETWEEN_CHECKS:
            budget.check()
        yield step


class NotPlain(Exception):
    """A fast path does not handle this text, so the full parser must read it."""


class Reader(ABC):
    """Reads one format. It remembers what each statement's text gave, and gives the same objects again.

    A chunk is a run of lines that no statement runs into or out of, so that it can be read on its own.
    """

    dialect: Hashable
    """Two readers with equal dialects read any lines alike."""

    remembered = 0
    """How many characters of text it has cached."""

    @abstractmethod
    def starts_chunk(self, lines: Sequence[str], line: int) -> bool:
        """The answer may depend only on this line and the one above it."""

    @abstractmethod
    def read(self, lines: Sequence[str], chunks: range, items: ItemTable, budget: Budget) -> None:
        """Add what these lines state to the item table."""

    @abstractmethod
    def finish(self, lines: Sequence[str], items: ItemTable) -> ItemTable:
        """Complete the item table with whatever depends on the whole file."""

    @abstractmethod
    def locate(self, lines: Sequence[str], chunk: range, items: ItemTable) -> Iterator[LocatedParts]:
        """The parts of each statement of the finished table on these lines, in order."""

    def chunk_around(self, lines: Sequence[str], start: int, stop: int) -> range:
        """These lines, widened to whole chunks."""
        while start > 0 and not self.starts_chunk(lines, start):
            start -= 1
        while stop < len(lines) and not self.starts_chunk(lines, stop):
            stop += 1
        return range(start, stop)

    def reread(self, old: Sequence[str], items: ItemTable, new: Sequence[str], budget: Budget) -> ItemTable:
        """The item table of the new lines, given that of the old ones."""
        head, tail = common_ends(old, new)
        # One line of margin makes sure that both versions agree on where these chunks start and stop.
        chunks = self.chunk_around(new, max(head - 1, 0), min(len(new) - tail + 1, len(new)))
        changed, shift = ItemTable.empty(), len(new) - len(old)
        self.read(new, chunks, changed, budget)
        return items.spliced(chunks.start, chunks.stop - shift, changed, shift)

"""What a reader finds in a file, in columns.

Values hold no position, and their line numbers are kept beside them. So after an edit the new item table is
spliced from the old one and the few lines read again, with no Python loop over the rest.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import repeat
from operator import add
from typing import Any, Generic, NamedTuple, TypeVar

from pap_lsp.formats.statements import ALL_KINDS, Case, Component, Instance, Kind, NamedRepair
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.limits import MAX_ERRORS, MAX_LINES
from pap_solver.fault_model import Assumable, Checkable, Manifestation, Rule
from pap_solver.formula import Formula

Value = TypeVar("Value")
_NOWHERE = range(0)


class Column(Generic[Value]):
    """Values in source order, and the line on which each starts."""

    def __init__(self, values: list[Value] | None = None, lines: list[int] | None = None) -> None:
        self.values = values or []
        self.lines = lines or []

    def add(self, value: Value, line: int) -> None:
        self.values.append(value)
        self.lines.append(line)

    def between(self, start: int, stop: int) -> range:
        """The positions of the values that start on these lines."""
        lines = self.lines
        return range(bisect_left(lines, start), bisect_left(lines, stop)) if lines else _NOWHERE

    def with_lines(self, start: int = 0, stop: int = MAX_LINES) -> Iterator[tuple[Value, int]]:
        """Each value that starts on these lines, with its line."""
        found = self.between(start, stop)
        return zip(self.values[found.start : found.stop], self.lines[found.start : found.stop], strict=True)

    def on(self, line: int) -> Value | None:
        """The first value that starts on this line."""
        at = bisect_left(self.lines, line)
        return self.values[at] if at < len(self.lines) and self.lines[at] == line else None

    def spliced(self, start: int, stop: int, new: "Column[Value]", shift: int) -> "Column[Value]":
        """A copy with `new` in place of these lines' values, and the later ones moved down by `shift`."""
        old = self.between(start, stop)
        if not (old or new.lines or shift):
            return self
        values, lines = self.values.copy(), self.lines[: old.start] + new.lines
        values[old.start : old.stop] = new.values
        lines += map(add, self.lines[old.stop :], repeat(shift)) if shift else self.lines[old.stop :]
        return Column(values, lines)


class StopReading(Exception):
    """The item table has enough diagnostics, and the rest of the file is not worth its time."""


class ItemTable(NamedTuple):
    """Spans in `instances`, `others` and `diagnostics` count from the line recorded beside them.

    The columns of entries come first, in the order of their kinds. Only a finished table has `blocks`.
    """

    rules: Column[Rule]
    hypotheses: Column[Assumable]
    manifestations: Column[Manifestation]
    queries: Column[Formula]
    checks: Column[Checkable]
    repairs: Column[NamedRepair]
    labels: Column[str]
    instances: Column[Instance]
    others: Column[Any]
    blocks: Column[Case | Component]
    diagnostics: Column[SourceDiagnostic]

    @classmethod
    def empty(cls) -> "ItemTable":
        return cls._make(Column() for _ in cls._fields)

    def of_kind(self, kind: Kind) -> Column[Any]:
        return self[ALL_KINDS.index(kind)]

    def add_diagnostic(self, diagnostic: SourceDiagnostic, line: int, is_final: bool = False) -> None:
        self.diagnostics.add(diagnostic, line)
        if is_final or len(self.diagnostics.lines) > MAX_ERRORS:
            raise StopReading

    def with_diagnostics(self, more: list[SourceDiagnostic]) -> "ItemTable":
        """A copy with more diagnostics, whose spans count from the start of the file."""
        known = self.diagnostics
        return self._replace(diagnostics=Column(known.values + more, known.lines + [0] * len(more)))

    def spliced(self, start: int, stop: int, new: "ItemTable", shift: int) -> "ItemTable":
        columns: zip[tuple[Any, Any]] = zip(self, new, strict=True)
        return ItemTable._make(old.spliced(start, stop, fresh, shift) for old, fresh in columns)

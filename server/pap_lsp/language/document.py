"""One version of one file, parsed."""

import heapq
import unicodedata
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, compress, count, repeat
from operator import attrgetter, contains

from pap_lsp.language.reading import Reader, block_around
from pap_lsp.language.spans import Fault
from pap_lsp.language.statements import (
    KINDS,
    Contents,
    Expectation,
    Format,
    Include,
    Kind,
    Parts,
    Statement,
    Statements,
)
from pap_lsp.language.table import Table
from pap_solver.formula import atoms_of
from pap_solver.problem import Problem


@dataclass(frozen=True, eq=False)
class Document(Contents):
    """A file's own statements, without those that it includes.

    `draft` is the table before the reader finished it, from which the next version's is spliced. It is
    None if reading stopped early.
    """

    path: str
    format: Format
    text: str = field(repr=False)
    lines: Sequence[str] = field(repr=False)
    faults: tuple[Fault, ...]
    reader: Reader = field(repr=False)
    table: Table = field(repr=False)
    draft: Table | None = field(repr=False)
    _located: dict[tuple[Kind, int], list[Parts]] = field(default_factory=dict, repr=False)

    @cached_property
    def problem(self) -> Problem:
        table = self.table
        return Problem(
            tuple(table.rules.values), tuple(table.hypotheses.values), tuple(table.manifestations.values)
        )

    def of_kind(self, kind: Kind) -> Sequence[Statement]:
        return Statements(len(self.table.of_kind(kind).lines), partial(self.statement, kind))

    @cached_property
    def includes(self) -> tuple[Include, ...]:
        others = zip(self.table.others.values, self.table.others.lines, strict=True)
        return tuple(each.placed(self.path, line) for each, line in others if isinstance(each, Include))

    @cached_property
    def expectations(self) -> tuple[Expectation, ...]:
        others = zip(self.table.others.values, self.table.others.lines, strict=True)
        return tuple(each.placed(self.path, line) for each, line in others if isinstance(each, Expectation))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.table.labels.values)

    @cached_property
    def atoms(self) -> Counter[str]:
        """How often each atom occurs."""
        problem = self.problem
        formulas = chain(problem.rules, (each.formula for each in problem.hypotheses), problem.manifestations)
        return Counter(chain.from_iterable(map(atoms_of, formulas)))

    def statement(self, kind: Kind, index: int) -> Statement:
        column = self.table.of_kind(kind)
        formula, cost = column.values[index] if kind == "hypothesis" else (column.values[index], None)
        label, locate = self.reader.label(self.table, kind, index), partial(self._locate, kind, index)
        return Statement(kind, self.path, index, column.lines[index], formula, label, cost, locate)

    def statements(self, first_line: int = 0, last_line: int | None = None) -> Iterator[Statement]:
        """The statements that start on these lines, both included, in source order."""
        stop = len(self.lines) if last_line is None else last_line + 1
        by_kind = [
            map(partial(self.statement, kind), self.table.of_kind(kind).between(first_line, stop))
            for kind in KINDS
        ]
        return heapq.merge(*by_kind, key=attrgetter("line"))

    def statement_at(self, line: int, column: int) -> Statement | None:
        """The statement under a cursor. In `.atms`, a hypothesis wins over the rule that holds it."""
        for kind in reversed(KINDS):
            for index in self._reaching(kind, line):
                if (statement := self.statement(kind, index)).span.touches(line, column):
                    return statement
        return None

    def labelled(self, label: str) -> list[Statement]:
        """The statements on which this label is written."""
        labels = self.table.labels
        lines = compress(labels.lines, map(label.__eq__, labels.values))
        return [statement for line in lines for statement in self.statements(line, line)]

    def mentions(self, atom: str) -> list[Statement]:
        """The statements that hold the atom, in source order."""
        needle = self.reader.needle(atom) if self._is_normal else ""
        lines = list(compress(count(), map(contains, self.lines, repeat(needle))))
        candidates = (
            self.statement(kind, index)
            for kind in KINDS
            for index in sorted({index for line in lines for index in self._reaching(kind, line)})
        )
        return sorted((each for each in candidates if atom in atoms_of(each.formula)), key=attrgetter("line"))

    @cached_property
    def _is_normal(self) -> bool:
        return self.text.isascii() or unicodedata.is_normalized("NFC", self.text)

    def _reaching(self, kind: Kind, line: int) -> range:
        """The statements that start on this line, or on the last line above it that starts any."""
        lines = self.table.of_kind(kind).lines
        above = bisect_left(lines, line)
        return range(bisect_left(lines, lines[above - 1]) if above else 0, bisect_right(lines, line))

    def _locate(self, kind: Kind, index: int) -> Parts:
        lines = self.table.of_kind(kind).lines
        line = lines[index]
        if (kind, line) not in self._located:
            found: dict[tuple[Kind, int], list[Parts]] = {}
            start, stop = block_around(self.reader, self.lines, line, line + 1)
            for each_kind, each_line, parts in self.reader.locate(self.lines, start, stop, self.table):
                found.setdefault((each_kind, each_line), []).append(parts)
            self._located.update(found)
        return self._located[kind, line][index - bisect_left(lines, line)]

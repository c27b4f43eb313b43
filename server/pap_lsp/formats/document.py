"""One version of one file, parsed."""

import heapq
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain
from operator import attrgetter

from pap_lsp.formats.ledger import Ledger
from pap_lsp.formats.reading import Reader, block_around
from pap_lsp.formats.registry import FORMATS, Format
from pap_lsp.formats.statements import (
    KINDS,
    Contents,
    Expectation,
    Include,
    Kind,
    Parts,
    Statement,
    Statements,
)
from pap_lsp.source.spans import Mistake
from pap_solver.formula import atoms_of
from pap_solver.problem import Problem


@dataclass(frozen=True, eq=False)
class Document(Contents):
    """A file's own statements, without those that it includes.

    `draft` is the ledger before the reader finished it, from which the next version's is spliced. It is
    None if reading stopped early.
    """

    path: str
    format: str
    text: str = field(repr=False)
    lines: Sequence[str] = field(repr=False)
    mistakes: tuple[Mistake, ...]
    reader: Reader = field(repr=False)
    ledger: Ledger = field(repr=False)
    draft: Ledger | None = field(repr=False)
    _located: dict[tuple[Kind, int], list[Parts]] = field(default_factory=dict, repr=False)

    @property
    def traits(self) -> Format:
        return FORMATS[self.format]

    @cached_property
    def problem(self) -> Problem:
        ledger = self.ledger
        return Problem(
            tuple(ledger.rules.values), tuple(ledger.hypotheses.values), tuple(ledger.manifestations.values)
        )

    def of_kind(self, kind: Kind) -> Sequence[Statement]:
        return Statements(len(self.ledger.of_kind(kind).lines), partial(self.statement, kind))

    @cached_property
    def includes(self) -> tuple[Include, ...]:
        others = zip(self.ledger.others.values, self.ledger.others.lines, strict=True)
        return tuple(each.placed(self.path, line) for each, line in others if isinstance(each, Include))

    @cached_property
    def expectations(self) -> tuple[Expectation, ...]:
        others = zip(self.ledger.others.values, self.ledger.others.lines, strict=True)
        return tuple(each.placed(self.path, line) for each, line in others if isinstance(each, Expectation))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.ledger.labels.values)

    @cached_property
    def atoms(self) -> Counter[str]:
        """How often each atom occurs."""
        problem = self.problem
        formulas = chain(problem.rules, (each.formula for each in problem.hypotheses), problem.manifestations)
        return Counter(chain.from_iterable(map(atoms_of, formulas)))

    def statement(self, kind: Kind, index: int) -> Statement:
        column = self.ledger.of_kind(kind)
        formula, cost = column.values[index] if kind == "hypothesis" else (column.values[index], None)
        label, locate = self.reader.label(self.ledger, kind, index), partial(self._locate, kind, index)
        return Statement(kind, self.path, index, column.lines[index], formula, label, cost, locate)

    def statements(self, first_line: int = 0, last_line: int | None = None) -> Iterator[Statement]:
        """The statements that start on these lines, both included, in source order."""
        stop = len(self.lines) if last_line is None else last_line + 1
        by_kind = [
            map(partial(self.statement, kind), self.ledger.of_kind(kind).between(first_line, stop))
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

    def labelled(self, label: str) -> Statement | None:
        found = self.reader.find_label(self.ledger, label)
        return self.statement(*found) if found else None

    def _reaching(self, kind: Kind, line: int) -> range:
        """The statements that start on this line, or on the last line above it that starts any."""
        lines = self.ledger.of_kind(kind).lines
        above = bisect_left(lines, line)
        return range(bisect_left(lines, lines[above - 1]) if above else 0, bisect_right(lines, line))

    def _locate(self, kind: Kind, index: int) -> Parts:
        lines = self.ledger.of_kind(kind).lines
        line = lines[index]
        if (kind, line) not in self._located:
            found: dict[tuple[Kind, int], list[Parts]] = {}
            start, stop = block_around(self.reader, self.lines, line, line + 1)
            for each_kind, each_line, parts in self.reader.locate(self.lines, start, stop, self.ledger):
                found.setdefault((each_kind, each_line), []).append(parts)
            self._located.update(found)
        return self._located[kind, line][index - bisect_left(lines, line)]

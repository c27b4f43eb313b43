"""The reader that `.abd` and `.atms` share. Their statements end in `0` or `.`, and mostly fill one line."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.reading import LONGEST_PLAIN_LINE, STEPS_BETWEEN_CHECKS, NotPlain, Reader
from pap_lsp.formats.statements import Occurrence
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic, past_limit
from pap_lsp.source.limits import MAX_CLAUSE_TOKENS
from pap_lsp.source.spans import Span
from pap_solver.budget import Budget
from pap_solver.formula import Formula

Clause = TypeVar("Clause")
PlainLine: TypeAlias = tuple[Formula | None, tuple[Any, ...]]
"""A line's rule, if it has one, and what it adds to the column of hypotheses."""


class ClauseReader(Reader, Generic[Clause]):
    """A line with one valid clause is split by string methods, three to eight times as fast as by words."""

    def __init__(self) -> None:
        self._plain_lines: dict[str, PlainLine] = {}

    @abstractmethod
    def _plain(self, line: str) -> PlainLine:
        """Raises `NotPlain` or `Rejected` unless the line is one valid clause."""

    @abstractmethod
    def _scan_line(
        self, line: str, number: int, words: list[Occurrence], budget: Budget
    ) -> Iterator[Clause | SourceDiagnostic]:
        """Yield the clauses that end on this line, and keep the open one in `words`. Raises `Rejected`."""

    @abstractmethod
    def _unfinished(self, words: Sequence[Occurrence], cause: str) -> SourceDiagnostic: ...

    @abstractmethod
    def _add(self, clause: Clause, items: ItemTable) -> None: ...

    def read(self, lines: Sequence[str], chunks: range, items: ItemTable, budget: Budget) -> None:
        known, resume = self._plain_lines, chunks.start
        add_rule, add_line = items.rules.values.append, items.rules.lines.append
        for number in chunks:
            if number < resume:
                continue
            if number % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
            if (found := known.get(line := lines[number])) is None:
                try:
                    if len(line) > LONGEST_PLAIN_LINE:
                        raise NotPlain
                    found = known[line] = self._plain(line)
                except (NotPlain, Rejected):
                    resume = self._read_by_word(lines, range(number, chunks.stop), items, budget)
                    continue
                self.remembered += len(line)
            rule, hypotheses = found
            if rule is not None:
                add_rule(rule)
                add_line(number)
            for hypothesis in hypotheses:
                items.hypotheses.add(hypothesis, number)

    def _read_by_word(self, lines: Sequence[str], rest: range, items: ItemTable, budget: Budget) -> int:
        """Read up to the first line end between clauses, and give the number of the next line."""
        for found in self._scan(lines, rest, budget):
            if isinstance(found, int):
                return found
            if isinstance(found, SourceDiagnostic):
                relative = found.placed("", -rest.start)
                items.add_diagnostic(relative, rest.start, is_final=found.code == "limit")
            else:
                self._add(found, items)
        return rest.stop

    def _clauses(self, lines: Sequence[str], chunk: range) -> Iterator[Clause]:
        found = self._scan(lines, chunk, Budget())
        return (each for each in found if not isinstance(each, int | SourceDiagnostic))

    def _scan(
        self, lines: Sequence[str], rest: range, budget: Budget
    ) -> Iterator[Clause | SourceDiagnostic | int]:
        """Yield clauses, errors, and the number of each line that no clause runs into.

        After an error, the rest of its line is skipped.
        """
        words: list[Occurrence] = []
        for number in rest:
            try:
                yield from self._scan_line(lines[number], number, words, budget)
            except Rejected as rejection:
                words.clear()
                yield rejection.diagnostic
            if not words:
                yield number + 1
        if words:
            yield self._unfinished(words, " The file may be cut short.")


def check_clause_length(tokens: int, span: Span) -> None:
    if tokens > MAX_CLAUSE_TOKENS:
        raise past_limit(
            f"This statement is longer than the limit of {MAX_CLAUSE_TOKENS:,} words and marks.", span
        )

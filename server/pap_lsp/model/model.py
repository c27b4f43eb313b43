"""A root file with all that it includes, as one problem."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain
from typing import Any, NamedTuple

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import (
    KINDS,
    Contents,
    Expectation,
    Include,
    Kind,
    Statement,
    Statements,
)
from pap_lsp.source.spans import Mistake
from pap_solver.formula import Formula
from pap_solver.problem import Problem


class Stretch(NamedTuple):
    """Lines of one file that no include interrupts."""

    document: Document
    start: int
    stop: int

    def indices(self, kind: Kind) -> range:
        return self.document.ledger.of_kind(kind).between(self.start, self.stop)


@dataclass(frozen=True, eq=False)
class Model(Contents):
    """Included statements stand where their include line does.

    `included_by` gives the root's include line that reaches each other file, and `targets` the file to
    which each include line leads. `dependencies` are the absolute paths whose change may change the model.
    """

    root: Document
    documents: Mapping[str, Document]
    mistakes: tuple[Mistake, ...]
    included_by: Mapping[str, Include]
    targets: Mapping[Include, str]
    dependencies: frozenset[str]
    stretches: tuple[Stretch, ...] = field(repr=False)

    @property
    def expectations(self) -> tuple[Expectation, ...]:
        return self.root.expectations

    @cached_property
    def problem(self) -> Problem:
        if len(self.documents) == 1:
            return self.root.problem
        return Problem(*(tuple(chain.from_iterable(self._values(kind))) for kind in KINDS))

    def of_kind(self, kind: Kind) -> Sequence[Statement]:
        """The statements, at the positions that they have in the problem."""
        indices, offsets = self._layout[kind]

        def make(position: int) -> Statement:
            stretch = bisect_right(offsets, position) - 1
            return self.stretches[stretch].document.statement(
                kind, indices[stretch][position - offsets[stretch]]
            )

        return Statements(offsets[-1], make)

    def position_of(self, statement: Statement) -> int:
        for stretch, indices, offset in zip(self.stretches, *self._layout[statement.kind], strict=False):
            if stretch.document.path == statement.path and statement.index in indices:
                return offset + statement.index - indices.start
        raise ValueError("the statement is not in this model")

    def formulas(self, kind: Kind) -> Sequence[Formula]:
        if kind == "hypothesis":
            return [formula for formula, _ in self.problem.hypotheses]
        return self.problem.rules if kind == "rule" else self.problem.manifestations

    def labels(self, kind: Kind) -> Iterator[str | None]:
        for (document, _, _), indices in zip(self.stretches, self._layout[kind][0], strict=True):
            yield from (document.reader.label(document.ledger, kind, index) for index in indices)

    @cached_property
    def _layout(self) -> dict[Kind, tuple[list[range], list[int]]]:
        """For each kind and stretch: its indices in its file, and the position of the first."""
        indices = {kind: [stretch.indices(kind) for stretch in self.stretches] for kind in KINDS}
        return {kind: (ranges, [0, *accumulate(map(len, ranges))]) for kind, ranges in indices.items()}

    def _values(self, kind: Kind) -> Iterator[list[Any]]:
        for stretch, indices in zip(self.stretches, self._layout[kind][0], strict=True):
            yield stretch.document.ledger.of_kind(kind).values[indices.start : indices.stop]

"""A root file with all that it includes, as one problem."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain
from typing import Any, NamedTuple

from pap_lsp.language.document import Document
from pap_lsp.language.spans import Fault
from pap_lsp.language.statements import (
    KINDS,
    Contents,
    Expectation,
    Include,
    Kind,
    Reference,
    Statement,
    Statements,
)
from pap_solver.formula import Formula
from pap_solver.problem import Problem


class Stretch(NamedTuple):
    """Lines of one file that no include interrupts."""

    document: Document
    start: int
    stop: int

    def indices(self, kind: Kind) -> range:
        return self.document.table.of_kind(kind).between(self.start, self.stop)


@dataclass(frozen=True, eq=False)
class Model(Contents):
    """Included statements stand where their include line does.

    `included_by` gives the root's include line that reaches each other file, and `targets` the file to
    which each include line leads. `dependencies` are the absolute paths whose change may change the model.
    """

    root: Document
    documents: Mapping[str, Document]
    faults: tuple[Fault, ...]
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

    def labelled(self, label: str) -> Statement | None:
        """The statement on which this label is written."""
        return next((each for document in self.documents.values() for each in document.labelled(label)), None)

    def mentions(self, atom: str) -> list[Statement]:
        return [statement for document in self.documents.values() for statement in document.mentions(atom)]

    def find_hypotheses(self, reference: Reference) -> tuple[int, ...]:
        """The positions of those with this name, or else of labelled ones with this formula."""
        by_name, by_formula = self._hypothesis_positions
        return tuple(by_name.get(reference.formula) or by_formula.get(reference.formula, ()))

    @cached_property
    def _hypothesis_positions(self) -> tuple[dict[Formula, list[int]], dict[Formula, list[int]]]:
        by_name: dict[Formula, list[int]] = {}
        by_formula: dict[Formula, list[int]] = {}
        labels = (
            document.reader.label(document.table, "hypothesis", index)
            for (document, _, _), indices in zip(self.stretches, self._layout["hypothesis"][0], strict=True)
            for index in indices
        )
        for position, (label, (formula, _)) in enumerate(zip(labels, self.problem.hypotheses, strict=True)):
            by_name.setdefault(formula if label is None else label, []).append(position)
            if label is not None:
                by_formula.setdefault(formula, []).append(position)
        return by_name, by_formula

    @cached_property
    def _layout(self) -> dict[Kind, tuple[list[range], list[int]]]:
        """For each kind and stretch: its indices in its file, and the position of the first."""
        indices = {kind: [stretch.indices(kind) for stretch in self.stretches] for kind in KINDS}
        return {kind: (ranges, [0, *accumulate(map(len, ranges))]) for kind, ranges in indices.items()}

    def _values(self, kind: Kind) -> Iterator[list[Any]]:
        for stretch, indices in zip(self.stretches, self._layout[kind][0], strict=True):
            yield stretch.document.table.of_kind(kind).values[indices.start : indices.stop]

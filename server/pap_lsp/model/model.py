"""A root file with all that it includes, as one problem. Each of its cases is a model too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import (
    KINDS,
    Case,
    Component,
    Contents,
    Expectation,
    Include,
    Kind,
    Statement,
    Statements,
)
from pap_lsp.formats.weights import Likely, written_formula
from pap_lsp.model.layout import Layout
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_solver.formula import Formula
from pap_solver.problem import Problem


@dataclass(frozen=True, eq=False)
class Model(Contents):
    """Included statements stand where their include line does, and an instance's where its line does.

    `included_by` gives the root's include line that reaches each other file, and `targets` the file to
    which each include line leads. `dependencies` are the absolute paths whose change may change the model.
    """

    root: Document
    documents: Mapping[str, Document]
    diagnostics: tuple[SourceDiagnostic, ...]
    included_by: Mapping[str, Include]
    targets: Mapping[Include, str]
    dependencies: frozenset[str]
    components: Mapping[str, Component] = field(default_factory=dict, repr=False)
    layout: Layout = field(default=Layout(()), repr=False)
    expectations: tuple[Expectation, ...] = ()
    case: Case | None = None
    """The case that this model is. Its statements follow those outside every case."""
    cases: tuple["Model", ...] = field(default=(), repr=False)
    whole: "Model | None" = field(default=None, repr=False)
    """In a file with cases, the statements of all of them at once: for counting uses, never for solving."""

    @cached_property
    def problem(self) -> Problem:
        return Problem(*map(self.layout.values, KINDS))

    @property
    def has_probabilities(self) -> bool:
        """A valid model's hypotheses all have one, or none has."""
        return any(isinstance(hypothesis, Likely) for hypothesis in self.problem.hypotheses[:1])

    def of_kind(self, kind: Kind) -> Sequence[Statement]:
        """The statements, at the positions that they have in the problem."""
        return Statements(self.layout.size(kind), partial(self.layout.statement, kind))

    def own(self, kind: Kind) -> range:
        """The positions of a case's own statements. Outside cases, that is all of them."""
        return range(self.layout.segments[0].size(kind) if self.case else 0, self.layout.size(kind))

    def position_of(self, statement: Statement) -> int:
        if (position := self.layout.position_of(statement)) is None:
            raise ValueError("the statement is not in this model")
        return position

    def holds(self, statement: Statement) -> bool:
        """False for one that is written in a component, or in another case."""
        return self.layout.position_of(statement) is not None

    def statements_at(self, path: str, line: int) -> list[Statement]:
        """What a line gives: its own statements, all that an instance makes, or a body's copies."""
        return list(self.layout.made_by(path, line))

    def case_at(self, line: int) -> "Model | None":
        """The case around this line of the root."""
        block = self.root.block_at(line)
        return next((model for model in self.cases if model.case == block), None)

    def formulas(self, kind: Kind) -> Sequence[Formula]:
        values = self.layout.values(kind)
        return list(map(written_formula, values)) if kind == "hypothesis" else values

    def labels(self, kind: Kind) -> Iterable[str | None]:
        return self.layout.labels(kind)

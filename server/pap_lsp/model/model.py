"""A root file with all that it includes, as one problem. Each of its cases is a model too."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count
from typing import cast

from pap_lsp.formats.catalogue import Catalogue
from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import (
    Case,
    Component,
    Contents,
    Expectation,
    Include,
    Kind,
    Statement,
    Statements,
    formula_of,
)
from pap_lsp.model.instances import Expansion
from pap_lsp.model.source_map import FileSegment, SourceMap
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span
from pap_solver.fault_model import Checkable, FaultModel, Repair
from pap_solver.formula import Formula
from pap_solver.lowering import Lowering, lower
from pap_solver.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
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
    components: Mapping[str, Component] = field(default_factory=dict)
    source_map: SourceMap = field(default=SourceMap(()))
    expectations: tuple[Expectation, ...] = ()
    case: Case | None = None
    """The case that this model is. Its statements follow those outside every case."""
    cases: tuple["Model", ...] = ()
    whole: "Model | None" = None
    """In a file with cases, this has the statements of all of them. It serves look-ups, never solving."""

    @property
    def fault_model(self) -> FaultModel:
        return self.source_map.fault_model

    @cached_property
    def lowering(self) -> Lowering:
        return lower(self.fault_model)

    @property
    def problem(self) -> Problem:
        return self.lowering.problem

    def adopt_problem(self, earlier: "Model") -> bool:
        """Whether an earlier version has the same problem. If so, this one need not be lowered again."""
        # A case is compared in its two parts, since joining those would copy the shared statements.
        new, old = (each._parts for each in (self, earlier))
        if not all(map(SourceMap.adopt, new, old)):
            return False
        self.source_map.fault_model, vars(self)["lowering"] = earlier.fault_model, earlier.lowering
        return True

    @property
    def _parts(self) -> Sequence[SourceMap]:
        """A case has the shared statements and then its own. Any other model has only its own."""
        return cast(Sequence[SourceMap], self.source_map.segments) if self.case else [self.source_map]

    @property
    def has_probabilities(self) -> bool:
        return self.fault_model.has_probabilities

    @property
    def has_evidence(self) -> bool:
        """Whether anything was seen. A library has nothing to diagnose."""
        return bool(self.fault_model.manifestations or self.fault_model.observations)

    @property
    def declared_checks(self) -> tuple[Checkable, ...]:
        return self.source_map.values("check")

    @cached_property
    def declared_repairs(self) -> tuple[Repair, ...]:
        """A repair outside cases may name a fault that only some case has, which the others leave out."""
        repairs = []
        for faults, cost in self.source_map.values("repair"):
            positions = {at for name in faults for at in self.positions_named("hypothesis", name)}
            repairs.append(Repair(tuple(sorted(positions)), cost))
        return tuple(repairs)

    @property
    def catalogues(self) -> list[Catalogue]:
        return [each.catalogue for each in self.documents.values() if each.catalogue is not None]

    def table_repairs(self, failures: Iterable[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
        """The name and the faults of each repair that a table gives, less those that a statement mends."""
        written = {fault for repair in self.declared_repairs for fault in repair.faults}
        left = {self.fault_model.hypotheses[at].formula: at for at in failures if at not in written}
        for name, atoms in (each for catalogue in self.catalogues for each in catalogue.repairs):
            if faults := tuple(left[atom] for atom in atoms if atom in left):
                yield name, faults

    def table_actions(self, faults: Iterable[int]) -> list[str]:
        """What the tables say to do about these faults, each once."""
        atoms = (self.fault_model.hypotheses[position].formula for position in faults)
        texts = (each.action(atom) for atom in atoms if isinstance(atom, str) for each in self.catalogues)
        return list(dict.fromkeys(filter(None, texts)))

    @property
    def default_modes(self) -> frozenset[int]:
        return self.fault_model.default_modes

    def of_kind(self, kind: Kind) -> Sequence[Statement]:
        """The statements, at the positions that they have in the fault model."""
        return Statements(self.source_map.size(kind), partial(self._statement, kind))

    def _statement(self, kind: Kind, position: int) -> Statement:
        statement = self.source_map.statement(kind, position)
        is_negation = kind == "hypothesis" and not isinstance(statement.formula, str)
        if is_negation and position in self.default_modes:
            return replace(statement, is_usual_absence=True)
        return statement

    def with_case(self, name: str, document: Document, line: int) -> "Model":
        """This model with one more case: the statements on that line of a document, such as a log's row."""
        span = Span(line, 0, line, len(document.lines[line]))
        own = SourceMap([FileSegment.of(document, line, line + 1)])
        return replace(
            self,
            documents={**self.documents, document.path: document},
            source_map=SourceMap([self.source_map, own]),
            expectations=(),
            case=Case(name, document.path, span, span),
            cases=(),
        )

    @cached_property
    def expansions(self) -> Mapping[tuple[str, int], Expansion]:
        """What each instance makes, by its path and line."""
        leaves = self.source_map.leaves()
        return {(each.path, each.line): each for each in leaves if isinstance(each, Expansion)}

    @property
    def own_statements(self) -> SourceMap:
        """The statements in a case's braces. A model that is no case owns all of its statements."""
        return self._parts[-1]

    def own(self, kind: Kind) -> range:
        """The positions of a case's own statements. Outside cases, that is all of them."""
        stop = self.source_map.size(kind)
        return range(stop - self.own_statements.size(kind), stop)

    def native(self, kind: Kind) -> list[range]:
        """The runs of positions whose statements stand in `.pap` files, and not in imported ones."""
        runs, stop = [], 0
        for segment in self.source_map.leaves():
            start, stop = stop, stop + segment.size(kind)
            if start < stop and (not isinstance(segment, FileSegment) or segment.document.traits.is_native):
                runs.append(range(start, stop))
        return runs

    def is_in_pap(self, statement: Statement) -> bool:
        """Only such a statement gets warnings and quick fixes, since programs write the other formats."""
        return self.documents[statement.path].traits.is_native

    def position_of(self, statement: Statement) -> int:
        if (position := self.source_map.position_of(statement)) is None:
            raise ValueError("the statement is not in this model")
        return position

    def holds(self, statement: Statement) -> bool:
        """A model does not hold a statement that is written in a component, or in another case."""
        return self.source_map.position_of(statement) is not None

    def statements_at(self, path: str, line: int) -> list[Statement]:
        """The statements that a line gives. A line in a component gives its copies in every instance."""
        made = (each for expansion in self.expansions.values() for each in expansion.made_by(path, line))
        return [*filter(self.holds, self.documents[path].statements(line, line)), *made]

    def case_at(self, line: int) -> "Model | None":
        """The case around this line of the root."""
        block = self.root.block_at(line)
        return next((model for model in self.cases if model.case == block), None)

    def formulas(self, kind: Kind) -> Sequence[Formula]:
        return list(map(formula_of, self.source_map.values(kind)))

    def positions_named(self, kind: Kind, name: Formula) -> list[int]:
        """The positions of the statements with this name, or else of the labelled ones with this formula."""
        if kind not in self._indexes:
            by_name: dict[Formula, list[int]] = defaultdict(list)
            by_formula: dict[Formula, list[int]] = defaultdict(list)
            for position, label, formula in zip(count(), self.labels(kind), self.formulas(kind)):
                (by_name if label is None else by_formula)[formula].append(position)
                if label is not None:
                    by_name[label].append(position)
            self._indexes[kind] = by_formula | by_name
        return self._indexes[kind].get(name, [])

    @cached_property
    def _indexes(self) -> dict[Kind, dict[Formula, list[int]]]:
        return {}

    def labels(self, kind: Kind) -> Iterable[str | None]:
        return self.source_map.labels(kind)

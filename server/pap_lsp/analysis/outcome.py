"""An analysis: a model, its verdict so far and its diagnostics, from which the RESULT is made."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pap_lsp.analysis.placing import diagnostics_of
from pap_lsp.analysis.result import Result, Status
from pap_lsp.analysis.scale import Scale
from pap_lsp.analysis.wording import members, shortened, weight
from pap_lsp.formats.notation import MOST_LISTED, is_bare, quote, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.model.loader import load
from pap_lsp.model.model import Model
from pap_lsp.model.notes import import_notes
from pap_lsp.model.uses import uses_in
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Related, replacement, text_at
from pap_solver.problem import Explanation, Solution, Stats


@dataclass(frozen=True, eq=False)
class Analysis:
    """`solution` is None if the model is invalid, and its explanation is the one on show.

    `supports` has, for each manifestation, the chosen hypotheses that give it; it is empty if unknown.
    `answers` has further fields of the result, by name.
    """

    model: Model
    solution: Solution | None
    found: tuple[SourceDiagnostic, ...] = ()
    supports: tuple[tuple[int, ...], ...] = ()
    answers: dict[str, Any] = field(default_factory=dict)
    cases: "tuple[Analysis, ...]" = ()

    def with_cases(self, cases: "Iterable[Analysis]") -> "Analysis":
        return replace(self, cases=tuple(cases))

    @property
    def scale(self) -> Scale:
        return Scale(self.model)

    def adding(self, diagnostics: Iterable[SourceDiagnostic]) -> "Analysis":
        return replace(self, found=(*self.found, *diagnostics))

    @property
    def status(self) -> Status:
        return self.solution.status if self.solution else "invalid"

    @property
    def explanation(self) -> Explanation | None:
        return self.solution.explanation if self.solution else None

    @cached_property
    def chosen(self) -> tuple[Statement, ...]:
        positions = self.explanation.hypotheses if self.explanation else ()
        return tuple(self.model.hypotheses[position] for position in positions)

    @property
    def leading(self) -> tuple[Statement, ...]:
        """The chosen hypotheses that people are told of first: all but default modes."""
        return tuple(hypothesis for hypothesis in self.chosen if not hypothesis.is_default_mode)

    @cached_property
    def diagnostics(self) -> tuple[SourceDiagnostic, ...]:
        """By file and place, the root first. Those of included files also show on the `include` line."""
        order = {path: rank for rank, path in enumerate(self.model.documents)}

        def by_place(diagnostics: Iterable[SourceDiagnostic]) -> list[SourceDiagnostic]:
            return sorted(diagnostics, key=lambda one: (order.get(one.path, len(order)), one.span[:2]))

        found = by_place(self.found)
        return tuple(by_place(found + _on_include_lines(self.model, found)))

    @cached_property
    def result(self) -> Result:
        solution, scale = self.solution, self.scale
        shown = self.explanation and scale.named(self.explanation.hypotheses)
        bound = solution.lower_bound if solution and self.status in ("optimal", "timeout") else None
        result = Result(
            path=self.model.root.path,
            status=self.status,
            cost=shown.cost if shown else None,
            lower_bound=bound and scale.reported(bound, is_lower_bound=self.status == "timeout"),
            explanation=shown.hypotheses if shown else None,
            explanations=(shown,) if shown else (),
            diagnostics=diagnostics_of(self.diagnostics, self.model.documents),
            stats=solution.stats if solution else Stats(),
            name=self.model.case and self.model.case.name,
            probability=shown.probability if shown else None,
            cases=tuple(case.result for case in self.cases),
        )
        return replace(result, **self.answers)

    @property
    def summary(self) -> str:
        """The verdict in one line."""
        if self.solution is None:
            return "Not solved: the model has errors"
        if self.status == "inconsistent":
            return "The rules contradict each other"
        if self.status == "no-solution":
            return "No explanation"
        if self.status == "timeout":
            return f"Undecided: {self.scale.bounds_in_words(self.solution)}"
        if not self.model.problem.manifestations:
            if self.model.cases:
                return "The statements outside the cases are consistent"
            return (
                "Nothing to explain: the rules are consistent"
                if self.model.case
                else "Library: the rules are consistent"
            )
        assert self.explanation
        shown = self.scale.named(self.explanation.hypotheses)
        chosen = members(shown.hypotheses, shown.default_modes, shortened) or "the rules alone suffice"
        return f"{shortened(weight(shown.cost, shown.probability)).capitalize()}: {chosen}"


def timeout_diagnostic(model: Model, message: str) -> SourceDiagnostic:
    """It stands on the first manifestation: in a case, the first of its own."""
    own = model.own("manifestation")
    if model.case and not own:
        return SourceDiagnostic("timeout", message, model.case.name_span, model.case.path)
    first = model.manifestations[own[0]] if own else None
    path, span = (first.path, first.span) if first else (model.root.path, FILE_START)
    return SourceDiagnostic("timeout", message, span, path)


def pending(model: Model) -> Analysis:
    """What is known of a model before it is solved. What reading found is the file's, and no case's."""
    found = [
        *(_with_imported_name(model, diagnostic) for diagnostic in model.diagnostics),
        *import_notes(model),
    ]
    return Analysis(model, Solution("timeout") if model.valid else None, () if model.case else tuple(found))


def _with_imported_name(model: Model, diagnostic: SourceDiagnostic) -> SourceDiagnostic:
    """A name that a tree or a sheet has, such as `valve-1`, needs quotes and no other change."""
    imported = [document for document in model.documents.values() if document.traits.is_imported]
    if not (imported and diagnostic.fix and diagnostic.code == "syntax"):
        return diagnostic
    name = text_at(model.documents[diagnostic.path].lines, diagnostic.span)
    if is_bare(name) or not any(uses_in(document, name) for document in imported):
        return diagnostic
    return diagnostic._replace(fixes=(replacement("Put the name in quotes", diagnostic.span, quote(name)),))


def unread(path: str) -> Analysis:
    """The analysis of a model that could not be read in time."""
    solution = Solution("timeout")
    model = load(path, "", format="pap")
    message = f"Time ran out while the model was being read: {Scale(model).bounds_in_words(solution)}."
    return Analysis(model, solution, (timeout_diagnostic(model, message),))


def _on_include_lines(model: Model, diagnostics: list[SourceDiagnostic]) -> list[SourceDiagnostic]:
    groups = defaultdict(list)
    for diagnostic in diagnostics:
        if not diagnostic.is_note and (include := model.included_by.get(diagnostic.path)):
            groups[include, diagnostic.code, diagnostic.is_note].append(diagnostic)
    echoes = []
    for (include, code, is_note), (first, *others) in groups.items():
        more = f" (And {len(others):,} more like it.)" if others else ""
        file = os.path.basename(first.path)
        message = f"In {quoted(file)}, {model.documents[first.path].where(first.span)}: {first.message}{more}"
        if is_note:
            message = " ".join(one.message for one in (first, *others[: MOST_LISTED - 1]))
        related = (Related(one.path, one.span, one.message) for one in (first, *others[: MOST_LISTED - 1]))
        echoes.append(
            SourceDiagnostic(
                code, message, include.span, include.path, tuple(related), is_echo=True, is_note=is_note
            )
        )
    return echoes

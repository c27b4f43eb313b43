"""An analysis: a model, its verdict so far and its findings, from which the RESULT is made."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pap_lsp.analysis.findings import Finding, diagnostics_of, finding_of
from pap_lsp.analysis.result import NamedExplanation, Result, Status
from pap_lsp.analysis.wording import MOST_LISTED, listed, quoted, shortened
from pap_lsp.formats.notation import print_cost
from pap_lsp.formats.statements import Statement
from pap_lsp.model.loader import load
from pap_lsp.model.model import Model
from pap_lsp.source.spans import FILE_START, Related
from pap_solver.problem import Explanation, Solution, Stats


@dataclass(frozen=True, eq=False)
class Analysis:
    """`solution` is None if the model is invalid, and its explanation is the one on show.

    `supports` has, for each manifestation, the chosen hypotheses that give it; it is empty if unknown.
    `answers` has further fields of the result, by name.
    """

    model: Model
    solution: Solution | None
    found: tuple[Finding, ...] = ()
    supports: tuple[tuple[int, ...], ...] = ()
    answers: dict[str, Any] = field(default_factory=dict)

    def adding(self, findings: Iterable[Finding]) -> "Analysis":
        return replace(self, found=(*self.found, *findings))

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

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """By file and place, the root first. Those of included files also show on the `include` line."""
        order = {path: rank for rank, path in enumerate(self.model.documents)}

        def by_place(findings: Iterable[Finding]) -> list[Finding]:
            return sorted(findings, key=lambda one: (order.get(one.path, len(order)), one.span[:2]))

        found = by_place(self.found)
        return tuple(by_place(found + _on_include_lines(self.model, found)))

    @cached_property
    def result(self) -> Result:
        solution, explanation = self.solution, self.explanation
        shown = explanation and NamedExplanation(explanation.cost, tuple(one.name for one in self.chosen))
        result = Result(
            path=self.model.root.path,
            status=self.status,
            cost=shown.cost if shown else None,
            lower_bound=solution.lower_bound if solution and self.status in ("optimal", "timeout") else None,
            explanation=shown.hypotheses if shown else None,
            explanations=(shown,) if shown else (),
            diagnostics=diagnostics_of(self.findings),
            stats=solution.stats if solution else Stats(),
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
            return f"Undecided: {bounds(self.solution)}"
        if not self.model.problem.manifestations:
            return "Library: the rules are consistent"
        chosen = listed(self.chosen, lambda one: shortened(one.name)) or "the rules alone suffice"
        return f"Cost {shortened(print_cost(sum(one.cost or 0 for one in self.chosen)))}: {chosen}"


def bounds(solution: Solution) -> str:
    lower = print_cost(solution.lower_bound)
    if solution.explanation is None:
        return f"any explanation costs at least {lower}, and none has been found"
    upper = print_cost(solution.explanation.cost)
    return f"the cheapest explanation costs at least {lower} and at most {upper}"


def timeout_finding(model: Model, message: str) -> Finding:
    first = model.manifestations[0] if model.manifestations else None
    path, span = (first.path, first.span) if first else (model.root.path, FILE_START)
    return Finding("timeout", message, path, span)


def pending(model: Model) -> Analysis:
    """What is known of a model before it is solved."""
    return Analysis(
        model, Solution("timeout") if model.valid else None, tuple(map(finding_of, model.mistakes))
    )


def unread(path: str) -> Analysis:
    """The analysis of a model that could not be read in time."""
    solution = Solution("timeout")
    model = load(path, "", format="pap")
    message = f"Time ran out while the model was being read: {bounds(solution)}."
    return Analysis(model, solution, (timeout_finding(model, message),))


def _on_include_lines(model: Model, findings: list[Finding]) -> list[Finding]:
    groups = defaultdict(list)
    for finding in findings:
        if finding.path != model.root.path and (include := model.included_by.get(finding.path)):
            groups[include, finding.code].append(finding)
    echoes = []
    for (include, code), (first, *others) in groups.items():
        more = f" (And {len(others):,} more like it.)" if others else ""
        file = os.path.basename(first.path)
        message = f"In {quoted(file)}, line {first.span.line + 1}: {first.message}{more}"
        related = (Related(one.path, one.span, one.message) for one in (first, *others[: MOST_LISTED - 1]))
        echoes.append(Finding(code, message, include.path, include.span, tuple(related)))
    return echoes

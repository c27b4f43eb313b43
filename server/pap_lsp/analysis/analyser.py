"""The analysis of one document, in stages, with everything that can be reused after an edit."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Self

from pap_lsp.analysis.expectations import unmet
from pap_lsp.analysis.lints.hypotheses import decided_by_the_rules
from pap_lsp.analysis.lints.linter import Linter
from pap_lsp.analysis.obstacles import errors
from pap_lsp.analysis.options import briefly
from pap_lsp.analysis.outcome import Analysis, pending, timeout_diagnostic
from pap_lsp.analysis.scale import Scale
from pap_lsp.analysis.wording import members, places
from pap_lsp.formats.notation import quoted
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_solver import Budget, Explanation, Interrupted, Problem, Solution, Solver, paper
from pap_solver.blame.causes import Cause, find_cause
from pap_solver.blame.probes import Prober
from pap_solver.blame.theory import Theory

_MOST_NAMES_IN_A_HINT = 20
_MOST_PLACES_IN_A_HINT = 8


class Analyser:
    """Each stage adds to the analysis before it, and none raises `Interrupted`.

    One thread at a time may use it. It holds native memory until it is closed.
    """

    def __init__(self, loader: Loader | None = None, expects_edits: bool = False) -> None:
        self.loader = loader or Loader()
        self.solver = Solver(expects_edits=expects_edits)
        self._last_cause: tuple[Problem, Sequence[int], Cause] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free what is kept. A later analysis starts cold."""
        self.forget_solving()
        vars(self).pop("_linter", None)

    def forget_solving(self) -> None:
        self.solver.close()
        self._last_cause = None
        vars(self).pop("_prober", None)
        if theory := vars(self).pop("theory", None):
            theory.close()

    @cached_property
    def theory(self) -> Theory:
        return Theory()

    @cached_property
    def _prober(self) -> Prober:
        return Prober(self.theory)

    @cached_property
    def _linter(self) -> Linter:
        return Linter()

    def verdict(
        self,
        model: Model,
        budget: Budget,
        on_progress: Callable[[Analysis], None] | None = None,
        algorithm: str = "auto",
    ) -> Analysis:
        """The status, with its errors or hints, and every `expect` but `unique`.

        `on_progress` gets the bounds as they move, and a proved failure before its cause is sought.
        """
        unsolved = pending(model)
        if not model.valid:
            return unsolved

        def report(solution: Solution) -> None:
            if on_progress:
                on_progress(replace(unsolved, solution=solution))

        if algorithm == "auto":
            solution = self.solver.solve(model.problem, budget, report if on_progress else None)
            if model.case and solution.status == "optimal":
                solution = self._with_own_tie(model.problem, solution, budget)
        else:
            solution = paper.solve(algorithm, model.problem, budget)
        solution = replace(solution, stats=replace(solution.stats, seconds=round(solution.stats.seconds, 6)))
        analysis = replace(unsolved, solution=solution)
        if solution.status == "timeout":
            warning = timeout_diagnostic(model, f"Time ran out: {unsolved.scale.bounds_in_words(solution)}.")
            analysis = analysis if budget.cancelled else analysis.adding([warning])
        elif solution.explanation:
            analysis = self.showing(analysis, solution.explanation, budget)
        else:
            report(solution)
            analysis = analysis.adding(self._errors(analysis, budget))
        return analysis.adding(unmet(analysis, self.solver, budget, unique=False))

    def _with_own_tie(self, problem: Problem, solution: Solution, budget: Budget) -> Solution:
        """The solver's choice among ties depends on the cases before, which --case and --jobs change."""
        try:
            return replace(solution, explanation=self.solver.earliest_tie(problem, budget))
        except Interrupted:
            return solution

    def _errors(self, analysis: Analysis, budget: Budget) -> Sequence[SourceDiagnostic]:
        expects_none = any(
            expectation.kind == "no-explanation" for expectation in analysis.model.expectations
        )
        if analysis.status != "no-solution" or not expects_none:
            return self.blame(analysis, budget)
        with briefly(budget) as brief:
            return [
                one._replace(code="expected-no-solution", fixes=()) for one in self.blame(analysis, brief)
            ]

    def blame(self, analysis: Analysis, budget: Budget) -> Sequence[SourceDiagnostic]:
        """Why a model that is proved to have no explanation has none."""
        suspects = len(analysis.model.manifestations) if analysis.status == "no-solution" else 0
        return self.obstacles(analysis.model, range(suspects), budget)

    def obstacles(
        self, model: Model, manifestations: Sequence[int], budget: Budget
    ) -> tuple[SourceDiagnostic, ...]:
        """Why these manifestations, which must have no explanation, have none."""
        if self._last_cause and self._last_cause[:2] == (model.problem, manifestations):
            cause = self._last_cause[2]
        else:
            cause = find_cause(model.problem, manifestations, self.theory, self.solver, budget)
            self._last_cause = None if budget.spent else (model.problem, manifestations, cause)
        return tuple(errors(model, cause))

    def showing(self, analysis: Analysis, explanation: Explanation, budget: Budget) -> Analysis:
        """The analysis with this explanation on show, and its hints in place of any others."""
        assert analysis.solution
        model = analysis.model
        supports: tuple[tuple[int, ...], ...] = ()
        with suppress(Interrupted):
            supports = self.solver.supports(model.problem, explanation.hypotheses, budget)
        others = (diagnostic for diagnostic in analysis.found if diagnostic.code != "explanation")
        hints = (_hint(model, position, support) for position, support in enumerate(supports))
        solution = replace(analysis.solution, explanation=explanation)
        return replace(analysis, solution=solution, supports=supports, found=(*others, *hints))

    def lint(self, analysis: Analysis, budget: Budget) -> Analysis:
        """Add the warnings that need no SAT call."""
        # Only `.pap` files get warnings on their modelling, as programs write the other formats.
        if analysis.model.valid and analysis.model.root.traits.is_native:
            with suppress(Interrupted):
                return analysis.adding(self._linter.warnings(analysis.model, budget))
        return analysis

    def review(self, analysis: Analysis, budget: Budget) -> Analysis:
        """Judge `expect unique`, and add the warnings that need SAT calls."""
        analysis = analysis.adding(unmet(analysis, self.solver, budget, unique=True))
        is_consistent = analysis.explanation or analysis.status == "no-solution"
        if is_consistent and analysis.model.root.traits.is_native:
            with suppress(Interrupted):
                return analysis.adding(decided_by_the_rules(analysis.model, self._prober, budget))
        return analysis


def _hint(model: Model, position: int, support: Sequence[int]) -> SourceDiagnostic:
    manifestation = model.manifestations[position]
    named = [model.hypotheses[at] for at in support]
    defaults = [each.name for each in named if each.is_default_mode]
    givers = members([each.name for each in named], defaults, quoted, _MOST_NAMES_IN_A_HINT)
    message = f"Explained by {givers}." if support else "Follows from the rules alone."
    related = places(model.hypotheses, Scale(model).leading(support)[:_MOST_PLACES_IN_A_HINT])
    return SourceDiagnostic("explanation", message, manifestation.span, manifestation.path, related)

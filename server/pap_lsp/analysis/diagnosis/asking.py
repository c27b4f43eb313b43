"""The questions that take a solver to answer: how a manifestation follows, and why not a hypothesis."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pap_lsp.analysis.diagnosis.answers import (
    Candidate,
    Citation,
    Conflict,
    Derivation,
    Obstacle,
    Share,
    Step,
    WhyNot,
)
from pap_lsp.analysis.obstacles import errors
from pap_lsp.analysis.options import BRIEF_SECONDS
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.placing import diagnostics_of
from pap_lsp.analysis.posteriors import is_also_caused, posteriors
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.scale import Scale
from pap_lsp.analysis.solving import cause, supports, ties
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve_typed
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_solver import Budget, Interrupted
from pap_solver.budget import paced
from pap_solver.insight.derivation import DerivationStep, as_assumed, derive
from pap_solver.insight.why_not import assess
from pap_solver.problem import Cost, Explanation
from pap_solver.solver import decided


def explain_named(ask: Inquiry, name: str) -> Derivation | None:
    positions = resolve_typed(ask.model, "manifestation", name)
    return explain(ask, positions[0]) if positions else None


def explain(ask: Inquiry, manifestation: int) -> Derivation:
    """How the explanation on show gives the manifestation, and its cheapest explanation alone, if it has one.

    If time runs out after the share is derived, the status is `timeout`.
    """
    model, budget, share, alone = ask.model, ask.budget, None, None
    if shown := ask.shown:
        support = supports(ask, shown)[manifestation]
        share = _derived(model, support, manifestation, budget)

    obstacles: tuple[Obstacle, ...] = ()
    solution = ask.solver.solve_for(model.problem, [manifestation], budget)
    if solution.status == "timeout":
        if share is None or budget.cancelled:
            raise Interrupted
    elif solution.explanation is None:
        obstacles = tuple(_obstacle(model, each) for each in errors(model, cause(ask, (manifestation,))))
    elif share and model.problem.cost_of(support) == solution.explanation.cost:
        alone = share
    else:
        alone = _derived(model, solution.explanation.hypotheses, manifestation, budget)

    target, analysis = cite(model, model.manifestations[manifestation]), weighed(ask)
    found = Derivation(
        target.name,
        target.path,
        target.line,
        solution.status,
        cost=None,
        hypotheses=None,
        steps=(),
        share=share,
        obstacles=obstacles,
        diagnosis=analysis.summary if analysis.posteriors else None,
        ties=analysis.ties if analysis.tie_words and analysis.is_best_on_show else None,
    )
    return replace(found, **vars(alone)) if alone else found


def weighed(ask: Inquiry) -> Analysis:
    """The analysis with its posteriors and ties, as far as those are found quickly."""
    if ask.solution.status == "optimal":
        for question in (posteriors, ties):
            with suppress(Interrupted), ask.within(BRIEF_SECONDS):
                question(ask)
    return Analysis.of(ask)


def _derived(model: Model, chosen: Sequence[int], manifestation: int, budget: Budget) -> Share:
    """A manifestation that is dismissed has no steps."""
    steps = []
    if manifestation not in model.lowering.caveats(chosen).dismissed_manifestations:
        problem = as_assumed(model.fault_model, model.lowering, chosen)
        steps = derive(
            problem, model.problem.visible(chosen), [problem.manifestations[manifestation]], budget
        )
    named = (_named_step(model, number, step) for number, step in enumerate(paced(steps, budget), 1))
    return Share(steps=tuple(named), **described(model, sorted(chosen)))


def described(model: Model, chosen: Sequence[int]) -> dict[str, Any]:
    """The fields that every answer has for a set of hypotheses."""
    return {name: value for name, value in vars(Scale(model).named(chosen)).items() if name != "posterior"}


def _named_step(model: Model, number: int, step: DerivationStep) -> Step:
    conclusion = print_formula(step.conclusion)
    if step.hypothesis is not None:
        return Step(number, "assumption", conclusion, (), (), cite(model, model.hypotheses[step.hypothesis]))
    rules, uses = cite_all(model, model.rules, step.rules), tuple(used + 1 for used in step.uses)
    return Step(number, "cases" if len(rules) > 1 else "rule" if rules else "logic", conclusion, rules, uses)


def _obstacle(model: Model, diagnostic: SourceDiagnostic) -> Obstacle:
    (found,) = diagnostics_of([diagnostic], model.documents)
    causes = tuple(Obstacle(each.message, each.path, each.line, sheet=each.sheet) for each in found.related)
    return Obstacle(found.message, found.path, found.line, causes, found.sheet)


def why_not_named(ask: Inquiry, name: str) -> WhyNot | None:
    positions = resolve_typed(ask.model, "hypothesis", name)
    chosen = [each for each in positions if ask.shown and each in ask.shown.hypotheses]
    return why_not(ask, (chosen or positions)[0]) if positions else None


def why_not_any(ask: Inquiry, hypotheses: Sequence[int]) -> WhyNot:
    """The answer is about the first of these hypotheses that is not on show."""
    shown = ask.shown.hypotheses if ask.shown else ()
    return why_not(ask, next((each for each in hypotheses if each not in shown), hypotheses[0]))


def why_not(ask: Inquiry, hypothesis: int) -> WhyNot:
    model, shown, solution = ask.model, ask.shown, ask.solution
    # What is on show may be a worse alternative, or all that a time-out left.
    best = decided(ask.solver.solve(model.problem, ask.budget) if solution.status == "timeout" else solution)
    if best and shown and shown.cost == best.cost:
        best = shown
    found = assess(ask.solver, model.problem, hypothesis, best, ask.budget)
    conflict = None
    if found.conflict:
        conflict = Conflict(
            cite_all(model, model.rules, found.conflict.rules),
            cite_all(model, model.hypotheses, found.conflict.hypotheses),
            cite_all(model, model.manifestations, found.conflict.manifestations),
            cite_all(model, model.hypotheses, model.problem.visible(found.conflict.absent)) or None,
        )
    target, analysis = cite(model, model.hypotheses[hypothesis]), weighed(ask)
    is_off_show = found.verdict == "chosen" and shown and hypothesis not in shown.hypotheses
    cheapest, needing, likeliest = (
        candidate(model, each, best.cost if best else 0) if each else None
        for each in (found.cheapest, found.needing, best if model.has_probabilities else None)
    )
    answer = WhyNot(
        target.name,
        target.path,
        target.line,
        "best" if is_off_show else found.verdict,
        cheapest,
        needing,
        conflict,
        gives=names_of(model.manifestations, found.gives),
        timed_out=found.timed_out,
        probability=model.hypotheses[hypothesis].probability,
        best=likeliest,
        can_give=names_of(model.manifestations, found.can_give) or None,
        ties=analysis.ties if analysis.tie_words else None,
    )
    if not (analysis.has_evidence and (chances := analysis.posteriors)):
        return answer
    by_itself = chances.arose[hypothesis] if is_also_caused(chances, hypothesis) else None
    return replace(answer, posterior=chances.hypotheses[hypothesis], exact=chances.exact, by_itself=by_itself)


def cite(model: Model, statement: Statement) -> Citation:
    document = model.documents[statement.path]
    cell = document.location(statement.span).cell if document.cells else None
    line, sheet = (cell.row, cell.sheet) if cell else (statement.line + 1, None)
    return Citation(
        statement.name,
        print_formula(statement.formula),
        statement.path,
        line,
        sheet,
        "observed" if statement.keyword == "observed" else None,
        statement.probability if statement.kind == "rule" else None,
    )


def cite_all(model: Model, statements: Sequence[Statement], positions: Iterable[int]) -> tuple[Citation, ...]:
    return tuple(cite(model, statements[position]) for position in positions)


def names_of(statements: Sequence[Statement], positions: Iterable[int]) -> tuple[str, ...]:
    return tuple(statements[position].name for position in positions)


def candidate(model: Model, explanation: Explanation, least_cost: Cost) -> Candidate:
    extra = Scale(model).reported(explanation.cost - least_cost)
    return Candidate(extra_cost=extra, **described(model, explanation.hypotheses))

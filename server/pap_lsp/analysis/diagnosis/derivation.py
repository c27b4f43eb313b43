"""Explains one manifestation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pap_lsp.analysis.diagnosis.answers import Derivation, Obstacle, Share, Step
from pap_lsp.analysis.diagnosis.citations import cite, cite_all, names_of
from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.language import Model, print_formula
from pap_solver import Budget, Interrupted
from pap_solver.insight import derivation

if TYPE_CHECKING:
    from pap_lsp.analysis.analyser import Analyser


def explain(analyser: "Analyser", analysis: Analysis, manifestation: int, budget: Budget) -> Derivation:
    """Its share in the explanation on show, and its cheapest explanation alone or why it has none.

    If time runs out after the share is derived, the status is `timeout`.
    """
    model, share, alone = analysis.model, None, None
    if shown := analysis.explanation:
        supports = analysis.supports or analyser.solver.supports(model.problem, shown.hypotheses, budget)
        share = _derived(model, supports[manifestation], manifestation, budget)

    obstacles: tuple[Obstacle, ...] = ()
    solution = analyser.solver.solve_for(model.problem, [manifestation], budget)
    if solution.status == "timeout":
        if share is None or budget.cancelled:
            raise Interrupted
    elif solution.explanation is None:
        obstacles = tuple(map(_obstacle, analyser.obstacles(model, [manifestation], budget)))
    elif share and share.cost == solution.explanation.cost:
        alone = share
    else:
        alone = _derived(model, solution.explanation.hypotheses, manifestation, budget)

    target = cite(model.manifestations[manifestation])
    cost, hypotheses, steps = (alone.cost, alone.hypotheses, alone.steps) if alone else (None, None, ())
    return Derivation(
        target.name, target.path, target.line, solution.status, cost, hypotheses, steps, share, obstacles
    )


def _derived(model: Model, chosen: Sequence[int], manifestation: int, budget: Budget) -> Share:
    problem, steps = model.problem, []
    proof = derivation.derive(problem, chosen, [problem.manifestations[manifestation]], budget)
    for number, step in enumerate(proof, 1):
        budget.check()
        steps.append(_named_step(model, number, step))
    return Share(problem.cost_of(chosen), names_of(model.hypotheses, sorted(chosen)), tuple(steps))


def _named_step(model: Model, number: int, step: derivation.Step) -> Step:
    conclusion = print_formula(step.conclusion)
    if step.hypothesis is not None:
        return Step(number, "assumption", conclusion, (), (), cite(model.hypotheses[step.hypothesis]))
    rules, uses = cite_all(model.rules, step.rules), tuple(used + 1 for used in step.uses)
    return Step(number, "cases" if len(rules) > 1 else "rule" if rules else "logic", conclusion, rules, uses)


def _obstacle(finding: Finding) -> Obstacle:
    causes = tuple(Obstacle(message, path, span.line + 1) for path, span, message in finding.related)
    return Obstacle(finding.message, finding.path, finding.span.line + 1, causes)

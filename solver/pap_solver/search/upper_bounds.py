"""Explanations that need not be cheapest: one made from any candidate, and one with nothing to spare."""

from collections.abc import Mapping, Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.workspace import Workspace


def completed(
    workspace: Workspace,
    goals: Sequence[Goal],
    required: Sequence[Key],
    candidate: list[Key],
    residuals: Mapping[Key, int],
    budget: Budget,
) -> list[Key] | None:
    """Add to the candidate all the hypotheses that fit, cheapest first. If that explains, those it used."""
    checker = workspace.checker(budget)
    checker.spare_first(sorted(workspace.clausal.keys, key=residuals.__getitem__))
    while not checker.is_consistent([*required, *candidate], goals, budget):
        if not (clash := checker.core(candidate)):
            return None
        candidate = [key for key in candidate if key != clash[-1]]
    generous = checker.satisfied()
    if not all(checker.entails(generous, goal, budget) for goal in goals):
        return None
    return sorted({*required, *(key for goal in goals for key in checker.reason(generous, goal))})


def shrunk(
    workspace: Workspace,
    goals: Sequence[Goal],
    required: Sequence[Key],
    explanation: list[Key],
    lower_bound: int,
    budget: Budget,
) -> list[Key]:
    """Drop what the explanation can do without, dearest first."""
    checker, weights = workspace.checker(budget), workspace.clausal.weights
    # Nothing can be dropped that would take the cost below the bound.
    slack = workspace.clausal.weight_of(explanation) - lower_bound
    droppable = [key for key in explanation if weights[key] <= slack and key not in required]
    needed = workspace.lessons.sole_hitters(explanation, goals) if droppable else set()
    for key in sorted(droppable, key=weights.__getitem__, reverse=True):
        if weights[key] <= slack and key not in needed:
            others = [other for other in explanation if other != key]
            if all(checker.entails(others, goal, budget) for goal in goals):
                explanation = others
                slack -= weights[key]
    return explanation

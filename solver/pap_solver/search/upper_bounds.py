"""Explanations that need not be cheapest: one made from any candidate, and one with nothing to spare."""

from collections.abc import Mapping, Sequence, Set

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.checker import Checker
from pap_solver.counterexamples.workspace import Workspace


def completed(
    workspace: Workspace,
    goals: Sequence[Goal],
    required: Set[Key],
    candidate: list[Key],
    residuals: Mapping[Key, int],
    budget: Budget,
) -> list[Key] | None:
    """Add to the candidate all the hypotheses that fit, cheapest first. If that explains, those it used."""
    checker, database = workspace.checker(budget), workspace.database
    checker.spare_first(sorted(database.keys, key=residuals.__getitem__))
    while not checker.has_model([*required, *candidate], goals, budget):
        if not (conflict := checker.core(candidate)):
            return None
        candidate = [key for key in candidate if key != conflict[-1]]
    generous = checker.satisfied()
    if not checker.entails_all(generous, goals, budget):
        return None
    used = sorted({*required, *(key for goal in goals for key in checker.reason(generous, goal))})
    needed = checker.faults_needed(used, budget) if database.faults else []
    return None if needed is None else used + needed


def shrunk(
    workspace: Workspace,
    goals: Sequence[Goal],
    required: Set[Key],
    explanation: list[Key],
    lower_bound: int,
    budget: Budget,
) -> list[Key]:
    """A part of the explanation of which no proper part explains. The most expensive members go first."""
    checker, database = workspace.checker(budget), workspace.database
    weights = database.weights
    # Nothing can be dropped that would take the cost below the bound.
    slack = database.weight_of(explanation) - lower_bound
    droppable = [key for key in explanation if weights[key] <= slack and key not in required]
    needed = workspace.cache.sole_hitters(explanation, goals) | required if droppable else set()
    for key in sorted(droppable, key=weights.__getitem__, reverse=True):
        if weights[key] <= slack and key not in needed and key in explanation:
            if (part := _part_without(checker, goals, explanation, key, needed, budget)) is None:
                needed.add(key)
            else:
                explanation, slack = part, database.weight_of(part) - lower_bound
    return explanation


def _part_without(
    checker: Checker,
    goals: Sequence[Goal],
    explanation: list[Key],
    key: Key,
    needed: set[Key],
    budget: Budget,
) -> list[Key] | None:
    """A part of the explanation that lacks this key and still explains, if there is one.

    Without a fault the rest may be inconsistent. A part must then also lack a member of that conflict.
    """
    pending, seen = [frozenset((key,))], set()
    while pending:
        dropped = pending.pop()
        rest = [each for each in explanation if each not in dropped]
        if dropped not in seen and checker.entails_all(rest, goals, budget):
            if checker.database.absence_of.keys().isdisjoint(dropped):
                return rest
            if (conflict := checker.conflict(rest, (), budget)) is None:
                return rest
            pending += [dropped | {-each} for each in conflict if each < 0 and -each not in needed]
        seen.add(dropped)
    return None

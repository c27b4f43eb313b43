"""Which of an explanation's hypotheses give a manifestation."""

from collections.abc import Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.ascent import needed_members
from pap_solver.counterexamples.workspace import Workspace

# Each SAT call assumes the whole explanation, and each goal scans all lessons. With this many members, or
# this many goals, an ascent is quicker. On a table of 300 symptoms it takes five times as long.
_FEWEST_FOR_AN_ASCENT = 100
_FEWEST_GOALS_FOR_AN_ASCENT = 1000


def supports(
    workspace: Workspace, explanation: Sequence[Key], is_irredundant: bool, budget: Budget
) -> list[list[Key]]:
    """For each goal, a minimal part of the explanation that entails it."""
    goals = workspace.clausal.goals
    if is_irredundant and len(set(goals)) == 1:
        return [list(explanation)] * len(goals)
    found: list[list[Key] | None] = [None] * len(goals)
    if len(explanation) >= _FEWEST_FOR_AN_ASCENT or len(goals) >= _FEWEST_GOALS_FOR_AN_ASCENT:
        blocked, members = workspace.blocked(budget), dict.fromkeys(explanation, 0)
        for position, goal in enumerate(goals):
            budget.check()
            found[position] = needed_members(workspace.clausal, blocked, members, [goal], budget)
    return [
        _support(workspace, explanation, goal, budget) if part is None else part
        for goal, part in zip(goals, found, strict=True)
    ]


def _support(workspace: Workspace, explanation: Sequence[Key], goal: Goal, budget: Budget) -> list[Key]:
    checker = workspace.checker(budget)
    earlier = checker.minimal.get(goal)
    if (
        earlier is not None
        and set(explanation).issuperset(earlier)
        and checker.entails(earlier, goal, budget)
    ):
        return earlier
    if not checker.entails(explanation, goal, budget):
        raise ValueError("these hypotheses do not explain every manifestation")
    part = checker.reason(explanation, goal)
    needed = workspace.lessons.sole_hitters(part, [goal])
    for key in list(part):
        if key in part and key not in needed:
            others = [other for other in part if other != key]
            if checker.entails(others, goal, budget):
                part = checker.reason(others, goal)
    checker.minimal[goal] = part
    return part

"""Which of an explanation's hypotheses give a manifestation."""

from collections.abc import Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.ascent import needed_members
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.options import applies

# Each SAT call assumes the whole explanation. With this many members, or this many goals, an ascent is
# quicker. On a table of 300 symptoms it takes five times as long.
_FEWEST_FOR_AN_ASCENT = 100
_FEWEST_GOALS_FOR_AN_ASCENT = 1000


def supports(
    workspace: Workspace, explanation: Sequence[Key], is_irredundant: bool, budget: Budget
) -> list[list[Key]]:
    """For each goal, the minimal part of the explanation that entails it and does without the last members.

    Which part that is depends on the order of the explanation, and not on what was solved before.
    """
    database, goals = workspace.database, workspace.database.goals
    if is_irredundant and len(set(goals)) == 1 and database.absence_of.keys().isdisjoint(explanation):
        return [list(explanation)] * len(goals)
    is_long = len(explanation) >= _FEWEST_FOR_AN_ASCENT or len(goals) >= _FEWEST_GOALS_FOR_AN_ASCENT
    ascends, members, found = (
        applies(workspace.options.dual_ascent, is_long),
        dict.fromkeys(explanation, 0),
        [],
    )
    for goal in goals:
        budget.check()
        part = (
            needed_members(database, workspace.blocked(budget), members, [goal], budget) if ascends else None
        )
        found.append(_support(workspace, explanation, goal, budget) if part is None else part)
    return found


def _support(workspace: Workspace, explanation: Sequence[Key], goal: Goal, budget: Budget) -> list[Key]:
    checker = workspace.checker(budget)
    if not checker.entails(explanation, [goal], budget):
        raise ValueError("these hypotheses do not explain every manifestation")
    kept, undecided = list[Key](), list(explanation)
    # Members after the last one that the proof uses are dropped with no SAT call.
    while used := checker.reason(undecided, [goal]):
        del undecided[undecided.index(last := used[-1]) :]
        is_needed = last in workspace.cache.sole_hitters([*kept, *undecided, last], [goal])
        if is_needed or not checker.entails([*kept, *undecided], [goal], budget):
            kept.append(last)
    return kept

"""When to try dual ascent in place of Hyper's loop, and what to take from it."""

from typing import NamedTuple

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key
from pap_solver.counterexamples.ascent import Ascent, Stuck, needed_members
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.search.loop import Search

# On a smaller theory SAT calls are so cheap that their number matters little.
_FEWEST_CLAUSES = 1000
# The first round's SAT calls for this many goals would cost as much as finding the blocked clauses.
_MANY_GOALS = 64
# A goal's whole chain of sets in one round is the first sign of a long explanation.
_MANY_LESSONS = 20


class _Optimum(NamedTuple):
    explanation: list[Key]
    is_unique: bool


def try_ascent(search: Search, budget: Budget) -> bool:
    """Finish the search by an ascent, if one is due and succeeds. Whether it proves that there is no tie."""
    workspace = search.workspace
    if search.reaches_best(search.lower_bound) or not _is_due(workspace, budget):
        return False
    optimum = _optimum(workspace, budget)
    workspace.ascent_succeeds = optimum is not None
    if optimum is None:
        return False
    search.floor = workspace.clausal.weight_of(optimum.explanation)
    if not search.reaches_best(search.floor):
        search.best = optimum.explanation
    return optimum.is_unique


def _is_due(workspace: Workspace, budget: Budget) -> bool:
    if workspace.ascent_succeeds is not None:
        return workspace.ascent_succeeds
    clausal = workspace.clausal
    is_long = workspace.knows_blocked and len(workspace.lessons) >= _MANY_LESSONS
    return clausal.clause_count >= _FEWEST_CLAUSES and (
        is_long or len(clausal.goals) > _MANY_GOALS or workspace.is_made_of_gates(budget)
    )


def _optimum(workspace: Workspace, budget: Budget) -> _Optimum | None:
    clausal, blocked = workspace.clausal, workspace.blocked(budget)
    weights = clausal.weights
    ascent = Ascent(clausal, blocked, weights, budget)
    chosen: list[Key] = []
    weight = 0
    try:
        for goal in clausal.goals:
            chosen += (used := ascent.climb(goal))
            # A gap never closes, and on a cover it opens within a few goals.
            if (weight := weight + clausal.weight_of(used)) > ascent.bound:
                return None
    except Stuck:
        return None
    # Only a free hypothesis can be spare in a cheapest explanation.
    if not all(map(weights.__getitem__, chosen)):
        if (
            needed := needed_members(clausal, blocked, dict.fromkeys(chosen, 0), clausal.goals, budget)
        ) is None:
            return None
        chosen = needed
    if not workspace.checker(budget).is_consistent(chosen, (), budget):
        return None
    # Every cheapest explanation consists of hypotheses that have paid in full.
    tight = {key for key, whole in weights.items() if not ascent.unpaid.get(key, whole)}
    return _Optimum(sorted(chosen), tight.issubset(chosen))

"""When to try dual ascent in place of Hyper's loop, and what to take from it."""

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
_MANY_SETS = 20


def try_ascent(search: Search, budget: Budget) -> bool:
    """Finish the search by an ascent, if one is due and succeeds. Whether it proves that there is no tie."""
    workspace = search.workspace
    if search.bounds.have_met or not _is_due(workspace, budget):
        return False
    optimum, is_unique = _ascend(workspace, budget)
    workspace.ascent_succeeds = optimum is not None
    if optimum is not None:
        search.bounds.close_at(optimum)
    return is_unique


def _is_due(workspace: Workspace, budget: Budget) -> bool:
    if (use := workspace.options.dual_ascent) != "auto":
        return use == "always"
    if workspace.ascent_succeeds is not None:
        return workspace.ascent_succeeds
    database = workspace.database
    is_long = workspace.knows_blocked and len(workspace.cache) >= _MANY_SETS
    return database.clause_count >= _FEWEST_CLAUSES and (
        is_long or len(database.goals) > _MANY_GOALS or workspace.is_made_of_gates(budget)
    )


def _ascend(workspace: Workspace, budget: Budget) -> tuple[list[Key] | None, bool]:
    """A cheapest explanation, if the ascent finds one, and whether it is shown to be the only one."""
    database, blocked = workspace.database, workspace.blocked(budget)
    weights = database.weights
    ascent = Ascent(database, blocked, weights, budget)
    chosen: list[Key] = []
    weight = 0
    try:
        for goal in database.goals:
            chosen += (used := ascent.climb(goal))
            # A gap never closes, and on a cover it opens within a few goals.
            if (weight := weight + database.weight_of(used)) > ascent.bound:
                return None, False
    except Stuck:
        return None, False
    # Only a free hypothesis can be spare in a cheapest explanation.
    if not all(map(weights.__getitem__, chosen)):
        needed = needed_members(database, blocked, dict.fromkeys(chosen, 0), database.goals, budget)
        if needed is None:
            return None, False
        chosen = needed
    if workspace.checker(budget).conflict(chosen, (), budget) is not None:
        return None, False
    # Every cheapest explanation consists of hypotheses that have paid in full.
    tight = {key for key, whole in weights.items() if not ascent.unpaid.get(key, whole)}
    return sorted(chosen), tight.issubset(chosen)

"""Which manifestations can be explained together."""

from collections.abc import Sequence
from contextlib import closing

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.maxsat import MaxSat
from pap_solver.search.loop import Search


def any_explanation(workspace: Workspace, goals: Sequence[Goal], budget: Budget) -> list[Key] | None:
    """An explanation of these goals, at any cost."""
    with closing(Search(workspace, goals)) as search:
        return search.any_explanation(budget)


def most_explainable(workspace: Workspace, budget: Budget) -> list[int]:
    """Positions of manifestations: all but a smallest hitting set of the groups that cannot be explained."""
    goals = workspace.database.goals

    def explainable(positions: Sequence[int]) -> bool:
        return any_explanation(workspace, [goals[position] for position in positions], budget) is not None

    def minimal(group: list[int]) -> list[int]:
        for position in list(group):
            if not explainable(others := [other for other in group if other != position]):
                group = others
        return group

    with closing(MaxSat(workspace.options)) as maxsat:
        given_up = {
            position: maxsat.variables.fresh() for position in range(len(goals)) if explainable([position])
        }
        for variable in given_up.values():
            maxsat.objective.add_cost(variable, 1)
        for attempt, _ in enumerate(filter(None, iter(lambda: maxsat.step(budget), None))):
            model = maxsat.model()
            kept = [position for position, variable in given_up.items() if variable not in model]
            if explainable(kept):
                return kept
            # Giving up any one often suffices, and finding that out is far cheaper than shrinking.
            if attempt:
                kept = minimal(kept)
            maxsat.sat.add([given_up[position] for position in kept])
    return []

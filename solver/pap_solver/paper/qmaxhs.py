"""QMaxHS: MaxHS, the paper's Algorithm 1, with a QBF oracle and the soft clauses ¬r."""

from collections.abc import Callable
from contextlib import closing

from pap_solver.paper import depqbf, qbf
from pap_solver.paper.clauses import Clauses
from pap_solver.paper.hitter import SetHitter
from pap_solver.paper.progress import Progress
from pap_solver.problem import Problem


def qmaxhs(problem: Problem, progress: Progress) -> list[int] | None:
    budget = progress.budget
    pap = Clauses(problem, budget)
    model = qbf.model(pap, [], budget)

    def is_explained_without(unpicked: list[int]) -> bool:
        return depqbf.is_true(model.text(-r for r in unpicked), budget)

    with closing(SetHitter(pap, budget)) as hitter:
        while (candidate := hitter.cheapest()) is not None:
            progress.iterations += 1
            progress.lower_bound = hitter.cost_of(candidate)
            unpicked = sorted(pap.weights.keys() - candidate)
            if is_explained_without(unpicked):
                # No part of the candidate hits every core, so the explanation is the whole of it.
                return pap.positions_of(candidate)
            hitter.add(_core([], unpicked, is_explained_without))
            progress.sets += 1
    return None


def _core(kept: list[int], suspects: list[int], is_true: Callable[[list[int]], bool]) -> list[int]:
    """A minimal part of `suspects` that, with `kept`, leaves the QBF false, as all of them do.

    DepQBF reports cores only through its C interface, so this finds one by halving.
    """
    if not suspects or not is_true(kept):
        return []
    if len(suspects) == 1:
        return suspects
    first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    needed = _core(kept + first, second, is_true)
    return _core(kept + needed, first, is_true) + needed

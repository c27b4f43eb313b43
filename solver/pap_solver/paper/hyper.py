"""Hyper, the paper's Algorithm 3."""

from collections.abc import Callable, Iterable
from contextlib import closing
from typing import TypeAlias

from pap_solver.budget import Budget
from pap_solver.paper.clauses import Clauses
from pap_solver.paper.maxsat import Rc2
from pap_solver.paper.progress import Progress
from pap_solver.problem import Problem
from pap_solver.sat import Sat

Reduction: TypeAlias = Callable[[list[int], Sat, Clauses, Budget], list[int]]


def hyper(problem: Problem, progress: Progress) -> list[int] | None:
    return hyper_loop(Clauses(problem, progress.budget), progress)


def hyper_loop(
    pap: Clauses, progress: Progress, first_sets: Iterable[list[int]] = (), reduce: Reduction | None = None
) -> list[int] | None:
    """The loop itself. Hyper* gives it sets to start from, and a way to shrink the others."""
    budget = progress.budget
    prefer_unpicked = {-r: weight for r, weight in pap.weights.items()}
    with closing(Rc2(pap.encoder.top, prefer_unpicked, budget)) as hitter, Sat("glucose3") as checker:
        hitter.hard.add_all(pap.theory + pap.manifestations + pap.hypotheses + pap.absences, budget)
        checker.add_all(pap.theory + pap.hypotheses + pap.denial, budget)
        for to_hit in first_sets:
            hitter.hard.add(to_hit)
            progress.sets += 1
        try:
            while (model := hitter.cheapest()) is not None:
                progress.iterations += 1
                candidate = [r for r in pap.weights if r in model]
                if not checker.solve(candidate, budget):
                    return pap.positions_of(_without_spares(candidate, checker, pap, budget))
                to_hit = pap.falsified(set(checker.model()))
                hitter.hard.add(reduce(to_hit, checker, pap, budget) if reduce else to_hit)
                progress.sets += 1
            return None
        finally:
            progress.lower_bound = pap.cost(hitter.lower_bound)


def _without_spares(explanation: list[int], checker: Sat, pap: Clauses, budget: Budget) -> list[int]:
    """A cheapest explanation can spare only hypotheses that cost nothing."""
    for free in [r for r in explanation if not pap.weights[r]]:
        others = [r for r in explanation if r != free]
        if not checker.solve(others, budget):
            explanation = others
    return explanation

"""The algorithms of Ignatiev, Morgado and Marques-Silva, arXiv:1604.08229, as baselines.

Importing this package loads none of them.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from math import lcm
from types import ModuleType

from pap_solver.budget import Budget, Interrupted
from pap_solver.paper.progress import Progress, Unavailable
from pap_solver.problem import Cost, Explanation, Problem, Solution, Stats, Status

__all__ = ["ALGORITHMS", "Unavailable", "qdimacs", "require", "solve"]

# Each is a module and its function, which gives the positions of a cheapest explanation, or None.
_IMPLEMENTATIONS = {
    "hyper": ("hyper", "hyper"),
    "hyper-star": ("hyper_star", "hyper_star"),
    "abhs": ("abhs", "abhs"),
    "abhs-plus": ("abhs", "abhs_plus"),
    "qmaxhs": ("qmaxhs", "qmaxhs"),
}
ALGORITHMS = tuple(_IMPLEMENTATIONS)


def require(algorithm: str) -> None:
    """Raise `Unavailable` if the algorithm needs something that is not installed."""
    if algorithm not in ALGORITHMS:
        raise ValueError(f"unknown algorithm {algorithm!r}: choose from {', '.join(ALGORITHMS)}")
    if algorithm in ("abhs", "abhs-plus") and not find_spec("highspy"):
        raise Unavailable(
            f"{algorithm} needs the HiGHS solver, which is not installed: "
            "run `pip install highspy` in pap-lsp's environment"
        )
    if algorithm == "qmaxhs":
        _module("depqbf").require()


def solve(algorithm: str, problem: Problem, budget: Budget | None = None) -> Solution:
    """The cheapest explanation. A time-out gives a lower bound alone: no earlier candidate explains."""
    require(algorithm)
    module, function = _IMPLEMENTATIONS[algorithm]
    run: Callable[[Problem, Progress], list[int] | None]
    run = getattr(_module(module), function)
    progress = Progress(budget or Budget(), inconsistent_candidates=0 if module == "abhs" else None)
    start, earlier_calls = time.perf_counter(), progress.budget.sat_calls
    status: Status
    explanation = None
    priced, step = _without_free_hypotheses(problem)
    try:
        if (chosen := run(priced, progress)) is not None:
            explanation = Explanation(problem.cost_of(chosen), tuple(sorted(chosen)))
            status, lower_bound = "optimal", explanation.cost
        else:
            status = (
                "no-solution"
                if _module("clauses").is_consistent(problem, progress.budget)
                else "inconsistent"
            )
            lower_bound = 0
    except Interrupted:
        status, lower_bound = "timeout", progress.lower_bound - (progress.lower_bound % step if step else 0)
    stats = Stats(
        iterations=progress.iterations,
        sat_calls=progress.budget.sat_calls - earlier_calls,
        sets_new=progress.sets,
        seconds=time.perf_counter() - start,
        inconsistent_candidates=progress.inconsistent_candidates,
    )
    return Solution(status, explanation, lower_bound, stats)


def _without_free_hypotheses(problem: Problem) -> tuple[Problem, Cost]:
    """With faults, free hypotheses may be spare only together, so dropping one at a time is not enough.

    They get a cost too small to matter otherwise. The step, if not 0, divides the true cost of any set.
    """
    free = sum(not cost for _, cost in problem.hypotheses)
    if not (free and problem.faults):
        return problem, 0
    step = Fraction(1, lcm(*(cost.denominator for _, cost in problem.hypotheses)))
    hypotheses = tuple(each._replace(cost=each.cost or step / (free + 1)) for each in problem.hypotheses)
    return replace(problem, hypotheses=hypotheses), step


def qdimacs(problem: Problem, max_cost: Cost) -> str:
    """A QBF, as QDIMACS text, that is true exactly when some explanation costs at most `max_cost`."""
    text: str = _module("qbf").bounded_model(problem, max_cost)
    return text


def _module(name: str) -> ModuleType:
    """Every check imports this package, and few need RC2, HiGHS or the encodings."""
    return import_module(f"{__name__}.{name}")

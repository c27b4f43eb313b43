"""Hyper*: Hyper with the paper's four additional optimisations."""

from contextlib import closing
from fractions import Fraction
from math import ceil

from pap_solver.budget import Budget
from pap_solver.paper.clauses import Clauses, entailed
from pap_solver.paper.hyper import hyper_loop
from pap_solver.paper.maxsat import Rc2
from pap_solver.paper.progress import Progress
from pap_solver.problem import Problem
from pap_solver.sat import Sat

# The paper's own settings.
_REDUCED_SHARE = Fraction(1, 5)
_FIRST_SETS = 100


def hyper_star(problem: Problem, progress: Progress) -> list[int] | None:
    budget = progress.budget
    formulas = [*problem.manifestations, *(hypothesis.formula for hypothesis in problem.hypotheses)]
    known = entailed(problem.rules, formulas, budget)
    kept = [i for i, hypothesis in enumerate(problem.hypotheses) if hypothesis.formula not in known]
    hypotheses = tuple(problem.hypotheses[i] for i in kept)
    manifestations = tuple(formula for formula in problem.manifestations if formula not in known)
    is_fault = set(problem.faults).__contains__
    faults = tuple(new for new, old in enumerate(kept) if is_fault(old))
    pap = Clauses(Problem(problem.rules, hypotheses, manifestations, faults=faults), budget)
    chosen = hyper_loop(pap, progress, cheapest_correction_sets(pap, budget), partly_reduced)
    return None if chosen is None else [kept[i] for i in chosen]


def cheapest_correction_sets(pap: Clauses, budget: Budget) -> list[list[int]]:
    """The cheapest MCSes of T ∧ H ∧ ¬M, in which H is soft."""
    found: list[list[int]] = []
    with closing(Rc2(pap.encoder.top, pap.weights, budget)) as maxsat:
        maxsat.hard.add_all(pap.theory + pap.hypotheses + pap.denial, budget)
        while len(found) < _FIRST_SETS and (model := maxsat.cheapest()) is not None:
            found.append(pap.falsified(model))
            maxsat.hard.add(found[-1])
    return found


def partly_reduced(falsified: list[int], checker: Sat, pap: Clauses, budget: Budget) -> list[int]:
    """Linear search towards an MCS, over the cheapest share of a counterexample's hypotheses."""
    to_try = sorted(falsified, key=pap.weights.__getitem__)[: ceil(_REDUCED_SHARE * len(falsified))]
    remaining = set(falsified)
    for tried in to_try:
        if tried in remaining:
            satisfied = [r for r in pap.weights if r not in remaining]
            if checker.solve([*satisfied, tried], budget):
                remaining = set(pap.falsified(set(checker.model())))
    return sorted(remaining)

"""AbHS and AbHS+ (Saikko, Wallner and Järvisalo), the paper's Algorithm 2."""

from contextlib import closing

from pap_solver.paper.clauses import Clauses
from pap_solver.paper.hitter import SetHitter
from pap_solver.paper.integer_program import IntegerProgram
from pap_solver.paper.progress import Progress
from pap_solver.problem import Problem
from pap_solver.sat import Sat


def abhs(problem: Problem, progress: Progress, plus: bool = False) -> list[int] | None:
    budget = progress.budget
    pap = Clauses(problem, budget)
    deny, absent = pap.encoder.fresh(), pap.encoder.fresh()
    with Sat() as sat, closing(SetHitter(pap, budget, IntegerProgram(pap.weights, budget))) as hitter:
        sat.add_all(pap.theory + pap.hypotheses + [(-deny, *clause) for clause in pap.denial], budget)
        sat.add_all([(-absent, *clause) for clause in pap.absences], budget)
        if sat.solve([*pap.weights, deny], budget):
            return None
        while (candidate := hitter.cheapest()) is not None:
            progress.iterations += 1
            progress.lower_bound = hitter.cost_of(candidate)
            unpicked = sorted(pap.weights.keys() - candidate)
            others_absent = [absent, *(-r for r in unpicked)] if pap.absences else []
            if sat.solve([*candidate, deny], budget):
                hitter.add(pap.falsified(set(sat.model())))
            elif sat.solve([*candidate, *others_absent], budget):
                return pap.positions_of(candidate)
            else:
                progress.inconsistent_candidates = (progress.inconsistent_candidates or 0) + 1
                if problem.faults:
                    # The paper has no absences. Ruling out one candidate at a time would try every subset.
                    hitter.add([-literal for literal in sat.core() if abs(literal) in pap.weights])
                else:
                    hitter.add([-r for r in candidate] if plus else unpicked)
            progress.sets += 1
    return None


def abhs_plus(problem: Problem, progress: Progress) -> list[int] | None:
    return abhs(problem, progress, plus=True)

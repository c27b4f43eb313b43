"""Questions to the solver alone, timed in CPU seconds, and the generated problems that they are asked of."""

import gc
import random
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from pap_lsp.model.loader import load
from pap_solver import Budget, Hypothesis, Problem, and_, cost_of_probability, implies, not_, or_
from pap_solver.formula import atoms_of


class CpuBudget(Budget):
    """Ends after so many seconds of this process's CPU time, however busy the machine is."""

    def __init__(self, seconds):
        super().__init__()
        self._end = time.process_time() + seconds

    def check(self):
        if time.process_time() > self._end:
            self.cancel()
        super().check()


@dataclass(frozen=True)
class Timed:
    answer: object
    seconds: float
    is_cut_short: bool


def timed(question, *arguments, limit):
    """The garbage collector is off, as it is in the command and the server."""
    gc.disable()
    try:
        start, budget = time.process_time(), CpuBudget(limit)
        return Timed(question(*arguments, budget), time.process_time() - start, budget.cancelled)
    finally:
        gc.enable()


@cache
def corpus_problem(corpus, pattern):
    [path] = corpus.glob(f"{pattern}*")
    return load(str(path)).problem


def shared_effects(rows, is_weighted=True, seed=0):
    """An FMEA whose rows each give a few of 40 effects, of which 10 are seen."""
    rng = random.Random(seed)
    effects = [f"effect{at}" for at in range(40)]
    rules = [implies(f"fault{at}", and_(*rng.sample(effects, rng.randint(1, 4)))) for at in range(rows)]
    chances = [Fraction(rng.randint(1, 500), 10**4) for _ in range(rows)]
    costs = [round(cost_of_probability(each), 12) if is_weighted else 1 for each in chances]
    hypotheses = [Hypothesis(f"fault{at}", cost) for at, cost in enumerate(costs)]
    return Problem(rules, hypotheses, rng.sample(effects, 10))


def without_chosen(problem, chosen, rng):
    at = rng.choice(chosen)
    return replace(problem, hypotheses=problem.hypotheses[:at] + problem.hypotheses[at + 1 :])


def with_chosen_repriced(problem, chosen, rng):
    hypotheses, at = list(problem.hypotheses), rng.choice(chosen)
    hypotheses[at] = hypotheses[at]._replace(cost=2 * hypotheses[at].cost + 1)
    return replace(problem, hypotheses=hypotheses)


def with_gate_changed(problem, _, rng, clauses=None):
    """One wire of a gate is negated, in all the gate's clauses or in so many. Each starts with a mode."""
    rules = list(problem.rules)
    long = [at for at, rule in enumerate(rules) if not isinstance(rule, str) and len(rule.args) > 2]
    mode, *wires = rules[rng.choice(long)].args
    [wire] = atoms_of(rng.choice(wires))
    negated = {wire: not_(wire), not_(wire): wire}
    gate = [at for at in long if rules[at].args[0] == mode and not negated.keys().isdisjoint(rules[at].args)]
    for at in gate[:clauses]:
        rules[at] = or_(*(negated.get(each, each) for each in rules[at].args))
    return replace(problem, rules=rules)


def timed_edits(solver, problem, edits, limit):
    """The opening, and each of these edits. Every edit is undone before the next."""
    opening, rng, timings = timed(solver.solve, problem, limit=10 * limit), random.Random(0), []
    for edit in edits:
        timings.append(
            timed(solver.solve, edit(problem, opening.answer.explanation.hypotheses, rng), limit=limit)
        )
        solver.solve(problem)
    return opening, timings

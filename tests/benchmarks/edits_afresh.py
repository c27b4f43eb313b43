"""Races a solver that follows an edit against a new one on the edited problem. Reading is left out."""

import random
import time
from dataclasses import dataclass, replace

from pap_solver import Budget, Hypothesis, Solver, and_, implies
from pap_solver.formula import atoms_of
from tests.benchmarks.edits_script import KINDS

_PARTS = {
    "cost": "hypotheses",
    "rule": "rules",
    "hypothesis": "hypotheses",
    "manifestation": "manifestations",
}


@dataclass(frozen=True)
class Race:
    """Seconds. A solve that met the limit counts at the time that it took."""

    kind: str
    warm: float
    afresh: float
    is_decided: bool


def races(problem, rounds, limit, least):
    """Makes and undoes each kind of edit. There are none unless opening takes from `least` to `limit`."""
    with Solver(expects_edits=True) as solver:
        opened, seconds = _timed(solver, problem, limit)
        if opened.status != "optimal" or seconds < least:
            return
        for number, kind in enumerate(KINDS * rounds):
            after = edited(
                problem, kind, opened.explanation.hypotheses, random.Random(f"{len(problem.rules)} {number}")
            )
            warm, warm_seconds = _timed(solver, after, limit)
            with Solver() as new:
                cold, cold_seconds = _timed(new, after, limit)
            verdicts = {(each.status, each.lower_bound) for each in (warm, cold) if each.status != "timeout"}
            assert len(verdicts) <= 1, (kind, warm, cold)
            yield Race(kind, warm_seconds, cold_seconds, bool(verdicts))
            assert _timed(solver, problem, limit)[0].lower_bound == opened.lower_bound


def _timed(solver, problem, limit):
    start = time.perf_counter()
    with Budget(limit) as budget:
        return solver.solve(problem, budget), time.perf_counter() - start


def edited(problem, kind, chosen, rng):
    """The edits that `Script` makes to a text, made to a problem."""
    subject, change = kind.split()
    statements = list(getattr(problem, part := _PARTS[subject]))
    is_chosen = part == "hypotheses" and chosen and rng.random() < 0.5
    position = rng.choice(chosen) if is_chosen else rng.randrange(len(statements))
    old = statements[position]
    formulas = [*problem.rules, *(each.formula for each in problem.hypotheses)]
    first, second, third = rng.choices(sorted({atom for each in formulas for atom in atoms_of(each)}), k=3)
    if change == "removed":
        del statements[position]
    elif subject == "cost":
        statements[position] = old._replace(cost=rng.choice([old.cost * 2 + 1, old.cost // 2]))
    elif subject == "hypothesis" and change == "added":
        statements.insert(position, Hypothesis(first, old.cost))
    elif subject == "hypothesis":
        statements[position] = old._replace(formula=_swapped(old.formula, first, rng))
    elif change == "added":
        statements.insert(position, implies(and_(first, second), third) if subject == "rule" else first)
    else:
        statements[position] = _swapped(old, first, rng)
    return replace(problem, **{part: statements})


def _swapped(formula, atom, rng):
    """The formula with this atom in the place of one of its own."""
    if isinstance(formula, str) or not formula.args:
        return atom
    operands = list(formula.args)
    position = rng.randrange(len(operands))
    operands[position] = _swapped(operands[position], atom, rng)
    return formula._replace(args=tuple(operands))

"""What becomes of the explanations if a hypothesis is assumed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pap_solver.budget import Budget, Interrupted
from pap_solver.encoding import Encoder
from pap_solver.formula import Formula, not_
from pap_solver.insight.derivation import mus_members
from pap_solver.insight.necessity import cheapest_needing, decided
from pap_solver.problem import Explanation, Problem
from pap_solver.sat import Sat
from pap_solver.solver import Solver

Verdict: TypeAlias = Literal[
    "chosen", "tied", "dearer", "passenger", "impossible", "contradicted", "blocked", "unexplained"
]

# About as long as a person will wait for a remark beside an answer that is ready.
_SECONDS_FOR_NEEDING = 5


@dataclass(frozen=True)
class Objection:
    """A minimal set of statements that cannot hold together with the hypothesis."""

    rules: tuple[int, ...]
    hypotheses: tuple[int, ...] = ()
    manifestations: tuple[int, ...] = ()


@dataclass(frozen=True)
class Assessment:
    """`cheapest` holds the hypothesis, and is redundant just if that is a `passenger`.

    In that case `needing` is the cheapest irredundant explanation that holds it. If that is None, there is no
    such explanation, unless `timed_out`. `gives` has the manifestations that the hypothesis entails alone.
    """

    verdict: Verdict
    cheapest: Explanation | None = None
    needing: Explanation | None = None
    conflict: Objection | None = None
    gives: tuple[int, ...] = ()
    timed_out: bool = False


def assess(
    solver: Solver, problem: Problem, hypothesis: int, best: Explanation | None, budget: Budget
) -> Assessment:
    """Compares assuming the hypothesis with `best`, a cheapest explanation, or None if there is none."""
    formula = problem.hypotheses[hypothesis].formula
    if (conflict := _conflict(problem, formula, problem.manifestations, budget)) is not None:
        rules, observed = conflict
        # If the rules contradict the manifestations anyway, the hypothesis is not to blame.
        if best is None and mus_members((), [*problem.rules, *problem.manifestations], budget) is not None:
            return Assessment("unexplained")
        verdict: Verdict = "contradicted" if observed else "impossible"
        return Assessment(verdict, conflict=Objection(rules, manifestations=observed))
    gives = _entailed(problem, formula, budget)
    if best is None:
        return Assessment("unexplained", gives=gives)
    if hypothesis in best.hypotheses:
        return Assessment("chosen", best, gives=gives)

    cheapest = decided(solver.solve_assuming(problem, hypothesis, budget))
    if cheapest is None:
        others = [problem.hypotheses[index].formula for index in best.hypotheses]
        conflict = _conflict(problem, formula, others, budget)
        assert conflict is not None, "adding a consistent hypothesis to an explanation gives another"
        rivals = tuple(best.hypotheses[index] for index in conflict[1])
        return Assessment("blocked", conflict=Objection(conflict[0], rivals), gives=gives)

    rest = [index for index in cheapest.hypotheses if index != hypothesis]
    if solver.explains(problem, rest, budget):
        try:
            needing = _needing_in_time(problem, hypothesis, budget)
        except Interrupted:
            if budget.cancelled:
                raise
            return Assessment("passenger", cheapest, gives=gives, timed_out=True)
        if needing is None or needing.cost > cheapest.cost:
            return Assessment("passenger", cheapest, needing, gives=gives)
        cheapest = needing
    return Assessment("tied" if cheapest.cost == best.cost else "dearer", cheapest, gives=gives)


def _conflict(
    problem: Problem, assumed: Formula, others: Sequence[Formula], budget: Budget
) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
    """Rules, and as few of the others as will do, that contradict the assumption."""
    needed = mus_members(others, [*problem.rules, assumed], budget)
    if needed is None:
        return None
    rules = mus_members(problem.rules, [assumed, *(others[index] for index in needed)], budget)
    return rules or (), needed


def _entailed(problem: Problem, assumed: Formula, budget: Budget) -> tuple[int, ...]:
    encoder, entailed = Encoder(budget), []
    with Sat() as sat:
        sat.add_all(
            (clause for rule in (*problem.rules, assumed) for clause in encoder.clauses(rule)), budget
        )
        for position, manifestation in enumerate(problem.manifestations):
            denied, clauses = encoder.guarded(not_(manifestation))
            sat.add_all(clauses, budget)
            if not sat.solve([denied], budget):
                entailed.append(position)
    return tuple(entailed)


def _needing_in_time(problem: Problem, hypothesis: int, budget: Budget) -> Explanation | None:
    """Proving that none needs it can mean trying every explanation, so this aside has a limit of its own."""
    with Budget(_SECONDS_FOR_NEEDING) as effort:
        budget.watch(effort.cancel)
        try:
            budget.check()
            return cheapest_needing(problem, hypothesis, effort)
        finally:
            budget.watch(None)

"""What becomes of the explanations if a hypothesis is assumed."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from pap_solver.blame.theory import ByPosition, Theory, UnsatisfiableCore
from pap_solver.budget import Budget, Interrupted
from pap_solver.formula import Formula, not_
from pap_solver.insight.necessity import cheapest_needing
from pap_solver.lowering import as_reported
from pap_solver.problem import Explanation, Problem, impossible, stated
from pap_solver.solver import Solver, decided

WhyNotOutcome: TypeAlias = Literal[
    "chosen",
    "confirmed",
    "tied",
    "dearer",
    "passenger",
    "impossible",
    "contradicted",
    "blocked",
    "unexplained",
]

# This many propagations take about five seconds, which is as long as a person will wait for a remark.
_EFFORT_FOR_NEEDING = 25_000_000


@dataclass(frozen=True)
class Assessment:
    """`cheapest` holds the hypothesis, and is redundant just if that is a `passenger`.

    In that case `needing` is the cheapest irredundant explanation that holds it. If that is None, there is no
    such explanation. If `timed_out`, there may be one, or a cheaper one.

    `conflict` cannot hold together with the hypothesis, which it does not list itself.
    `gives` has the manifestations that the hypothesis entails alone, and `can_give` those that it entails if
    uncertain rules hold. A `confirmed` fault follows from the rules, so no explanation names it.
    """

    verdict: WhyNotOutcome
    cheapest: Explanation | None = None
    needing: Explanation | None = None
    conflict: UnsatisfiableCore | None = None
    gives: tuple[int, ...] = ()
    timed_out: bool = False
    can_give: tuple[int, ...] = ()


def assess(
    solver: Solver,
    problem: Problem,
    hypothesis: int,
    best: Explanation | None,
    budget: Budget,
    effort: int = _EFFORT_FOR_NEEDING,
) -> Assessment:
    """Compares assuming the hypothesis with `best`, a cheapest explanation, or None if there is none.

    `effort` limits the search for an explanation that needs a passenger.
    """
    with Theory() as theory:
        theory.update(problem.rules, budget)
        formula = problem.hypotheses[hypothesis].formula
        assumed, goals = {hypothesis: formula}, dict(enumerate(problem.manifestations))
        absences = theory.certain_absences(problem, budget)

        def objection(hypotheses: ByPosition, manifestations: ByPosition) -> UnsatisfiableCore | None:
            core = theory.conflict(budget, absences, hypotheses, manifestations)
            if core and not core.minimal:
                raise Interrupted
            return core and core._replace(
                hypotheses=problem.visible(at for at in core.hypotheses if at != hypothesis)
            )

        if best and hypothesis in problem.faults and _entailed(theory, [], [stated(formula)], budget):
            found = Assessment("confirmed", best)
        elif conflict := objection(assumed, {}) or objection(assumed, goals):
            # If the manifestations cannot hold anyway, the hypothesis is not to blame.
            if best is None and objection({}, goals):
                return Assessment("unexplained")
            return Assessment("contradicted" if conflict.manifestations else "impossible", conflict=conflict)
        elif best is None or hypothesis in best.hypotheses:
            found = Assessment("chosen" if best else "unexplained", best)
        elif cheapest := decided(solver.solve_assuming(problem, hypothesis, budget)):
            found = _compared(solver, theory, problem, hypothesis, cheapest, best, budget, effort)
        else:
            conflict = objection(assumed | {at: problem.hypotheses[at].formula for at in best.hypotheses}, {})
            assert conflict, "adding a consistent hypothesis to an explanation gives another"
            found = Assessment("blocked", conflict=conflict)
        gives, can_give = _effects(theory, problem, stated(formula), budget)
    return replace(found, gives=gives, can_give=can_give)


def _compared(
    solver: Solver,
    theory: Theory,
    problem: Problem,
    hypothesis: int,
    cheapest: Explanation,
    best: Explanation,
    budget: Budget,
    effort: int,
) -> Assessment:
    if _some_explain(solver, problem, set(cheapest.hypotheses) - {hypothesis}, budget):
        needing, is_proved = None, False
        # Proving that none needs it can mean trying every explanation, so this aside has a limit of its own.
        with suppress(Interrupted), budget.limited(effort):
            needing, is_proved = cheapest_needing(solver, theory, problem, hypothesis, budget)
        if budget.cancelled:
            raise Interrupted
        if needing is None or needing.cost > cheapest.cost:
            return Assessment("passenger", cheapest, needing, timed_out=not is_proved)
        cheapest = needing
    return Assessment("tied" if cheapest.cost == best.cost else "dearer", cheapest)


def _some_explain(solver: Solver, problem: Problem, allowed: Collection[int], budget: Budget) -> bool:
    """Whether some of these consistent hypotheses explain. One fault may need another to be named too."""
    if solver.explains(problem, sorted(allowed), budget):
        return True
    if not problem.faults:
        return False
    hypotheses = tuple(
        each if at in allowed else impossible(stated(each.formula))
        for at, each in enumerate(problem.hypotheses)
    )
    restricted, goals = replace(problem, hypotheses=hypotheses), range(len(problem.manifestations))
    with Solver() as aside:
        return aside.any_explanation(restricted, goals, budget) is not None


def _effects(
    theory: Theory, problem: Problem, formula: Formula, budget: Budget
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The manifestations that the formula entails, and the others that it entails by uncertain rules."""
    goals = list(map(as_reported, problem.manifestations))
    gives = _entailed(theory, [formula], goals, budget)
    if not problem.hidden:
        return gives, ()
    hidden = set(range(len(problem.hypotheses) - problem.hidden, len(problem.hypotheses)))
    holding = [problem.hypotheses[at].formula for at in sorted(hidden.difference(problem.faults))]
    # An uncertain rule cannot be relied on where an observation says that it did not hold.
    while holding and not theory.allows(relaxed := theory.relax_all([formula, *holding], budget), budget):
        core = set(theory.sat.core())
        blamed = [at for at, each in enumerate(relaxed[1:]) if each.literal in core]
        holding = holding[: blamed[-1]] + holding[blamed[-1] + 1 :] if blamed else []
    anyway = _entailed(theory, holding, goals, budget)
    likely = _entailed(theory, [formula, *holding], goals, budget)
    return gives, tuple(sorted(set(likely).difference(gives, anyway)))


def _entailed(
    theory: Theory, assumed: Sequence[Formula], goals: Sequence[Formula], budget: Budget
) -> tuple[int, ...]:
    given, denials = theory.relax_all(assumed, budget), theory.relax_all(map(not_, goals), budget)
    return tuple(at for at, denial in enumerate(denials) if not theory.allows([*given, denial], budget))

"""Why a consistent theory has no explanation for its manifestations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pap_solver.blame.situations import Situation, Situations
from pap_solver.blame.theory import Conflict, Theory
from pap_solver.budget import Budget, Interrupted
from pap_solver.formula import not_
from pap_solver.problem import Hypothesis, Problem, Solution
from pap_solver.solver import Solver


@dataclass(frozen=True)
class Refuted:
    """The rules contradict these manifestations. `minimal` is false if time ran out while shrinking."""

    manifestations: tuple[int, ...]
    rules: tuple[int, ...]
    minimal: bool


@dataclass(frozen=True)
class Unreached:
    """No hypotheses lead to the manifestation.

    If the situation defies hypotheses, `clash` says why assuming those that bear on it is no way out.
    """

    manifestations: tuple[int]
    situation: Situation
    clash: Conflict | None = None


@dataclass(frozen=True)
class Excluded:
    """Each manifestation would follow from its `needs`, but `clash` holds hypotheses that those cannot spare.

    Of several manifestations, any fewer can be explained. A lone one would follow if some rules were gone.
    """

    manifestations: tuple[int, ...]
    needs: tuple[tuple[int, ...], ...]
    clash: Conflict


@dataclass(frozen=True)
class Unexplained:
    """These manifestations have no explanation, and time ran out before more was known."""

    manifestations: tuple[int, ...]


Cause: TypeAlias = Refuted | Unreached | Excluded | Unexplained


def find_cause(
    problem: Problem, manifestations: Sequence[int], theory: Theory, solver: Solver, budget: Budget
) -> Cause:
    """A minimal part of these manifestations, which must have no explanation, and what stands in its way."""
    search = _Search(problem, tuple(manifestations), theory, solver, budget)
    try:
        theory.update(problem.rules, budget)
        return search.refuted() or search.unreached() or search.excluded()
    except Interrupted:
        return Unexplained(search.suspects)


class _Search:
    def __init__(
        self, problem: Problem, suspects: tuple[int, ...], theory: Theory, solver: Solver, budget: Budget
    ) -> None:
        self.problem = problem
        # Always proved to have no explanation.
        self.suspects = suspects
        self.theory = theory
        self.solver = solver
        self.budget = budget

    def refuted(self) -> Refuted | None:
        formulas = [self.problem.manifestations[suspect] for suspect in self.suspects]
        if (conflict := self.theory.conflict(formulas, self.budget)) is None:
            return None
        return Refuted(tuple(self.suspects[at] for at in conflict.formulas), conflict.rules, conflict.minimal)

    def unreached(self) -> Unreached | None:
        theory, budget = self.theory, self.budget
        self.hypotheses = theory.switches((formula for formula, _ in self.problem.hypotheses), budget)
        denials = theory.switches((not_(self.problem.manifestations[at]) for at in self.suspects), budget)
        self.denials = dict(zip(self.suspects, denials, strict=True))
        self.situations = Situations(theory, self.hypotheses, budget)
        for suspect, denial in self.denials.items():
            if situation := self.situations.despite_every_hypothesis(denial):
                return Unreached((suspect,), situation)
        return None

    def excluded(self) -> Excluded | Unreached:
        needs: dict[int, tuple[int, ...]] = {}
        for suspect in self.suspects:
            need = self._explanation_of([suspect]) if len(self.suspects) > 1 else None
            if need is None:
                self.suspects = (suspect,)
                return self._alone(suspect)
            needs[suspect] = need

        def can_be_explained(some: Sequence[int]) -> bool:
            together = {hypothesis for suspect in some for hypothesis in needs[suspect]}
            if self.theory.allows([self.hypotheses[at] for at in sorted(together)], self.budget):
                return True
            return self._explanation_of(some) is not None

        self._shrink(can_be_explained)
        kept = tuple(needs[suspect] for suspect in self.suspects)
        return Excluded(
            self.suspects, kept, self._clash([hypothesis for need in kept for hypothesis in need])
        )

    def _shrink(self, can_be_explained: Callable[[Sequence[int]], bool]) -> None:
        """Delete suspects from the end, in runs that double while they turn out to be innocent."""
        untried, run = len(self.suspects), 1
        while untried:
            run = min(run, untried)
            others = self.suspects[: untried - run] + self.suspects[untried:]
            if not can_be_explained(others):
                self.suspects, untried, run = others, untried - run, 2 * run
            elif run > 1:
                run //= 2
            else:
                untried -= 1

    def _alone(self, suspect: int) -> Excluded | Unreached:
        situation, obstacles = self.situations.despite_most_hypotheses(self.denials[suspect])
        unreached = Unreached((suspect,), situation, self._clash(obstacles))
        try:
            need = self._explanation_without_some_rules(suspect)
            return unreached if need is None else Excluded((suspect,), (need,), self._clash(need))
        except Interrupted:
            return unreached

    def _explanation_without_some_rules(self, suspect: int) -> tuple[int, ...] | None:
        """Hypotheses that give the manifestation through rules that they do not contradict.

        A contradiction entails anything, so this tells what it needs from what merely clashes nearby.
        """
        problem = self.problem
        rules, bearing = self.situations.bearing_on(self.denials[suspect])
        optional = [Hypothesis(problem.hypotheses[at].formula, 0) for at in bearing]
        optional += [Hypothesis(problem.rules[at], 0) for at in rules]
        with Solver() as solver:
            relaxed = Problem((), tuple(optional), (problem.manifestations[suspect],))
            chosen = _decided(solver.solve(relaxed, self.budget))
        return None if chosen is None else tuple(bearing[at] for at in chosen if at < len(bearing))

    def _explanation_of(self, some: Sequence[int]) -> tuple[int, ...] | None:
        return _decided(self.solver.solve_for(self.problem, some, self.budget))

    def _clash(self, hypotheses: Sequence[int]) -> Conflict:
        positions = sorted(set(hypotheses))
        found = self.theory.conflict([self.problem.hypotheses[at].formula for at in positions], self.budget)
        assert found is not None, "hypotheses that give the manifestations and agree would explain them"
        return found._replace(formulas=tuple(positions[at] for at in found.formulas))


def _decided(solution: Solution) -> tuple[int, ...] | None:
    if solution.status == "timeout":
        raise Interrupted
    return None if solution.explanation is None else solution.explanation.hypotheses

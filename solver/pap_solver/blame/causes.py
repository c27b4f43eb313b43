"""Why a consistent theory has no explanation for its manifestations."""

from collections.abc import Container, Sequence
from typing import NamedTuple, TypeAlias

from pap_solver.blame.patches import ClauseIndex, Patches
from pap_solver.blame.situations import Value, situation
from pap_solver.blame.theory import Clash, Theory
from pap_solver.budget import Budget, Interrupted
from pap_solver.clauses.database import Relaxed
from pap_solver.formula import not_
from pap_solver.problem import Hypothesis, Problem
from pap_solver.solver import Solver

# Each becomes a free hypothesis, and shrinking the answer takes a SAT call for each.
_MOST_OPTIONAL_RULES = 200


class Refuted(NamedTuple):
    """The rules contradict these manifestations. `minimal` is false if time ran out while shrinking."""

    manifestations: tuple[int, ...]
    rules: tuple[int, ...]
    minimal: bool


class Unreached(NamedTuple):
    """No hypotheses lead to the manifestation.

    If some hypotheses would rule out every such situation, `clash` says why they cannot be assumed.
    """

    manifestations: tuple[int]
    situation: tuple[Value, ...]
    clash: Clash | None = None


class Excluded(NamedTuple):
    """Each manifestation would follow from its `needs`, but `clash` holds hypotheses that those cannot spare.

    Of several manifestations, any fewer can be explained. A lone one would follow if some rules were gone.
    """

    manifestations: tuple[int, ...]
    needs: tuple[tuple[int, ...], ...]
    clash: Clash


class Unexplained(NamedTuple):
    """These manifestations have no explanation, and time ran out before more was known."""

    manifestations: tuple[int, ...]


Cause: TypeAlias = Refuted | Unreached | Excluded | Unexplained


def find_cause(
    problem: Problem, manifestations: Sequence[int], theory: Theory, solver: Solver, budget: Budget
) -> Cause:
    """A minimal part of these manifestations, which must have no explanation, and what stands in its way."""
    suspects = list(manifestations)
    try:
        theory.update(problem.rules, budget)
        if conflict := theory.conflict([problem.manifestations[at] for at in suspects], budget):
            return Refuted(tuple(suspects[at] for at in conflict.formulas), conflict.rules, conflict.minimal)
        suspects[:] = solver.unexplainable_part(problem, suspects, budget)
        inquiry = _Inquiry(problem, suspects, theory, solver, budget)
        return inquiry.unreached() or inquiry.excluded()
    except Interrupted:
        return Unexplained(tuple(suspects))


class _Inquiry:
    """Narrows `suspects` in place, so that they are proved to have no explanation whenever time runs out."""

    def __init__(
        self, problem: Problem, suspects: list[int], theory: Theory, solver: Solver, budget: Budget
    ) -> None:
        self.problem = problem
        self.suspects = suspects
        self.theory = theory
        self.solver = solver
        self.budget = budget
        self.hypotheses = theory.relax_all((formula for formula, _ in problem.hypotheses), budget)
        denials = theory.relax_all((not_(problem.manifestations[at]) for at in suspects), budget)
        self.denials = dict(zip(suspects, denials, strict=True))
        self.index = ClauseIndex(theory, self.hypotheses)
        # Hypotheses that entail each manifestation, whether or not they can be assumed.
        self.needs: dict[int, Sequence[int]] = {}

    def unreached(self) -> Unreached | None:
        """A manifestation that is false in a situation that no hypothesis rules out."""
        generous = self._generous_choice(self.suspects)
        for suspect, denial in sorted(self.denials.items(), key=lambda item: self._is_mentioned(item[1])):
            if (need := self._part_giving(suspect, generous)) is None:
                with Patches(self.index, denial, self.budget) as patches:
                    if (need := patches.obstacles()) is None:
                        return Unreached(
                            (suspect,), situation(self.index, denial, patches.last(), self.budget)
                        )
            self.needs[suspect] = need
        return None

    def _generous_choice(self, some: Sequence[int]) -> list[int]:
        """As many hypotheses as hold together with these manifestations: mostly enough to explain them."""
        theory = self.theory
        theory.favour(self.hypotheses)
        theory.allows(
            theory.relax_all((self.problem.manifestations[at] for at in some), self.budget), self.budget
        )
        true = set(theory.sat.model())
        return [at for at, relaxed in enumerate(self.hypotheses) if relaxed.literal in true]

    def _part_giving(self, suspect: int, chosen: Sequence[int]) -> list[int] | None:
        """Those of the chosen hypotheses that entail the manifestation, or None if they do not."""
        if self.theory.allows(
            [self.denials[suspect], *map(self.hypotheses.__getitem__, chosen)], self.budget
        ):
            return None
        core = set(self.theory.sat.core())
        return [at for at in chosen if self.hypotheses[at].literal in core]

    def _is_mentioned(self, denial: Relaxed) -> bool:
        """One that nothing mentions is the plainest fault, and the quickest to find."""
        return any(any(self.index.touched(literal)) for clause in denial.clauses for literal in clause)

    def excluded(self) -> Excluded | Unreached:
        for suspect in self.suspects:
            if not self._can_hold(self.needs[suspect]):
                if len(self.suspects) == 1 or (need := self._explanation_of([suspect])) is None:
                    self.suspects[:] = [suspect]
                    return self._alone(suspect)
                self.needs[suspect] = need
        clashing = set(self._clash(self._needs_of(self.suspects)).formulas)
        likely = [suspect for suspect in self.suspects if not clashing.isdisjoint(self.needs[suspect])]
        if likely != self.suspects and not self._can_be_explained(likely):
            self.suspects[:] = likely
        self._shrink()
        self.needs = {suspect: self._trimmed_need(suspect) for suspect in self.suspects}
        clash = self._clash(self._needs_of(self.suspects))
        return Excluded(tuple(self.suspects), tuple(map(tuple, self.needs.values())), clash)

    def _shrink(self) -> None:
        """Delete suspects from the end, in runs that double while they turn out to be innocent."""
        untried, run = len(self.suspects), 1
        while untried:
            run = min(run, untried)
            others = self.suspects[: untried - run] + self.suspects[untried:]
            if not self._can_be_explained(others):
                self.suspects[:], untried, run = others, untried - run, 2 * run
            elif run > 1:
                run //= 2
            else:
                untried -= 1

    def _trimmed_need(self, suspect: int) -> Sequence[int]:
        need = self.needs[suspect]
        for spare in need[::-1]:
            if (
                spare in need
                and (rest := self._part_giving(suspect, [at for at in need if at != spare])) is not None
            ):
                need = rest
        return need

    def _alone(self, suspect: int) -> Excluded | Unreached:
        denial, clash = self.denials[suspect], self._clash(self.needs[suspect])
        with Patches(self.index, denial, self.budget) as patches:
            patches.obstacles()
            need = self._explanation_despite(set(clash.rules), suspect, patches)
            if need is None:
                while len(patches.rules) <= _MOST_OPTIONAL_RULES and patches.grow():
                    pass
                if len(patches.rules) <= _MOST_OPTIONAL_RULES:
                    need = self._explanation_despite(range(len(self.problem.rules)), suspect, patches)
            if need is not None:
                return Excluded((suspect,), (need,), self._clash(need))
            broken: set[int] = set()
            while obstacles := patches.obstacles(broken):
                broken.add(obstacles[-1])
            return Unreached((suspect,), situation(self.index, denial, patches.last(), self.budget), clash)

    def _explanation_despite(
        self, optional: Container[int], suspect: int, region: Patches
    ) -> tuple[int, ...] | None:
        """Hypotheses in the region that would explain the manifestation if some optional rules were gone.

        A contradiction entails anything, so this tells what it needs from what merely clashes nearby.
        """
        problem, near = self.problem, sorted(region.hypotheses)
        rules = self.theory.positions(region.rules).values()
        choices = [problem.hypotheses[at].formula for at in near]
        choices += [problem.rules[at] for at in rules if at in optional][:_MOST_OPTIONAL_RULES]
        relaxed = Problem(
            tuple(problem.rules[at] for at in rules if at not in optional),
            tuple(Hypothesis(choice, 0) for choice in choices),
            (problem.manifestations[suspect],),
        )
        with Solver() as solver:
            solution = solver.solve(relaxed, self.budget)
        if solution.status == "timeout":
            raise Interrupted
        found = solution.explanation
        return None if found is None else tuple(near[at] for at in found.hypotheses if at < len(near))

    def _needs_of(self, some: Sequence[int]) -> list[int]:
        return sorted({hypothesis for suspect in some for hypothesis in self.needs[suspect]})

    def _can_hold(self, hypotheses: Sequence[int]) -> bool:
        return self.theory.allows([self.hypotheses[at] for at in hypotheses], self.budget)

    def _can_be_explained(self, some: Sequence[int]) -> bool:
        return self._can_hold(self._needs_of(some)) or self._explanation_of(some) is not None

    def _explanation_of(self, some: Sequence[int]) -> Sequence[int] | None:
        """Any one will do, and the cheapest may be much harder to find."""
        generous = self._generous_choice(some)
        parts: set[int] = set()
        for suspect in some:
            if (part := self._part_giving(suspect, generous)) is None:
                return self.solver.any_explanation(self.problem, some, self.budget)
            parts.update(part)
        return sorted(parts)

    def _clash(self, hypotheses: Sequence[int]) -> Clash:
        found = self.theory.conflict([self.problem.hypotheses[at].formula for at in hypotheses], self.budget)
        assert found is not None, "hypotheses that give the manifestations and agree would explain them"
        return found._replace(formulas=tuple(hypotheses[at] for at in found.formulas))

"""Why a consistent theory has no explanation for its manifestations."""

from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple, TypeAlias

from pap_solver.blame.patches import ClauseIndex, Patches
from pap_solver.blame.situations import Value, situation
from pap_solver.blame.theory import Theory, UnsatisfiableCore
from pap_solver.budget import Budget, Interrupted
from pap_solver.clauses.database import Relaxed
from pap_solver.formula import TRUE, Formula, not_
from pap_solver.problem import Hypothesis, Problem, stated
from pap_solver.solver import Solver, decided

# Each optional rule becomes a free hypothesis, and shrinking the answer takes a SAT call for each.
_MOST_OPTIONAL_RULES = 200
# A message has room for about this many causes, and each takes a search.
_MOST_OTHER_CAUSES = 7
# Each round sets aside one conflict among the absences of faults.
_MOST_ROUNDS = 20


class Unreached(NamedTuple):
    """No hypotheses lead to the manifestation.

    If some hypotheses would rule out every such situation, `conflict` says why they cannot be assumed.
    """

    manifestations: tuple[int]
    situation: tuple[Value, ...]
    conflict: UnsatisfiableCore | None = None
    is_normal: bool = False
    """Whether the absence of faults would give it, so that it is to be observed and not explained."""


class RuledOut(NamedTuple):
    """Hypotheses that would give a manifestation, and why they cannot be assumed."""

    need: tuple[int, ...]
    conflict: UnsatisfiableCore


class Excluded(NamedTuple):
    """Each manifestation would follow from its `needs`, but `conflict` has hypotheses that those need.

    Of several manifestations, any fewer can be explained. A lone one would follow if some rules were gone.
    """

    manifestations: tuple[int, ...]
    needs: tuple[tuple[int, ...], ...]
    conflict: UnsatisfiableCore
    others: tuple[RuledOut, ...] = ()
    """A lone manifestation's other causes. None has a hypothesis that an earlier conflict holds."""
    has_more: bool = False
    """Whether it may have still others."""


class Unexplained(NamedTuple):
    """These manifestations have no explanation, and time ran out before more was known."""

    manifestations: tuple[int, ...]


Cause: TypeAlias = UnsatisfiableCore | Unreached | Excluded | Unexplained
"""A core is the cause if the rules contradict the manifestations, whatever is assumed."""


def find_cause(
    problem: Problem,
    manifestations: Sequence[int],
    theory: Theory,
    solver: Solver,
    budget: Budget,
    faults: Sequence[int] = (),
) -> Cause:
    """A minimal part of these manifestations, which must have no explanation, and what stands in its way.

    `faults` are the hypotheses that are faults, even if the problem does not ask for them to be named.
    """
    suspects = list(manifestations)
    try:
        theory.update(problem.rules, budget)
        goals = {at: problem.manifestations[at] for at in suspects}
        absences = theory.certain_absences(problem, budget)
        conflict = theory.conflict(budget, absences) if absences else None
        if conflict := conflict or theory.conflict(budget, absences, manifestations=goals):
            return conflict
        suspects[:] = solver.unexplainable_part(problem, suspects, budget)
        investigation = _Investigation(problem, suspects, absences, theory, solver, budget)
        cause = investigation.unreached() or investigation.excluded()
        if isinstance(cause, Unreached) and faults:
            return cause._replace(
                is_normal=investigation.follows_from_absence(cause.manifestations[0], faults)
            )
        return cause
    except Interrupted:
        return Unexplained(tuple(suspects))


class _Investigation:
    """`suspects` is narrowed in place, and whenever time runs out, it is proved to have no explanation."""

    def __init__(
        self,
        problem: Problem,
        suspects: list[int],
        absences: Mapping[int, Formula],
        theory: Theory,
        solver: Solver,
        budget: Budget,
    ) -> None:
        self.problem = problem
        self.suspects = suspects
        self.theory = theory
        self.solver = solver
        self.budget = budget
        self.absences = absences
        self.absent = theory.relax_all(absences.values(), budget)
        self.formulas = [formula for formula, _ in problem.hypotheses]
        # The failure of an uncertain rule entails nothing, and would only conflict with the rule's holding.
        for hidden in set(problem.faults).difference(problem.visible(problem.faults)):
            self.formulas[hidden] = TRUE
        self.hypotheses = theory.relax_all(self.formulas, budget)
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

    def follows_from_absence(self, suspect: int, faults: Sequence[int]) -> bool:
        """Whether the absence of some faults, which the rules allow, entails the manifestation."""
        theory, hypotheses = self.theory, self.problem.hypotheses
        absent = theory.relax_all((not_(stated(hypotheses[at].formula)) for at in faults), self.budget)
        for _ in range(_MOST_ROUNDS):
            if theory.allows([self.denials[suspect], *absent], self.budget):
                break
            core = set(theory.sat.core())
            if theory.allows([each for each in absent if each.literal in core], self.budget):
                return True
            core = set(theory.sat.core())
            absent = [each for each in absent if each.literal not in core]
        return False

    def _generous_choice(self, some: Sequence[int]) -> list[int]:
        """As many hypotheses as hold together with these manifestations: mostly enough to explain them."""
        theory = self.theory
        theory.favour(self.hypotheses)
        goals = theory.relax_all((self.problem.manifestations[at] for at in some), self.budget)
        theory.allows([*goals, *self.absent], self.budget)
        true = set(theory.sat.model())
        return [at for at, relaxed in enumerate(self.hypotheses) if relaxed.literal in true]

    def _part_giving(self, suspect: int, chosen: Sequence[int]) -> list[int] | None:
        """A part of the chosen hypotheses that entails the manifestation, or None if they do not."""
        if self.theory.allows(
            [self.denials[suspect], *map(self.hypotheses.__getitem__, chosen)], self.budget
        ):
            return None
        core = set(self.theory.sat.core())
        return [at for at in chosen if self.hypotheses[at].literal in core]

    def _is_mentioned(self, denial: Relaxed) -> bool:
        """A manifestation that nothing mentions is the plainest mistake, and the quickest to find."""
        return any(any(self.index.touched(literal)) for clause in denial.clauses for literal in clause)

    def excluded(self) -> Excluded | Unreached:
        for suspect in self.suspects:
            if not self._can_hold(self.needs[suspect]):
                if len(self.suspects) == 1 or (need := self._explanation_of([suspect])) is None:
                    self.suspects[:] = [suspect]
                    return self._alone(suspect)
                self.needs[suspect] = need
        conflicting = set(self._conflict(self._needs_of(self.suspects)).hypotheses)
        likely = [suspect for suspect in self.suspects if not conflicting.isdisjoint(self.needs[suspect])]
        if likely != self.suspects and not self._can_be_explained(likely):
            self.suspects[:] = likely
        self._shrink()
        self.needs = {suspect: self._trimmed_need(suspect) for suspect in self.suspects}
        conflict = self._conflict(self._needs_of(self.suspects))
        return Excluded(tuple(self.suspects), tuple(map(tuple, self.needs.values())), conflict)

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
        denial, conflict = self.denials[suspect], self._conflict(self.needs[suspect])
        with Patches(self.index, denial, self.budget) as patches:
            patches.obstacles()
            if first := self._ruled_out(suspect, conflict, patches, ()):
                others: list[RuledOut | None] = []
                with suppress(Interrupted):
                    others += islice(self._other_causes(suspect, first, patches), _MOST_OTHER_CAUSES + 1)
                found = tuple(filter(None, others[:_MOST_OTHER_CAUSES]))
                return Excluded((suspect,), (first.need,), first.conflict, found, others[-1:] != [None])
            broken: set[int] = set()
            while obstacles := patches.obstacles(broken):
                broken.add(obstacles[-1])
            return Unreached((suspect,), situation(self.index, denial, patches.last(), self.budget), conflict)

    def _other_causes(self, suspect: int, first: RuledOut, patches: Patches) -> Iterator[RuledOut | None]:
        """Each does without the hypotheses that are ruled out so far. None marks the end."""
        blamed = set(first.conflict.hypotheses)
        while blamed and (obstacles := patches.obstacles(blamed)):
            if not (found := self._ruled_out(suspect, self._conflict(obstacles), patches, blamed)):
                break
            yield found
            blamed.update(found.conflict.hypotheses)
        yield None

    def _ruled_out(
        self, suspect: int, conflict: UnsatisfiableCore, patches: Patches, blamed: Collection[int]
    ) -> RuledOut | None:
        """What would explain the manifestation without the conflict's rules, or else without any others."""
        need = self._explanation_despite(set(conflict.rules), suspect, patches, blamed)
        if need is None:
            while len(patches.rules) <= _MOST_OPTIONAL_RULES and patches.grow():
                pass
            if len(patches.rules) <= _MOST_OPTIONAL_RULES:
                need = self._explanation_despite(range(len(self.problem.rules)), suspect, patches, blamed)
        return None if need is None else RuledOut(need, self._conflict(need))

    def _explanation_despite(
        self, optional: Container[int], suspect: int, region: Patches, blamed: Collection[int]
    ) -> tuple[int, ...] | None:
        """Hypotheses in the region that would explain the manifestation if some optional rules were gone.

        A contradiction entails anything, so this tells what it needs from what merely conflicts nearby.
        """
        problem, near = self.problem, sorted(region.hypotheses.keys() - blamed)
        rules = sorted(region.rules)
        choices = [self.formulas[at] for at in near]
        choices += [problem.rules[at] for at in rules if at in optional][:_MOST_OPTIONAL_RULES]
        relaxed = Problem(
            tuple(problem.rules[at] for at in rules if at not in optional),
            tuple(Hypothesis(choice, 0) for choice in choices),
            (problem.manifestations[suspect],),
        )
        with Solver() as solver:
            found = decided(solver.solve(relaxed, self.budget))
        return None if found is None else tuple(near[at] for at in found.hypotheses if at < len(near))

    def _needs_of(self, some: Sequence[int]) -> list[int]:
        return sorted({hypothesis for suspect in some for hypothesis in self.needs[suspect]})

    def _can_hold(self, hypotheses: Sequence[int]) -> bool:
        return self.theory.allows([*(self.hypotheses[at] for at in hypotheses), *self.absent], self.budget)

    def _can_be_explained(self, some: Sequence[int]) -> bool:
        return self._can_hold(self._needs_of(some)) or self._explanation_of(some) is not None

    def _explanation_of(self, some: Sequence[int]) -> Sequence[int] | None:
        """Any explanation will do, and the cheapest may be much harder to find."""
        generous = self._generous_choice(some)
        parts: set[int] = set()
        for suspect in some:
            if (part := self._part_giving(suspect, generous)) is None:
                return self.solver.any_explanation(self.problem, some, self.budget)
            parts.update(part)
        return sorted(parts)

    def _conflict(self, hypotheses: Sequence[int]) -> UnsatisfiableCore:
        found = self.theory.conflict(self.budget, self.absences, {at: self.formulas[at] for at in hypotheses})
        assert found is not None, "hypotheses that give the manifestations and agree would explain them"
        return found

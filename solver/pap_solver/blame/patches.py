"""Patches: partial assignments that falsify a manifestation, and satisfy every clause that they touch.

Laid over any model of the theory, a patch gives another. So if it breaks no hypothesis either, no choice of
hypotheses can rule it out, however they conflict elsewhere. Where they have no patch, they are relevant.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Self, TypeAlias

from pap_solver.blame.theory import EncodedRule, Theory
from pap_solver.budget import Budget
from pap_solver.clauses.database import Relaxed
from pap_solver.counterexamples.dual_rail import DualRail

Owner: TypeAlias = EncodedRule | int
"""A rule, or the position of a hypothesis."""

# Writing a clause out keeps the region, and so the message, to what bears on the manifestation.
_LONGEST_WRITTEN_OUT = 16
# Literals. Most causes lie this near, and a smaller step would save nothing beside its SAT call.
_FIRST_REGION = 16


class ClauseIndex:
    """The clauses of a theory and of its hypotheses, by literal."""

    def __init__(self, theory: Theory, hypotheses: Sequence[Relaxed]) -> None:
        self.theory = theory
        self._hypotheses_with: defaultdict[int, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for position, hypothesis in enumerate(hypotheses):
            for clause in hypothesis.clauses:
                for literal in clause:
                    self._hypotheses_with[literal].append((position, clause))

    def touched(self, literal: int) -> Iterator[tuple[Owner, tuple[int, ...]]]:
        """The clauses in which setting this literal falsifies one."""
        for rule in self.theory.rules_with(-literal):
            for clause in rule.clauses:
                if -literal in clause:
                    yield rule, clause
        yield from self._hypotheses_with.get(-literal, ())


class Patches:
    """The patches within a region that grows outward from the denial, as far as each question needs."""

    def __init__(self, index: ClauseIndex, denial: Relaxed, budget: Budget) -> None:
        self.rules: set[EncodedRule] = set()
        # The variable that protects each hypothesis in the region.
        self.hypotheses: dict[int, int] = {}
        self._index = index
        self._budget = budget
        self._formula = DualRail("minisat", _LONGEST_WRITTEN_OUT)
        self._sat, self._rails, self._frontier = (
            self._formula.sat,
            self._formula.rails,
            self._formula.frontier,
        )
        for clause in denial.clauses:
            self._formula.require(clause)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._sat.close()

    def obstacles(self, breakable: Collection[int] = ()) -> list[int] | None:
        """None if a patch breaks only these hypotheses, else others that no patch spares together."""
        while True:
            spared = {variable: at for at, variable in self.hypotheses.items() if at not in breakable}
            if not self._sat.solve(list(spared), self._budget):
                return sorted(spared[variable] for variable in self._sat.core())
            if self.last().isdisjoint(self._frontier):
                return None
            self.grow()

    def last(self) -> set[int]:
        """The literals of the patch that `obstacles` has just found."""
        return set(self._formula.patch(self._sat.model()))

    def grow(self) -> bool:
        """Double the region. Returns whether there was more to take in."""
        had_frontier = bool(self._frontier)
        for _ in range(max(_FIRST_REGION, len(self._rails) - len(self._frontier))):
            if not self._frontier:
                break
            self._budget.check()
            literal = self._frontier.popleft()
            for owner, clause in self._index.touched(literal):
                self._require(literal, owner, clause)
        return had_frontier

    def _require(self, literal: int, owner: Owner, clause: tuple[int, ...]) -> None:
        unless = [-self._rails[literal]]
        if isinstance(owner, EncodedRule):
            self.rules.add(owner)
        else:
            if owner not in self.hypotheses:
                self.hypotheses[owner] = self._formula.fresh()
            unless.append(-self.hypotheses[owner])
        self._formula.require(clause, unless, -literal)

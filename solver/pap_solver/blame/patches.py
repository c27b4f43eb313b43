"""Patches: partial assignments that falsify a manifestation, and satisfy every clause that they touch.

Laid over any model of the theory, a patch gives another. So if it breaks no hypothesis either, no choice of
hypotheses can rule it out, however they conflict elsewhere. Where they have no patch, they are relevant.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Self

from pap_solver.blame.theory import Theory
from pap_solver.budget import Budget
from pap_solver.clauses.database import Literals, Relaxed
from pap_solver.counterexamples.dual_rail import DualRail

# Writing a clause out keeps the region, and so the message, to what bears on the manifestation.
_LONGEST_WRITTEN_OUT = 16
# Most causes lie within this many literals, and a smaller step would save nothing beside its SAT call.
_FIRST_REGION = 16


class ClauseIndex:
    """The clauses of a theory and of its hypotheses, by literal.

    A clause's *owner* is the position of its rule, or the complement `~position` of its hypothesis's.
    """

    def __init__(self, theory: Theory, hypotheses: Sequence[Relaxed]) -> None:
        self.theory = theory
        self._hypotheses_with: defaultdict[int, list[tuple[int, Literals]]] = defaultdict(list)
        for position, hypothesis in enumerate(hypotheses):
            for clause in hypothesis.clauses:
                for literal in clause:
                    self._hypotheses_with[literal].append((~position, clause))

    def touched(self, literal: int) -> Iterator[tuple[int, Literals]]:
        """The clauses in which setting this literal falsifies one, each after its owner."""
        for clause in self.theory.encoded.rules_with.get(-literal, ()):
            yield self.theory.rule_of(clause), clause
        yield from self._hypotheses_with.get(-literal, ())


class Patches:
    """The patches within a region that grows outward from the denial, as far as each question needs."""

    def __init__(self, index: ClauseIndex, denial: Relaxed, budget: Budget) -> None:
        self.rules: set[int] = set()
        self.hypotheses: dict[int, int] = {}
        """For each hypothesis in the region, the variable that keeps a patch from breaking it."""
        self._index, self._budget = index, budget
        self._formula = DualRail("minisat", _LONGEST_WRITTEN_OUT)
        for clause in denial.clauses:
            self._formula.require(clause)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._formula.sat.close()

    def obstacles(self, breakable: Collection[int] = ()) -> list[int] | None:
        """Other hypotheses of which every patch breaks one, or None if some patch breaks only these."""
        while True:
            spared = {variable: at for at, variable in self.hypotheses.items() if at not in breakable}
            if not self._formula.sat.solve(list(spared), self._budget):
                return sorted(spared[variable] for variable in self._formula.sat.core())
            if self.last().isdisjoint(self._formula.frontier):
                return None
            self.grow()

    def last(self) -> set[int]:
        """The literals of the patch that `obstacles` has just found."""
        return set(self._formula.patch(self._formula.sat.model()))

    def grow(self) -> bool:
        """Double the region. Returns whether there was more to take in."""
        formula, had_frontier = self._formula, bool(self._formula.frontier)
        for _ in range(max(_FIRST_REGION, len(formula.rails) - len(formula.frontier))):
            if not formula.frontier:
                break
            self._budget.check()
            literal = formula.frontier.popleft()
            for owner, clause in self._index.touched(literal):
                unless = [-formula.rails[literal]]
                if owner >= 0:
                    self.rules.add(owner)
                else:
                    unless.append(-(self.hypotheses.get(~owner) or self._protect(~owner)))
                formula.require(clause, unless, -literal)
        return had_frontier

    def _protect(self, hypothesis: int) -> int:
        return self.hypotheses.setdefault(hypothesis, self._formula.fresh())

"""Situations in which a manifestation is still false, told by the atoms that matter.

They come from patches: partial assignments that falsify the manifestation, and that satisfy every clause
in which they falsify a literal. Laid over any model of the theory, a patch gives another. So if it breaks
no hypothesis either, no choice of hypotheses can rule it out, however they clash elsewhere.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from pap_solver.blame.theory import Rule, Switch, Theory
from pap_solver.budget import Budget
from pap_solver.sat import Sat

_QUICK_CONFLICTS = 1000
_STEPS_BETWEEN_CHECKS = 256
_LONGEST_WRITTEN_OUT = 16


class Value(NamedTuple):
    """`rule` is the position of the rule that makes the atom matter, if one does.

    It is a `loose_end` if no rule or hypothesis could give it the other value.
    """

    atom: str
    value: bool
    rule: int | None
    loose_end: bool


class Situation(NamedTuple):
    """Values that the theory allows, nearest to the manifestation first, and the hypotheses they defy."""

    values: tuple[Value, ...]
    defied: tuple[int, ...] = ()


class Situations:
    """Finds them for one version of a theory and its hypotheses."""

    def __init__(self, theory: Theory, hypotheses: Sequence[Switch], budget: Budget) -> None:
        self.theory = theory
        self.hypotheses = hypotheses
        self.budget = budget
        self.hypotheses_with: defaultdict[int, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for position, hypothesis in enumerate(hypotheses):
            for clause in hypothesis.clauses:
                for literal in clause:
                    self.hypotheses_with[literal].append((position, clause))
        self.all_can_hold = theory.attempt(hypotheses, budget, _QUICK_CONFLICTS)

    def despite_every_hypothesis(self, denial: Switch) -> Situation | None:
        """A situation with this denied manifestation that defies no hypothesis, if there is one."""
        if self.all_can_hold:
            if not self.theory.allows([denial, *self.hypotheses], self.budget):
                return None
            return self._tell(denial, set(self.theory.sat.model()))
        with _Patches(self, denial) as patches:
            return (
                None if patches.obstacles(patches.bearing) is not None else self._tell(denial, patches.last())
            )

    def despite_most_hypotheses(self, denial: Switch) -> tuple[Situation, list[int]]:
        """A situation that defies few hypotheses, and hypotheses that together leave no situation.

        The theory must allow the denial.
        """
        with _Patches(self, denial) as patches:
            spared = set(patches.bearing)
            first = obstacles = patches.obstacles(spared)
            while obstacles:
                spared.remove(max(obstacles))
                obstacles = patches.obstacles(spared)
            return self._tell(denial, patches.last()), first or []

    def bearing_on(self, denial: Switch) -> tuple[list[int], list[int]]:
        """The rules, and the hypotheses, that could have a part in refuting the denial."""
        with _Patches(self, denial) as patches:
            return list(self.theory.positions(patches.rules).values()), sorted(patches.bearing)

    def touched(self, literal: int) -> Iterator[tuple[Rule | int, tuple[int, ...]]]:
        """The clauses in which setting this literal falsifies one, each with its rule or hypothesis."""
        for rule in self.theory.rules_with(-literal):
            yield from ((rule, clause) for clause in rule.clauses if -literal in clause)
        yield from self.hypotheses_with.get(-literal, ())

    def _tell(self, denial: Switch, true: set[int]) -> Situation:
        """Follow the denial through the clauses that it touches, taking one true literal from each."""
        reasons: dict[int, Rule | int | None] = {}
        loose_ends, defied = set(), set()
        pending: deque[tuple[Rule | int | None, tuple[int, ...]]] = deque((None, c) for c in denial.clauses)
        while pending:
            owner, clause = pending.popleft()
            if not reasons.keys().isdisjoint(clause):
                continue
            if (literal := next((literal for literal in clause if literal in true), None)) is None:
                if isinstance(owner, int):
                    defied.add(owner)
                continue
            reasons[literal] = owner
            if len(reasons) % _STEPS_BETWEEN_CHECKS == 0:
                self.budget.check()
            if not self._is_fact(literal):
                touched = list(self.touched(literal))
                pending += touched
                if not touched:
                    loose_ends.add(literal)
        atoms = self.theory.encoder.atoms
        names = dict(zip(atoms.values(), atoms, strict=True))
        positions = self.theory.positions(owner for owner in reasons.values() if isinstance(owner, Rule))
        values = tuple(
            Value(
                name,
                literal > 0,
                positions[owner] if isinstance(owner, Rule) else None,
                literal in loose_ends,
            )
            for literal, owner in reasons.items()
            if (name := names.get(abs(literal))) is not None
        )
        return Situation(values, tuple(sorted(defied)))

    def _is_fact(self, literal: int) -> bool:
        """What follows from a known fact holds anyway, so it does not matter."""
        return any((literal,) in rule.clauses for rule in self.theory.rules_with(literal))


class _Patches:
    """A dual-rail formula whose models are the patches: a variable per literal says that it is set."""

    def __init__(self, situations: Situations, denial: Switch) -> None:
        self.situations = situations
        self.denial = denial
        self.sat = Sat()
        self.rules: set[Rule] = set()
        # The variable that protects each hypothesis that a patch could break.
        self.bearing: dict[int, int] = {}
        self._rails: dict[int, int] = {}
        self._satisfied: dict[tuple[int, ...], int] = {}
        self._variables = 0
        self._unexpanded: list[int] = []

    def __enter__(self) -> "_Patches":
        for clause in self.denial.clauses:
            self.sat.add((self._satisfying(clause),))
        while self._unexpanded:
            self.situations.budget.check()
            literal = self._unexpanded.pop()
            for owner, clause in self.situations.touched(literal):
                self._require(literal, owner, clause)
        return self

    def __exit__(self, *_: object) -> None:
        self.sat.close()

    def _require(self, literal: int, owner: Rule | int, clause: tuple[int, ...]) -> None:
        # A short clause is written out, so that the literal's own opposite stays out of the formula.
        if len(clause) <= _LONGEST_WRITTEN_OUT:
            repairs = [self._rail(other) for other in clause if other != -literal]
        else:
            repairs = [self._satisfying(clause)]
        if isinstance(owner, Rule):
            self.rules.add(owner)
        else:
            if owner not in self.bearing:
                self.bearing[owner] = self._fresh()
            repairs.append(-self.bearing[owner])
        self.sat.add((-self._rails[literal], *repairs))

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _rail(self, literal: int) -> int:
        if literal not in self._rails:
            self._rails[literal] = self._fresh()
            self._unexpanded.append(literal)
            if -literal in self._rails:
                self.sat.add((-self._rails[literal], -self._rails[-literal]))
        return self._rails[literal]

    def _satisfying(self, clause: tuple[int, ...]) -> int:
        if clause not in self._satisfied:
            name = self._satisfied[clause] = self._fresh()
            self.sat.add((-name, *map(self._rail, clause)))
        return self._satisfied[clause]

    def obstacles(self, spared: Collection[int]) -> list[int] | None:
        """None if a patch spares these hypotheses, else some of them that no patch spares together."""
        if self.sat.solve(
            [self.bearing[hypothesis] for hypothesis in sorted(spared)], self.situations.budget
        ):
            return None
        core = set(self.sat.core())
        return sorted(hypothesis for hypothesis in spared if self.bearing[hypothesis] in core)

    def last(self) -> set[int]:
        """The literals of the patch that `obstacles` has just found."""
        true = set(self.sat.model())
        return {literal for literal, rail in self._rails.items() if rail in true}

"""Blocked clauses, which a patch may break, since flipping a literal repairs them and spoils nothing else.

The clauses of a gate are the usual case: a patch that changes an input lets the output be recomputed. So is
"one of these modes holds". Clauses are taken out one by one (Järvisalo, Biere and Heule's blocked clause
elimination) and repaired in the opposite order. A literal that repairs a clause is its *pivot*.
"""

from collections import deque
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from operator import neg

from pap_solver.budget import Budget
from pap_solver.clauses.database import RULE, Changes, ClausalProblem, Key, Literals

# Blocked clauses must be found anew after many edits. That pays only if this share of T is gates and modes.
_LEAST_SHARE = 0.15
# On a circuit or a fault tree, one look at every literal takes under this many steps a clause.
_STEPS_PER_CLAUSE = 10
# Past that, only a find earns more steps. It sends the search back to each of its literals.
_STEPS_PER_FIND = 30
# Looking for a binary clause in a resolvent takes the product of two lengths. Modes need only short ones.
_MOST_PAIRS = 64
# About 5 ms of work.
_STEPS_BETWEEN_CHECKS = 5000


@dataclass(frozen=True)
class Blocked:
    pivots: dict[Literals, Literals] = field(default_factory=dict)
    """For each blocked clause, the literals of which any one repairs it."""
    steady: set[int] = field(default_factory=set)
    """Literals that repairs count on no patch falsifying."""
    relied_on: set[Literals] = field(default_factory=set)
    """Binary clauses that repairs count on."""
    removed: set[Literals] = field(default_factory=set)
    """Clauses that edits have taken from T, and that the repairs still allow for."""

    def protected(
        self, clausal: ClausalProblem, literal: int, patch: Container[int]
    ) -> Iterator[tuple[Key, Literals]]:
        """The clauses that a patch breaks beyond repair by setting this literal, unless it satisfies them."""
        facts, pivots = clausal.facts, self.pivots
        for clause in clausal.rules_with.get(-literal, ()):
            own = pivots.get(clause) if pivots else None
            if (own is None or (-literal in own and is_stuck(own, patch))) and facts.isdisjoint(clause):
                yield RULE, clause
        for key, clause in clausal.hypotheses_with.get(-literal, ()):
            if facts.isdisjoint(clause):
                yield key, clause

    def follow(self, clausal: ClausalProblem, changes: Changes) -> bool:
        """Take in an edit. Whether every repair still works."""
        if (
            changes.facts_lost
            or changes.gained_facts
            or not self.relied_on.isdisjoint(changes.clauses_removed)
        ):
            return False
        self.removed.update(changes.clauses_removed)
        new = (
            clause
            for key, clause in clausal.new_clauses(changes)
            if key != RULE or clause not in self.removed
        )
        opposed = set(map(neg, chain.from_iterable(new)))
        denied = {-each for goal in changes.goals_added for each in chain(*goal.fails.clauses)}
        if opposed and not opposed.isdisjoint(chain.from_iterable(self.pivots.values())):
            return False
        return self.steady.isdisjoint(opposed | denied)


def is_stuck(pivots: Literals, patch: Container[int]) -> bool:
    """Whether the patch leaves no pivot to flip."""
    return all(-pivot in patch for pivot in pivots)


def find_blocked(clausal: ClausalProblem, budget: Budget, at_a_glance: bool = False) -> Blocked:
    """The blocked clauses of T, or none if they are too few to matter.

    A glance gives up within milliseconds, unless it keeps finding them.
    """
    # On Horn clauses a patch only goes from conclusions to premises, so it never meets another's pivot.
    if _is_horn(clausal):
        return Blocked()
    elimination = _Elimination(
        clausal, 0 if at_a_glance else _STEPS_PER_CLAUSE * clausal.clause_count, budget
    )
    blocked = elimination.run()
    return blocked if elimination.finds > _LEAST_SHARE * clausal.clause_count else Blocked()


def _is_horn(clausal: ClausalProblem) -> bool:
    """Whether no clause is listed under two positive literals."""
    listed = list(chain.from_iterable(each for literal, each in clausal.rules_with.items() if literal > 0))
    return len(set(map(id, listed))) == len(listed)


class _Elimination:
    def __init__(self, clausal: ClausalProblem, free_steps: int, budget: Budget) -> None:
        self.finds = 0
        """Blocked clauses whose pivot is not merely a pure literal."""
        self._clausal = clausal
        self._budget = budget
        self._blocked = Blocked()
        self._steps = 0
        self._free_steps = free_steps
        self._next_check = _STEPS_BETWEEN_CHECKS
        self._binaries: dict[int, dict[int, Literals]] = {}
        self._as_set = cache(frozenset[int])
        # Only where a clause has one of these is a resolvent looked into, which is dear.
        self._negated_modes = {-literal for literal, uses in clausal.hypotheses_with.items() if uses}
        self._denied = {
            literal for goal in clausal.known_goals.values() for literal in chain(*goal.fails.clauses)
        }

    def run(self) -> Blocked:
        clausal, denied = self._clausal, sorted(self._denied)
        # Gates are found from the outputs inwards, and goals and the last rules are mostly outputs.
        unseen = chain(denied, map(neg, denied), reversed(clausal.rules_with))
        # Gates go before hypotheses, so that by their turn every mode of a component is a pivot.
        gates, assumable = deque[int](), deque[int]()
        waiting: set[int] = set()

        def enqueue(literal: int) -> None:
            if literal not in waiting and self._can_pivot(literal):
                waiting.add(literal)
                (assumable if clausal.hypotheses_with.get(literal) else gates).append(literal)

        while self._may_go_on():
            if not gates and (literal := next(unseen, 0)):
                self._steps += 1
                enqueue(literal)
                continue
            if not (gates or assumable):
                break
            waiting.remove(pivot := (gates or assumable).popleft())
            partners = self._partners(pivot)
            for clause in clausal.rules_with.get(pivot, ()):
                if self._may_go_on() and self._is_left(clause) and self._is_blocked(clause, pivot, partners):
                    self._take_out(clause, pivot)
                    self.finds += bool(partners)
                    for literal in clause:
                        enqueue(-literal)
        return self._blocked

    def _may_go_on(self) -> bool:
        if self._steps < self._next_check:
            return True
        self._budget.check()
        if self._steps > self._free_steps + _STEPS_PER_FIND * self.finds:
            return False
        self._next_check = self._steps + _STEPS_BETWEEN_CHECKS
        return True

    def _is_left(self, clause: Literals) -> bool:
        return clause not in self._blocked.pivots and self._clausal.facts.isdisjoint(clause)

    def _can_pivot(self, literal: int) -> bool:
        facts = self._clausal.facts
        return not (literal in facts or -literal in facts or self._clausal.hypotheses_with.get(-literal))

    def _partners(self, pivot: int) -> list[Literals]:
        """The clauses that flipping the pivot could falsify."""
        opposed = self._clausal.rules_with.get(-pivot, ())
        self._steps += 1 + len(opposed) // 4
        return list(filter(self._is_left, opposed))

    def _take_out(self, clause: Literals, pivot: int) -> None:
        assumable = self._clausal.hypotheses_with
        others = [
            other
            for other in (clause if assumable.get(pivot) else ())
            if other != pivot
            and self._can_pivot(other)
            and self._is_blocked(clause, other, self._partners(other))
        ]
        self._blocked.pivots[clause] = (pivot, *others)

    def _is_blocked(self, clause: Literals, pivot: int, partners: list[Literals]) -> bool:
        """Whether each partner has another true literal whenever the clause is false."""
        opposites = {-literal for literal in clause if literal != pivot}
        self._steps += 1 + len(clause) // 4
        for partner in partners:
            self._steps += 1
            if opposites.isdisjoint(self._as_set(partner)) and not self._is_implied(clause, partner, pivot):
                return False
        return True

    def _is_implied(self, clause: Literals, partner: Literals, pivot: int) -> bool:
        """Whether their resolvent is sure to hold when the clause is repaired."""
        if len(clause) * len(partner) > _MOST_PAIRS or self._negated_modes.isdisjoint(clause + partner):
            return False
        self._steps += 2
        facts = self._clausal.facts
        left = [each for each in clause if each != pivot and -each not in facts]
        right = [each for each in partner if each != -pivot and -each not in facts]
        for one in left:
            for binary in filter(None, map(self._binaries_with(one).get, right)):
                if binary != clause and self._is_left(binary):
                    self._blocked.relied_on.add(binary)
                    return True
        if all(map(self._is_steady, left + right)):
            self._blocked.steady.update(left + right)
            return True
        return False

    def _binaries_with(self, literal: int) -> dict[int, Literals]:
        """Each by its other literal."""
        if literal not in self._binaries:
            holders = self._clausal.rules_with[literal]
            self._binaries[literal] = {sum(each) - literal: each for each in holders if len(each) == 2}
        return self._binaries[literal]

    def _is_steady(self, literal: int) -> bool:
        """Whether neither a patch nor a repair has any cause to falsify it."""
        clausal = self._clausal
        return not (
            clausal.rules_with.get(-literal)
            or -literal in self._denied
            or any(len(clause) > 1 for _, clause in clausal.hypotheses_with.get(-literal, ()))
        )

"""Blocked clauses, which a patch may break, since flipping a literal repairs them and spoils nothing else.

The clauses of a gate are the usual case: a patch that changes an input lets the output be recomputed. So is
"one of these modes holds". Clauses are taken out one by one (Järvisalo, Biere and Heule's blocked clause
elimination) and repaired in the opposite order. A literal that repairs a clause is its *blocking literal*.
"""

from collections import deque
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from operator import neg

from pap_solver.budget import Budget
from pap_solver.clauses.database import RULE, Changes, ClauseDatabase, Key, Literals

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
    blocking: dict[Literals, Literals] = field(default_factory=dict)
    """For each blocked clause, the literals of which any one repairs it."""
    steady: set[int] = field(default_factory=set)
    """Literals that repairs count on no patch falsifying."""
    relied_on: set[Literals] = field(default_factory=set)
    """Binary clauses that repairs count on."""
    removed: set[Literals] = field(default_factory=set)
    """Clauses that edits have taken from T, and that the repairs still allow for."""

    def protected(
        self, database: ClauseDatabase, literal: int, patch: Container[int]
    ) -> Iterator[tuple[Key, Literals]]:
        """The clauses that a patch breaks beyond repair by setting this literal, unless it satisfies them."""
        facts, blocking = database.facts, self.blocking
        for clause in database.rules_with.get(-literal, ()):
            own = blocking.get(clause) if blocking else None
            if (own is None or (-literal in own and is_stuck(own, patch))) and facts.isdisjoint(clause):
                yield RULE, clause
        for key, clause in database.hypotheses_with.get(-literal, ()):
            if facts.isdisjoint(clause):
                yield key, clause

    def follow(self, database: ClauseDatabase, changes: Changes) -> bool:
        """Take in an edit. Whether every repair still works."""
        if (
            changes.facts_lost
            or changes.facts_gained
            or not self.relied_on.isdisjoint(changes.clauses_removed)
        ):
            return False
        self.removed.update(changes.clauses_removed)
        new = (
            clause
            for key, clause in database.new_clauses(changes)
            if key != RULE or clause not in self.removed
        )
        opposed = set(map(neg, chain.from_iterable(new)))
        denied = {-each for goal in changes.goals_added for each in chain(*goal.fails.clauses)}
        if opposed and not opposed.isdisjoint(chain.from_iterable(self.blocking.values())):
            return False
        return self.steady.isdisjoint(opposed | denied)


def is_stuck(blocking: Literals, patch: Container[int]) -> bool:
    """Whether the patch leaves no blocking literal to flip."""
    return all(-blocker in patch for blocker in blocking)


def find_blocked(database: ClauseDatabase, budget: Budget, at_a_glance: bool = False) -> Blocked:
    """The blocked clauses of T, or none if they are too few to matter.

    A glance gives up within milliseconds, unless it keeps finding them.
    """
    # On Horn clauses a patch only goes from conclusions to premises, so it has no use for repairs.
    if _is_horn(database):
        return Blocked()
    elimination = _Elimination(
        database, 0 if at_a_glance else _STEPS_PER_CLAUSE * database.clause_count, budget
    )
    blocked = elimination.run()
    return blocked if elimination.finds > _LEAST_SHARE * database.clause_count else Blocked()


def _is_horn(database: ClauseDatabase) -> bool:
    """Whether no clause is listed under two positive literals."""
    listed = list(chain.from_iterable(each for literal, each in database.rules_with.items() if literal > 0))
    return len(set(map(id, listed))) == len(listed)


class _Elimination:
    def __init__(self, database: ClauseDatabase, free_steps: int, budget: Budget) -> None:
        self.finds = 0
        """Blocked clauses whose blocking literal is not merely a pure literal."""
        self._database = database
        self._budget = budget
        self._blocked = Blocked()
        self._steps = 0
        self._free_steps = free_steps
        self._next_check = _STEPS_BETWEEN_CHECKS
        self._binaries: dict[int, dict[int, Literals]] = {}
        self._as_set = cache(frozenset[int])
        # Only where a clause has one of these is a resolvent looked into, which is expensive.
        self._negated_modes = {-literal for literal, uses in database.hypotheses_with.items() if uses}
        self._denied = {
            literal for goal in database.known_goals.values() for literal in chain(*goal.fails.clauses)
        }

    def run(self) -> Blocked:
        database, denied = self._database, sorted(self._denied)
        # Gates are found from the outputs inwards, and goals and the last rules are mostly outputs.
        unseen = chain(denied, map(neg, denied), reversed(database.rules_with))
        # Gates go before hypotheses, so that by their turn every mode of a component is a blocking literal.
        gates, assumable = deque[int](), deque[int]()
        waiting: set[int] = set()

        def enqueue(literal: int) -> None:
            if literal not in waiting and self._can_block(literal):
                waiting.add(literal)
                (assumable if database.hypotheses_with.get(literal) else gates).append(literal)

        while self._may_go_on():
            if not gates and (literal := next(unseen, 0)):
                self._steps += 1
                enqueue(literal)
                continue
            if not (gates or assumable):
                break
            waiting.remove(blocker := (gates or assumable).popleft())
            partners = self._partners(blocker)
            for clause in database.rules_with.get(blocker, ()):
                if (
                    self._may_go_on()
                    and self._is_left(clause)
                    and self._is_blocked(clause, blocker, partners)
                ):
                    self._take_out(clause, blocker)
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
        return clause not in self._blocked.blocking and self._database.facts.isdisjoint(clause)

    def _can_block(self, literal: int) -> bool:
        facts = self._database.facts
        return not (literal in facts or -literal in facts or self._database.hypotheses_with.get(-literal))

    def _partners(self, blocker: int) -> list[Literals]:
        """The clauses that flipping the blocking literal could falsify."""
        opposed = self._database.rules_with.get(-blocker, ())
        self._steps += 1 + len(opposed) // 4
        return list(filter(self._is_left, opposed))

    def _take_out(self, clause: Literals, blocker: int) -> None:
        assumable = self._database.hypotheses_with
        others = [
            other
            for other in (clause if assumable.get(blocker) else ())
            if other != blocker
            and self._can_block(other)
            and self._is_blocked(clause, other, self._partners(other))
        ]
        self._blocked.blocking[clause] = (blocker, *others)

    def _is_blocked(self, clause: Literals, blocker: int, partners: list[Literals]) -> bool:
        """Whether each partner has another true literal whenever the clause is false."""
        opposites = {-literal for literal in clause if literal != blocker}
        self._steps += 1 + len(clause) // 4
        for partner in partners:
            self._steps += 1
            if opposites.isdisjoint(self._as_set(partner)) and not self._is_implied(clause, partner, blocker):
                return False
        return True

    def _is_implied(self, clause: Literals, partner: Literals, blocker: int) -> bool:
        """Whether their resolvent is sure to hold when the clause is repaired."""
        if len(clause) * len(partner) > _MOST_PAIRS or self._negated_modes.isdisjoint(clause + partner):
            return False
        self._steps += 2
        facts = self._database.facts
        left = [each for each in clause if each != blocker and -each not in facts]
        right = [each for each in partner if each != -blocker and -each not in facts]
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
            holders = self._database.rules_with[literal]
            self._binaries[literal] = {sum(each) - literal: each for each in holders if len(each) == 2}
        return self._binaries[literal]

    def _is_steady(self, literal: int) -> bool:
        """Whether neither a patch nor a repair has any cause to falsify it."""
        database = self._database
        return not (
            database.rules_with.get(-literal)
            or -literal in self._denied
            or any(len(clause) > 1 for _, clause in database.hypotheses_with.get(-literal, ()))
        )

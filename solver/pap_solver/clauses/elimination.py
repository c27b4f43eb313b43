"""Finds the blocked clauses (Järvisalo, Biere and Heule, 2010), and keeps them in step with edits."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from operator import neg

from pap_solver.budget import Budget, Interrupted
from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import RULE, Changes, ClauseDatabase, Key, Literals

# Keeping track of blocked clauses pays only if this share of the rules' clauses is gates and modes.
_LEAST_SHARE = 0.15
# On a circuit or a fault tree, one look at every literal takes under this many steps a clause.
_STEPS_PER_CLAUSE = 10
# Past that, only a find earns more steps. It sends the search back to each of its literals.
_STEPS_PER_FIND = 30
# Looking for a binary clause in a resolvent takes the product of two lengths. Modes need only short ones.
_MOST_PAIRS = 64
# About 5 ms of work.
_STEPS_BETWEEN_CHECKS = 5000


def find_blocked(database: ClauseDatabase, budget: Budget, at_a_glance: bool = False) -> Blocked:
    """The blocked clauses of T, or none if they are too few to matter.

    A glance gives up within milliseconds, unless it keeps finding them.
    """
    # On Horn clauses a patch only goes from conclusions to premises, so it has no use for repairs.
    if _is_horn(database):
        return Blocked()
    elimination = _Elimination(database, blocked := Blocked())
    denied = sorted(elimination.denied)
    # Gates are found from the outputs inwards, and goals and the last rules are mostly outputs.
    elimination.run(chain(denied, map(neg, denied), reversed(database.rules_with)), at_a_glance, budget)
    return blocked if elimination.finds > _LEAST_SHARE * database.clause_count else Blocked()


def follow_edit(database: ClauseDatabase, blocked: Blocked, changes: Changes) -> list[Literals] | None:
    """Keep every repair working. Gives the clauses that changed sides, or None if all must be found anew."""
    added = list(database.new_clauses(changes))
    denied = (literal for goal in changes.goals_added for literal in chain(*goal.fails.clauses))
    opposed = map(neg, chain(denied, *(clause for _, clause in added)))
    if (
        changes.facts_lost
        or changes.facts_gained
        or changes.is_large
        or not blocked.relied_on.isdisjoint(changes.clauses_removed)
        or not blocked.steady.isdisjoint(opposed)
    ):
        return None
    for clause in filter(None, changes.clauses_removed):
        if clause in blocked.blocking and clause not in database.rules_with[clause[0]]:
            del blocked.blocking[clause], blocked.ranks[clause]
        blocked.promising.extend(map(neg, clause))
    blocked.promising.extend(map(neg, chain.from_iterable(changes.hypothesis_clauses_removed)))
    return _Elimination(database, blocked).take_in(added) if added else []


def find_more(database: ClauseDatabase, blocked: Blocked, budget: Budget) -> bool:
    """Take out the clauses that edits have left blocked. Whether there were any."""
    known = len(blocked.blocking)
    try:
        _Elimination(database, blocked).run(blocked.promising, False, budget)
    except Interrupted:
        # The next call must also go on from the clauses that this one took out.
        blocked.promising.extend(map(neg, chain(*islice(blocked.blocking, known, None))))
        raise
    blocked.promising.clear()
    return len(blocked.blocking) > known


def _is_horn(database: ClauseDatabase) -> bool:
    """Whether no clause is listed under two positive literals."""
    listed = list(chain.from_iterable(each for literal, each in database.rules_with.items() if literal > 0))
    return len(set(map(id, listed))) == len(listed)


class _Elimination:
    def __init__(self, database: ClauseDatabase, blocked: Blocked) -> None:
        self.finds = 0
        """Blocked clauses whose blocking literal is not merely a pure literal."""
        self._database = database
        self._blocked = blocked
        self._steps = 0
        self._next_check = _STEPS_BETWEEN_CHECKS
        self._binaries: dict[int, dict[int, Literals]] = {}
        self._as_set = cache(frozenset[int])
        # Only where a clause has one of these is a resolvent looked into, which is expensive.
        self._negated_modes = {-literal for literal, uses in database.hypotheses_with.items() if uses}
        self.denied = {
            literal for goal in database.known_goals.values() for literal in chain(*goal.fails.clauses)
        }

    def run(self, literals: Iterable[int], at_a_glance: bool, budget: Budget) -> None:
        """Take out the clauses that are blocked on these literals, and then those that this unblocks."""
        database, unseen = self._database, iter(literals)
        free_steps = 0 if at_a_glance else _STEPS_PER_CLAUSE * database.clause_count
        # Gates go before hypotheses, so that by their turn every mode of a component is a blocking literal.
        gates, assumable = deque[int](), deque[int]()
        waiting: set[int] = set()

        def enqueue(literal: int) -> None:
            if literal not in waiting and self._can_block(literal):
                waiting.add(literal)
                (assumable if database.hypotheses_with.get(literal) else gates).append(literal)

        def may_go_on() -> bool:
            if self._steps >= self._next_check:
                budget.check()
                if self._steps > free_steps + _STEPS_PER_FIND * self.finds:
                    return False
                self._next_check = self._steps + _STEPS_BETWEEN_CHECKS
            return True

        while may_go_on():
            if not gates and (literal := next(unseen, 0)):
                self._steps += 1
                enqueue(literal)
                continue
            if not (gates or assumable):
                break
            waiting.remove(blocker := (gates or assumable).popleft())
            partners = self._partners(blocker)
            for clause in database.rules_with.get(blocker, ()):
                if may_go_on() and self._is_left(clause) and self._is_blocked(clause, blocker, partners):
                    self._take_out(clause, blocker)
                    self.finds += bool(partners)
                    for literal in clause:
                        enqueue(-literal)

    def take_in(self, added: list[tuple[Key, Literals]]) -> list[Literals]:
        """Fit new rules into the order, and put back the clauses whose repairs could break the other ones."""
        blocked, left = (
            self._blocked,
            [clause for key, clause in added if key == RULE and self._is_left(clause)],
        )
        placed: list[Literals] = []
        # The clauses of a gate's auxiliary variable fit only once those of its output have.
        while fitted := [clause for clause in left if self._is_left(clause) and self._fit(clause)]:
            placed += fitted
        endangered = [
            other
            for key, clause in added
            if key != RULE or self._is_left(clause)
            for literal, other in self._flipping(clause)
            if key != RULE or not self._is_blocked(other, -literal, [clause])
        ]
        blocked.promising.extend(chain(*left, *map(blocked.blocking.__getitem__, endangered)))
        return placed + self._put_back(endangered)

    def _fit(self, clause: Literals) -> bool:
        """Take the clause out just after those that its repair can break, if none before could break it."""
        blocked, database = self._blocked, self._database
        for blocker in filter(self._can_block, () if clause in blocked.relied_on else clause):
            partners = filter(database.facts.isdisjoint, database.rules_with.get(-blocker, ()))
            broken = [each for each in partners if not self._is_blocked(clause, blocker, [each])]
            if all(map(blocked.ranks.__contains__, broken)):
                rank = (*max(map(blocked.ranks.__getitem__, broken), default=(-1,)), -next(blocked.stamps))
                earlier = (pair for pair in self._flipping(clause) if blocked.ranks[pair[1]] < rank)
                if all(self._is_blocked(other, -literal, [clause]) for literal, other in earlier):
                    blocked.blocking[clause], blocked.ranks[clause] = (blocker,), rank
                    return True
        return False

    def _flipping(self, clause: Literals) -> Iterator[tuple[int, Literals]]:
        """Each literal of the clause, with each blocked clause whose repair may falsify it."""
        blocking, rules_with = self._blocked.blocking, self._database.rules_with
        return (
            (each, other)
            for each in clause
            for other in rules_with.get(-each, ())
            if -each in blocking.get(other, ())
        )

    def _put_back(self, clauses: list[Literals]) -> list[Literals]:
        """Put back these clauses, and each later one whose repair was never checked against one of them."""
        blocked, restored = self._blocked, []
        while clauses:
            if blocked.blocking.pop(clause := clauses.pop(), None):
                restored.append(clause)
                rank = blocked.ranks.pop(clause)
                clauses += [other for _, other in self._flipping(clause) if blocked.ranks[other] > rank]
        return restored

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
        self._blocked.ranks[clause] = (next(self._blocked.stamps),)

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
            or -literal in self.denied
            or any(len(clause) > 1 for _, clause in database.hypotheses_with.get(-literal, ()))
        )

"""Blocked clauses, which a patch may break, since flipping a literal repairs them and spoils nothing else.

The clauses of a gate are the usual case: a patch that changes an input lets the output be recomputed. So is
"one of these modes holds". Clauses are taken out one by one (Järvisalo, Biere and Heule's blocked clause
elimination) and repaired in the opposite order. A literal that repairs a clause is its *pivot*.
"""

from collections import deque
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.engine.clausal import RULE, Changes, ClausalProblem, Key, Literals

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

    def survives(self, clausal: ClausalProblem, changes: Changes) -> bool:
        """Whether every repair still works."""
        if (
            changes.facts_lost
            or changes.gained_facts
            or not self.relied_on.isdisjoint(changes.clauses_removed)
        ):
            return False
        added = {-literal for _, clause in clausal.new_clauses(changes) for literal in clause}
        denied = {
            -literal for goal in changes.goals_added for clause in goal.fails.clauses for literal in clause
        }
        return self.steady.isdisjoint(added | denied) and not (
            added and any(not added.isdisjoint(own) for own in self.pivots.values())
        )


def is_stuck(pivots: Literals, patch: Container[int]) -> bool:
    """Whether the patch leaves no pivot to flip."""
    return all(-pivot in patch for pivot in pivots)


def find_blocked(clausal: ClausalProblem, budget: Budget) -> Blocked:
    """The blocked clauses of T, or none if they are too few to matter."""
    # On Horn clauses a patch only goes from conclusions to premises, so it never meets another's pivot.
    if all(len(clause) < 2 or sorted(clause)[-2] < 0 for clause in clausal.theory()):
        return Blocked()
    elimination = _Elimination(clausal, budget)
    blocked = elimination.run()
    return blocked if elimination.finds > _LEAST_SHARE * clausal.clause_count else Blocked()


class _Elimination:
    def __init__(self, clausal: ClausalProblem, budget: Budget) -> None:
        self._clausal = clausal
        self._budget = budget
        self._blocked = Blocked()
        self._steps = 0
        self._next_check = _STEPS_BETWEEN_CHECKS
        self.finds = 0
        """Blocked clauses whose pivot is not merely a pure literal."""
        facts = clausal.facts
        self._open = {clause: frozenset(clause) for clause in clausal.theory() if facts.isdisjoint(clause)}
        # Only where one of these guards a clause is a resolvent looked into, which is dear.
        self._negated_modes = {-literal for literal, uses in clausal.hypotheses_with.items() if uses}
        self._denied = {
            literal for goal in clausal.known_goals.values() for literal in chain(*goal.fails.clauses)
        }

    def run(self) -> Blocked:
        """Gates go before hypotheses, so that by their turn every mode of a component is a pivot."""
        clausal, remaining = self._clausal, self._open
        # Gates are found from the outputs inwards, and goals and the last rules are mostly outputs.
        literals = chain(
            sorted(self._denied), (-each for each in sorted(self._denied)), reversed(clausal.rules_with)
        )
        unseen, freed, assumable = deque[int](), deque[int](), deque[int]()
        queues: dict[int, deque[int]] = {}

        def enqueue(literal: int, queue: deque[int]) -> None:
            queue = assumable if clausal.hypotheses_with.get(literal) else queue
            if queues.get(literal) is not queue and self._can_pivot(literal):
                queues[literal] = queue
                queue.append(literal)

        for literal in literals:
            enqueue(literal, unseen)
        while (queue := freed or unseen or assumable) and self._may_go_on():
            if queues.pop(pivot := queue.popleft(), None) is None:
                continue
            partners = self._partners(pivot)
            for clause in clausal.rules_with.get(pivot, ()):
                if not self._may_go_on():
                    break
                if clause in remaining and self._is_blocked(clause, pivot, partners):
                    self._take_out(clause, pivot)
                    self.finds += bool(partners)
                    for literal in clause:
                        enqueue(-literal, freed)
        return self._blocked

    def _may_go_on(self) -> bool:
        if self._steps < self._next_check:
            return True
        self._budget.check()
        if self._steps > _STEPS_PER_CLAUSE * self._clausal.clause_count + _STEPS_PER_FIND * self.finds:
            return False
        self._next_check = self._steps + _STEPS_BETWEEN_CHECKS
        return True

    def _can_pivot(self, literal: int) -> bool:
        facts = self._clausal.facts
        return not (literal in facts or -literal in facts or self._clausal.hypotheses_with.get(-literal))

    def _partners(self, pivot: int) -> list[Literals]:
        """The clauses that flipping the pivot could falsify."""
        opposed = self._clausal.rules_with.get(-pivot, ())
        self._steps += 1 + len(opposed) // 4
        return list(filter(self._open.__contains__, opposed))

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
        del self._open[clause]

    def _is_blocked(self, clause: Literals, pivot: int, partners: list[Literals]) -> bool:
        """Whether each partner has another true literal whenever the clause is false."""
        opposites = {-literal for literal in clause if literal != pivot}
        self._steps += 1 + len(clause) // 4
        for partner in partners:
            self._steps += 1
            if opposites.isdisjoint(self._open.get(partner, ())) and not self._is_implied(
                clause, partner, pivot
            ):
                return False
        return True

    def _is_implied(self, clause: Literals, partner: Literals, pivot: int) -> bool:
        """Whether their resolvent is sure to hold when the clause is repaired."""
        if len(clause) * len(partner) > _MOST_PAIRS or self._negated_modes.isdisjoint(clause + partner):
            return False
        self._steps += 2
        facts, remaining = self._clausal.facts, self._open
        left = [each for each in clause if each != pivot and -each not in facts]
        right = [each for each in partner if each != -pivot and -each not in facts]
        for one in left:
            for other in right:
                binary = (one, other) if (one, other) in remaining else (other, one)
                if binary in remaining and binary != clause:
                    self._blocked.relied_on.add(binary)
                    return True
        if all(map(self._is_steady, left + right)):
            self._blocked.steady.update(left + right)
            return True
        return False

    def _is_steady(self, literal: int) -> bool:
        """Whether neither a patch nor a repair has any cause to falsify it."""
        clausal = self._clausal
        return not (
            clausal.rules_with.get(-literal)
            or -literal in self._denied
            or any(len(clause) > 1 for _, clause in clausal.hypotheses_with.get(-literal, ()))
        )

"""Blocked clauses, which a patch may break, since flipping a literal repairs them and spoils nothing else.

The clauses of a gate are the usual case: a patch that changes an input lets the output be recomputed. So is
"one of these modes holds". Clauses are taken out one by one, and repaired in the opposite order. A literal
that repairs a clause is its *blocking literal*.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import count

from pap_solver.clauses.database import RULE, ClauseDatabase, Key, Literals


@dataclass(frozen=True)
class Blocked:
    blocking: dict[Literals, Literals] = field(default_factory=dict)
    """For each blocked clause, the literals of which any one repairs it."""
    steady: set[int] = field(default_factory=set)
    """Literals that repairs count on no patch falsifying."""
    relied_on: set[Literals] = field(default_factory=set)
    """Binary clauses that repairs count on."""
    ranks: dict[Literals, tuple[int, ...]] = field(default_factory=dict)
    """Sorts the clauses in the order that they were taken out. One that came in between has a longer rank."""
    stamps: Iterator[int] = field(default_factory=count)
    promising: list[int] = field(default_factory=list)
    """Literals on which more clauses may be blocked, since an edit."""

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


def is_stuck(blocking: Literals, patch: Container[int]) -> bool:
    """Whether the patch leaves no blocking literal to flip."""
    return all(-blocker in patch for blocker in blocking)

"""Measures how much of a problem the patches for some goals can reach."""

from collections.abc import Iterable
from math import inf

from pap_solver.clauses.blocked import Blocked
from pap_solver.clauses.database import ClauseDatabase, Goal, Key


class Reach:
    """A search from the goals that goes only as far as each question needs."""

    def __init__(
        self, database: ClauseDatabase, goals: Iterable[Goal], blocked: Blocked | None = None
    ) -> None:
        self._blocked = blocked or Blocked()
        self._database = database
        self._reached = {literal for goal in goals for clause in goal.fails.clauses for literal in clause}
        self._pending = list(self._reached)
        self._clauses = 0

    def breakable(self) -> set[Key]:
        """The hypotheses in which a patch can falsify a literal."""
        self.is_within(inf)
        return {
            key for literal in self._reached for key, _ in self._database.hypotheses_with.get(-literal, ())
        }

    def is_within(self, limit: float) -> bool:
        """Whether the dual-rail formula would have at most about `limit` clauses."""
        database, reached, pending = self._database, self._reached, self._pending
        facts = database.facts
        while pending and self._clauses <= limit:
            if (literal := pending.pop()) in facts or -literal in facts:
                continue
            for _, clause in self._blocked.protected(database, literal, reached):
                self._clauses += 1
                for other in clause:
                    if other not in reached and other != -literal:
                        reached.add(other)
                        pending.append(other)
        return self._clauses <= limit

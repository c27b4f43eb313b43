"""The dual-rail formula, whose models are patches: each literal has a rail, true if it is set."""

from collections import deque
from collections.abc import Container, Iterable
from itertools import compress

from pap_solver.clauses.database import Literals
from pap_solver.sat import Engine, Sat


class DualRail:
    """It grows from a goal's denial. Its owner protects the clauses that each literal of `frontier` touches.

    A clause longer than `longest_written_out` gets a variable for being satisfied. That keeps the
    formula linear, but draws in the opposite of the literal that touched it.
    """

    def __init__(self, engine: Engine, longest_written_out: int, facts: Container[int] = ()) -> None:
        self.sat = Sat(engine)
        self.rails: dict[int, int] = {}
        self.frontier: deque[int] = deque()
        self._longest_written_out = longest_written_out
        self._facts = facts
        # The literal that each variable stands for, or 0.
        self._meanings: list[int] = []
        self._satisfied: dict[Literals, int] = {}

    @property
    def top(self) -> int:
        return len(self._meanings)

    def fresh(self, meaning: int = 0) -> int:
        self._meanings.append(meaning)
        return len(self._meanings)

    def require(self, clause: Literals, unless: Iterable[int] = (), falsified: int = 0) -> None:
        """The patch must satisfy the clause, unless one of these literals of the formula holds."""
        if not falsified or len(clause) <= self._longest_written_out:
            self.sat.add([*unless, *self._satisfiers(clause, falsified)])
            return
        if (satisfied := self._satisfied.get(clause)) is None:
            satisfied = self._satisfied[clause] = self.fresh()
            self.require(clause, [-satisfied])
        self.sat.add([*unless, satisfied])

    def patch(self, model: list[int]) -> list[int]:
        return list(filter(None, compress(self._meanings, map((0).__lt__, model))))

    def _satisfiers(self, clause: Literals, but: int) -> list[int]:
        rails, facts = self.rails, self._facts
        return [
            rails.get(each) or self._new_rail(each) for each in clause if each != but and -each not in facts
        ]

    def _new_rail(self, literal: int) -> int:
        rail = self.rails[literal] = self.fresh(literal)
        if opposite := self.rails.get(-literal):
            self.sat.add((-rail, -opposite))
        if literal not in self._facts:
            self.frontier.append(literal)
        return rail

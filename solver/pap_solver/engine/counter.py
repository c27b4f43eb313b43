"""Counts the true literals of a core, as far as is needed."""

from pysat.card import ITotalizer

from pap_solver.engine.clause_log import ClauseLog


class Counter:
    """PySAT's incremental totalizer, on variables and clauses that last until the solver is renewed."""

    def __init__(self, literals: list[int], log: ClauseLog) -> None:
        self.size = len(literals)
        self._log = log
        self._totalizer = ITotalizer(range(1, self.size + 1), 1)
        self._literals = [0, *literals]

    def more_than(self, bound: int) -> int:
        """A literal that is true where more than `bound` are."""
        totalizer, ours = self._totalizer, self._literals
        totalizer.increase(bound)
        clauses, totalizer.cnf.clauses = totalizer.cnf.clauses, []
        if clauses:
            ours += [self._log.passing_variable() for _ in range(len(ours), totalizer.top_id + 1)]
            # Negative positions count from the end, so one list translates both signs.
            translate = [*ours, *(-literal for literal in reversed(ours[1:]))].__getitem__
            add = self._log.sat.add
            for clause in clauses:
                add(list(map(translate, clause)))
        literal: int = ours[totalizer.rhs[bound]]
        return literal

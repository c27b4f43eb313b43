"""Counts the true literals of a core, as far as is needed."""

from collections.abc import Callable, Iterator

from pysat.card import ITotalizer


class Counter:
    """PySAT's incremental totalizer, on variables that the caller hands out."""

    def __init__(self, literals: list[int], fresh: Callable[[], int]) -> None:
        self.size = len(literals)
        self._fresh = fresh
        self._totalizer = ITotalizer(range(1, self.size + 1), 1)
        self._literals = [0, *literals]

    def more_than(self, bound: int) -> tuple[int, Iterator[list[int]]]:
        """A literal that is true where more than `bound` are, and the new clauses that make it so."""
        totalizer, ours = self._totalizer, self._literals
        totalizer.increase(bound)
        ours += [self._fresh() for _ in range(len(ours), totalizer.top_id + 1)]
        clauses, totalizer.cnf.clauses = totalizer.cnf.clauses, []
        # Negative positions count from the end, so one list translates both signs.
        translate = [*ours, *(-literal for literal in reversed(ours[1:]))].__getitem__
        return ours[totalizer.rhs[bound]], (list(map(translate, clause)) for clause in clauses)

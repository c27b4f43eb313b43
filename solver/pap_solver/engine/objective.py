"""A cost function, rewritten by cores into a lower bound and the weights that are left (OLL)."""

from dataclasses import dataclass

from pap_solver.budget import Budget
from pap_solver.engine.clause_log import ClauseLog
from pap_solver.engine.counter import Counter


@dataclass(eq=False)
class Core:
    """Literals of which one is true, for as long as these groups of clauses stand."""

    literals: list[int]
    guards: set[int]
    counter: Counter | None = None


class Objective:
    """Each core moves weight into `lower_bound` and onto a count of the core's literals.

    So a model costs `lower_bound` plus the `weights` of its true literals, unless it exceeds a core that
    is still `uncounted`. Counts are large, and most are never needed.
    """

    def __init__(self) -> None:
        self.costs: dict[int, int] = {}
        self.forget_cores()

    def forget_cores(self) -> None:
        self.lower_bound = 0
        self.weights = {variable: cost for variable, cost in self.costs.items() if cost}
        self.cores: list[Core] = []
        self.uncounted: dict[Core, int] = {}
        # For the literal "more than k of a core are true": the core's counter, and k.
        self._counts: dict[int, tuple[Counter, int]] = {}

    def add_cost(self, variable: int, amount: int) -> None:
        """Make the variable dearer, or cheaper by a negative amount. The cores found so far stay."""
        self.costs[variable] = self.costs.get(variable, 0) + amount
        self._shift_weight(variable, amount)

    def rescale(self, factor: int) -> None:
        self.lower_bound *= factor
        self.costs = {variable: cost * factor for variable, cost in self.costs.items()}
        self.weights = {literal: weight * factor for literal, weight in self.weights.items()}
        self.uncounted = {core: weight * factor for core, weight in self.uncounted.items()}

    def would_gain_from(self, core: Core) -> bool:
        return all(map(self.weights.__contains__, core.literals))

    def relax(self, core: Core) -> None:
        """Use a core whose literals all have weight."""
        weights = self.weights
        least = min(map(weights.__getitem__, core.literals))
        self.lower_bound += least
        self.cores.append(core)
        for literal in core.literals:
            weights[literal] -= least
            if not weights[literal]:
                del weights[literal]
            if literal in self._counts:
                counter, bound = self._counts[literal]
                self._weigh_count(counter, bound + 1, least)
        if core.counter:
            self._weigh_count(core.counter, 1, least)
        elif len(core.literals) > 1:
            self.uncounted[core] = least

    def count_exceeded_cores(self, model: set[int], log: ClauseLog, budget: Budget) -> bool:
        """Count the cores of which the model makes several literals true. Whether there was one."""
        exceeded = [core for core in self.uncounted if len(model.intersection(core.literals)) > 1]
        for core in reversed(exceeded):
            budget.check()
            core.counter = Counter(core.literals, log)
            self._weigh_count(core.counter, 1, self.uncounted.pop(core))
        return bool(exceeded)

    def _weigh_count(self, counter: Counter, bound: int, weight: int) -> None:
        if bound < counter.size:
            literal = counter.more_than(bound)
            self._counts[literal] = counter, bound
            self._shift_weight(literal, weight)

    def _shift_weight(self, literal: int, amount: int) -> None:
        # A negative weight on a literal is a constant and a positive weight on its negation.
        weights = self.weights
        opposite = weights.pop(-literal, 0)
        own = weights.pop(literal, 0) + amount
        self.lower_bound += min(own, opposite)
        if own != opposite:
            weights[literal if own > opposite else -literal] = abs(own - opposite)

"""A cost function, rewritten by cores into a lower bound and the weights that are left.

This is OLL (Morgado, Dodaro and Marques-Silva, 2014), with incremental totalizers (Martins et al., 2014).
"""

from dataclasses import dataclass

from pap_solver.budget import Budget
from pap_solver.sat import Sat


class Variables:
    """Gives out a SAT solver's variables, of which so many are `counting` in totalizers."""

    def __init__(self) -> None:
        self.top = self.counting = 0

    def fresh(self) -> int:
        self.top += 1
        return self.top


class Totalizer:
    """Counts true literals as far as is needed."""

    def __init__(self, literals: list[int], sat: Sat, variables: Variables) -> None:
        # Easy problems need no totalizer, and should not wait for this library to load.
        from pysat.card import ITotalizer  # noqa: PLC0415

        self.size = len(literals)
        self._sat, self._variables = sat, variables
        self._totalizer = ITotalizer(range(1, self.size + 1), 1)
        self._literals = [0, *literals]

    def more_than(self, bound: int) -> int:
        """A literal that is true where more than `bound` are."""
        totalizer, ours = self._totalizer, self._literals
        totalizer.increase(bound)
        clauses, totalizer.cnf.clauses = totalizer.cnf.clauses, []
        if clauses:
            self._variables.counting += (added := totalizer.top_id + 1 - len(ours))
            ours += [self._variables.fresh() for _ in range(added)]
            # Negative positions count from the end, so one list translates both signs.
            translate = [*ours, *(-literal for literal in reversed(ours[1:]))].__getitem__
            add = self._sat.add
            for clause in clauses:
                add(list(map(translate, clause)))
        literal: int = ours[totalizer.rhs[bound]]
        return literal


@dataclass(eq=False)
class Core:
    """Literals of which one is true, for as long as these groups of clauses stand."""

    literals: list[int]
    activations: set[int]
    totalizer: Totalizer | None = None


class Objective:
    """Each core moves weight into `lower_bound` and onto a count of the core's literals.

    So a model costs `lower_bound` plus the `weights` of its true literals, unless it exceeds a core that
    is still `uncounted`. Counts are large, and most are never needed.
    """

    def __init__(self, sat: Sat, variables: Variables) -> None:
        self._sat, self._variables = sat, variables
        self.costs: dict[int, int] = {}
        self.forget_cores()

    def forget_cores(self) -> None:
        self.lower_bound = 0
        self.weights = {variable: cost for variable, cost in self.costs.items() if cost}
        self.cores: list[Core] = []
        self.uncounted: dict[Core, int] = {}
        # For the literal "more than k of a core are true": the core's totalizer, and k.
        self._counts: dict[int, tuple[Totalizer, int]] = {}

    def add_cost(self, variable: int, amount: int) -> None:
        """Raise the variable's cost, or lower it by a negative amount. The cores found so far stay."""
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
                totalizer, bound = self._counts[literal]
                self._weigh_count(totalizer, bound + 1, least)
        if core.totalizer:
            self._weigh_count(core.totalizer, 1, least)
        elif len(core.literals) > 1:
            self.uncounted[core] = least

    def count_exceeded_cores(self, model: set[int], budget: Budget) -> bool:
        """Count the cores of which the model makes several literals true. Returns whether there was one."""
        exceeded = [core for core in self.uncounted if len(model.intersection(core.literals)) > 1]
        for core in reversed(exceeded):
            budget.check()
            core.totalizer = Totalizer(core.literals, self._sat, self._variables)
            self._weigh_count(core.totalizer, 1, self.uncounted.pop(core))
        return bool(exceeded)

    def _weigh_count(self, totalizer: Totalizer, bound: int, weight: int) -> None:
        if bound < totalizer.size:
            literal = totalizer.more_than(bound)
            self._counts[literal] = totalizer, bound
            self._shift_weight(literal, weight)

    def _shift_weight(self, literal: int, amount: int) -> None:
        # A negative weight on a literal is a constant and a positive weight on its negation.
        weights = self.weights
        opposite = weights.pop(-literal, 0)
        own = weights.pop(literal, 0) + amount
        self.lower_bound += min(own, opposite)
        if own != opposite:
            weights[literal if own > opposite else -literal] = abs(own - opposite)

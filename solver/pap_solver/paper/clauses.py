"""A problem as the paper has it: clauses, a variable r for each hypothesis, and whole weights."""

from collections.abc import Iterable, Set
from fractions import Fraction
from math import gcd, lcm

from pap_solver.budget import Budget
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, and_, evaluate, not_
from pap_solver.problem import Cost, Problem
from pap_solver.sat import Sat


class Clauses:
    """T, H', M and ¬M over one set of variables. A hypothesis goes by its r, its selector."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.encoder = encoder = Encoder(budget)
        self.theory = encode(problem.rules, encoder, budget)
        self.manifestations = encode(problem.manifestations, encoder, budget)
        self.denial = encoder.clauses(not_(and_(*problem.manifestations)))
        self.hypotheses: Cnf = []
        self.positions: dict[int, int] = {}
        self._relaxed: list[tuple[int, Formula, Cnf]] = []
        for position, (formula, _) in enumerate(problem.hypotheses):
            budget.check()
            clauses = encoder.clauses(formula)
            selector = encoder.fresh()
            self.positions[selector] = position
            self.hypotheses += [(-selector, *clause) for clause in clauses]
            self._relaxed.append((selector, formula, clauses))

        costs = [hypothesis.cost for hypothesis in problem.hypotheses]
        scale = lcm(*(cost.denominator for cost in costs))
        scaled = [int(cost * scale) for cost in costs]
        divisor = gcd(*scaled) or 1
        self.unit = Fraction(divisor, scale)
        self.weights = {r: weight // divisor for r, weight in zip(self.positions, scaled, strict=True)}

    def cost(self, weight: int) -> Cost:
        cost = weight * self.unit
        return cost.numerator if cost.denominator == 1 else cost

    def positions_of(self, selectors: Iterable[int]) -> list[int]:
        return [self.positions[selector] for selector in selectors]

    def falsified(self, model: Set[int]) -> list[int]:
        """The hypotheses that a model, given as its true literals, makes false."""

        def is_true(atom: str) -> bool:
            return self.encoder.atoms.get(atom) in model

        # An auxiliary variable may break a clause of a hypothesis that holds, so the atoms decide.
        return [
            selector
            for selector, formula, clauses in self._relaxed
            if any(map(model.isdisjoint, clauses)) and (len(clauses) == 1 or not evaluate(formula, is_true))
        ]


def encode(formulas: Iterable[Formula], encoder: Encoder, budget: Budget) -> Cnf:
    clauses: Cnf = []
    for formula in formulas:
        budget.check()
        clauses += encoder.clauses(formula)
    return clauses


def is_consistent(problem: Problem, budget: Budget) -> bool:
    with Sat() as sat:
        sat.add_all(encode(problem.rules, Encoder(budget), budget), budget)
        return sat.solve((), budget)

"""A problem as the paper has it: clauses, a variable r for each hypothesis, and whole weights."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from fractions import Fraction
from math import gcd, lcm

from pap_solver.budget import Budget
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, and_, evaluate, not_
from pap_solver.problem import Cost, Problem, stated
from pap_solver.sat import Sat


class Clauses:
    """T, H', M and ¬M over one set of variables. A hypothesis goes by its r, its selector.

    `absences` extend the paper: a fault that is not picked is absent. They bear on consistency alone.
    """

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

        self.absences = self._absences(problem, budget) if problem.faults else []

        costs = [hypothesis.cost for hypothesis in problem.hypotheses]
        scale = lcm(*(cost.denominator for cost in costs))
        scaled = [int(cost * scale) for cost in costs]
        divisor = gcd(*scaled) or 1
        self.unit = Fraction(divisor, scale)
        self.weights = {r: weight // divisor for r, weight in zip(self.positions, scaled, strict=True)}

    def _absences(self, problem: Problem, budget: Budget) -> Cnf:
        naming = defaultdict(list)
        for selector, formula, _ in self._relaxed:
            naming[stated(formula)].append(selector)
        faults = list(dict.fromkeys(stated(problem.hypotheses[at].formula) for at in problem.faults))
        confirmed = entailed(problem.rules, faults, budget)
        return [
            (*naming[fault], *clause)
            for fault in faults
            if fault not in confirmed
            for clause in self.encoder.clauses(not_(fault))
        ]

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


def entailed(rules: Sequence[Formula], formulas: Sequence[Formula], budget: Budget) -> set[Formula]:
    """Those of the formulas that follow from the rules."""
    encoder = Encoder(budget)
    with Sat("minisat-gh") as sat:
        sat.add_all(encode(rules, encoder, budget), budget)
        denials: dict[int, Formula] = {}
        for formula in dict.fromkeys(formulas):
            selector, clauses = encoder.guarded(not_(formula))
            sat.add_all(clauses, budget)
            denials[selector] = formula
        # One model that denies many formulas saves a call for each of them.
        sat.prefer(list(denials))
        while denials:
            sat.add(list(denials))
            if not sat.solve((), budget):
                break
            model = set(sat.model())
            for selector in model.intersection(denials):
                del denials[selector]
                sat.add([-selector])
    return set(denials.values())


def is_consistent(problem: Problem, budget: Budget) -> bool:
    with Sat() as sat:
        sat.add_all(encode(problem.rules, Encoder(budget), budget), budget)
        return sat.solve((), budget)

"""Answers by brute force, and random problems to compare them on. Shares no logic with the solver."""

import random
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, product
from operator import and_

from pap_solver.formula import FALSE, TRUE, Compound, atoms_of
from pap_solver.problem import Hypothesis, Problem

ATOMS = ("a", "b", "c", "d", "e")
COSTS = (0, 1, 1, 1, 2, 3, 5, Fraction(1, 10), Fraction(2, 10), Fraction(3, 10), 10**20, 10**20 + 1)
MEANINGS = {
    "not": lambda values, _: not values[0],
    "and": lambda values, _: all(values),
    "or": lambda values, _: any(values),
    "xor": lambda values, _: reduce(lambda left, right: left != right, values),
    "iff": lambda values, _: reduce(lambda left, right: left == right, values),
    "implies": lambda values, _: reduce(lambda right, left: right or not left, reversed(values)),
    "atmost": lambda values, bound: sum(values) <= bound,
    "atleast": lambda values, bound: sum(values) >= bound,
    "exactly": lambda values, bound: sum(values) == bound,
}


def holds(formula, row):
    if isinstance(formula, str):
        return row[formula]
    return MEANINGS[formula.op]([holds(operand, row) for operand in formula.args], formula.bound)


@cache
def rows_over(atoms):
    return [dict(zip(atoms, row, strict=True)) for row in product((False, True), repeat=len(atoms))]


@cache
def rows_where(formula, atoms):
    return sum(1 << number for number, row in enumerate(rows_over(atoms)) if holds(formula, row))


class Table:
    """A problem's truth table. A set of rows is an integer with one bit per row."""

    def __init__(self, problem):
        self.problem = problem
        formulas = [*problem.rules, *(h.formula for h in problem.hypotheses), *problem.manifestations]
        self.atoms = tuple(sorted({atom for formula in formulas for atom in atoms_of(formula)}))
        self.rows = rows_over(self.atoms)
        self.theory = self.models(*problem.rules)
        self.hypotheses = [self.models(h.formula) for h in problem.hypotheses]
        self.observed = self.models(*problem.manifestations)

    def models(self, *formulas):
        return reduce(and_, (rows_where(f, self.atoms) for f in formulas), (1 << len(self.rows)) - 1)

    def assuming(self, chosen):
        return reduce(lambda rows, index: rows & self.hypotheses[index], chosen, self.theory)

    def explains(self, chosen):
        rows = self.assuming(chosen)
        return rows != 0 and rows & ~self.observed == 0

    def explanations(self):
        indices = range(len(self.hypotheses))
        subsets = (subset for size in range(len(indices) + 1) for subset in combinations(indices, size))
        return [subset for subset in subsets if self.explains(subset)]

    def is_irredundant(self, chosen):
        return self.explains(chosen) and not any(self.explains(set(chosen) - {index}) for index in chosen)

    def irredundant(self):
        """Every irredundant explanation, cheapest first."""
        return sorted(filter(self.is_irredundant, self.explanations()), key=self.problem.cost_of)

    def verdict(self):
        """The status and the minimum cost."""
        if not self.theory:
            return "inconsistent", None
        costs = [self.problem.cost_of(chosen) for chosen in self.explanations()]
        return ("optimal", min(costs)) if costs else ("no-solution", None)


def assert_correct(problem, solution):
    table, found = Table(problem), solution.explanation
    assert (solution.status, found and found.cost) == table.verdict(), problem
    if found:
        assert table.is_irredundant(found.hypotheses), problem
        assert found.cost == problem.cost_of(found.hypotheses) == solution.lower_bound, problem


def random_formula(rng, depth=2, atoms=ATOMS):
    if depth == 0 or rng.random() < 0.2:
        if rng.random() < 0.03:
            return rng.choice((TRUE, FALSE))
        atom = rng.choice(atoms)
        return atom if rng.random() < 0.7 else Compound("not", (atom,))
    op = rng.choice((*MEANINGS, "or", "or", "implies", "implies"))
    counting = op in ("atmost", "atleast", "exactly")
    size = 1 if op == "not" else rng.randint(1, 5) if counting else rng.choice((2, 2, 2, 3))
    operands = tuple(random_formula(rng, depth - 1, atoms) for _ in range(size))
    return Compound(op, operands, rng.randint(0, size + 1) if counting else 0)


def random_hypothesis(rng):
    return Hypothesis(random_formula(rng, rng.choice((0, 0, 1, 2))), rng.choice(COSTS))


def random_problem(seed):
    """A small problem over the whole language, in which T, H or M may be empty."""
    rng = random.Random(seed)
    return Problem(
        tuple(random_formula(rng, rng.choice((1, 1, 2))) for _ in range(rng.randint(0, 3))),
        tuple(random_hypothesis(rng) for _ in range(rng.choice((0, 2, 4, 5, 6, 7, 7)))),
        tuple(
            random_formula(rng, rng.choice((0, 0, 1, 2))) for _ in range(rng.choice((0, 1, 1, 1, 2, 2, 3)))
        ),
    )


def random_clause(rng, sizes, atoms):
    literals = [
        atom if rng.random() < 0.5 else Compound("not", (atom,))
        for atom in rng.sample(atoms, rng.choice(sizes))
    ]
    return literals[0] if len(literals) == 1 else Compound("or", tuple(literals))


def random_clausal_problem(seed):
    """A problem of short clauses and many ties, whose explanations usually take several hypotheses."""
    rng, atoms = random.Random(seed), (*ATOMS, "f", "g")
    return Problem(
        tuple(random_clause(rng, (2, 2, 3, 3, 3, 6), atoms) for _ in range(rng.randint(3, 9))),
        tuple(
            Hypothesis(random_clause(rng, (1, 1, 2), atoms), rng.choice((0, 1, 1, 1, 2, 3))) for _ in range(8)
        ),
        tuple(random_clause(rng, (1, 1, 2), atoms) for _ in range(rng.randint(1, 3))),
    )

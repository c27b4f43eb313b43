"""The paper's QBF model: ∃R ∃X T(X) ∧ H'(R, X) ∧ ∀Y ¬(T(Y) ∧ H'(R, Y) ∧ ¬M(Y)).

The absence of the faults that R does not pick is a further conjunct over X.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from math import floor

from pap_solver.budget import Budget
from pap_solver.encoding import Cnf
from pap_solver.paper.clauses import Clauses
from pap_solver.paper.weight_limit import weight_at_most
from pap_solver.problem import Cost, Problem


@dataclass(frozen=True)
class Qbf:
    """A QBF in prenex form, with its prefix and its matrix already written as QDIMACS lines."""

    top: int
    prefix: str
    matrix: str
    clause_count: int

    def text(self, assumptions: Iterable[int] = ()) -> str:
        units = [f"{literal} 0\n" for literal in assumptions]
        header = f"p cnf {self.top} {self.clause_count + len(units)}\n"
        return "".join([header, self.prefix, self.matrix, *units])


def bounded_model(problem: Problem, max_cost: Cost) -> str:
    budget = Budget()
    pap = Clauses(problem, budget)
    limit = weight_at_most(pap.weights, floor(max_cost / pap.unit), pap.encoder)
    legend = [f"c variable {r} picks hypothesis {position + 1}\n" for r, position in pap.positions.items()]
    return "".join(legend) + model(pap, limit, budget).text()


def model(pap: Clauses, on_selectors: Cnf, budget: Budget) -> Qbf:
    """The QBF that is true when some explanation's selectors satisfy these further clauses."""
    false = pap.encoder.fresh()
    matrix = [(-false,), *on_selectors, *pap.theory, *pap.hypotheses, *pap.absences]
    # A selector that no clause mentions must still be in the prefix, so that it can be assumed.
    matrix += [(-r, -false) for r in pap.weights]

    # Y is X shifted. It takes in the auxiliary variables: no choice of them may give a counterexample.
    def over_y(literal: int) -> int:
        if abs(literal) in pap.weights:
            return literal
        return literal + false if literal > 0 else literal - false

    # The negation needs a third block, of one variable per clause, which says that Y breaks it.
    negated = pap.theory + pap.hypotheses + pap.denial
    broken = range(2 * false + 1, 2 * false + 1 + len(negated))
    for is_broken, clause in zip(broken, negated, strict=True):
        budget.check()
        matrix += [(-is_broken, -over_y(literal)) for literal in clause]
    matrix.append(tuple(broken))

    # QDIMACS allows no empty clause, repeated variable in a clause, empty block or unused variable.
    lines: list[str] = []
    used: set[int] = set()
    for clause in matrix:
        budget.check()
        literals = dict.fromkeys(clause or (false,))
        if not any(-literal in literals for literal in literals):
            lines.append(_line(literals))
            used.update(map(abs, literals))
    blocks = groupby(sorted(used), key=lambda variable: "a" if false < variable <= 2 * false else "e")
    prefix = "".join(f"{quantifier} {_line(variables)}" for quantifier, variables in blocks)
    return Qbf(max(used), prefix, "".join(lines), len(lines))


def _line(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers)) + " 0\n"

"""The cheapest explanation that cannot do without a given hypothesis."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from pap_solver.budget import Budget, Interrupted
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Compound, Formula, and_, not_
from pap_solver.problem import Explanation, Hypothesis, Problem, Solution
from pap_solver.solver import Solver


def cheapest_needing(problem: Problem, hypothesis: int, budget: Budget) -> Explanation | None:
    """The cheapest irredundant explanation that holds the hypothesis, or None if there is none.

    It is needed if the rest has a model in which a manifestation is false. That is a demand for consistency,
    so rules can make it, over a second copy of the atoms of which every other hypothesis speaks too.
    """
    denial = not_(and_(*problem.manifestations))
    formulas = [hypothesis.formula for hypothesis in problem.hypotheses]
    relevant = _relevant([*formulas, *problem.rules], denial, budget)
    if hypothesis not in relevant:
        return None
    others = [index for index in relevant if index < len(formulas) and index != hypothesis]
    rules = [problem.rules[index - len(formulas)] for index in relevant if index >= len(formulas)]
    doubled = Problem(
        _copy([*problem.rules, formulas[hypothesis]], "1", budget) + _copy([*rules, denial], "2", budget),
        tuple(
            Hypothesis(and_(_rename(formula, "1"), _rename(formula, "2")), cost)
            for formula, cost in (problem.hypotheses[index] for index in others)
        ),
        _copy(problem.manifestations, "1", budget),
    )
    with Solver() as solver:
        found = decided(solver.solve(doubled, budget))
    if found is None:
        return None
    chosen = tuple(sorted([hypothesis, *(others[index] for index in found.hypotheses)]))
    return Explanation(problem.cost_of(chosen), chosen)


def decided(solution: Solution) -> Explanation | None:
    """The cheapest explanation, or None if it is proved that there is none. May raise `Interrupted`."""
    if solution.status == "timeout":
        raise Interrupted
    return solution.explanation


def _relevant(formulas: Sequence[Formula], denial: Formula, budget: Budget) -> list[int]:
    """The formulas that can be in a minimal conflict with the denial.

    Any two clauses of such a conflict are joined by a path that goes from a literal to its opposite, and
    leaves each clause by another literal than it came in by.
    """
    encoder = Encoder(budget)
    clauses: Cnf = []
    owners: list[int] = []
    holders: defaultdict[int, list[int]] = defaultdict(list)
    for position, formula in enumerate(formulas):
        budget.check()
        for clause in encoder.clauses(formula):
            for literal in set(clause):
                holders[literal].append(len(clauses))
            clauses.append(clause)
            owners.append(position)
    entries: Counter[int] = Counter()
    pending = [-literal for clause in encoder.clauses(denial) for literal in clause]
    while pending:
        entry = pending.pop()
        for index in holders.pop(entry, ()):
            entries[index] += 1
            # After two ways in, every way out is taken.
            if entries[index] <= 2:
                pending += [-literal for literal in clauses[index] if literal != entry]
    return sorted({owners[index] for index in entries})


def _copy(formulas: Iterable[Formula], prefix: str, budget: Budget) -> tuple[Formula, ...]:
    renamed = []
    for formula in formulas:
        budget.check()
        renamed.append(_rename(formula, prefix))
    return tuple(renamed)


def _rename(formula: Formula, prefix: str) -> Formula:
    if isinstance(formula, str):
        return prefix + formula
    return Compound(formula.op, tuple([_rename(operand, prefix) for operand in formula.args]), formula.bound)

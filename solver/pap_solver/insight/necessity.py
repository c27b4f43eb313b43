"""The cheapest explanation that cannot do without a given hypothesis."""

from collections import defaultdict
from collections.abc import Container, Sequence

from pap_solver.blame.patches import ClauseIndex
from pap_solver.blame.theory import Theory
from pap_solver.budget import Budget, paced
from pap_solver.formula import Compound, Formula, and_, implies, not_, or_
from pap_solver.problem import Explanation, Hypothesis, Problem, impossible, stated
from pap_solver.solver import Solver, decided

# Listing more explanations than this takes longer than a remark beside an answer is worth.
_MOST_RANKED = 256


def cheapest_needing(
    solver: Solver, theory: Theory, problem: Problem, hypothesis: int, budget: Budget
) -> tuple[Explanation | None, bool]:
    """The cheapest irredundant explanation that holds the hypothesis, if any, and whether that is proved.

    A fault may also be needed because an observation does not fit its absence. Only a ranking finds those.
    """
    formulas = [each.formula for each in problem.hypotheses]
    index = ClauseIndex(theory, theory.relax_all(formulas, budget))
    found = _cheapest_entailing_by(solver, index, problem, hypothesis, budget)
    fault = stated(formulas[hypothesis])
    is_fault = any(stated(formulas[at]) == fault for at in problem.faults)
    if not (is_fault and _relevant(index, not_(fault), budget) - {~hypothesis}):
        return found, True
    for count in (_MOST_RANKED // 16, _MOST_RANKED):
        ranking = solver.rank(problem, count, budget)
        for each in ranking.explanations:
            if found and each.cost >= found.cost:
                return found, True
            if hypothesis in each.hypotheses:
                return each, True
        if ranking.complete:
            return found, True
    return found, False


def _cheapest_entailing_by(
    solver: Solver, index: ClauseIndex, problem: Problem, hypothesis: int, budget: Budget
) -> Explanation | None:
    """The cheapest explanation that would not entail the manifestations without the hypothesis.

    The rest must then have a model in which a manifestation is false. That is a demand for consistency,
    so rules can make it, over a second copy of the atoms of which every other hypothesis speaks too.
    """
    denial = not_(and_(*problem.manifestations))
    formulas = [hypothesis.formula for hypothesis in problem.hypotheses]
    relevant = _relevant(index, denial, budget)
    if ~hypothesis not in relevant:
        return None
    others = sorted({*(~owner for owner in relevant if owner < 0), *problem.faults} - {hypothesis})
    needed = [problem.rules[owner] for owner in sorted(relevant) if owner >= 0]
    rules = _copy([*problem.rules, formulas[hypothesis]], "1", budget) + _copy([*needed, denial], "2", budget)
    doubled = Problem(
        rules,
        tuple(
            Hypothesis(and_(_rename(formula, "1"), _rename(formula, "2")), cost)
            for formula, cost in (problem.hypotheses[at] for at in others)
        ),
        _copy(problem.manifestations, "1", budget),
    )
    if problem.faults:
        faults = set(problem.faults).difference(solver.confirmed(problem, budget))
        absent = {stated(formulas[at]) for at in faults} - {stated(formulas[hypothesis])}
        doubled = _naming_faults(doubled, [stated(formulas[at]) for at in others], absent)
    with Solver() as aside:
        found = decided(aside.solve(doubled, budget))
    if found is None:
        return None
    chosen = tuple(sorted([hypothesis, *(others[at] for at in found.hypotheses)]))
    return Explanation(problem.cost_of(chosen), chosen)


def _naming_faults(doubled: Problem, originals: Sequence[Formula], faults: Container[Formula]) -> Problem:
    """The doubled problem, in whose first copy each of these faults is absent unless it is named.

    An atom stands for each hypothesis. Either of two impossible faults lifts each demand, so that it
    entails nothing, and the rules confirm neither.
    """
    names, naming = [f"3{at}" for at in range(len(originals))], defaultdict(list)
    for name, original in zip(names, originals, strict=True):
        if original in faults:
            naming[original].append(name)
    rules = [implies(name, formula) for name, (formula, _) in zip(names, doubled.hypotheses, strict=True)]
    rules += [
        or_(f"4{own[0]}", f"5{own[0]}", not_(_rename(fault, "1")), *own) for fault, own in naming.items()
    ]
    hypotheses = [Hypothesis(name, cost) for name, (_, cost) in zip(names, doubled.hypotheses, strict=True)]
    hypotheses += [impossible(f"{way}{own[0]}") for own in naming.values() for way in "45"]
    everything = tuple(range(len(hypotheses)))
    return Problem((*doubled.rules, *rules), tuple(hypotheses), doubled.manifestations, faults=everything)


def _relevant(index: ClauseIndex, denial: Formula, budget: Budget) -> set[int]:
    """The owners of the clauses that can be in a minimal conflict with the denial.

    Any two clauses of such a conflict are joined by a path that goes from a literal to its opposite, and
    leaves each clause by another literal than it came in by.
    """
    (relaxed,) = index.theory.relax_all([denial], budget)
    pending, seen = [literal for clause in relaxed.clauses for literal in clause], set[int]()
    entries: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    while pending:
        if (literal := pending.pop()) not in seen:
            budget.check()
            seen.add(literal)
            for owner, clause in index.touched(literal):
                entries[owner, id(clause)].add(literal)
                # After two ways in, every way out is taken.
                if len(entries[owner, id(clause)]) <= 2:
                    pending += [other for other in clause if other != -literal]
    return {owner for owner, _ in entries}


def _copy(formulas: Sequence[Formula], prefix: str, budget: Budget) -> tuple[Formula, ...]:
    return tuple(_rename(formula, prefix) for formula in paced(formulas, budget))


def _rename(formula: Formula, prefix: str) -> Formula:
    if isinstance(formula, str):
        return prefix + formula
    return Compound(formula.op, tuple([_rename(operand, prefix) for operand in formula.args]), formula.bound)

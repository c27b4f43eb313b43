"""Reasons for models with observations, uncertain rules and doubts, against enumeration."""

from collections import Counter

from pap_solver import Budget, Solver, and_, not_
from pap_solver.blame.causes import Excluded, Unreached, find_cause
from pap_solver.blame.theory import Theory, UnsatisfiableCore
from pap_solver.formula import atoms_of
from pap_solver.insight.derivation import as_assumed, derive
from pap_solver.insight.why_not import assess
from pap_solver.lowering import is_hidden
from pap_solver.problem import stated
from tests.solver.insight.fault_tables import FaultTable, small_models


def absences(table, faults):
    return [not_(stated(table.formulas[at])) for at in faults]


def expected_verdict(table, hypothesis, best):
    holding = [each for each in table.explanations if hypothesis in each]
    if hypothesis in table.confirmed:
        return {"confirmed"}
    if hypothesis in best.hypotheses:
        return {"chosen"}
    if not holding:
        return {"impossible", "contradicted", "blocked"}
    least = table.least_cost(holding)
    if least != table.least_cost(each for each in table.irredundant if hypothesis in each):
        return {"passenger"}
    return {"tied" if least == best.cost else "dearer"}


def test_why_not():
    seen = Counter()
    for model, lowering in small_models(150):
        problem, table = lowering.problem, FaultTable(lowering.problem)
        with Solver() as solver:
            best = solver.solve(problem).explanation
            for hypothesis in range(len(model.hypotheses)) if best else ():
                found = assess(solver, problem, hypothesis, best, Budget())
                seen[found.verdict] += 1
                seen["needed by another"] += found.needing is not None
                assert found.verdict in expected_verdict(table, hypothesis, best), (model, hypothesis)
                if found.verdict == "passenger":
                    needing = table.least_cost(each for each in table.irredundant if hypothesis in each)
                    assert (found.needing and found.needing.cost) == needing, (model, hypothesis)
                if found.needing or found.verdict in ("tied", "dearer"):
                    assert set((found.needing or found.cheapest).hypotheses) in table.irredundant
                if (conflict := found.conflict) and found.verdict != "blocked":
                    assert not table.models(
                        table.formulas[hypothesis],
                        *(problem.rules[at] for at in conflict.rules),
                        *(problem.manifestations[at] for at in conflict.manifestations),
                        *absences(table, conflict.absent),
                    )
    assert all(seen[each] for each in ("confirmed", "dearer", "passenger", "needed by another")), seen


def test_each_step_of_a_derivation_follows_and_shows_no_hidden_atom():
    relied_on = 0
    for model, lowering in small_models(120):
        table = FaultTable(lowering.problem)
        for chosen in map(sorted, table.irredundant[:3]):
            plain = as_assumed(model, lowering, chosen)
            steps = derive(plain, lowering.problem.visible(chosen), plain.manifestations, Budget())
            for step in steps:
                assert not any(map(is_hidden, atoms_of(step.conclusion)))
                assert table.entails(table.assuming(chosen), step.conclusion)
                grounds = [
                    *(plain.rules[at] for at in step.rules),
                    *(steps[at].conclusion for at in step.uses),
                ]
                assert step.hypothesis in chosen or table.entails(table.models(*grounds), step.conclusion)
                relied_on += not set(step.rules).isdisjoint(lowering.caveats(chosen).relies_on)
    assert relied_on


def test_each_reason_for_no_explanation_is_true():
    seen = Counter()
    for model, lowering in small_models(500):
        problem, table = lowering.problem, FaultTable(lowering.problem)
        if table.status != "no-solution":
            continue
        with Theory() as theory, Solver() as solver:
            goals = range(len(problem.manifestations))
            cause = find_cause(problem, goals, theory, solver, Budget(), model.faults)
        seen[type(cause)] += 1
        goal = and_(*(problem.manifestations[at] for at in cause.manifestations))
        if isinstance(cause, UnsatisfiableCore):
            seen["impossible fault"] += bool(cause.absent)
            rules = (problem.rules[at] for at in cause.rules)
            assert not table.models(goal, *rules, *absences(table, cause.absent))
        elif isinstance(cause, Excluded):
            seen["several causes"] += bool(cause.others)
            for need, conflict in [(sum(cause.needs, ()), cause.conflict), *cause.others]:
                assert table.entails(table.assuming(need), goal) and set(conflict.hypotheses) <= set(need)
                cited = [
                    *(table.formulas[at] for at in conflict.hypotheses),
                    *absences(table, conflict.absent),
                ]
                assert not table.models(*cited, *(problem.rules[at] for at in conflict.rules))
        else:
            assert not any(is_hidden(each.atom) for each in cause.situation)
            seen["normal"] += cause.is_normal
            if cause.is_normal:
                assert table.entails(table.theory & table.models(*absences(table, model.faults)), goal)
    assert all(
        seen[each] for each in (UnsatisfiableCore, Excluded, Unreached, "impossible fault", "normal")
    ), seen

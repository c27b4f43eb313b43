from collections import Counter
from typing import get_args

from pap_solver import Budget, Hypothesis, Problem, Solver, and_, implies, not_
from pap_solver.insight.why_not import WhyNotOutcome, assess
from tests.solver.insight.problems import Table, mixed_problem


def expected_verdict(table, hypothesis, best):
    problem, rows = table.problem, table.assuming([hypothesis])
    if table.theory and not rows & table.observed and table.theory & table.observed:
        return "contradicted" if rows else "impossible"
    if best is None:
        return "unexplained"
    if hypothesis in best.hypotheses:
        return "chosen"
    costs = [problem.cost_of(chosen) for chosen in table.explanations() if hypothesis in chosen]
    if not costs:
        return "blocked"
    if least_needing(table, hypothesis) != min(costs):
        return "passenger"
    return "tied" if min(costs) == best.cost else "dearer"


def least_needing(table, hypothesis):
    costs = [table.problem.cost_of(chosen) for chosen in table.irredundant() if hypothesis in chosen]
    return min(costs, default=None)


def assert_minimal_conflict(table, hypothesis, conflict):
    problem = table.problem
    assumed = problem.hypotheses[hypothesis].formula
    cited = [
        *(problem.rules[index] for index in conflict.rules),
        *(problem.hypotheses[index].formula for index in conflict.hypotheses),
        *(problem.manifestations[index] for index in conflict.manifestations),
    ]
    assert table.models(*cited)
    assert not table.models(assumed, *cited)
    assert all(table.models(assumed, *cited[:spare], *cited[spare + 1 :]) for spare in range(len(cited)))


def assert_assessment(table, hypothesis, best, found):
    problem = table.problem
    assert found.verdict == expected_verdict(table, hypothesis, best)
    assert (found.conflict is not None) == (found.verdict in ("impossible", "contradicted", "blocked"))
    assert (found.cheapest is not None) == (found.verdict in ("chosen", "tied", "dearer", "passenger"))
    if found.conflict:
        assert_minimal_conflict(table, hypothesis, found.conflict)
    if found.cheapest:
        holding = [chosen for chosen in table.explanations() if hypothesis in chosen]
        assert found.cheapest.hypotheses in holding
        assert found.cheapest.cost == min(map(problem.cost_of, holding))
        assert table.is_irredundant(found.cheapest.hypotheses) == (found.verdict != "passenger")
        rows = table.assuming([hypothesis])
        denials = [table.models(not_(formula)) for formula in problem.manifestations]
        assert found.gives == tuple(index for index, denial in enumerate(denials) if not rows & denial)
    if found.verdict == "passenger":
        assert (found.needing and found.needing.cost) == least_needing(table, hypothesis)
    if found.needing:
        assert hypothesis in found.needing.hypotheses
        assert table.is_irredundant(found.needing.hypotheses)


def test_assessments_match_the_truth_table():
    verdicts, needed_passengers = Counter(), 0
    for seed in range(400):
        problem = mixed_problem(seed)
        table = Table(problem)
        with Solver() as solver:
            best = solver.solve(problem).explanation
            for hypothesis in range(len(problem.hypotheses)):
                found = assess(solver, problem, hypothesis, best, Budget())
                assert_assessment(table, hypothesis, best, found)
                verdicts[found.verdict] += 1
                needed_passengers += found.needing is not None
    assert set(verdicts) == set(get_args(WhyNotOutcome)) - {"confirmed"}
    assert needed_passengers > 5


def test_a_bystander_is_known_without_trying_every_explanation():
    causes = [(f"{cause}{n}", f"m{n}") for n in range(40) for cause in "ab"]
    problem = Problem(
        (*(implies(*pair) for pair in causes), implies("idle", not_("a0"))),
        tuple(map(Hypothesis, ["idle", *(cause for cause, _ in causes)])),
        tuple(f"m{n}" for n in range(40)),
    )
    found = assessed(problem, 0)
    assert (found.verdict, found.needing, found.timed_out) == ("passenger", None, False)


def test_running_out_of_time_is_not_taken_for_proof_that_none_needs_it():
    problem = Problem((implies(and_("a", "b"), "m"),), tuple(map(Hypothesis, "abm", (1, 2, 1))), ("m",))
    found = assessed(problem, 0, effort=0)
    assert (found.verdict, found.needing, found.timed_out) == ("passenger", None, True)


def assessed(problem, hypothesis, **limits):
    with Solver() as solver:
        return assess(solver, problem, hypothesis, solver.solve(problem).explanation, Budget(), **limits)

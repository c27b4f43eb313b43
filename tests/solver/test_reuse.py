import gc
import random
from dataclasses import replace
from fractions import Fraction

import pysolvers
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from pap_solver import Budget, Hypothesis, Interrupted, Problem, Solver, and_, implies, not_, or_
from pap_solver.clauses.groups import TheoryGroups
from pap_solver.counterexamples.cache import ConstraintCache
from pap_solver.hitting.maxsat import MaxSat
from pap_solver.options import Options
from pap_solver.search.bounds import Bounds
from tests.solver.edits import CancelledAfter, edited, workspace_of
from tests.truth_tables import Table, assert_correct


class Editing(RuleBasedStateMachine):
    """One solver follows a problem through edits, undos, side questions and cancellations."""

    def __init__(self, options):
        super().__init__()
        self.solver = Solver(expects_edits=True, options=options)
        self.versions = [Problem()]
        self.shown = None

    def teardown(self):
        self.solver.close()

    @initialize(seed=st.integers(0, 10**6))
    def open(self, seed):
        self.rng = random.Random(seed)
        self.edit(20)

    @rule(count=st.sampled_from((1, 1, 1, 2, 3)))
    def edit(self, count):
        problem = self.versions[-1]
        for _ in range(count):
            problem = edited(self.rng, problem)
        self.versions.append(problem)
        self.solve()

    @rule()
    def undo(self):
        self.versions.append(replace(self.rng.choice(self.versions[-4:])))
        self.solve()

    @rule(checks=st.integers(0, 25))
    def edit_and_cancel(self, checks):
        problem = edited(self.rng, self.versions[-1])
        self.versions.append(problem)
        solution = self.solver.solve(problem, CancelledAfter(checks))
        if solution.status != "timeout":
            assert_correct(problem, solution)
            return
        table = Table(problem)
        assert table.verdict()[1] is None or solution.lower_bound <= table.verdict()[1]
        assert not solution.explanation or table.is_irredundant(solution.explanation.hypotheses)

    @rule(checks=st.integers(0, 60))
    def ask_about_alternatives(self, checks):
        problem, budget = self.versions[-1], CancelledAfter(checks)
        costs = list(map(problem.cost_of, Table(problem).irredundant()))
        try:
            assert self.solver.has_tie(problem, budget) == (len(costs) > 1 and costs[0] == costs[1])
            self.solver.standings(problem, budget)
        except Interrupted:
            return
        found = self.solver.rank(problem, 3, budget).explanations
        assert [explanation.cost for explanation in found] == costs[: len(found)]

    def solve(self):
        problem = self.versions[-1]
        assert_correct(problem, solution := self.solver.solve(problem))
        if solution.explanation:
            supports = self.solver.supports(problem, chosen := solution.explanation.hypotheses)
            for manifestation, part in zip(problem.manifestations, supports, strict=True):
                assert set(part) <= set(chosen)
                assert Table(replace(problem, manifestations=(manifestation,))).is_irredundant(part)


def run_editing(options):
    effort = settings(
        max_examples=60, stateful_step_count=40, phases=[Phase.generate], report_multiple_bugs=False
    )
    run_state_machine_as_test(lambda: Editing(options), settings=effort)


def test_the_warm_verdict_always_equals_the_truth_tables(strategy, options):
    run_editing(options)


def keep_lower_bound(old, changes, after=Bounds.after):
    (new := after(old, changes)).raise_lower(old.lower)
    return new


@pytest.mark.parametrize(
    ("owner", "name", "unsound"),
    [
        (ConstraintCache, "follow", lambda *_: set()),
        (Bounds, "after", keep_lower_bound),
        (MaxSat, "follow_retractions", lambda _: None),
        (TheoryGroups, "survives", lambda self, _: self._solver.is_retractable),
    ],
    ids=["sets always stand", "bounds always stand", "cores always stand", "facts always stand"],
)
def test_an_unsound_cache_rule_is_caught(monkeypatch, owner, name, unsound):
    monkeypatch.setattr(owner, name, unsound)
    with pytest.raises(AssertionError):
        run_editing(Options())


CAR = Problem(
    (implies("battery", and_("no_crank", "dim")), implies("starter", "no_crank"), implies("bulb", "dim")),
    (Hypothesis("battery", 3), Hypothesis("starter", 2), Hypothesis("bulb", 2)),
    ("no_crank", "dim"),
)


def repriced(problem, position, cost):
    hypotheses = list(problem.hypotheses)
    hypotheses[position] = hypotheses[position]._replace(cost=cost)
    return replace(problem, hypotheses=tuple(hypotheses))


@pytest.mark.parametrize(
    "after",
    [
        replace(CAR),
        Problem(CAR.rules[::-1], CAR.hypotheses[::-1], CAR.manifestations[::-1]),
        repriced(CAR, 0, Fraction(5, 2)),
        repriced(CAR, 1, 9),
        replace(CAR, hypotheses=CAR.hypotheses[:2]),
        replace(CAR, hypotheses=(*CAR.hypotheses, Hypothesis("dim", 3))),
    ],
    ids=["same", "reordered", "chosen cheaper", "other dearer", "other removed", "dear one added"],
)
def test_edits_that_leave_the_proof_standing_need_no_sat_call(solver, after):
    solver.solve(CAR)
    solution = solver.solve(after)
    assert_correct(after, solution)
    assert solution.stats.sat_calls == 0


@pytest.mark.parametrize(
    "edit",
    [
        lambda problem: replace(problem, rules=problem.rules[1:]),
        lambda problem: replace(problem, rules=(*problem.rules, implies("cause0", "effect1"))),
        lambda problem: replace(problem, hypotheses=(*problem.hypotheses, Hypothesis("effect0", 9))),
        lambda problem: replace(problem, manifestations=problem.manifestations[1:]),
    ],
    ids=["rule removed", "rule added", "hypothesis added", "manifestation removed"],
)
def test_an_edit_that_undoes_part_of_the_proof_reloads_few_clauses(monkeypatch, edit):
    rules = [implies(f"cause{index}", f"effect{index % 8}") for index in range(2400)]
    hypotheses = [Hypothesis(f"cause{index}", 1 + index) for index in range(16)]
    problem = Problem(rules, hypotheses, [f"effect{index}" for index in range(8)])
    options = Options(theory_in_hitter="never", propagated_patches=False, components="never")
    added, add = [], pysolvers.minisatgh_add_cl
    monkeypatch.setattr(pysolvers, "minisatgh_add_cl", lambda *arguments: added.append(add(*arguments)))
    with Solver(options=options) as solver:
        assert solver.solve(problem).explanation.cost == 36
        added.clear()
        warm = solver.solve(edit(problem))
    assert 0 < len(added) < len(rules) / 4
    with Solver() as cold:
        assert warm.explanation.cost == cold.solve(edit(problem)).explanation.cost


def test_a_false_rule_stays_when_its_twin_is_removed(solver):
    for count, status in ((2, "inconsistent"), (1, "inconsistent"), (0, "optimal")):
        assert solver.solve(replace(CAR, rules=(*CAR.rules, *[or_()] * count))).status == status


def test_an_explanation_stays_while_it_is_optimal(solver):
    tied = repriced(CAR, 0, 4)
    for before, chosen in ((CAR, (0,)), (repriced(CAR, 0, 5), (1, 2))):
        solver.solve(before)
        assert solver.solve(tied).explanation.hypotheses == chosen
        assert solver.solve(replace(tied, rules=(*tied.rules, not_("rain")))).explanation.hypotheses == chosen


def test_sets_survive_a_cancelled_solve_and_an_undo(solver):
    learnt = solver.solve(CAR).stats.sets_new
    solver.solve(replace(CAR, manifestations=()))
    cancelled = Budget()
    cancelled.cancel()
    assert solver.solve(repriced(CAR, 0, 7), cancelled).status == "timeout"
    stats = solver.solve(repriced(CAR, 0, 5)).stats
    assert (stats.sets_reused, stats.sets_new) == (learnt, 0)


def test_what_is_kept_stays_bounded():
    with Solver(options=Options(stale_variables=100)) as solver:
        for edit in range(300):
            solver.solve(replace(CAR, rules=(*CAR.rules, implies(f"cause{edit}", f"effect{edit}"))))
        assert workspace_of(solver).database.encoder.top < 120
        assert len(workspace_of(solver).cache) < 20


def test_a_closed_solver_leaves_nothing_for_the_cycle_collector(strategy, options):
    """The server collects old cycles only when the user pauses."""
    rng, problem = random.Random(strategy), CAR
    gc.collect()
    gc.disable()
    try:
        with Solver(options=options) as solver:
            for _ in range(100):
                solver.rank(problem := edited(rng, problem), 3)
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_a_list_changed_between_solves_gives_a_new_verdict(solver):
    rules = list(CAR.rules)
    assert solver.solve(replace(CAR, rules=rules)).status == "optimal"
    rules.append(not_("dim"))
    assert solver.solve(replace(CAR, rules=rules)).status == "no-solution"

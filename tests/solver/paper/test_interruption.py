import itertools
import os
import random
import signal
import subprocess
import sys
import threading

import pytest

from pap_solver import paper
from pap_solver.budget import Budget, Interrupted
from pap_solver.formula import and_, implies, not_, or_
from pap_solver.paper.families import first_family, second_family
from pap_solver.problem import Hypothesis, Problem
from tests.truth_tables import Table, assert_correct, random_problem

# Each search here would run for hours, so one that cannot be stopped ends in this failure.
pytestmark = pytest.mark.timeout(60, method="thread")


class CancelledAtCheck(Budget):
    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            self.cancelled = True
        super().check()


def pigeonhole(holes=14):
    """Clauses with no model, which no SAT solver here can show."""
    pigeons = range(holes + 1)
    placed = [or_(*(f"p{p}h{h}" for h in range(holes))) for p in pigeons]
    pairs = itertools.product(range(holes), itertools.combinations(pigeons, 2))
    return (*placed, *(or_(not_(f"p{p}h{h}"), not_(f"p{q}h{h}")) for h, (p, q) in pairs))


HARD_TO_PICK = Problem(pigeonhole(), (Hypothesis("m"),), ("m",))
HARD_TO_CHECK = Problem((implies(not_("m"), and_(*pigeonhole())),), (Hypothesis("m"),), ("m",))


def hard_program(budget):
    from pap_solver.paper.integer_program import IntegerProgram

    rng = random.Random(0)
    program = IntegerProgram(dict.fromkeys(range(1, 401), 1), budget)
    for _ in range(3000):
        program.add(rng.sample(range(1, 401), 4))
    return program


def test_a_cancellation_at_any_point_gives_a_true_bound_and_no_verdict(algorithm):
    bounds = set()
    for problem in (first_family(1), second_family(2), *map(random_problem, range(4))):
        _, cost = Table(problem).verdict()
        for checks in itertools.count(0, 1 if algorithm.startswith("hyper") else 5):
            budget = CancelledAtCheck(checks)
            solution = paper.solve(algorithm, problem, budget)
            if not budget.cancelled:
                assert_correct(problem, solution)
                break
            assert (solution.status, solution.explanation) == ("timeout", None)
            assert cost is None or solution.lower_bound <= cost
            bounds.add(solution.lower_bound)
    assert max(bounds) >= 2


@pytest.mark.parametrize("problem", [HARD_TO_PICK, HARD_TO_CHECK], ids=["picking", "checking"])
def test_another_thread_cancels_a_hard_call(algorithm, problem):
    budget = Budget()
    threading.Timer(0.2, budget.cancel).start()
    assert paper.solve(algorithm, problem, budget).status == "timeout"


def test_a_time_limit_ends_a_hard_call(algorithm):
    with Budget(0.2) as budget:
        assert paper.solve(algorithm, HARD_TO_PICK, budget).status == "timeout"


def test_depqbf_is_killed_on_cancellation(with_depqbf, monkeypatch):
    budget, processes, popen = Budget(), [], subprocess.Popen

    def start_then_cancel(*arguments, **options):
        processes.append(popen(*arguments, **options))
        threading.Timer(0.2, budget.cancel).start()
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", start_then_cancel)
    assert paper.solve("qmaxhs", HARD_TO_PICK, budget).status == "timeout"
    assert processes[-1].returncode not in (None, 10, 20)


def test_highs_stops_on_cancellation(with_highs):
    budget = Budget()
    program = hard_program(budget)
    threading.Timer(0.2, budget.cancel).start()
    with pytest.raises(Interrupted):
        program.proved_optimum()


def test_highs_stops_at_the_time_limit(with_highs):
    with Budget(0.5) as budget, pytest.raises(Interrupted):
        hard_program(budget).proved_optimum()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_highs_stops_on_ctrl_c(with_highs):
    program = hard_program(Budget())
    # A test run that was started in the background ignores the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            program.proved_optimum()
    finally:
        signal.signal(signal.SIGINT, previous)

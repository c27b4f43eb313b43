import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from pap_solver import paper
from pap_solver.budget import Budget
from pap_solver.formula import FALSE, and_, implies, not_, or_
from pap_solver.problem import Explanation, Hypothesis, Problem
from pap_solver.sat import Sat
from tests.truth_tables import assert_correct, random_problem

# AbHS may try every subset of the hypotheses, and QMaxHS starts a process for each question.
PROBLEMS = {"hyper": 500, "hyper-star": 400, "abhs": 70, "abhs-plus": 200, "qmaxhs": 80}


def covering(seed, cost):
    """Six faults, some exclusive, of which each causes some of four symptoms."""
    rng = random.Random(seed)
    faults, symptoms = [f"f{i}" for i in range(6)], [f"s{i}" for i in range(4)]
    rules = [implies(or_(*rng.sample(faults, 3)), symptom) for symptom in symptoms]
    rules.append(not_(and_(*rng.sample(faults, 2))))
    return Problem(tuple(rules), tuple(Hypothesis(fault, cost(rng)) for fault in faults), tuple(symptoms))


def test_agrees_with_truth_tables(algorithm):
    statuses = set()
    for problem in map(random_problem, range(PROBLEMS[algorithm])):
        solution = paper.solve(algorithm, problem)
        assert_correct(problem, solution)
        statuses.add(solution.status)
    assert statuses == {"optimal", "no-solution", "inconsistent"}


@pytest.mark.parametrize(
    "cost",
    [
        pytest.param(lambda rng: rng.choice((0, 0, 1)), id="zero"),
        pytest.param(lambda rng: 300_000 + rng.randrange(4), id="large"),
        pytest.param(lambda rng: 2**53 + rng.randrange(4), id="past doubles"),
        pytest.param(lambda rng: 10**400 + rng.randrange(4), id="past their range"),
        pytest.param(lambda rng: 1 + Fraction(rng.randrange(4), 10**12), id="fine"),
        pytest.param(lambda rng: rng.choice((1, 2, 10**6, 10**30)), id="mixed"),
    ],
)
def test_is_exact_on_awkward_costs(algorithm, cost):
    for seed in range(5):
        problem = covering(seed, cost)
        assert_correct(problem, paper.solve(algorithm, problem))


@pytest.mark.parametrize(
    ("problem", "status", "explanation"),
    [
        (Problem(), "optimal", Explanation(0, ())),
        (Problem(("m",), (Hypothesis("a", 0),), ("m",)), "optimal", Explanation(0, ())),
        (Problem((), (), ("m",)), "no-solution", None),
        (Problem((not_("m"),), (Hypothesis("m"),), ("m",)), "no-solution", None),
        (Problem((), (Hypothesis(FALSE),), ("m",)), "no-solution", None),
        (Problem(("a", not_("a")), (Hypothesis("m"),), ("m",)), "inconsistent", None),
        (Problem((FALSE,)), "inconsistent", None),
    ],
)
def test_tells_the_empty_explanation_from_none(algorithm, problem, status, explanation):
    solution = paper.solve(algorithm, problem)
    assert (solution.status, solution.explanation) == (status, explanation)


def test_settles_ties_alike_in_every_process(algorithm, pytestconfig, monkeypatch):
    script = (
        "from pap_solver import paper; from tests.truth_tables import random_problem\n"
        f"for s in (paper.solve({algorithm!r}, random_problem(seed)) for seed in range(12)):\n"
        "    print(s.explanation, s.stats.iterations, s.stats.sat_calls)"
    )
    outputs = set()
    for hash_seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", hash_seed)
        outputs.add(subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath))
    assert len(outputs) == 1


def test_counts_its_own_sat_calls_and_no_others(algorithm, monkeypatch):
    calls, solve = [], Sat.solve
    monkeypatch.setattr(Sat, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    problem, budget = covering(0, lambda rng: rng.randint(1, 9)), Budget()
    first, second = (paper.solve(algorithm, problem, budget).stats for _ in range(2))
    assert first == replace(second, seconds=first.seconds)
    assert first.sat_calls * 2 == len(calls)
    assert first.iterations == first.sets_new + 1 or algorithm == "hyper-star"
    assert (first.inconsistent_candidates is not None) == algorithm.startswith("abhs")


@pytest.mark.parametrize(
    ("name", "needs"), [("abhs", "highspy"), ("abhs-plus", "highspy"), ("qmaxhs", "depqbf")]
)
def test_says_what_to_install(name, needs, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(paper.Unavailable, match=f"install {needs}"):
        paper.solve(name, Problem())


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_a_failing_depqbf_gives_no_verdict(monkeypatch, tmp_path):
    program = tmp_path / "depqbf"
    program.write_text("#!/bin/sh\necho out of memory >&2\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(paper.Unavailable, match=r"exit status 1.*out of memory"):
        paper.solve("qmaxhs", Problem())


def test_importing_the_package_loads_no_outside_solver():
    script = "import sys, pap_solver.paper; print({'highspy', 'pysat.examples.rc2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"

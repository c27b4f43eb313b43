import random
from contextlib import suppress

import pytest

from pap_solver import Budget, Interrupted, Problem, and_, implies, not_
from pap_solver.blame.mus import find_mus
from pap_solver.blame.theory import Theory, UnsatisfiableCore
from tests.solver.edits import CancelledAfter
from tests.truth_tables import Table, random_formula


def mus_of(formulas, given, budget):
    with Theory() as theory:
        hard = [clause for group in theory.clauses_of(given, budget) for clause in group]
        return find_mus(theory.clauses_of(formulas, budget), hard, budget)


def satisfiable(*formulas):
    return Table(Problem(formulas)).theory != 0


def test_cores_are_minimal():
    found = 0
    for seed in range(300):
        rng = random.Random(seed)
        formulas = [random_formula(rng, rng.choice((1, 2))) for _ in range(rng.randint(0, 12))]
        given = [random_formula(rng, 1) for _ in range(rng.randint(0, 2))]
        core = mus_of(formulas, given, Budget())
        assert (core is None) == satisfiable(*formulas, *given)
        if core:
            found += len(core.members) > 2
            assert core.minimal and not satisfiable(*given, *(formulas[i] for i in core.members))
            for member in core.members:
                assert satisfiable(*given, *(formulas[i] for i in core.members if i != member))
    assert found > 10


@pytest.mark.parametrize(
    "formulas",
    [
        ["x0", *(implies(f"x{i}", f"x{i + 1}") for i in range(3000)), not_("x3000")],
        [*(f"x{i}" for i in range(1000)), not_(and_(*(f"x{i}" for i in range(1000))))],
    ],
    ids=["chain", "fan"],
)
def test_a_large_core_takes_few_sat_calls(formulas):
    budget = Budget()
    assert mus_of(formulas, (), budget) == (tuple(range(len(formulas))), True)
    assert budget.sat_calls < 10


def test_a_theory_follows_edits_and_sheds_what_they_leave_behind():
    rules = [implies(f"x{i}", f"x{i + 1}") for i in range(100)]
    with Theory() as theory:
        for edit in range(300):
            gap = edit % 100
            theory.update((*rules[:gap], implies(f"y{edit}", "x0"), *rules[gap + 1 :]), Budget())
            assert theory.conflict(Budget(), hypotheses={0: "x0", 1: not_("x100")}) is None
            conflict = theory.conflict(Budget(), hypotheses={0: "z", 1: f"y{edit}", 2: not_(f"x{gap}")})
            assert conflict == UnsatisfiableCore(tuple(range(gap + 1)), hypotheses=(1, 2), minimal=True)
            assert theory.size < 3000


def test_an_interrupted_update_is_finished_by_the_next():
    rules, cancelled = ("a", not_("b"), implies("a", "b")), Budget()
    cancelled.cancel()
    with Theory() as theory:
        with pytest.raises(Interrupted):
            theory.update(rules, cancelled)
        theory.update(rules, Budget())
        assert theory.conflict(Budget()).rules == (0, 1, 2)


def test_a_long_theory_is_loaded_over_several_interrupted_updates():
    rules = ("x0", *(implies(f"x{at}", f"x{at + 1}") for at in range(6000)))
    with Theory() as theory:
        for _ in range(100):
            with suppress(Interrupted):
                theory.update(rules, CancelledAfter(3))
                break
        else:
            pytest.fail("each update started over")
        assert theory.conflict(Budget(), hypotheses={0: not_("x2")}).rules == (0, 1, 2)

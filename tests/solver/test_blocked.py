"""Circuits and components with modes, whose patches count on repairs, against truth tables."""

import random
from dataclasses import replace

import pytest

from pap_solver import (
    Budget,
    Hypothesis,
    Problem,
    Solver,
    and_,
    at_least,
    at_most,
    exactly,
    iff,
    implies,
    not_,
    or_,
    xor,
)
from pap_solver.clauses.elimination import find_blocked, find_more, follow_edit
from pap_solver.clauses.encoded import encode
from pap_solver.sat import Sat
from tests.solver.edits import CancelledAfter, workspace_of
from tests.truth_tables import Table, assert_correct, random_clause

INPUTS, GATES, MODES = ("a", "b", "c"), ("g", "h", "k"), ("ok", "low", "high")
ATOMS = (*INPUTS, *GATES, *MODES)


def signed(rng, atom):
    return atom if rng.random() < 0.7 else not_(atom)


def gate(rng, output):
    earlier = (*INPUTS, *GATES[: GATES.index(output)])
    one, other, third = (signed(rng, atom) for atom in rng.sample(earlier, 3))
    choices = (
        and_(one, other),
        or_(one, other, third),
        xor(one, other),
        at_least(2, one, other, third),
        or_(one, and_(other, third)),
    )
    return iff(output, rng.choice(choices))


def circuit(rng):
    rules = [gate(rng, output) for output in GATES]
    assumable = [*INPUTS, *map(not_, INPUTS)]
    if rng.random() < 0.7:
        faulty = rng.randrange(len(GATES))
        rules[faulty] = implies("ok", rules[faulty])
        rules += [implies("low", not_(GATES[faulty])), implies("high", GATES[faulty])]
        apart = [or_(not_("ok"), not_("low")), or_(not_("ok"), not_("high"))]
        rules += rng.choice(([exactly(1, *MODES)], [at_most(1, *MODES)], apart))
        assumable = [*rng.sample(assumable, 4), *MODES]
    hypotheses = [Hypothesis(formula, rng.randrange(5)) for formula in assumable]
    return Problem(rules, hypotheses, [signed(rng, atom) for atom in rng.sample(GATES, rng.randint(1, 2))])


def edited(rng, problem):
    kind = rng.choice(("rules", "rules", "rules", "hypotheses", "manifestations"))
    statements = list(getattr(problem, kind))
    if len(statements) > 1 and (rng.random() < 0.4 or (kind == "hypotheses" and len(statements) > 6)):
        del statements[rng.randrange(len(statements))]
    elif kind == "rules" and rng.random() < 0.2:
        statements[0] = gate(rng, rng.choice(GATES))
    else:
        clause = random_clause(rng, (1, 2, 2) if kind == "rules" else (1, 1, 2), ATOMS)
        statements.append(Hypothesis(clause, rng.randrange(5)) if kind == "hypotheses" else clause)
    return replace(problem, **{kind: statements})


def assert_constraints_hold(solver, problem):
    """Stronger than the verdict, which a wrong constraint spoils only if it excludes the cheapest."""
    database = workspace_of(solver).database
    for goal, formula in zip(database.goals, problem.manifestations, strict=True):
        explanations = Table(replace(problem, manifestations=[formula])).explanations()
        for constraint in workspace_of(solver).cache.about([goal]):
            members = set(database.positions(constraint.hypotheses))
            assert constraint.side_conditions or not any(map(members.isdisjoint, explanations)), problem


def test_circuits_match_truth_tables_through_edits_and_cancellations(strategy, options):
    repairing = 0
    for seed in range(strategy, 120, 4):
        rng = random.Random(seed)
        problem = start = circuit(rng)
        with Solver(options=options) as solver:
            for _ in range(10):
                if rng.random() < 0.2:
                    solver.solve(problem, CancelledAfter(rng.randrange(1, 30)))
                else:
                    assert_correct(problem, solver.solve(problem))
                    costs = list(map(problem.cost_of, Table(problem).irredundant()[:4]))
                    assert [each.cost for each in solver.rank(problem, 4).explanations] == costs
                    assert_constraints_hold(solver, problem)
                    repairing += any(each.needs_repairs for each in workspace_of(solver).cache)
                problem = edited(rng, start if rng.random() < 0.3 else problem)
    assert repairing > 30 or not options.blocked_clauses


def test_repairs_keep_working_as_gates_change():
    """Whatever satisfies the clauses that are left becomes a model, by repairs in the opposite order."""
    fitted = 0
    for seed in range(60):
        rng = random.Random(seed)
        problem = start = circuit(rng)
        blocked = find_blocked(encoded := encode(problem, Budget()), Budget())
        for _ in range(8):
            rules = list(problem.rules)
            at = rng.randrange(min(len(rules), len(GATES)))
            rules[at] = gate(rng, GATES[at])
            problem = rng.choice((start, edited(rng, problem), replace(problem, rules=rules)))
            if follow_edit(encoded, blocked, encoded.update(problem, Budget())) is None:
                blocked = find_blocked(encoded, Budget())
            elif rng.random() < 0.5:
                find_more(encoded, blocked, Budget())
            fitted += any(len(rank) > 1 for rank in blocked.ranks.values())
            assert_repairs_work(encoded, blocked, rng)
    assert fitted > 100


def assert_repairs_work(encoded, blocked, rng):
    order = sorted(blocked.blocking, key=blocked.ranks.__getitem__, reverse=True)
    with Sat() as sat:
        left = [clause for clause in encoded.theory() if clause not in blocked.blocking]
        sat.add_all([*left, *zip(encoded.facts | blocked.steady)], Budget())
        for _ in range(20):
            sat.prefer([rng.choice((each, -each)) for each in range(1, encoded.encoder.top + 1)])
            if not sat.solve([], Budget()):
                return
            true = set(sat.model())
            for clause in order:
                if true.isdisjoint(clause):
                    literal = rng.choice(blocked.blocking[clause])
                    assert not encoded.hypotheses_with.get(-literal)
                    true ^= {literal, -literal}
            assert not any(map(true.isdisjoint, encoded.theory())), encoded.problem


def test_a_patch_leaves_the_gates_that_it_does_not_need_to_be_recomputed(solver):
    rules = [iff("top", and_("a", "b")), *(iff(f"side{at}", xor("a", f"c{at}")) for at in range(20))]
    events = ["a", "b", *(f"c{at}" for at in range(20))]
    problem = Problem(rules, [Hypothesis(each) for each in (*events, *map(not_, events))], ["top"])
    assert solver.solve(problem, Budget()).explanation.hypotheses == (0, 1)
    assert {constraint.hypotheses for constraint in workspace_of(solver).cache} == {(1,), (2,)}


@pytest.mark.parametrize("seed", range(3))
def test_every_gate_of_a_large_tree_is_blocked_in_any_order_of_rules(seed):
    rng, names, rules = random.Random(seed), [f"e{at}" for at in range(300)], []
    hypotheses = [Hypothesis(each) for each in (*names, *map(not_, names))]
    for at in range(1500):
        inputs = [signed(rng, name) for name in rng.sample(names, 3)]
        rules.append(
            iff(f"g{at}", rng.choice((and_(*inputs), or_(*inputs), xor(*inputs), at_least(2, *inputs))))
        )
        names.append(f"g{at}")
    rng.shuffle(rules)
    encoded = encode(Problem(rules, hypotheses, ["g700"]), Budget())
    assert set(find_blocked(encoded, Budget()).blocking) == set(encoded.theory())

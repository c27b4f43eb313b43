from collections import Counter
from dataclasses import replace
from itertools import combinations

from pap_solver import Budget, Solver, not_
from pap_solver.blame.causes import Excluded, Unreached, find_cause
from pap_solver.blame.theory import Theory
from pap_solver.paper.families import first_family
from tests.analysis.random_text import any_problem
from tests.truth_tables import Table


def cause_of(problem):
    with Theory() as theory, Solver() as solver:
        return find_cause(problem, range(len(problem.manifestations)), theory, solver, Budget())


def without_some_rules(problem):
    for size in range(len(problem.rules)):
        yield from (Table(replace(problem, rules=rules)) for rules in combinations(problem.rules, size))


def assert_conflict_is_minimal(problem, table, conflict):
    assumed = [problem.hypotheses[i].formula for i in conflict.hypotheses]
    assert not table.models(*assumed, *(problem.rules[i] for i in conflict.rules))
    assert all(table.assuming(set(conflict.hypotheses) - {one}) for one in conflict.hypotheses)
    for one in conflict.rules:
        assert table.models(*assumed, *(problem.rules[i] for i in conflict.rules if i != one))


def test_each_kind_of_cause_is_true_to_its_word():
    seen = Counter()
    for seed in range(200):
        problem = any_problem(seed)
        table = Table(problem)
        if table.verdict()[0] != "no-solution" or not table.theory & table.observed:
            continue
        cause = cause_of(problem)
        alone = [replace(problem, manifestations=(problem.manifestations[i],)) for i in cause.manifestations]
        if cause.conflict:
            assert_conflict_is_minimal(problem, table, cause.conflict)
        if isinstance(cause, Unreached):
            seen["mixed" if cause.conflict else "unreached"] += 1
            values = [one.atom if one.value else not_(one.atom) for one in cause.situation]
            assert table.theory & table.models(*values)
            assert not table.models(*values, *alone[0].manifestations)
            assert not any(fewer.explanations() for fewer in without_some_rules(alone[0]))
        elif len(alone) == 1:
            seen["excluded alone"] += 1
            assert any(fewer.explains(cause.needs[0]) for fewer in without_some_rules(alone[0]))
        else:
            seen["excluded together"] += 1
            assert all(Table(one).explains(need) for one, need in zip(alone, cause.needs, strict=True))
    assert len(seen) == 4, seen


def test_every_manifestation_of_the_first_family_is_to_blame():
    cause = cause_of(first_family(20))
    assert isinstance(cause, Excluded)
    assert (cause.manifestations, cause.conflict.rules) == (tuple(range(20)), (0,))

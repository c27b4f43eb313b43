from itertools import combinations

from pysat.solvers import Minisat22

from pap_lsp.formats.notation import print_cost, print_formula
from pap_lsp.model.dimacs import write_abd
from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
from tests.formats.documents import atom_counts, problem_of
from tests.truth_tables import Table, random_problem


def model_of(problem):
    lines = [f"rule {print_formula(rule)}" for rule in problem.rules]
    lines += [
        f"hypothesis {print_formula(each)} cost {print_cost(cost)}" for each, cost in problem.hypotheses
    ]
    lines += [f"manifestation {print_formula(each)}" for each in problem.manifestations]
    return load("model.pap", "\n".join(lines))


def clause(formula):
    if isinstance(formula, str):
        return [int(formula[1:])]
    sign = -1 if formula.op == "not" else 1
    return [sign * literal for operand in formula.args for literal in clause(operand)]


def clausal_explanations(document):
    """By a SAT call on every subset, since a truth table over the auxiliary variables is too large."""
    problem, denied = (
        problem_of(document),
        1 + max((int(atom[1:]) for atom in atom_counts(document)), default=0),
    )
    indices, first_selector = range(len(problem.hypotheses)), denied + 1
    with Minisat22(bootstrap_with=[[-denied, *(-clause(each)[0] for each in problem.manifestations)]]) as sat:
        for rule in problem.rules:
            sat.add_clause(clause(rule))
        for index, hypothesis in enumerate(problem.hypotheses):
            sat.add_clause([-first_selector - index, *clause(hypothesis.formula)])
        for size in range(len(indices) + 1):
            for subset in combinations(indices, size):
                assumed = [first_selector + index for index in subset]
                if sat.solve(assumed) and not sat.solve([*assumed, denied]):
                    yield subset


def test_both_writers_keep_every_explanation_and_cost():
    for seed in range(200):
        problem = random_problem(seed)
        model, expected = model_of(problem), Table(problem).explanations()
        as_pap, as_abd = load("a.pap", write_pap(model)), load("a.abd", write_abd(model))
        assert Table(as_pap.problem).explanations() == expected
        assert list(clausal_explanations(as_abd.root)) == expected
        for written in (as_pap, as_abd):
            assert {mistake.code for mistake in written.diagnostics} <= {"empty"}
            assert [each.cost for each in written.hypotheses] == [each.cost for each in problem.hypotheses]


def test_pap_keeps_names_comments_and_expectations(tmp_path):
    for name in ("a.abd", "b.abd"):
        (tmp_path / name).write_text("2 1 0")
    text = 'include "a.abd"\ninclude "b.abd"\nrule "r 1": a # why\nexpect cost <= 2\nexpect explanation h1'
    assert write_pap(load(str(tmp_path / "root.pap"), text)) == (
        '# why\nrule "r 1": a\n\n'
        "hypothesis h1: x1 cost 2\nhypothesis x1 cost 2\n\n"
        "expect cost <= 2\nexpect explanation h1\n"
    )


def test_abd_gives_the_lost_names_in_comments():
    model = load("model.pap", "rule a -> b\nhypothesis a cost 0.5\nmanifestation b")
    assert write_abd(model) == "c x1 is a\nc x2 is b\nc h1 is a\np wcnf 2 2 1\nm 2 0\n1 -1 2 0\n0.5 1 0\n"

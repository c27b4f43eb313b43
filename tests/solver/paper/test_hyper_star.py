from pap_solver import paper
from pap_solver.budget import Budget
from pap_solver.formula import and_, implies, not_, or_
from pap_solver.paper.clauses import Clauses
from pap_solver.paper.hyper_star import cheapest_correction_sets, entailed, partly_reduced
from pap_solver.problem import Explanation, Hypothesis, Problem
from pap_solver.sat import Sat
from tests.truth_tables import Table, random_problem


def test_finds_exactly_the_entailed_formulas():
    for problem in map(random_problem, range(200)):
        table = Table(problem)
        formulas = [*problem.manifestations, *(h.formula for h in problem.hypotheses)]
        expected = {formula for formula in formulas if not table.theory & ~table.models(formula)}
        assert entailed(problem.rules, formulas, Budget()) == expected


def test_positions_survive_the_removal_of_entailed_hypotheses():
    problem = Problem(("a", implies("b", "m")), (Hypothesis("a", 0), Hypothesis("b", 2)), ("a", "m"))
    assert paper.solve("hyper-star", problem).explanation == Explanation(2, (1,))


def test_starts_from_the_hundred_cheapest_correction_sets():
    # An MCS takes one of each of the 7 pairs, and the 128 of them cost 127 to 254.
    pairs = [(f"a{i}", f"b{i}") for i in range(7)]
    hypotheses = [Hypothesis(pair[k], 2**i * (k + 1)) for i, pair in enumerate(pairs) for k in (0, 1)]
    problem = Problem(tuple(implies(and_(*pair), "m") for pair in pairs), tuple(hypotheses), ("m",))
    pap = Clauses(problem, Budget())
    sets = cheapest_correction_sets(pap, Budget())
    assert [problem.cost_of(pap.positions_of(found)) for found in sets] == list(range(127, 227))


def test_reduction_tries_the_cheapest_fifth():
    # Ten hypotheses, dearest first. The two cheapest cause m, so trying them gains nothing.
    atoms = [f"h{i}" for i in range(10)]
    hypotheses = tuple(Hypothesis(atom, 10 - i) for i, atom in enumerate(atoms))
    budget = Budget()
    pap = Clauses(Problem((implies(or_("h8", "h9"), "m"),), hypotheses, ("m",)), budget)
    with Sat() as checker:
        checker.add_all(pap.theory + pap.hypotheses + pap.denial, budget)
        assert partly_reduced(list(pap.weights), checker, pap, budget) == list(pap.weights)
    assert budget.sat_calls == 2


def test_reduction_drops_a_hypothesis_that_can_be_satisfied():
    budget = Budget()
    problem = Problem((or_(not_("b"), "m"),), (Hypothesis("a", 1), Hypothesis("b", 2)), ("m",))
    pap = Clauses(problem, budget)
    with Sat() as checker:
        checker.add_all(pap.theory + pap.hypotheses + pap.denial, budget)
        assert pap.positions_of(partly_reduced(list(pap.weights), checker, pap, budget)) == [1]

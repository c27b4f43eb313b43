import pytest

from pap_lsp.model.loader import load
from pap_solver import paper
from pap_solver.paper.families import first_family, second_family
from tests.truth_tables import Table


@pytest.mark.parametrize("n", [1, 2])
def test_the_first_has_no_explanation_and_the_second_needs_every_hypothesis(n):
    assert Table(first_family(n)).verdict() == ("no-solution", None)
    assert Table(second_family(n)).explanations() == [tuple(range(2 * n))]


@pytest.mark.parametrize(
    ("name", "n", "rejected"),
    [("abhs-plus", 1, 2), ("abhs-plus", 2, 4), ("abhs-plus", 4, 16), ("abhs", 1, 7), ("abhs", 2, 49)],
)
def test_abhs_rejects_as_many_candidates_as_published(with_highs, name, n, rejected):
    solution = paper.solve(name, first_family(n))
    assert (solution.status, solution.stats.inconsistent_candidates) == ("no-solution", rejected)


def test_abhs_tests_the_candidate_that_holds_every_hypothesis(with_highs):
    assert paper.solve("abhs", second_family(2)).explanation.hypotheses == (0, 1, 2, 3)


def test_hyper_needs_far_fewer_than_two_to_the_n_iterations():
    first, second = paper.solve("hyper", first_family(10)), paper.solve("hyper", second_family(10))
    assert (first.status, second.explanation.cost) == ("no-solution", 20)
    assert max(first.stats.iterations, second.stats.iterations) < 2**10 / 4


@pytest.mark.parametrize(("name", "family"), [("first.pap", first_family), ("second.pap", second_family)])
def test_the_samples_are_the_families_at_three(pytestconfig, name, family):
    assert load(str(pytestconfig.rootpath / "samples" / "families" / name)).problem == family(3)

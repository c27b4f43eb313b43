"""A quick fix leaves a model that can be read."""

import pytest

from tests.analysis.snippets import analyse, findings, fixed


@pytest.mark.parametrize("weights", [["probability 0.1"], ["cost 2"], ["probability 0.1", "cost 2"]])
def test_an_added_hypothesis_is_weighed_as_those_of_the_other_cases(weights):
    others = "".join(f"case c{at} {{\n    hypothesis h {weight}\n}}\n" for at, weight in enumerate(weights))
    analysis = analyse("rule leak -> wet\ncase first {\n    manifestation wet\n}\n" + others)
    [error] = findings(analysis.cases[0], "no-solution")
    [fix] = [each for each in error.fixes if each.title == "Add the hypothesis 'leak'"]
    assert analyse(fixed(analysis, fix)).result.cases[0].explanation == ("leak",)

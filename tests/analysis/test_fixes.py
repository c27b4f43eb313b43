"""A quick fix leaves a model that can be read."""

from itertools import product

import pytest

from pap_lsp.source.spans import apply_edits
from tests.analysis.snippets import analyse, findings, fixed


@pytest.mark.parametrize("weights", [["probability 0.1"], ["cost 2"], ["probability 0.1", "cost 2"]])
def test_an_added_hypothesis_is_weighed_as_those_of_the_other_cases(weights):
    others = "".join(f"case c{at} {{\n    hypothesis h {weight}\n}}\n" for at, weight in enumerate(weights))
    analysis = analyse("rule leak -> wet\ncase first {\n    manifestation wet\n}\n" + others)
    [error] = findings(analysis.cases[0], "no-solution")
    [fix] = [each for each in error.fixes if each.title == "Add the hypothesis 'leak'"]
    assert analyse(fixed(analysis, fix)).result.cases[0].explanation == ("leak",)


_CONTENTS = ["", "hypothesis h cost 2", "hypothesis h probability 0.1", "observed dry confidence 0.9"]


@pytest.mark.parametrize(
    "opening",
    ["manifestation wet\n", "case own {\n    manifestation wet\n}\n", 'include "seen.pap"\n'],
)
def test_an_added_hypothesis_never_mixes_costs_with_probabilities(opening, tmp_path):
    (seen := tmp_path / "seen.pap").write_text("manifestation wet\n")
    path, tried = tmp_path / "model.pap", 0
    for contents in product(_CONTENTS, repeat=2):
        cases = "".join(f"case c{at} {{\n    {line}\n}}\n" for at, line in enumerate(contents))
        analysis = analyse(text := f"rule leak -> wet\n{opening}{cases}", path)
        for error in (each for problem in (analysis, *analysis.cases) for each in problem.found):
            for fix in (each for each in error.fixes if each.title == "Add the hypothesis 'leak'"):
                if error.path == str(path):
                    after = analyse(fixed(analysis, fix), path)
                else:
                    seen.write_text(apply_edits("manifestation wet\n", fix.edits))
                    after = analyse(text, path)
                    seen.write_text("manifestation wet\n")
                assert after.model.valid, text
                tried += 1
    assert tried >= 10

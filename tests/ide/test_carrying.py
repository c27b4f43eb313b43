"""A verdict that is carried over an edit must be the one that solving afresh gives."""

import random

import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.ide.carrying import carried
from pap_lsp.ide.verdict import Verdicts, linted
from pap_lsp.model.loader import load
from pap_solver import Budget
from tests.ide.test_marks import solved
from tests.lsp.models import INCIDENTS

START = (
    INCIDENTS
    + """\
case smoky {
    manifestation smoke
    hypothesis fuse
    rule !fuse
    manifestation smoke
}
rule typo: corroded_earth -> rusty_strap
"""
)
LINES = [
    "",
    "# A remark.",
    "observed !dim_lights",
    "rule rusty_strip",
    "hypothesis spare cost 9",
    "manifestation dim_lights",
    "expect cost 3",
]


def kept(before, after):
    return list(carried(solved(before).known, Verdicts.of(load("model.pap", after))).known)


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        ("    expect cost 2", "    expect cost 3", [None, "dim"]),
        ("observed !no_crank", "rule !no_crank", [None, "silent"]),
        ("case silent", "\n# A remark.\ncase silent", [None, "silent", "dim"]),
        ("case silent {", "case new {\n}\ncase silent {", [None, "silent", "dim"]),
        ("case dim", "case dark", [None, "silent"]),
        ("hypothesis flat_battery", "hypothesis flat: flat_battery", []),
        ("cost 4", "cost 5", []),
    ],
)
def test_which_verdicts_an_edit_leaves(old, new, names):
    assert kept(INCIDENTS, INCIDENTS.replace(old, new)) == names


def test_random_edits_leave_only_what_solving_afresh_gives():
    generator, count = random.Random(5), 0
    earlier = solved(START).known
    for _ in range(60):
        lines = START.splitlines()
        for _ in range(generator.randint(1, 2)):
            at = generator.randrange(len(lines))
            is_replaced = generator.random() < 0.3 and not {"{", "}"} & set(lines[at])
            lines[at : at + is_replaced] = [generator.choice(LINES)]
        fresh = solved("\n".join(lines) + "\n")
        for case, verdict in carried(earlier, fresh).known.items():
            with Analyser() as analyser:
                analysis = linted(analyser, verdict, Budget()).analysis
            truth = fresh.known[case].analysis
            assert (analysis.status, analysis.explanation) == (truth.status, truth.explanation)
            assert set(analysis.diagnostics) == set(truth.diagnostics)
            count += 1
    assert count > 60

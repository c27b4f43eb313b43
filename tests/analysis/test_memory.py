"""What is remembered across an edit must be what solving afresh gives."""

import random
from dataclasses import replace

import pytest

from pap_lsp import check
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.memory import case_name
from pap_lsp.analysis.queries import Inquiry, query
from pap_lsp.model.loader import load
from pap_solver import Budget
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


def recalled(analyser, text):
    model = load("model.pap", text)
    return [case_name(each) for each in (model, *model.cases) if analyser.memory.recall(each)]


def without_effort(result):
    return replace(result, stats=None, cases=tuple(map(without_effort, result.cases)))


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        ("    expect cost 2", "    expect cost 3", [None, "silent", "dim"]),
        ("observed !no_crank", "observed !dim_lights", [None, "silent"]),
        ("case silent", "\n# A remark.\ncase silent", [None, "silent", "dim"]),
        ("case silent {", "case new {\n}\ncase silent {", [None, "silent", "dim"]),
        ("case dim", "case dark", [None, "silent"]),
        ("hypothesis flat_battery", "hypothesis flat: flat_battery", [None, "silent", "dim"]),
        ("cost 4", "cost 5", []),
    ],
)
def test_which_verdicts_an_edit_leaves(old, new, names):
    with Analyser() as analyser:
        check_file(analyser, "model.pap", INCIDENTS)
        assert recalled(analyser, INCIDENTS.replace(old, new)) == names


def test_random_edits_leave_only_what_solving_afresh_gives():
    generator, count = random.Random(5), 0
    with Analyser() as analyser:
        for _ in range(60):
            check_file(analyser, "model.pap", START)
            lines = START.splitlines()
            for _ in range(generator.randint(1, 2)):
                at = generator.randrange(len(lines))
                is_replaced = generator.random() < 0.3 and not {"{", "}"} & set(lines[at])
                lines[at : at + is_replaced] = [generator.choice(LINES)]
            text = "\n".join(lines) + "\n"
            count += len(recalled(analyser, text))
            warm = check_file(analyser, "model.pap", text).result
            assert without_effort(warm) == without_effort(check("model.pap", text=text))
    assert count > 60


def test_an_answer_is_found_once_unless_time_cut_it_short():
    calls = []

    @query
    def counted(ask, argument):
        calls.append(argument)
        return len(calls)

    with Analyser() as analyser:
        ask = Inquiry(analyser, load("model.pap", INCIDENTS), Budget(0))
        assert (counted.known(ask, "a"), counted(ask, "a"), counted(ask, "a")) == (None, 1, 1)
        ask.budget = Budget()
        assert [counted(ask, each) for each in "aab"] == [2, 2, 3]


def test_what_gives_a_manifestation_does_not_depend_on_the_cases_before():
    text = "".join(
        f"rule f{at} -> {gives}\nhypothesis f{at}\n" for at, gives in enumerate(["c & a", "d & c", "a & d"])
    )
    generator = random.Random(3)
    for name in range(12):
        seen = generator.sample("acd", generator.randint(1, 3))
        text += f"case c{name} {{\n" + "".join(f"    manifestation {each}\n" for each in seen) + "}\n"
    for case in check(text=text).cases:
        assert without_effort(case) == without_effort(check(text=text, cases=[case.name]).cases[0])

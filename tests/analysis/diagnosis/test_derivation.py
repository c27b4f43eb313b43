import json
import pickle
import re
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

from pap_lsp.analysis.diagnosis.asking import explain
from pap_lsp.analysis.diagnosis.reports import as_markdown, as_reply, as_text
from pap_lsp.analysis.serialising import exact_json
from pap_solver import Budget, Interrupted
from tests.analysis.diagnosis.asking import HOSTILE, analysed, ask, chain, uri_of

CAR = """
    rule battery -> no_crank & dim
    rule starting: no_crank | tank -> no_start
    hypothesis battery cost 2.5
    hypothesis tank
    manifestation no_start
    manifestation dim
"""


def test_the_reply_has_the_explanation_alone_and_the_share():
    reply = json.loads(exact_json(as_reply(ask(explain, CAR, 0), uri_of)))
    assert (reply["manifestation"], reply["cost"], reply["hypotheses"]) == ("no_start", 1, ["tank"])
    assert reply["steps"][-1] == {
        "number": 2,
        "kind": "rule",
        "conclusion": "no_start",
        "rules": [{"name": "starting", "formula": "no_crank | tank -> no_start", "path": "m.pap", "line": 2}],
        "uses": [1],
    }
    assert (reply["share"]["cost"], reply["share"]["hypotheses"]) == (2.5, ["battery"])
    assert reply["markdown"].replace("\\:", ":").splitlines()[:7] == [
        "# Why `no_start`?",
        "",
        "In this explanation it comes from `battery` (cost 2.5).",
        "",
        "1. Assume `battery` ([m.pap:3](file:///models/m.pap#L3)).",
        "2. `no_crank` follows from step 1, by the rule `battery -> no_crank & dim` "
        "([m.pap:1](file:///models/m.pap#L1)).",
        "3. `no_start` follows from step 2, by the rule `starting: no_crank | tank -> no_start` "
        "([m.pap:2](file:///models/m.pap#L2)).",
    ]


def test_the_share_follows_the_alternative_on_show():
    with analysed("rule a | b -> m\nhypothesis a\nhypothesis b\nmanifestation m") as (inquiry, analysis):
        for alternative in inquiry.solver.rank(analysis.model.problem, 2).explanations:
            answer = explain(replace(inquiry, picked=alternative), 0)
            assert answer.share.hypotheses == answer.hypotheses == ("ab"[alternative.hypotheses[0]],)
            assert answer == pickle.loads(pickle.dumps(answer))


def test_the_tree_derives_a_shared_step_once():
    model = """
        rule h -> a
        rule a -> b
        rule a & fact -> c
        rule b & c -> m
        rule fact
        hypothesis guess: h
        manifestation m
    """
    answer = ask(explain, model, 0)
    assert as_text(answer).split("\n\n")[2].splitlines() == [
        "m  by b & c -> m (m.pap:4)",
        "├─ b  by a -> b (m.pap:2)",
        "│  └─ a [2]  by h -> a (m.pap:1)",
        "│     └─ h  assumed as guess (m.pap:6)",
        "└─ c  by a & fact -> c (m.pap:3)",
        "   ├─ a  see [2]",
        "   └─ fact  by fact (m.pap:5)",
    ]
    assert as_text(answer, ascii_only=True).isascii()


def test_cases_list_their_rules():
    model = "rule a -> m\nrule a -> z\nrule b -> m\nhypothesis a | b\nmanifestation m"
    answer = ask(explain, model, 0)
    assert [(step.kind, [rule.line for rule in step.rules]) for step in answer.steps] == [
        ("assumption", []),
        ("cases", [1, 3]),
    ]
    assert "rule b -> m (m.pap:3)" in as_text(answer)
    assert "   - `b -> m` ([m.pap" in as_markdown(answer, uri_of)


def test_a_manifestation_is_explained_alone_when_the_whole_is_not():
    model = "rule h -> m\nrule !z\nhypothesis h\nmanifestation m\nmanifestation z"
    explained, refuted = ask(explain, model, 0), ask(explain, model, 1)
    assert (explained.status, explained.hypotheses, explained.share) == ("optimal", ("h",), None)
    assert (refuted.status, refuted.cost, refuted.steps) == ("no-solution", None, ())
    assert [cause.line for cause in refuted.obstacles[0].causes] == [2]
    assert "It cannot be explained." in as_text(refuted)
    assert "m.pap#L2" in as_markdown(refuted, uri_of)


def test_an_inconsistent_theory_is_the_obstacle():
    answer = ask(explain, "rule a\nrule !a\nmanifestation m", 0)
    assert (answer.status, [obstacle.line for obstacle in answer.obstacles]) == ("inconsistent", [1, 2])


def test_a_long_chain_prints_each_step_once_on_short_lines():
    answer = ask(explain, chain(3000), 0)
    tree = as_text(answer)
    assert sorted(map(int, re.findall(r"-> x(\d+) ", tree))) == list(range(1, 3001))
    assert max(map(len, tree.splitlines())) < 100
    assert set(re.findall(r"see \[(\d+)\] below", tree)) == set(re.findall(r"(?m)^x\d+ \[(\d+)\]", tree))
    assert "Steps 501 to 2501 are left out" in as_markdown(answer, uri_of)


def test_hostile_names_stay_text():
    model = f'rule {HOSTILE} -> "\x1b[2J"\nhypothesis {HOSTILE}\nmanifestation "\x1b[2J"'
    answer = ask(explain, model, 0)
    assert "\x1b" not in as_text(answer)
    parser = MarkdownIt()
    parser.validateLink = lambda _: True
    inline = [child for token in parser.parse(as_markdown(answer, uri_of)) for child in token.children or ()]
    assert {child.type for child in inline} == {"text", "code_inline", "link_open", "link_close"}
    assert HOSTILE in [child.content for child in inline]
    assert all(child.attrs["href"].startswith("file:///models/") for child in inline if child.attrs)


def test_a_cancelled_question_has_no_answer():
    budget = Budget()
    budget.cancel()
    with analysed(CAR) as (inquiry, _), pytest.raises(Interrupted):
        explain(replace(inquiry, budget=budget), 0)

import doctest
import json
import pickle
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import pap_lsp
from pap_lsp import UnknownName, check
from pap_lsp.analysis.serialising import exact_json
from pap_solver import Solver
from pap_solver.paper import ALGORITHMS

ROOT = Path(__file__).parents[2]
MODEL = """\
rule leak | rain -> wet
rule rain -> "dark sky"
hypothesis leak cost 100000000000000000000.1
hypothesis rain cost 100000000000000000000.1
manifestation wet
hypothesis 𝓍
"""
EVERYTHING = {"explanations": 5, "explain": "wet", "why_not": "rain", "standing": True, "next_checks": True}


def test_the_json_has_the_fixed_fields_and_exact_costs():
    result = json.loads(check("m.pap", text=MODEL).to_json(), parse_float=Decimal)
    assert (
        " ".join(result)
        == "path status cost lower_bound explanation explanations diagnostics stats probability cases"
        " confirmed ties runner_up posteriors"
    )
    assert " ".join(result["stats"]) == "iterations sat_calls sets_new sets_reused seconds"
    assert result["cost"] == result["lower_bound"] == Decimal("100000000000000000000.1")
    assert result["explanations"] == [
        {"cost": result["cost"], "hypotheses": result["explanation"], "probability": None}
    ]
    assert result["diagnostics"][-1] | {"message": ""} == {
        **{"code": "unused-hypothesis", "severity": "warning", "message": "", "path": "m.pap"},
        **{"line": 6, "column": 12, "end_line": 6, "end_column": 13, "related": []},
    }


@pytest.mark.parametrize("indent", [None, 2])
def test_the_json_is_laid_out_as_the_standard_library_s(indent):
    value = {"a": [1, 0.5, None, True, {}], "é\n": {"b": []}}
    assert exact_json(value, indent) == json.dumps(value, indent=indent)


def test_questions_add_fields_and_the_result_is_a_plain_value():
    result = check(text=MODEL, **EVERYTHING)
    added = json.loads(result.to_json()).keys() - json.loads(check(text=MODEL).to_json()).keys()
    assert added == {"explanations_complete", "derivation", "why_not", "standing", "next_checks", "repairs"}
    assert (len(result.explanations), result.explanations_complete) == (2, True)
    assert {pickle.loads(pickle.dumps(result))} == {result}


@pytest.mark.parametrize("rule", ["rule false", "rule !wet", "rule !leak & !rain", "rule ("])
def test_questions_can_be_asked_of_any_verdict(rule):
    result = check(text=MODEL + rule, partial=True, **EVERYTHING)
    assert result.errors and json.loads(result.to_json())["explanations"] == []


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "qmaxhs"])
def test_every_algorithm_gives_the_same_kind_of_result(algorithm):
    result = check(
        text="rule a | b -> m\nhypothesis a\nhypothesis b\nmanifestation m",
        algorithm=algorithm,
        explanations=2,
    )
    assert (result.cost, result.explanation) == (1, result.explanations[0].hypotheses)
    assert ("inconsistent_candidates" in result.to_json()) == algorithm.startswith("abhs")
    assert check(text="manifestation m", algorithm=algorithm).errors[0].code == "no-solution"


@pytest.mark.parametrize("name", ["seen", '"seen"', "dark sky&wet", '"dark sky" and wet'])
def test_a_manifestation_is_found_by_label_or_formula(name):
    text = MODEL + 'manifestation seen: "dark sky" & wet\nmanifestation "dark sky&wet"'
    assert check(text=text, explain=name).derivation.line == (8 if name == "dark sky&wet" else 7)


def test_a_text_stands_in_for_its_file(tmp_path):
    (tmp_path / "library.pap").write_text("hypothesis m\n")
    assert check(tmp_path / "new.pap", text='include "library.pap"\nmanifestation m').explanation == ("m",)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({}, TypeError, "a path or a text"),
        ({"path": "missing.pap"}, FileNotFoundError, "missing.pap"),
        ({"text": MODEL, "why_not": "Leek"}, UnknownName, "no hypothesis named 'Leek'. Did you mean 'leak'"),
        ({"text": MODEL, "algorithm": "best"}, ValueError, "one of auto, hyper"),
        ({"text": MODEL, "explanations": 0}, ValueError, "at least 1"),
        ({"text": MODEL, "timeout": -1}, ValueError, "negative"),
    ],
)
def test_bad_calls(arguments, error, words):
    with pytest.raises(error, match=words):
        check(**arguments)


def test_importing_the_package_loads_nothing_else():
    script = (
        "import sys, pap_lsp; print([name for name in sys.modules if name.startswith(('pap_', 'pysat'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "['pap_lsp']"
    assert all(getattr(pap_lsp, name).__name__ == name for name in pap_lsp.__all__)


def test_the_manual_s_examples():
    manual = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8").replace("\n```", "\n\n```")
    examples = doctest.DocTestParser().get_doctest(manual, {}, "python-api.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert not failed and attempted > 20


def test_a_misspelt_name_is_reported_before_any_solve(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_: pytest.fail("solved"))
    with pytest.raises(UnknownName):
        check(text=MODEL, why_not="Leek")

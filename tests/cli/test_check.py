import gzip
from decimal import Decimal

import pytest

from pap_lsp.cli import checking
from tests.cli.commands import BROKEN, GOOD, HARD, TIED, UNEXPLAINED, WARNED, native, write_files

MODELS = {
    "good.pap": GOOD,
    "warned.pap": WARNED,
    "broken.pap": BROKEN,
    "unexplained.pap": UNEXPLAINED,
    "expected.pap": UNEXPLAINED + "expect no explanation\n",
    "hard.pap": HARD,
    "tied.pap": TIED,
}


@pytest.fixture(autouse=True)
def models(scratch_folder):
    write_files(MODELS)


@pytest.mark.parametrize("format", ["text", "json", "github", "sarif", "junit"])
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("good.pap warned.pap expected.pap", 0),
        ("good.pap --strict --timeout 0", 0),
        ("warned.pap --strict", 1),
        ("unexplained.pap good.pap", 1),
        ("broken.pap missing.pap", 2),
        ("hard.pap --timeout 0.01", 3),
        ("hard.pap --timeout 0.01 --strict", 3),
    ],
)
def test_exit_status(cli, line, status, format):
    assert cli("--check", "--format", format, *line.split()).status == status


def test_an_error_outweighs_a_time_out(cli):
    status, out, _ = cli("--check", "hard.pap", "broken.pap", "--timeout", "0.3")
    assert (status, out.splitlines()[-1]) == (1, "2 models: 1 failed, 1 undecided")


def test_json_has_every_file_in_the_order_given(cli):
    ran = cli("--check", "--format", "json", "unexplained.pap", "missing.pap", "broken.pap", "good.pap")
    assert [(file["path"], file["status"], file["cost"], file["explanation"]) for file in ran.files] == [
        ("unexplained.pap", "no-solution", None, None),
        ("missing.pap", "invalid", None, None),
        ("broken.pap", "invalid", None, None),
        ("good.pap", "optimal", 2, ["rain"]),
    ]
    assert ran.files[1]["diagnostics"][0]["code"] == "unreadable"
    assert ran.err.splitlines() == [
        "pap-lsp: cannot read missing.pap: No such file or directory",
        "4 models: 1 unreadable, 2 failed, 1 passed",
    ]


def test_an_empty_file_fails_strict_checking(cli):
    write_files({"empty.pap": ""})
    status, out, _ = cli("--check", "--strict", "empty.pap")
    assert (status, "empty.pap: the model is empty" in out) == (1, True)


def test_json_costs_are_exact(cli):
    model = "hypothesis a cost 0.1\nhypothesis b cost 100000000000000000000.2\nmanifestation a & b\n"
    (file,) = cli("--check", "--format", "json", "-", stdin=model).files
    assert (file["path"], file["cost"]) == ("<stdin>", Decimal("100000000000000000000.3"))


@pytest.mark.parametrize(
    "content",
    ['include "good.pap"', GOOD.encode("utf-16"), gzip.compress(b"p wcnf 1 1 9\n2 1 0\nm 1 0\n")],
    ids=["include", "utf-16", "compressed abd"],
)
def test_stdin_is_read_as_a_file_is(cli, content):
    assert cli("--check", "--format", "json", "-", stdin=content).files[0]["cost"] == 2


def test_no_path_means_this_folder_and_no_model_is_an_error(cli, tmp_path, monkeypatch):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir("empty")
    status, out, err = cli("--check")
    assert (status, out) == (2, "")
    assert "found no model" in err
    write_files({"sub/a.pap": GOOD})
    assert [file["path"] for file in cli("--check", "--format", "json").files] == [native("sub/a.pap")]


@pytest.mark.parametrize("format", ["text", "json", "github", "sarif", "junit"])
@pytest.mark.parametrize("error", [KeyError("slip"), MemoryError(), RecursionError()])
def test_an_internal_error_costs_only_its_own_file(cli, monkeypatch, error, format):
    honest = checking.check_file

    def check(self, path, *arguments):
        if path == "warned.pap":
            raise error
        return honest(self, path, *arguments)

    monkeypatch.setattr(checking, "check_file", check)
    status, out, err = cli("--check", "--format", format, "warned.pap", "good.pap")
    assert status == 1
    assert "internal-error" in out
    assert "2 models: 1 failed, 1 passed" in out + err
    assert "Traceback" not in out + err


def test_an_internal_error_names_its_origin_and_gives_a_traceback_on_request(cli, monkeypatch):
    def slip(*_):
        raise KeyError("slip")

    monkeypatch.setattr(checking, "check_file", slip)
    monkeypatch.setenv("PAP_LSP_TRACEBACK", "1")
    _, out, err = cli("--check", "good.pap")
    assert ("KeyError('slip'), in slip." in out, err.startswith("Traceback")) == (True, True)


def test_questions_are_answered_in_json(cli):
    questions = ["--explanations=9", "--explain=wet", "--standing", "--why-not=flood", "--next-checks"]
    (file,) = cli("--check", "--format", "json", "tied.pap", *questions).files
    assert [one["cost"] for one in file["explanations"]] == [1, 1, Decimal("2.5")]
    assert file["explanations_complete"] is True
    assert [one["standing"] for one in file["standing"]] == ["some", "some", "none"]
    assert file["derivation"]["steps"][-1]["conclusion"] == "wet"
    assert file["why_not"]["cheapest"]["extra_cost"] == Decimal("1.5")
    assert "cloudy" in [check["atom"] for check in file["next_checks"]["checks"]]


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ("--explanations=9", "3. cost 2.5  flood\n    There are no others."),
        ("--standing", "in some cheapest explanations: rain, hose\n    in none: flood"),
        ("--explain=wet", "Why wet?"),
        ("--why-not=flood", "Why not flood?"),
        ("--next-checks", "cloudy"),
    ],
)
def test_questions_are_answered_in_text(cli, question, words):
    status, out, _ = cli("--check", "tied.pap", question)
    assert status == 0
    assert words in out


@pytest.mark.parametrize(("question", "meant"), [("--explain=wett", "wet"), ("--why-not=Rain", "rain")])
def test_an_unknown_name_is_bad_usage_but_keeps_the_verdict(cli, question, meant):
    ran = cli("--check", "--format", "json", "good.pap", question)
    assert (ran.status, ran.files[0]["cost"]) == (2, 2)
    assert f"Did you mean '{meant}'?" in ran.err


def test_the_algorithm_is_the_one_asked_for(cli):
    pytest.importorskip("highspy")
    (file,) = cli("--check", "--format", "json", "--algorithm", "abhs-plus", "good.pap").files
    assert (file["cost"], file["stats"]["inconsistent_candidates"]) == (2, 0)


def test_an_algorithm_that_is_not_installed_is_refused_once(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, out, err = cli("--check", "--algorithm", "qmaxhs")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "depqbf" in err

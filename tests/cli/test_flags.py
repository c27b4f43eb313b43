from importlib.metadata import version

import pytest

from pap_lsp.cli.flags import ALGORITHMS, parse_flags
from pap_solver import paper
from tests.cli.commands import GOOD, write_files


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--check --timeout -1", "number of seconds"),
        ("--check --timeout nan", "number of seconds"),
        ("--check --timeout inf", "0 for no limit"),
        ("--check --timeout", "expected one argument"),
        ("--check --jobs 0", "whole number from 1"),
        ("--check --explanations 1.5", "whole number from 1"),
        ("--check --format jsno", "Did you mean 'json'?"),
        ("--check --format xml", "text, json, github, sarif"),
        ("--check --algorithm hyperstar", "Did you mean 'hyper-star'?"),
        ("--check --stict", "Did you mean '--strict'?"),
        ("--check --watch --jobs 2", "--watch does not go with --jobs"),
        ("--check --jobs 2 --scheduler x", "--jobs does not go with --scheduler"),
        ("--check --scheduler=", "needs an address"),
        ("--check --watch -", "cannot follow stdin"),
        ("--check - -", "only once"),
        ("--check --format sarif --standing", "--standing needs --format text or json"),
        ("--check --stdio", "--stdio does not go with --check"),
        ("--check --convert pap a.pap", "--check does not go with --convert"),
        ("--reformat --strict", "--strict does not go with --reformat"),
        ("--reformat - a.pap", "not both"),
        ("--convert pap", "exactly one FILE"),
        ("--convert qdimacs a.pap", "needs --max-cost"),
        ("--convert qdimacs --max-cost -1 a.pap", "expected a cost"),
        ("--convert qdimacs --max-cost 1e999999999 a.pap", "expected a cost"),
        ("--convert abd --max-cost 1 a.pap", "needs --convert qdimacs"),
        ("--convert abd --flat a.pap", "--flat needs --convert pap"),
        ("--convert dot --case a --case b a.pap", "takes one --case"),
        ("--check --mission-time 1y", "a number of hours"),
        ("--check --cost a --probability b", "does not go with"),
        ("--check --format junit --watch", "--watch needs --format text or json"),
        ("--reformat --sheet a", "--sheet does not go with --reformat"),
        ("--check --mission-time 1 a.pap", "--mission-time does not apply to a.pap. Put 'time' on its"),
        ("--check --sheet s a.csv b.xml", "--sheet does not apply to b.xml.\n"),
        ("--watch", "--watch needs --check"),
        ("a.pap", "pap-lsp --check a.pap"),
    ],
)
def test_bad_usage_is_one_clear_line(cli, line, words):
    write_files({"a.pap": GOOD})
    status, out, err = cli(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_paths_may_stand_among_flags_and_after_two_dashes():
    options = parse_flags(["a", "--check", "b", "--timeout", "0", "c", "--", "--strict"])
    assert (options.paths, options.options.timeout, options.strict) == (["a", "b", "c", "--strict"], 0, False)


@pytest.mark.parametrize("words", [["--clientProcessId=7"], ["--stdio", "--clientProcessId", "7"]])
def test_serving_takes_what_clients_add(cli, monkeypatch, words):
    monkeypatch.setattr("pap_lsp.lsp.main.serve", lambda client: client + 10)
    assert cli(*words) == (17, "", "")


def test_version_and_help(cli):
    assert cli("--version") == (0, f"pap-lsp {version('pap-lsp')}\n", "")
    status, out, _ = cli("--help")
    assert status == 0
    assert "exit status" in out


def test_every_algorithm_is_offered():
    assert ("auto", *paper.ALGORITHMS) == ALGORITHMS

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import pap_lsp
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file

ROOT = Path(__file__).parents[1]
TUTORIAL = "".join(
    (ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("tutorial.md", "evidence.md")
)
COMMANDS = dict(re.findall(r"(?ms)^```console\n\$ (.*?)\n(.*?)^```", TUTORIAL))
EXCERPTS = re.findall(r"(?ms)\]\(\.\./(samples/[^)]+)\)[^\[]*?^```pap\n(.*?)^```", TUTORIAL)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_prints_what_the_tutorial_shows(command, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    monkeypatch.setenv("NO_COLOR", "1")
    program, *arguments = shlex.split(command)
    run = subprocess.run(
        [sys.executable, "-m", "pap_lsp", *arguments], cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert (program, run.returncode, run.stdout) == ("pap-lsp", 0, COMMANDS[command])


def test_each_excerpt_is_from_the_sample_linked_above_it():
    for path, excerpt in EXCERPTS:
        assert set(excerpt.splitlines()) <= set((ROOT / path).read_text(encoding="utf-8").splitlines())


def test_the_example_in_the_readme_has_the_answer_given_below_it(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    text, answer = re.search(r"(?s)```pap\n(.*?)```.*?here `(.*?)`", readme).groups()
    (model := tmp_path / "readme.pap").write_text(text, encoding="utf-8")
    with Analyser() as analyser:
        assert check_file(analyser, str(model)).summary == answer


def test_no_block_escapes_these_tests():
    assert (len(COMMANDS), len(EXCERPTS)) == (TUTORIAL.count("```console"), TUTORIAL.count("```pap"))
    assert COMMANDS


def test_no_answer_in_the_tutorial_rests_on_a_tie():
    for case in pap_lsp.check(ROOT / "samples" / "cooling.pap", explanations=100).cases:
        assert case.explanations_complete
        assert len({each.probability for each in case.explanations}) == len(case.explanations) > 1

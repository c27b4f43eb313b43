import re
import shlex

import pytest
import yaml

from pap_lsp.cli.ci_reports import RULES
from pap_lsp.cli.flags import parse_flags
from pap_lsp.source.diagnostics import CODES
from tests.cli.commands import ROOT, Ran

MANUAL = (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")


def test_every_flag_and_code_is_documented(cli):
    flags = set(re.findall(r"--[A-Za-z-]+", cli("--help").out))
    assert [flag for flag in flags if not re.search(f"`(pap-lsp )?{flag}", MANUAL)] == []
    rows = {code: f"| `{code}` | {severity} |" for code, (severity, _) in (CODES | RULES).items()}
    assert [code for code, row in rows.items() if row not in MANUAL] == []


@pytest.mark.parametrize(("line", "shown"), re.findall(r"```console\n\$ pap-lsp (.*)\n([^`]*)```", MANUAL))
def test_the_examples_are_what_the_command_prints(cli, monkeypatch, line, shown):
    monkeypatch.chdir(ROOT)
    ran = cli(*shlex.split(line))
    if "json" in line:
        assert [file | {"stats": file["stats"].keys()} for file in ran.files] == [
            file | {"stats": file["stats"].keys()} for file in Ran(0, shown, "").files
        ]
    else:
        assert ran.out.split() == shown.split()


def test_the_pre_commit_hooks_are_valid_calls_on_the_right_files():
    hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text(encoding="utf-8"))
    names = ["a.pap", "B.PAP", "c.abd.xz", "d.atms", "e.paper"]
    assert {
        parse_flags(hook["entry"].split()[1:]).mode: [
            name for name in names if re.search(hook["files"], name)
        ]
        for hook in hooks
    } == {"check": names[:4], "reformat": names[:2]}

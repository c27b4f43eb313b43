"""The server in a stock Neovim, which knows nothing of our additions to LSP."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

MODEL = "rule rain -> wet\nrule sun -> dry\nhypothesis rain cost 2\nmanifestation wet\n"


@pytest.mark.skipif(shutil.which("nvim") is None, reason="Neovim is not installed")
def test_neovim_shows_the_explanation_its_derivation_and_a_conflict(tmp_path):
    (tmp_path / "wet.pap").write_text(MODEL)
    report = tmp_path / "report.json"
    environment = os.environ | {
        "SERVER": shutil.which("pap-lsp", path=sysconfig.get_path("scripts")),
        "SCRIPT": str(Path(__file__).with_name("neovim_smoke.lua")),
        "REPORT": str(report),
        "XDG_CACHE_HOME": str(tmp_path),
        "XDG_STATE_HOME": str(tmp_path),
    }
    command = ["nvim", "--headless", "--clean", "-n", "wet.pap", "-c", "lua dofile(vim.env.SCRIPT)"]
    subprocess.run(command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, timeout=280, check=True)

    seen = json.loads(report.read_text("utf-8"))
    assert "problem" not in seen
    assert list(seen["explanation"]) == ["4"]
    assert "rain" in seen["explanation"]["4"]
    assert "rain -> wet" in seen["report"]
    assert sorted(seen["inconsistent-theory"]) == ["1", "5"]
    assert seen["exit_code"] == 0

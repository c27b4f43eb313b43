"""The package as users get it. Its dependencies are borrowed from this environment, to save downloads."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.cli.commands import ROOT

PIP_INSTALL = ["-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
WHERE = "import pap_lsp.lsp, pap_solver; print(pap_lsp.lsp.__file__); print(pap_solver.__file__)"


def run(*words, **keywords):
    done = subprocess.run(words, capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    for name in ("solver", "server"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def wheel(source, folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, source)
    return next(folder.glob("*.whl"))


def git_url(source, _):
    env = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "--no-verify", "--message", "Snapshot"]):
        run("git", *settings, *words, cwd=source, env=env)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_installed_command_solves_a_sample(source, tmp_path, package):
    target = tmp_path / "installed"
    run(sys.executable, *PIP_INSTALL, "--no-cache-dir", "--target", target, package(source, tmp_path))
    env = os.environ | {"PYTHONPATH": str(target)}
    places = run(sys.executable, "-c", WHERE, env=env).splitlines()
    assert [place.startswith(str(target)) for place in places] == [True, True]
    shutil.copy(ROOT / "samples" / "car.pap", tmp_path)
    assert "flat_battery  cost 2" in run(next(target.glob("*/pap-lsp*")), "--check", "car.pap", env=env)

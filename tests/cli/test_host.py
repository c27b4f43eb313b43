"""Other systems, by replacing the one seam, and other locales."""

import errno
import io
import os
import sys

import pytest

from pap_lsp.cli import host, processes
from pap_lsp.cli.command import run
from tests.cli.commands import BROKEN, GOOD, WARNED, finish, native, write_files

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(host, "SYSTEM", "win32")


class ClaimsToBeATerminal(io.TextIOWrapper):
    def isatty(self):
        return True


def test_output_to_nul_is_no_error(windows, monkeypatch):
    write_files({"a.pap": GOOD})
    with ClaimsToBeATerminal(io.FileIO(os.devnull, "w")) as nul, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", nul)
        patch.setattr(sys, "stderr", nul)
        assert run(["--check"]) == 0


@pytest.mark.parametrize(
    ("pattern", "matches"),
    [
        ("*.pap", ["[x].pap", "a.pap", "b.pap"]),
        ("?.pap", ["a.pap", "b.pap"]),
        ("[x]*", ["[x].pap"]),
        ("**/c.*", ["sub/c.pap"]),
    ],
)
def test_wildcards_are_expanded_where_the_shell_does_not(cli, windows, pattern, matches):
    write_files(dict.fromkeys(["b.pap", "a.pap", "[x].pap", "sub/c.pap"], GOOD))
    ran = cli("--check", "--format", "json", pattern)
    assert [file["path"] for file in ran.files] == list(map(native, matches))


def test_wildcards_work_in_every_mode_and_must_match(cli, windows):
    write_files({"a.pap": GOOD})
    assert cli("--reformat", "*.pap").out == "1 file: 1 unchanged\n"
    assert "rain" in cli("--convert", "pap", "*.pap").out
    assert cli("--check", "*.abd") == (2, "", "pap-lsp: no file matches *.abd\n")


def test_wildcards_are_left_alone_where_the_shell_expands_them(cli, monkeypatch):
    monkeypatch.setattr(host, "SYSTEM", "linux")
    write_files({"a.pap": GOOD})
    assert "cannot read *.pap" in cli("--check", "*.pap").err


@pytest.mark.parametrize(("system", "keys"), [("win32", "Ctrl-Z, then Enter"), ("darwin", "Ctrl-D")])
def test_the_keyboard_is_told_how_to_end_the_input(monkeypatch, capfd, system, keys):
    monkeypatch.setattr(host, "SYSTEM", system)
    monkeypatch.setattr(sys, "stdin", ClaimsToBeATerminal(io.BytesIO(GOOD.encode())))
    assert run(["--check", "-"]) == 0
    assert f"end it with {keys}." in capfd.readouterr().err


@pytest.mark.parametrize(("system", "jobs"), [("win32", 60), ("linux", 128)])
def test_jobs_stay_within_what_the_system_can_wait_for(cli, monkeypatch, system, jobs):
    asked = []
    monkeypatch.setattr(host, "SYSTEM", system)
    monkeypatch.setattr(processes, "run_in_processes", lambda _, jobs: asked.append(jobs) or (_ for _ in ()))
    cli("--check", "--jobs", 128, "-", stdin=GOOD)
    assert asked == [jobs]


def test_a_closed_pipe_is_known_by_the_error_that_windows_gives(windows, monkeypatch):
    class Closed(io.StringIO):
        encoding = "utf-8"

        def flush(self):
            raise OSError(errno.EINVAL, "Invalid argument")

    write_files({"a.pap": GOOD})
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Closed())
        with pytest.raises(BrokenPipeError):
            run(["--check"])


@pytest.mark.parametrize("env", [{"PYTHONIOENCODING": "cp1252"}, ASCII_LOCALE], ids=["cp1252", "ASCII"])
class TestNamesOutsideAscii:
    def test_in_annotations(self, spawn, env):
        write_files({"模型.pap": WARNED.replace("comet", "彗星")})
        out = finish(spawn("--check", "--format", "github", env=env)).out
        assert "file=模型.pap," in out
        assert "'彗星'" in out

    def test_in_json_and_sarif(self, spawn, env):
        write_files({"模型.pap": BROKEN})
        (file,) = finish(spawn("--check", "--format", "json", "模型.pap", env=env)).files
        assert (file["path"], file["diagnostics"][0]["path"]) == ("模型.pap", "模型.pap")
        assert '"%E6%A8%A1%E5%9E%8B.pap"' in finish(spawn("--check", "--format", "sarif", env=env)).out

    def test_in_includes(self, spawn, env):
        write_files({"a.pap": 'include "模型.pap"\n', "模型.pap": GOOD})
        assert finish(spawn("--check", "--format", "json", "a.pap", env=env)).files[0]["cost"] == 2

    def test_in_questions(self, spawn, env):
        write_files({"a.pap": GOOD.replace("rain", "雨")})
        ran = finish(spawn("--check", "--format", "json", "--why-not", "雨", env=env))
        assert (ran.status, ran.files[0]["why_not"]["verdict"]) == (0, "chosen")

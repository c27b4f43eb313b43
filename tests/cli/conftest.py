import gc
import io
import sys
from contextlib import suppress

import psutil
import pytest

from pap_lsp.cli.command import run
from tests.cli.commands import Ran, start


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture
def cli(capfd, monkeypatch):
    """Runs the command in this process."""

    def call(*arguments, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        # Collecting the whole suite's objects can outlast a short --timeout, so they are set aside.
        gc.freeze()
        try:
            return Ran(run(list(map(str, arguments))), *capfd.readouterr())
        finally:
            gc.unfreeze()

    return call


@pytest.fixture
def spawn():
    """Starts the command as a process, which does not outlive the test."""
    started = []

    def call(*arguments, **keywords):
        started.append(start(*arguments, **keywords))
        return started[-1]

    yield call
    for process in started:
        with process:
            if process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for child in psutil.Process(process.pid).children(recursive=True):
                        child.kill()
                process.kill()

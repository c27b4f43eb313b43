import os
import signal
import sys

import psutil
import pytest

from tests.cli.commands import (
    CRASH_ON_POISON,
    GOOD,
    HARD,
    await_solving,
    finish,
    is_running,
    posix_only,
    wait_until,
    write_files,
)


def test_results_keep_their_order_behind_a_slow_file(spawn):
    write_files({"a.pap": HARD, "b.pap": GOOD, "c.pap": GOOD})
    status, out, _ = finish(spawn("--check", "--jobs", "2", "--timeout", "1"))
    titles = [line[:7] for line in out.splitlines() if ".pap: " in line]
    assert (status, titles) == (3, ["? a.pap", "✓ b.pap", "✓ c.pap"])


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers inherit the fault")
def test_a_worker_that_crashes_costs_only_its_own_file(spawn):
    names = ["a_poison.pap", "b_poison.pap", "c.pap", "d.pap", "e_poison.pap", "f.pap"]
    write_files(dict.fromkeys(names, GOOD))
    ran = finish(spawn("--check", "--format", "json", "--jobs", "2", prelude=CRASH_ON_POISON))
    assert ran.status == 1
    assert [(file["path"], file["cost"]) for file in ran.files] == [
        (name, None if "poison" in name else 2) for name in names
    ]
    assert "signal 9" in ran.files[0]["diagnostics"][0]["message"]


def test_workers_that_are_not_forked_give_the_same(spawn, cli):
    write_files({"a.pap": GOOD, "b.pap": GOOD})
    unforked = "from pap_lsp.cli import host\nhost.SYSTEM = 'darwin'"
    assert finish(spawn("--check", "--jobs", "2", prelude=unforked)) == cli("--check")


@pytest.mark.parametrize(("send", "ending", "status"), [("killpg", "SIGINT", 130), ("kill", "SIGKILL", -9)])
@posix_only
def test_no_worker_outlives_the_command(spawn, send, ending, status):
    write_files({"a.pap": HARD, "b.pap": HARD, "c.pap": HARD})
    process = spawn("--check", "--jobs", "2", "--timeout", "0")
    command = psutil.Process(process.pid)
    workers = wait_until(lambda: len(children := command.children()) >= 2 and children)[-2:]
    await_solving(workers)
    getattr(os, send)(process.pid, getattr(signal, ending))
    assert finish(process, seconds=10) == (status, "", "")
    wait_until(lambda: not any(map(is_running, workers)), seconds=10)

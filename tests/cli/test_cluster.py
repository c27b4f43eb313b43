import logging
import os
import random
import signal
import socket
from contextlib import closing

import psutil
import pytest

from tests.cli.commands import (
    CRASH_ON_POISON,
    GOOD,
    HARD,
    ROOT,
    SHEET,
    TREE,
    case,
    finish,
    many_tied_cases,
    posix_only,
    wait_until,
    write_files,
)
from tests.cli.loopback import loopback_cluster
from tests.cli.test_joined_trees import FILES as TREES

pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def logging_restored():
    yield
    logging.disable(logging.NOTSET)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with loopback_cluster(tmp_path_factory.mktemp("cluster"), preload=[CRASH_ON_POISON]) as client:
        yield client


@pytest.fixture
def on_cluster(client):
    client.wait_for_workers(2, timeout=60)
    return ["--check", "--format", "json", "--scheduler", client.scheduler.address]


def busy_workers(client):
    def process_if_busy(dask_worker):
        return dask_worker.state.executing_count and os.getpid()

    return list(filter(None, client.run(process_if_busy).values()))


def test_serial_processes_and_cluster_agree(cli, spawn, on_cluster, corpus):
    sample = list(map(str, sorted((corpus / "horn").iterdir(), reverse=True)[::25]))
    serial = cli("--check", "--format", "json", *sample)
    assert [(file["path"], file["status"]) for file in serial.files] == [(path, "optimal") for path in sample]
    assert finish(spawn("--check", "--format", "json", "--jobs", "2", *sample)).untimed == serial.untimed
    assert cli(*on_cluster, *sample).untimed == serial.untimed


def test_trees_named_together_are_joined_in_processes_and_on_a_cluster(cli, spawn, on_cluster):
    write_files(TREES)
    named = ["data.xml", "gates.xml", "other.xml", "whole.xml"]
    in_processes = finish(spawn("--check", "--format", "json", "--jobs", "2", *named))
    for ran in (in_processes, cli(*on_cluster, *named)):
        found = {file["path"]: float(file["probability"]) for file in ran.files}
        assert found == pytest.approx({"gates.xml": 0.1, "other.xml": 0.0005, "whole.xml": 0.3})


def test_a_log_travels_with_the_model(cli, on_cluster):
    write_files({"fmea.csv": SHEET, "log.csv": "id,No flow\na,yes\nb,no\nc,perhaps\n"})
    (file,) = cli(*on_cluster, "fmea.csv", "--cases", "log.csv").files
    assert [each["explanation"] for each in file["cases"]] == [['"Pump seized"'], [], None]


@posix_only
def test_includes_travel_with_the_model(cli, on_cluster):
    """The workers run in another folder, where these relative paths lead nowhere."""
    write_files(
        {
            "lib/rules.pap": GOOD,
            "cases/twice.pap": 'include "../lib/rules.pap"\ninclude "../alias/rules.pap"\n',
            "cases/lost.pap": 'include "../lib/RULES.pap"\n',
        }
    )
    os.symlink("lib", "alias")
    paths, stdin = ["cases", "missing.pap", "-"], 'include "lib/rules.pap"'
    remote = cli(*on_cluster, *paths, stdin=stdin)
    assert [file["cost"] for file in remote.files] == [None, 2, None, 2]
    assert remote.untimed == cli("--check", "--format", "json", *paths, stdin=stdin).untimed


def test_cases_and_imported_files_give_the_serial_report(cli, on_cluster):
    sheet_model = 'include "lib/fmea.csv"\n' + case("stopped", 'manifestation "No flow"')
    write_files({"a.pap": many_tied_cases(random.Random(3)), "b.pap": sheet_model})
    write_files({"lib/fmea.csv": SHEET, "tree.xml": TREE})
    for arguments in (["."], ["tree.xml", "--mission-time", "24"], [ROOT / "samples" / "fmea"]):
        serial = cli("--check", *arguments)
        assert cli(*on_cluster, "--format", "text", *arguments) == serial
        assert serial.status == 0


@posix_only
def test_ctrl_c_frees_the_workers(spawn, client, on_cluster):
    write_files({"hard.pap": HARD})
    process = spawn(*on_cluster, "--timeout", "0")
    wait_until(lambda: busy_workers(client))
    process.send_signal(signal.SIGINT)
    assert finish(process, seconds=10) == (130, "", "")
    wait_until(lambda: not busy_workers(client), seconds=10)


def test_a_lost_worker_loses_no_file(spawn, client, on_cluster):
    write_files({"a.pap": HARD} | {f"b{number}.pap": GOOD for number in range(9)})
    process = spawn(*on_cluster, "--timeout", "1.5")
    psutil.Process(wait_until(lambda: busy_workers(client))[0]).kill()
    ran = finish(process)
    assert (ran.status, [file["status"] for file in ran.files]) == (3, ["timeout"] + ["optimal"] * 9)


def test_a_file_that_kills_its_workers_costs_no_other(cli, on_cluster):
    write_files({"a_poison.pap": GOOD} | {f"b{number}.pap": GOOD for number in range(9)})
    ran = cli(*on_cluster)
    assert (ran.status, [file["status"] for file in ran.files]) == (1, ["invalid"] + ["optimal"] * 9)
    assert ran.files[0]["diagnostics"][0]["code"] == "internal-error"


def test_a_cluster_with_another_version_is_refused(cli, on_cluster, monkeypatch):
    monkeypatch.setattr("pap_lsp.cli.host.installed_version", lambda: "99")
    status, out, err = cli(*on_cluster, "-", stdin=GOOD)
    assert (status, out) == (2, "")
    assert "needs pap-lsp 99" in err


def test_an_empty_cluster_is_waited_for_until_its_scheduler_goes(spawn, tmp_path):
    write_files({"a.pap": GOOD})
    with loopback_cluster(tmp_path, workers=0) as empty:
        address = empty.scheduler.address
        process = spawn("--check", "--scheduler", address)
        assert "no worker" in process.stderr.readline()
    assert finish(process) == (2, "", f"pap-lsp: lost the connection to the Dask scheduler at {address}.\n")


def test_an_unreachable_scheduler_is_a_clear_error(cli):
    with closing(socket.socket()) as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, out, err = cli("--check", "--scheduler", address, "-", stdin=GOOD)
    assert (status, out) == (2, "")
    assert f"cannot reach a Dask scheduler at {address}" in err


def test_without_dask_the_message_says_what_to_install(spawn):
    write_files({"a.pap": GOOD})
    without_dask = "import sys\nsys.modules['distributed'] = None"
    status, out, err = finish(spawn("--check", "--scheduler", "nowhere", prelude=without_dask))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "pip install distributed" in err

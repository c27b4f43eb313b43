"""What only a real process shows: signals, pipes, terminals and imports."""

import os
import signal
import subprocess
from contextlib import suppress

import psutil
import pytest

from tests.cli.commands import GOOD, HARD, await_solving, finish, posix_only, write_files


@pytest.mark.parametrize(
    ("line", "ending", "status"),
    [
        ("--check", signal.SIGINT, 130),
        ("--check", signal.SIGTERM, 143),
        ("--check --watch", signal.SIGINT, 130),
        ("--convert dot", signal.SIGINT, 130),
    ],
)
@posix_only
def test_a_signal_ends_a_sat_call_cleanly(spawn, line, ending, status):
    write_files({"hard.pap": HARD})
    process = spawn(*line.split(), "hard.pap", "--timeout", "0")
    await_solving([psutil.Process(process.pid)])
    process.send_signal(ending)
    assert finish(process, seconds=10) == (status, "", "")


@posix_only
def test_ctrl_c_keeps_the_results_so_far(spawn):
    write_files({"a.pap": GOOD, "b.pap": HARD})
    process = spawn("--check", "--format", "json")
    await_solving([psutil.Process(process.pid)])
    process.send_signal(signal.SIGINT)
    ran = finish(process, seconds=10)
    assert (ran.status, [file["path"] for file in ran.files]) == (130, ["a.pap"])
    assert '"interrupted": true' in ran.out
    assert ran.err == "2 models: 1 passed, 1 not checked\n"


@pytest.mark.parametrize(
    "line", ["--check", "--check --jobs 2", "--check --format json", "--convert pap a.pap", "--reformat"]
)
def test_a_closed_pipe_ends_the_command_quietly(spawn, line):
    write_files({"a.pap": GOOD, "b.pap": GOOD})
    reading, writing = os.pipe()
    os.close(reading)
    process = spawn(*line.split(), stdout=writing)
    os.close(writing)
    assert finish(process) == (141, None, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
def test_a_full_disk_is_no_success(spawn):
    write_files({"a.pap": GOOD})
    with open("/dev/full", "w") as full:
        assert finish(spawn("--check", stdout=full)) == (2, None, "pap-lsp: No space left on device\n")


def on_terminal(spawn, *arguments, until=None, env=()):
    """What a terminal shows. Ctrl-C is pressed once it shows `until`."""
    screen, device = os.openpty()
    process = spawn(
        *arguments, stdin=device, stdout=device, stderr=device, env={"TERM": "xterm", **dict(env)}
    )
    os.close(device)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            shown += chunk
            if until and until.encode() in shown:
                process.send_signal(signal.SIGINT)
                until = None
    return process.wait(), shown.decode()


@pytest.mark.parametrize(
    ("env", "is_coloured"), [({}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)]
)
@posix_only
def test_a_terminal_gets_colour_unless_it_declines(spawn, env, is_coloured):
    write_files({"a.pap": GOOD})
    status, shown = on_terminal(spawn, "--check", env=env)
    assert (status, "\x1b[1;32m✓" in shown) == (0, is_coloured)


@posix_only
def test_a_long_run_shows_progress_and_gives_the_cursor_back(spawn):
    write_files({"a.pap": GOOD, "[b]hard.pap": HARD})
    status, shown = on_terminal(spawn, "--check", "a.pap", "[b]hard.pap", until="[b]hard.pap")
    assert status == 130
    assert "1/2" in shown
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l")


@posix_only
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_long_log_shows_progress_by_incident(spawn, jobs):
    write_files({"a.pap": GOOD, "log.csv": "id,wet\n" + "a,yes\n" * 9000})
    status, shown = on_terminal(
        spawn, "--check", "a.pap", "--cases", "log.csv", "--jobs", jobs, until="1/9000"
    )
    assert status == 130
    assert "1/9000" in shown


@posix_only
def test_serving_on_a_terminal_says_so(spawn):
    status, shown = on_terminal(spawn, until="Ctrl-C")
    assert status == 130
    assert "pap-lsp --check" in shown
    assert "Traceback" not in shown


@posix_only
def test_ctrl_c_ends_a_running_server(spawn):
    process = spawn(stdin=subprocess.PIPE)
    request = '{"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}'
    process.stdin.write(f"Content-Length: {len(request)}\r\n\r\n{request}")
    process.stdin.flush()
    assert process.stdout.readline().startswith("Content-")
    process.send_signal(signal.SIGINT)
    assert (process.wait(10), process.stderr.read()) == (130, "")


def test_checking_loads_no_heavy_library(spawn):
    write_files({"a.pap": GOOD})
    status, _, err = finish(spawn("--check", env={"PYTHONPROFILEIMPORTTIME": "1"}))
    loaded = {line.split("|")[-1].strip().partition(".")[0] for line in err.splitlines()}
    assert (status, "pysat" in loaded) == (0, True)
    heavy = {
        "pygls",
        "lsprotocol",
        "rich",
        "watchfiles",
        "distributed",
        "highspy",
        "asyncio",
        "multiprocessing",
    }
    assert not loaded & heavy


def test_checking_loads_no_other_mode_or_format(spawn):
    write_files({"a.pap": GOOD})
    telling = "import os, sys\nos._exit = lambda status: print(*sys.modules, file=sys.stderr)"
    loaded = set(finish(spawn("--check", prelude=telling)).err.split())
    assert "pap_lsp.cli.text_report" in loaded
    assert not loaded & {"pap_lsp.cli.convert", "pap_lsp.cli.reformat", "pap_lsp.cli.ci_reports"}
    assert "pap_solver.inference" not in loaded


@pytest.mark.parametrize("module", ["pap_lsp.cli.command", "pysat"])
def test_ctrl_c_while_the_command_is_loading_is_quiet(spawn, module):
    pressed_on_import = f"""
import signal, sys
sys.addaudithook(lambda event, about: event == "import" and about[0] == {module!r} and signal.raise_signal(2))
"""
    assert finish(spawn("--check", prelude=pressed_on_import)) == (130, "", "")


@pytest.mark.parametrize("line", ["--check", "--check --jobs 2", "--convert pap"])
def test_a_stalled_pipe_on_stdin_runs_out_of_time(spawn, line):
    process = spawn(*line.split(), "-", "--timeout", "0.3", stdin=subprocess.PIPE)
    process.stdin.write(GOOD)
    process.stdin.flush()
    assert process.wait(20) == 3
    assert "time ran out" in process.stdout.read() + process.stderr.read()


@posix_only
def test_a_named_pipe_is_read_unless_it_stalls(spawn):
    os.mkfifo("stalled.pap")
    os.mkfifo("fed.pap")
    process = spawn("--check", "fed.pap", "stalled.pap", "--timeout", "1", "--format", "json")
    write_files({"fed.pap": GOOD})
    assert [file["status"] for file in finish(process, seconds=20).files] == ["optimal", "timeout"]

"""Decides a QBF with the program DepQBF."""

import subprocess
from math import ceil
from shutil import which

from pap_solver.budget import Budget
from pap_solver.paper.progress import Unavailable

_EXIT_STATUSES = {10: True, 20: False}
# Three years, which still fits the C integer that takes it.
_LONGEST_ALARM_SECONDS = 10**8


def is_true(qdimacs: str, budget: Budget) -> bool:
    """Raises `Interrupted` if undecided. The process never outlives the call."""
    command = ["depqbf"]
    if (remaining := budget.remaining) is not None:
        # Should this process be killed, DepQBF still stops soon after the time limit.
        command.append(f"--max-secs={ceil(min(remaining, _LONGEST_ALARM_SECONDS)) + 1}")
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
    except OSError as error:
        raise Unavailable(f"depqbf could not be started: {error.strerror}") from error
    with process:
        try:
            budget.watch(process.kill)
            budget.check()
            _, errors = process.communicate(qdimacs.encode())
        finally:
            budget.watch(None)
            process.kill()
    if process.returncode not in _EXIT_STATUSES:
        budget.check()
        message = f"depqbf gave no answer (exit status {process.returncode})"
        raise Unavailable(" ".join([message, *errors.decode(errors="replace").splitlines()[:1]]))
    return _EXIT_STATUSES[process.returncode]


def require() -> None:
    if not which("depqbf"):
        raise Unavailable(
            "qmaxhs needs the program depqbf, which is not on PATH: "
            "on Debian or Ubuntu, run `apt install depqbf`"
        )

"""Models for the command's tests, and ways to watch it as a process."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from decimal import Decimal
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

ROOT = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, terminals, links or names")

GOOD = "rule rain -> wet\nhypothesis rain cost 2\nmanifestation wet\n"
WARNED = GOOD + "hypothesis comet\n"
BROKEN = "rule a &\n"
UNEXPLAINED = "rule !wet\nmanifestation wet\n"
TIED = (
    "rule rain -> wet & cloudy\nrule hose -> wet\nrule flood -> wet\n"
    "hypothesis rain\nhypothesis hose\nhypothesis flood cost 2.5\nmanifestation wet\n"
)


def _pigeonhole(holes):
    pigeons = range(holes + 1)
    somewhere = [" | ".join(f"p{pigeon}h{hole}" for hole in range(holes)) for pigeon in pigeons]
    alone = [f"!p{a}h{hole} | !p{b}h{hole}" for hole in range(holes) for a, b in combinations(pigeons, 2)]
    return "".join(f"rule {clause}\n" for clause in somewhere + alone)


HARD = _pigeonhole(14) + GOOD
"""One SAT call on this takes hours."""

SHEET = "Failure mode,Effect,Probability\nPump seized,No flow,0.02\n"
TREE = """\
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_flow"><or><basic-event name="pump"/><basic-event name="pipe"/></or></define-gate>
    <define-basic-event name="pump">
      <exponential><float value="1e-4"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pipe"><float value="0.001"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
"""


def case(name, *statements):
    return f'case "{name}" {{\n' + "".join(f"    {statement}\n" for statement in statements) + "}\n"


def many_tied_cases(rng):
    """Faults of equal cost that overlap in their symptoms, so that most cases have several best answers."""
    symptoms = [f"s{number}" for number in range(10)]
    model = [f"hypothesis h{at}\nrule h{at} -> {' & '.join(rng.sample(symptoms, 3))}\n" for at in range(20)]
    for number in range(12):
        absent, *seen = rng.sample(symptoms, 5)
        model.append(case(f"c{number}", f"observed !{absent}", *(f"manifestation {each}" for each in seen)))
    return "".join(model)


CRASH_ON_POISON = """
import os, signal
from pap_lsp.cli import checking
def check(self, path, *arguments, honest=checking.check_file):
    if "poison" in path:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return honest(self, path, *arguments)
checking.check_file = check
"""


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def files(self):
        return json.loads(self.out, parse_float=Decimal)["files"]

    @property
    def untimed(self):
        return [{**file, "stats": {**file["stats"], "seconds": 0}} for file in self.files]


def native(path):
    return path.replace("/", os.sep)


def write_files(files, folder="."):
    for name, text in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())


def start(*arguments, prelude="", env=(), **streams):
    """The command as a process, in a group of its own. `prelude` is Python to run before it."""
    entry = ["-c", f"{prelude}\nfrom pap_lsp.cli.main import main\nmain()"] if prelude else ["-m", "pap_lsp"]
    ignored = ("NO_COLOR", "FORCE_COLOR", "PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")
    environment = {name: value for name, value in os.environ.items() if name not in ignored}
    if os.name != "posix":
        environment["PYTHONIOENCODING"] = "utf-8"
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        [sys.executable, *entry, *arguments],
        env=environment | dict(env),
        encoding="utf-8",
        start_new_session=True,
        **pipes | streams,
    )


def finish(process, seconds=60):
    out, err = process.communicate(timeout=seconds)
    return Ran(process.returncode, out, err)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def await_solving(processes):
    """Wait until each has computed for longer than starting and reading take."""
    wait_until(lambda: all(process.cpu_times().user > 1 for process in processes))

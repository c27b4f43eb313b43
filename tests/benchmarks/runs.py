"""Run solver commands on model files under a time limit, and keep one record per run."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

PAP_LSP = shlex.join([str(Path(sys.executable).with_name("pap-lsp"))])

_running: set[int] = set()


@dataclass(frozen=True)
class Run:
    """What one solver printed for one file. `output` is None if it was stopped or failed."""

    solver: str
    file: str
    wall_seconds: float
    output: str | None


def run_solver(solver: str, command: str, model: Path, limit: float) -> Run:
    """Run `command`, in which `{}` stands for the model. The limit covers the whole process."""
    words = [word.replace("{}", str(model)) for word in shlex.split(command)]
    start = time.perf_counter()
    # In a group of its own, a wrapper script cannot leave its solver running to slow the next run.
    with subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, process_group=0
    ) as process:
        _running.add(process.pid)
        try:
            output = process.communicate(timeout=limit)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            output = ""
        finally:
            _stop(process.pid)
        return Run(solver, model.name, time.perf_counter() - start, output or None)


def run_all(tasks: Iterable[tuple[str, str, Path]], limit: float, jobs: int) -> Iterator[Run]:
    """Run each (solver, command, model), `jobs` at a time. Closing the iterator stops them all."""
    with ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(run_solver, *task, limit) for task in tasks]
        try:
            yield from (future.result() for future in as_completed(futures))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for group in list(_running):
                _stop(group)


def _stop(group: int) -> None:
    _running.discard(group)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def append_run(log: Path, run: Run) -> None:
    with log.open("a", encoding="utf-8") as lines:
        lines.write(json.dumps(asdict(run)) + "\n")


def read_runs(log: Path) -> dict[tuple[str, str], Run]:
    """The newest run of each solver on each file."""
    lines = log.read_text(encoding="utf-8").splitlines() if log.exists() else []
    runs = (Run(**json.loads(line)) for line in lines)
    return {(run.solver, run.file): run for run in runs}

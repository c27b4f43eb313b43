"""Run solver commands on model files under a time limit, and keep one record per run."""

import json
import shlex
import subprocess
import time
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    """What one solver printed for one file. `output` is None if it was stopped or failed."""

    solver: str
    file: str
    wall_seconds: float
    output: str | None


def run_solver(solver: str, command: str, model: Path, limit: float) -> Run:
    """Run `command`, in which `{}` stands for the model. The limit covers the whole process."""
    words = [str(model) if word == "{}" else word for word in shlex.split(command)]
    start = time.perf_counter()
    try:
        output = subprocess.run(words, capture_output=True, text=True, timeout=limit).stdout
    except subprocess.TimeoutExpired:
        output = ""
    return Run(solver, model.name, time.perf_counter() - start, output or None)


def append_run(log: Path, run: Run) -> None:
    with log.open("a", encoding="utf-8") as lines:
        lines.write(json.dumps(asdict(run)) + "\n")


def read_runs(log: Path) -> dict[tuple[str, str], Run]:
    """The newest run of each solver on each file."""
    lines = log.read_text(encoding="utf-8").splitlines() if log.exists() else []
    runs = (Run(**json.loads(line)) for line in lines)
    return {(run.solver, run.file): run for run in runs}

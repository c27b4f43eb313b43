"""Time and peak memory of `pap-lsp --check` on generated Horn models of 10,000 and 100,000 rules."""

import argparse
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.answers import judge
from tests.benchmarks.runs import PAP_LSP, Run
from tests.benchmarks.tables import markdown_table

# Rules and symptoms. In the last model the explanation grows with the theory.
MODELS = ((10_000, 10), (100_000, 10), (100_000, 100))
LIMIT_SECONDS = 300
MAXRSS_PER_MEGABYTE = 10**6 if sys.platform == "darwin" else 10**6 / 1024


def generate(folder: str, rules: int, symptoms: int) -> Path:
    # Not in this process, whose peak memory its children would inherit as their own.
    command = [sys.executable, "-m", "tests.benchmarks.plant", str(rules), str(symptoms)]
    path = Path(folder, f"plant-{rules}-{symptoms}.pap")
    with path.open("wb") as file:
        subprocess.run(command, stdout=file, check=True)
    return path


def measure(path: Path) -> tuple[Run, float]:
    """One run, and its peak resident memory in megabytes."""
    command = [*shlex.split(PAP_LSP), "--check", "--format", "json", f"--timeout={LIMIT_SECONDS}", path]
    result = path.with_suffix(".json")
    with result.open("wb") as file:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    run = Run("pap-lsp", path.name, seconds, result.read_text(encoding="utf-8") or None)
    return run, usage.ru_maxrss / MAXRSS_PER_MEGABYTE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each model; default: 3")
    repeats = parser.parse_args().repeats
    with TemporaryDirectory() as folder:
        paths = [generate(folder, *size) for size in MODELS]
        rounds = [[measure(path) for path in paths] for _ in range(repeats)]
        rows, smallest = [], None
        for (rules, symptoms), path, samples in zip(MODELS, paths, zip(*rounds, strict=True), strict=True):
            runs, peaks = zip(*samples, strict=True)
            answers = judge(path, runs, LIMIT_SECONDS, None)
            if failed := [answer for answer in answers if not answer.solved]:
                raise SystemExit(f"{path.name}: {failed[0].fault or 'not solved in time'}")
            seconds = median(run.wall_seconds for run in runs)
            smallest = smallest or seconds
            figures = [f"{seconds:.2f}", f"{seconds / smallest:.1f}", f"{max(peaks):.0f}"]
            rows.append([f"{rules:,}", symptoms, answers[0].cost, *figures])
    print(markdown_table(["Rules", "Symptoms", "Cost", "Median seconds", "Ratio", "Peak MB"], rows))


if __name__ == "__main__":
    main()

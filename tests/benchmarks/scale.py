"""Time and peak memory of `pap-lsp --check` on generated models, each beside one of a tenth the size."""

import argparse
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.answers import judge
from tests.benchmarks.assemblies import SHAPES
from tests.benchmarks.runs import PAP_LSP, Run
from tests.benchmarks.tables import markdown_table

# For each family, the module that writes it, and the arguments for each size. In the last plant the
# explanation grows with the theory.
FAMILIES = {
    "plant": ("plant", [(10_000, 10), (100_000, 10), (100_000, 100)]),
    **{shape: ("assemblies", [(shape, 2000), (shape, 20_000)]) for shape in SHAPES},
    **{shape: ("assemblies", [(shape, 1000), (shape, 10_000)]) for shape in ("pairs", "common-cause")},
}
LIMIT_SECONDS = 300
MAXRSS_PER_MEGABYTE = 10**6 if sys.platform == "darwin" else 10**6 / 1024


def generate(folder: str, module: str, arguments: tuple) -> Path:
    # Not in this process, whose peak memory its children would inherit as their own.
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, arguments)]
    path = Path(folder, "-".join(map(str, (module, *arguments))) + ".pap")
    with path.open("wb") as file:
        subprocess.run(command, stdout=file, check=True)
    return path


def measure(path: Path) -> tuple[Run, float, float]:
    """One run, its CPU seconds, and its peak resident memory in megabytes."""
    command = [*shlex.split(PAP_LSP), "--check", "--format", "json", f"--timeout={LIMIT_SECONDS}", path]
    result = path.with_suffix(".json")
    with result.open("wb") as file:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    run = Run("pap-lsp", path.name, seconds, result.read_text(encoding="utf-8") or None)
    return run, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / MAXRSS_PER_MEGABYTE


def rows_of(family: str, repeats: int, pool: Executor) -> Iterator[list]:
    module, sizes = FAMILIES[family]
    with TemporaryDirectory() as folder:
        paths = [generate(folder, module, arguments) for arguments in sizes]
        rounds = [[measure(path) for path in paths] for _ in range(repeats)]
        smallest = None
        for arguments, path, samples in zip(sizes, paths, zip(*rounds, strict=True), strict=True):
            runs, cpu, peaks = zip(*samples, strict=True)
            answers = pool.submit(judge, path, runs, LIMIT_SECONDS, None).result()
            if failed := [answer for answer in answers if not answer.solved]:
                raise SystemExit(f"{path.name}: {failed[0].fault or 'not solved in time'}")
            seconds = median(run.wall_seconds for run in runs)
            smallest = smallest or seconds
            size = ", ".join(f"{each:,}" for each in arguments if isinstance(each, int))
            figures = [
                f"{seconds:.2f}",
                f"{seconds / smallest:.1f}",
                f"{median(cpu):.2f}",
                f"{max(peaks):.0f}",
            ]
            yield [family, size, f"{float(answers[0].cost):g}", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each model; default: 3")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    options = parser.parse_args()
    # Answers are checked in another process, for the same reason as models are written in one.
    with ProcessPoolExecutor(1) as pool:
        rows = [row for family in options.families for row in rows_of(family, options.repeats, pool)]
    print(
        markdown_table(["Family", "Size", "Cost", "Median seconds", "Ratio", "CPU seconds", "Peak MB"], rows)
    )


if __name__ == "__main__":
    main()

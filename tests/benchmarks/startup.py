"""The time of `pap-lsp --check` on a small sample, beside that of merely importing PySAT."""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from tests.benchmarks.tables import markdown_table

PAP_LSP = str(Path(sys.executable).with_name("pap-lsp"))
SAMPLE = str(Path(__file__).parents[2] / "samples" / "car.pap")
COMMANDS = {
    'python -c "import pysat.solvers"': [sys.executable, "-c", "import pysat.solvers"],
    "pap-lsp --check samples/car.pap": [PAP_LSP, "--check", SAMPLE],
    "pap-lsp --check samples/car.pap --format json": [PAP_LSP, "--check", SAMPLE, "--format", "json"],
}


def timed(words: list[str]) -> tuple[float, float, bytes]:
    """Wall seconds, CPU seconds and stdout. Bytecode is cached, as it is for an installed package."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(words, env=environment, capture_output=True, check=True).stdout
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=30, help="runs of each command, taken in turn")
    rounds = [list(map(timed, COMMANDS.values())) for _ in range(1 + parser.parse_args().rounds)]
    # The first round only warms the caches.
    walls, cpus = (
        [median(run[measure] for run in runs) for runs in zip(*rounds[1:], strict=True)] for measure in (0, 1)
    )
    rows = [
        [f"`{name}`", f"{wall * 1000:.0f}", f"{cpu * 1000:.0f}", f"{wall / walls[0]:.2f}"]
        for name, wall, cpu in zip(COMMANDS, walls, cpus, strict=True)
    ]
    print(markdown_table(["Command", "Median ms", "CPU ms", "Ratio (target: at most 3)"], rows))


if __name__ == "__main__":
    main()

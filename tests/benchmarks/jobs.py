"""Checks some folders serially, with `--jobs 2` and on a loopback Dask cluster, and compares the runs."""

import argparse
import sys
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.startup import PAP_LSP, timed
from tests.benchmarks.tables import markdown_table
from tests.cli.commands import Ran
from tests.cli.loopback import loopback_cluster


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", metavar="FOLDER", help="of models that all pass")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each kind")
    options = parser.parse_args()
    check = [PAP_LSP, "--check", "--format", "json", *options.folders]
    runs = {"Serial": [], "`--jobs 2`": []}
    for _ in range(options.rounds):
        runs["Serial"].append(timed(check))
        runs["`--jobs 2`"].append(timed([*check, "--jobs", "2"]))
    # Even an idle cluster takes CPU time, so it starts only now.
    with TemporaryDirectory() as folder, loopback_cluster(folder) as client:
        on_cluster = [*check, "--scheduler", client.scheduler.address]
        runs["Dask, 2 workers"] = [timed(on_cluster) for _ in range(options.rounds)]

    expected = Ran(0, runs["Serial"][0][2], "").untimed
    serial = median(wall for wall, _, _ in runs["Serial"])
    rows = []
    for name, timings in runs.items():
        walls, cpus, outputs = zip(*timings, strict=True)
        agrees = all(Ran(0, output, "").untimed == expected for output in outputs)
        figures = [f"{figure:.2f}" for figure in (median(walls), median(cpus), serial / median(walls))]
        rows.append([name, len(expected), *figures, "yes" if agrees else "NO"])
    header = ["Run", "Files", "Median s", "The command's CPU s", "Speed-up", "Same results and order"]
    print(markdown_table(header, rows))
    sys.exit(any(row[-1] != "yes" for row in rows))


if __name__ == "__main__":
    main()

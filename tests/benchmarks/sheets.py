"""`pap-lsp --check` on a table of 100,000 rows beside one of 10,000, on a wide matrix, and on refusals.

All run under a 2 GB cap.
"""

import argparse
import csv
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.benchmarks.limits import CAP
from tests.formats.tables.refused import REFUSED
from tests.formats.tables.sheets import workbook

SIZES = (10_000, 100_000)


def fmea(size):
    """Five faults to a component, and about five faults to a symptom."""
    draw = random.Random(size).randrange
    yield ["Component", "Failure mode", "Cause", "Local effect", "End effect", "Severity", "Probability"]
    for row in range(size):
        effects = f"Reading {draw(size // 5)} is low", f"Line {row % (size // 5)} stops"
        component = "" if row % 5 else f"Unit {row // 5}"
        yield [component, f"Failure {row % 5}", "Wear", *effects, 1 + draw(10), (1 + draw(500)) / 10_000]


def write_model(kind, size, folder):
    table = Path(folder, f"fmea.{kind}")
    if kind == "csv":
        with table.open("w", newline="") as stream:
            csv.writer(stream).writerows(fmea(size))
    elif kind == "md":
        header, *rows = (f"| {' | '.join(map(str, row))} |\n" for row in fmea(size))
        table.write_text("".join([header, "|" + "-|" * header.count(" |") + "\n", *rows]))
    else:
        table.write_bytes(workbook(kind, list(fmea(size))))
    model = Path(folder, "model.pap")
    model.write_text(f'include "{table.name}"\nmanifestation "Line 1 stops" & "Line 2 stops"\n')
    return model


def write_refused(what, folder):
    suffix, make, _, _ = REFUSED[what]
    path = Path(folder, f"table.{suffix}")
    path.write_bytes(make())
    return path


def check(path):
    """The result, wall seconds and peak megabytes, start-up included."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "pap_lsp", "--check", "--format", "json", "--timeout", "100", path],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    ) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    (result,) = json.loads(output)["files"]
    return result, time.perf_counter() - start, usage.ru_maxrss / 1024


def scale(writer, kinds):
    print("| Kind | 10,000 rows | 100,000 rows | Ratio of times | Ratio of memory |\n| --- |" + " --: |" * 4)
    for kind in kinds:
        runs = []
        for size in SIZES:
            with tempfile.TemporaryDirectory() as folder:
                result, *figures = check(writer.submit(write_model, kind, size, folder).result())
            assert result["status"] == "optimal", result
            runs.append(figures)
        cells = [f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in runs]
        ratios = [f"{large / small:.1f}" for small, large in zip(*runs, strict=True)]
        print(f"| .{kind} | {' | '.join(cells + ratios)} |", flush=True)


def width():
    print("\n| Columns of a matrix | Seconds | Peak MB |\n| --: | --: | --: |")
    for size in (500, 5_000):
        draw = random.Random(size).choice
        rows = [["Disease", *(f"Sign {number}x" for number in range(size))]]
        rows += ([f"D{number}", *(draw("0001") for _ in range(size))] for number in range(20))
        with tempfile.TemporaryDirectory() as folder:
            (table := Path(folder, "matrix.csv")).write_text("\n".join(map(",".join, rows)))
            result, seconds, megabytes = check(table)
        assert result["status"] == "optimal", result
        print(f"| {size:,} | {seconds:.2f} | {megabytes:.0f} |", flush=True)


def refusals(writer):
    print("\n| Refused | Seconds | Peak MB |\n| --- | --: | --: |")
    for what, (_, _, code, _) in REFUSED.items():
        with tempfile.TemporaryDirectory() as folder:
            result, seconds, megabytes = check(writer.submit(write_refused, what, folder).result())
        assert [each["code"] for each in result["diagnostics"]] == [code], result
        print(f"| {what} | {seconds:.2f} | {megabytes:.0f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="*", choices=("csv", "xlsx", "ods", "md"), default=("csv", "xlsx"))
    kinds = parser.parse_args().kinds
    # A child's peak memory starts from its parent's, so another process writes the files.
    with ProcessPoolExecutor(1) as writer:
        scale(writer, kinds)
        width()
        refusals(writer)


if __name__ == "__main__":
    main()

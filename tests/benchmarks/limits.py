"""The time and memory that `pap-lsp --check` takes to refuse input past each limit, under a 2 GB cap."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.formats.oversized import OVERSIZED

CAP = 2 * 10**9


def write_model(what, folder):
    return OVERSIZED[what](Path(folder))


def refusal(path):
    """Wall seconds, CPU seconds and peak megabytes, start-up included."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "pap_lsp", "--check", "--format", "json", path],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    ) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    (result,) = json.loads(output)["files"]
    assert "limit" in {diagnostic["code"] for diagnostic in result["diagnostics"]}, result
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    print("| Past the limit | Seconds | CPU seconds | Peak MB |\n| --- | --: | --: | --: |")
    # A child's peak memory starts from its parent's, so another process writes the models.
    with ProcessPoolExecutor(1) as writer:
        for what in OVERSIZED:
            with tempfile.TemporaryDirectory() as folder:
                seconds, cpu_seconds, megabytes = refusal(writer.submit(write_model, what, folder).result())
            print(f"| {what} | {seconds:.2f} | {cpu_seconds:.2f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()

"""Fault trees: speed beside other programs, agreement with SCRAM, growth with size, and refusals.

python -m tests.benchmarks.trees CORPUS_FOLDER --scram scram --cutset "python cutset.py" [--only PART ...]
"""

import argparse
import csv
import heapq
import json
import lzma
import math
import os
import random
import resource
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from tests.benchmarks.limits import CAP
from tests.benchmarks.tables import markdown_table
from tests.formats.trees.building import event, formula, gate, tree
from tests.formats.trees.refused import OVERSIZED, WRONG

CHECK = [sys.executable, "-m", "pap_lsp", "--check", "--format", "json"]
REPEATS = 3
# A larger report takes longer to read than SCRAM took to write it.
LARGEST_REPORT_COMPARED = 16 * 2**20
TIMED_MISTAKES = (
    "a gate cycle",
    "a cycle of 10,000 gates",
    "an undefined event",
    "a probability above 1",
    "a damaged archive",
    "a zip archive",
    "XML of another kind",
    "a billion laughs",
)
LATE_MISTAKES = {
    "an undefined event": ('<event name="', '<event name="x'),
    "a probability above 1": ("e-5", "e5"),
}
SECONDS_TO_REPORT = 5


class Measured(NamedTuple):
    """A whole process. `output` is None if it was stopped."""

    seconds: float
    megabytes: float
    output: str | None

    @property
    def result(self):
        return json.loads(self.output)["files"][0]

    def __str__(self):
        return "-" if self.output is None else f"{self.seconds:.2f}"


def measure(command, limit=60, is_capped=False):
    """Threads reserve address space that they never use, so only refusals run under the cap."""
    start = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=(lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))) if is_capped else None,
    ) as process:
        (timer := threading.Timer(limit, process.kill)).start()
        output = process.stdout.read().decode()
        timer.cancel()
        timer.join()
        if process.returncode is not None:
            return Measured(time.perf_counter() - start, 0, None)
        _, status, usage = os.wait4(process.pid, 0)
    return Measured(
        time.perf_counter() - start, usage.ru_maxrss / 1024, None if os.WIFSIGNALED(status) else output
    )


def fastest(*commands):
    """Each command's best run. They take turns, so that a slow spell falls on all of them."""
    rounds = [[measure(command) for command in commands] for _ in range(REPEATS)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def corpus_trees(corpus, folder):
    """Each tree that has a known answer: its name, its files unpacked, a model of it, and that answer."""
    with open(corpus / "expected.tsv", encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["probability"] != "?"]
    for row in rows:
        files = []
        for name in row["files"].split():
            data = (corpus / name).read_bytes()
            files.append(folder / Path(name).name.removesuffix(".xz"))
            files[-1].write_bytes(lzma.decompress(data) if name.endswith(".xz") else data)
        model = files[0]
        if len(files) > 1:
            top = next(ElementTree.parse(model).iter("define-gate")).get("name")
            model = model.with_suffix(".pap")
            model.write_text("".join(f'include "{each.name}"\n' for each in files) + f"manifestation {top}\n")
        yield model.stem, files, model, row


def scram_cut_sets(report):
    """Each cut set's probability, by its events' names as we write them."""
    found = {}
    for _, element in ElementTree.iterparse(report):
        if element.tag == "product":
            names = (
                f"[{' '.join(member.get('name') for member in each)}]"
                if each.tag == "ccf-event"
                else each.get("name")
                for each in element
            )
            found[frozenset(names)] = float(element.get("probability"))
            element.clear()
    return found


def agreement(explanations, report):
    """Whether our ten likeliest are cut sets of SCRAM's, and as likely as its own ten. Ties may differ."""
    if report.stat().st_size > LARGEST_REPORT_COMPARED:
        return ""
    theirs, ours = scram_cut_sets(report), explanations[:10]
    sets = {frozenset(name.strip('"') for name in each["hypotheses"]): each["probability"] for each in ours}
    best = heapq.nlargest(10, theirs.values())
    agrees = len(sets) == len(best) and all(
        math.isclose(probability, theirs.get(names, -1), rel_tol=1e-5)
        and math.isclose(probability, expected, rel_tol=1e-5)
        for (names, probability), expected in zip(sets.items(), best, strict=True)
    )
    return "yes" if agrees else "NO"


def race(options, folder):
    (empty := folder / "start.pap").write_text("hypothesis a\nmanifestation a\n")
    rows = []
    for name, files, model, known in corpus_trees(options.corpus, folder):
        # The script cannot read some of the other trees, and does not finish on baobab1.
        peers = (
            [[*shlex.split(options.cutset), *files]] if options.cutset and known["from"] != "scram" else []
        )
        start_up, ours, *peer = fastest([*CHECK, empty], [*CHECK, model], *peers)
        assert math.isclose(ours.result["probability"], float(known["probability"]), rel_tol=5e-6), name
        hundred = measure([*CHECK, "--explanations", 100, "--timeout", 10, model])
        timed_out = any(found["code"] == "timeout" for found in hundred.result["diagnostics"])
        scram, agrees, report = "", "", folder / "report.xml"
        if options.scram:
            flags = "--probability", 1, "--ccf", 1, "--no-indent", "-o", report
            scram = measure([*shlex.split(options.scram), *flags, *files], options.scram_limit)
            assert scram.output is None or report.exists(), f"SCRAM refused {name}"
            agrees = "" if scram.output is None else agreement(hundred.result["explanations"], report)
            report.unlink(missing_ok=True)
        beside = (
            (peer[0], f"{ours.seconds / (2 * peer[0].seconds + start_up.seconds):.2f}") if peer else ("", "")
        )
        rows.append((name, ours, start_up, *beside, "-" if timed_out else hundred, scram, agrees))
    header = (
        "Tree",
        "Likeliest",
        "Start-up",
        "cutset.py",
        "Share of allowance",
        "100 likeliest",
        "SCRAM",
        "Ten agree",
    )
    print("Seconds for the whole process. The allowance is twice cutset.py's time, plus our start-up.")
    print(f"A dash: SCRAM was stopped after {options.scram_limit:g} s, or the ranking after 10 s.\n")
    print(markdown_table(header, rows))


def plant(gates):
    """Gates of three inputs, with `or` and `and` on alternate levels. One event in ten is shared."""
    rng, definitions, events = random.Random(0), [], 0
    for number in range(gates):
        inputs = [f"g{child}" for child in (2 * number + 1, 2 * number + 2) if child < gates]
        while len(inputs) < 3:
            is_shared = events and rng.random() < 0.1
            inputs.append(f"e{rng.randrange(events) if is_shared else events}")
            events += not is_shared
        definitions.append(
            gate(f"g{number}", formula("or" if (number + 1).bit_length() % 2 else "and", *inputs))
        )
    return tree(*definitions, *(event(f"e{at}", f"{rng.randrange(1, 1000)}e-5") for at in range(events)))


def chain(gates):
    """Each gate is the next one's only user, so the tree is as deep as it is large."""
    rng = random.Random(0)
    definitions = [gate(f"g{at}", formula("or", f"g{at + 1}", f"e{at}")) for at in range(gates - 1)]
    events = [event(f"e{at}", f"{rng.randrange(1, 10**6)}e-8") for at in range(gates)]
    return tree(*definitions, gate(f"g{gates - 1}", f"e{gates - 1}"), *events)


def write_sized(shape, gates, path):
    path.write_text(shape(gates))


def write_refused(what, path):
    content = OVERSIZED[what]() if what in OVERSIZED else WRONG[what][0]()
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def growth(options, folder):
    rows, path = [], folder / "large.xml"
    for shape in (plant, chain):
        runs = []
        for gates in (10_000, 100_000):
            options.writer.submit(write_sized, shape, gates, path).result()
            runs.append(measure([*CHECK, "--timeout", 40, path]))
            status = runs[-1].output and runs[-1].result["status"]
            rows.append((shape.__name__, f"{gates:,}", status, runs[-1], f"{runs[-1].megabytes:.0f}"))
        small, large = runs
        ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
        rows.append((shape.__name__, "ratio", "", *(f"{ratio:.1f}" for ratio in ratios)))
    print(markdown_table(("Shape", "Gates", "Status", "Seconds", "Peak MB"), rows))


def write_mistaken(old, new, path):
    start, _, rest = plant(100_000).rpartition(old)
    path.write_text(start + new + rest)


def mistakes(options, folder):
    rows, path = [], folder / "mistaken.xml"
    for what, (old, new) in LATE_MISTAKES.items():
        options.writer.submit(write_mistaken, old, new, path).result()
        run = measure([*CHECK, path])
        (error,) = run.result["diagnostics"]
        rows.append((what, error["code"], run, f"{SECONDS_TO_REPORT:g}"))
    print(markdown_table(("At the end of 100,000 gates", "Error", "Seconds", "Target"), rows))


def refusals(options, folder):
    rows, path = [], folder / "refused.xml"
    for what in (*TIMED_MISTAKES, *OVERSIZED):
        options.writer.submit(write_refused, what, path).result()
        run = measure([*CHECK, path], is_capped=True)
        (error,) = run.result["diagnostics"]
        rows.append((what, error["code"], run, f"{run.megabytes:.0f}"))
    print(markdown_table(("Refused, under a 2 GB cap", "Error", "Seconds", "Peak MB"), rows))


def main():
    parts = {part.__name__: part for part in (growth, mistakes, refusals, race)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path, help="the folder of trees, with its expected.tsv")
    parser.add_argument("--scram", metavar="COMMAND")
    parser.add_argument("--cutset", metavar="COMMAND")
    parser.add_argument("--scram-limit", type=float, default=2, metavar="SECONDS")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    # A child's peak memory starts from its parent's. So another process writes, and the race comes last.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as options.writer:
        for name, part in parts.items():
            if name in options.only:
                part(options, Path(folder))
                print(flush=True)


if __name__ == "__main__":
    main()

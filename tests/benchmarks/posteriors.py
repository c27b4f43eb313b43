"""Posteriors: speed and agreement beside diagram.py, SCRAM and ProbLog, bounds on hard trees, and growth.

python -m tests.benchmarks.posteriors SHARED_FOLDER [--scram scram] [--problog PYTHON] [--release PAP_LSP]
"""

import argparse
import csv
import gc
import json
import lzma
import math
import os
import subprocess
import sys
import tempfile
import time
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random
from statistics import geometric_mean, median
from xml.etree import ElementTree

from pap_lsp.model.loader import load
from pap_solver.budget import Budget
from pap_solver.inference.engine import Inference
from tests.benchmarks import problog_peer
from tests.benchmarks.tables import markdown_table
from tests.benchmarks.trees import CHECK, measure
from tests.solver.inference.models import random_fmea

MEASURES = {"birnbaum": "MIF", "criticality": "CIF", "posterior": "DIF", "raw": "RAW", "rrw": "RRW"}
JOINS = (
    ("or", 1.0, "edf9204 edfpa14b edfpa15o"),
    ("or", 0.3, "edfpa14r edfpa15p edfpa15r elf9601 isp9601 baobab3 isp9604"),
    ("atleast", 1.0, "edfpa14r edfpa15p baobab3"),
)
HEADER = "What", "Figure", "Target"


def unpacked(options, name):
    data = (options.shared / "corpus" / "trees" / name).read_bytes()
    return lzma.decompress(data) if name.endswith(".xz") else data


def importance_gaps(result, report):
    """Each relative difference from SCRAM, which prints six digits and writes an infinite RRW as 0."""
    ours = {each["text"]: each for each in result["posteriors"]["hypotheses"]}
    for event in ElementTree.parse(report).iterfind(".//results/importance/basic-event"):
        for measure_name, factor in MEASURES.items():
            found, expected = ours[event.get("name")][measure_name], float(event.get(factor))
            if found is not None and expected:
                yield abs(found / expected - 1)


def trees(options, folder):
    (empty := folder / "start.pap").write_text("hypothesis a\nmanifestation a\n")
    start_up = median(measure([*CHECK, empty]).seconds for _ in range(3))
    with open(options.shared / "corpus" / "trees" / "expected.tsv", encoding="utf-8") as table:
        known = [row for row in csv.DictReader(table, delimiter="\t") if row["top"] != "?"]
    rows, shares, beside_scram, matched, gaps = [], [], [], 0, []
    for row in known:
        (path := folder / row["files"].removesuffix(".xz")).write_bytes(unpacked(options, row["files"]))
        ours = measure([*CHECK, "--importance", path])
        peer = measure([sys.executable, options.shared / "peers" / "diagram.py", path])
        found = ours.result["posteriors"]
        matched += found["exact"] and math.isclose(found["evidence"], float(row["top"]), rel_tol=1e-5)
        shares.append(ours.seconds / (peer.seconds + start_up))
        scram = ""
        if options.scram:
            flags = "--bdd", "--probability", 1, "--importance", 1, "-o", (report := folder / "report.xml")
            scram = measure([options.scram, *flags, "-l", 1, path])
            beside_scram.append(ours.seconds / scram.seconds)
            # SCRAM rates only the events of the cut sets that it lists, so small trees list them all.
            if len(found["hypotheses"]) <= 40:
                measure([options.scram, *flags, path])
            gaps += importance_gaps(ours.result, report)
        rows.append((path.stem, ours, peer, f"{shares[-1]:.2f}", scram))
    print(
        markdown_table(("Tree", "--importance, s", "diagram.py", "Share of allowance", "SCRAM"), rows), "\n"
    )
    yield "Exact top probabilities that match", matched, len(known)
    yield (
        f"Time over diagram.py's plus {start_up:.2f} s of start-up",
        f"{geometric_mean(shares):.2f}",
        "at most 1",
    )
    if options.scram:
        yield "Time over SCRAM's", f"{geometric_mean(beside_scram):.1f}", ""
        yield f"Importance: largest gap from SCRAM in {len(gaps):,} figures", f"{max(gaps):.1e}", "1e-5"


def joined(options, connective, share, names):
    """Trees under one gate. Each takes about this share of its events from the trees before it."""
    rng, root, events, tops = Random(0), ElementTree.Element("opsa-mef"), [], []
    body = ElementTree.SubElement(root, "define-fault-tree", name="joined")
    for name in names:
        tree, earlier, renamed = (
            ElementTree.fromstring(unpacked(options, f"{name}.xml.xz")),
            events.copy(),
            {},
        )
        rng.shuffle(earlier)
        for event in tree.iter("define-basic-event"):
            if earlier and rng.random() < share:
                renamed[event.get("name")] = earlier.pop()
            else:
                events.append(f"{name}-{event.get('name')}")
                body.append(deepcopy(event))
                body[-1].set("name", events[-1])
        gates = list(tree.iter("define-gate"))
        for element in (each for gate in gates for each in gate.iter() if each.get("name")):
            element.set("name", renamed.get(element.get("name"), f"{name}-{element.get('name')}"))
        used = {each.get("name") for gate in gates for formula in gate for each in formula.iter()}
        tops += [gate.get("name") for gate in gates if gate.get("name") not in used]
        body.extend(gates)
    top = ElementTree.SubElement(body, "define-gate", name="top")
    formula = ElementTree.SubElement(top, connective, {"min": "2"} if connective == "atleast" else {})
    formula.extend(ElementTree.Element("gate", name=each) for each in tops)
    return ElementTree.tostring(root)


def hard_trees(options, folder):
    for connective, share, names in JOINS:
        (path := folder / "joined.xml").write_bytes(joined(options, connective, share, names.split()))
        run = measure([*CHECK, "--posteriors", "--timeout", 18, path])
        lower, upper = run.result["posteriors"]["evidence_bounds"]
        figure = f"{upper / lower:.2f} in {run} s and {run.megabytes:.0f} MB"
        yield f"Ratio of bounds, {connective} of {names}", figure, "at most 2 in 20 s"


def seconds_for(model, inference=None):
    """The command and the server both put off collecting garbage."""
    gc.disable()
    start = time.perf_counter()
    found = (inference or Inference()).condition(model, Budget()).posteriors(Budget())
    seconds = time.perf_counter() - start
    gc.enable()
    assert found.exact
    return seconds


def tables(_options, _folder):
    for effects in (50, 200, 1000):
        for is_uncertain in (False, True):
            model = random_fmea(Random(0), 5000, effects, seen=10, absent=20, is_uncertain=is_uncertain)
            what = f"5,000 rows, {effects} effects, 10 seen, 20 absent{', uncertain rules' * is_uncertain}"
            yield what, f"{seconds_for(model):.2f} s", "at most 1 s"


def plant(options, _folder):
    inference, times = Inference(), []
    for case in load(str(options.shared / "cases" / "plant_incidents.pap")).cases:
        seconds_for(model := case.fault_model, inference)
        ok, failed, *rest = model.hypotheses
        change = Fraction(1, 1000)
        changed = ok._replace(weight=ok.weight - change), failed._replace(weight=failed.weight + change)
        times.append(seconds_for(replace(model, hypotheses=(*changed, *rest)), inference))
    yield (
        "The plant after a change of probability, slowest case",
        f"{max(times) * 1000:.0f} ms",
        "at most 50 ms",
    )


def growth(options, _folder):
    def model(trains):
        text = 'include "plant.pap"\n' + "".join(
            f"instance u{at} = train(true, true)\nmanifestation !u{at}.flow.reads\n"
            f"observed {'!' * (at % 2)}u{at}.temp.reads\n"
            for at in range(trains)
        )
        return load(str(options.shared / "cases" / "trains.pap"), text).fault_model

    small, large = (min(seconds_for(model(trains)) for _ in range(2)) for trains in (200, 2000))
    yield f"2,000 independent trains ({large:.2f} s) over 200", f"{large / small:.1f}", "at most 12"


def start_up(options, folder):
    if not options.release:
        return
    ours = Path(sys.executable).with_name("pap-lsp")
    for weight, target in (("cost 2", "at most 1"), ("probability 0.02", "at most 1.5")):
        (path := folder / "small.pap").write_text(
            "rule a | b & c -> m\nrule b | a & c -> n\nmanifestation m & n\n"
            + "".join(f"hypothesis {each} {weight}\n" for each in "abc")
        )
        assert measure([*CHECK, path]).result["status"] == "optimal"
        rounds = [
            [measure([each, "--check", path]).seconds for each in (ours, options.release)] for _ in range(9)
        ]
        now, before = map(median, zip(*rounds[1:], strict=True))
        yield (
            f"Start-up with {weight.split()[0]} over the release's {before:.2f} s",
            f"{now / before:.2f}",
            target,
        )


def problog(options, _folder):
    if not options.problog:
        return
    models = [problog_peer.random_model(Random(seed)) for seed in range(60)]
    programs = json.dumps(list(map(problog_peer.program, models)))
    run = subprocess.run(
        [options.problog, "-c", problog_peer.SOLVE],
        input=programs,
        capture_output=True,
        text=True,
        check=True,
    )
    gaps, seconds, theirs = [], 0, json.loads(run.stdout)
    for model, expected in zip(models, theirs["answers"], strict=True):
        start = time.perf_counter()
        found = problog_peer.answers(model)
        seconds += time.perf_counter() - start
        assert (found is None) == (expected is None), problog_peer.program(model)
        gaps += [abs(found[atom] - expected[atom]) for atom in found or ()]
    yield (
        f"Largest gap from ProbLog, {len(gaps)} posteriors of {len(models)} models",
        f"{max(gaps):.1e}",
        "1e-9",
    )
    yield f"Time over ProbLog's {theirs['seconds']:.1f} s", f"{seconds / theirs['seconds']:.2f}", ""


def main():
    # A child's peak memory starts from its parent's, so the parts that start children come first.
    parts = {part.__name__: part for part in (trees, hard_trees, start_up, tables, plant, growth, problog)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path, help="the folder with cases/, corpus/ and peers/")
    parser.add_argument("--scram", metavar="COMMAND")
    parser.add_argument("--problog", metavar="PYTHON", help="a Python that has problog and pysdd")
    parser.add_argument("--release", metavar="COMMAND", help="the pap-lsp of the last release")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    # An installed package has its bytecode cached.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        chosen = (part for name, part in parts.items() if name in options.only)
        print(markdown_table(HEADER, [row for part in chosen for row in part(options, Path(folder))]))


if __name__ == "__main__":
    main()

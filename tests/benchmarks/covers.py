"""Weighted tables of causes and symptoms: python -m tests.benchmarks.covers CORPUS/cover

A peer is a command that prints a JSON object with the `cost`. The exit status is 1 if an answer is wrong.
"""

import argparse
import asyncio
import json
import lzma
import random
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean, median

from pap_lsp.model.loader import load
from pap_solver import Budget, Hypothesis, Problem, Solver, implies
from pap_solver.formula import atoms_of
from tests.benchmarks.answers import judge, models_in, read_expected
from tests.benchmarks.edits import as_pap, print_table, started_server
from tests.benchmarks.edits_probes import replay, timed_open
from tests.benchmarks.race import outside_solver
from tests.benchmarks.runs import PAP_LSP, run_solver

PARTS = ("race", "tables", "early", "ranking", "edits")
_CHECK = f"{PAP_LSP} --check --format json --timeout 0 {{}}"
_LAYERED = "pap-lsp, with a middle layer and exclusions"
_TABLE_SIZES = ((100, 50), (200, 100), (300, 150))
_CAUSES_PER_SYMPTOM = 6
_MECHANISMS_PER_SYMPTOM = 3
_CHEAP_CAUSES = 200
_EXCLUSIONS = 50
# The rounds, the kinds of edit, and the share of them that are to chosen hypotheses.
_EDITS = {
    "The median edit to a chosen cause": (3, ("cost changed", "hypothesis removed"), 1),
    "The median edit of any kind": (1,),
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.covers", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds the models, and their costs in expected.tsv")
    add("--solver", action="append", type=outside_solver, default=[], metavar="NAME='COMMAND {}'")
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--every", type=int, default=1, metavar="N", help="take every Nth model")
    add("--limit", type=float, default=10.0, metavar="SECONDS", help="for each solve; default: 10")
    options = parser.parse_args()
    expected = read_expected(options.folder / "expected.tsv")
    models = [model for model in models_in([options.folder]) if model.name in expected][:: options.every]
    faults = race(models, expected, dict(options.solver), options.limit) if "race" in options.parts else []
    # So that loading HiGHS, which the race counts, does not fall on the first model below.
    timed(Solver.solve, random_table(*_TABLE_SIZES[1], seed=0), limit=options.limit)
    if "tables" in options.parts:
        tables(options.limit)
    if "early" in options.parts:
        early(models, expected)
    if "ranking" in options.parts:
        ranking(models, options.limit)
    if "edits" in options.parts:
        asyncio.run(edits(models, options.limit))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def race(models, expected, peers, limit):
    """Whole processes, file by file. A run that is not solved counts as the limit."""
    seconds, faults = {name: [] for name in ("pap-lsp", _LAYERED, *peers)}, []

    def record(run, is_solved, fault):
        seconds[run.solver].append(run.wall_seconds if is_solved and not fault else limit)
        if fault:
            faults.append(f"{run.solver} on {run.file}: {fault}")

    with tempfile.TemporaryDirectory() as folder:
        for model in models:
            layered = Path(folder, model.name)
            layered.write_bytes(lzma.compress(with_layer(load(str(model)).problem).encode()))
            for name, path, cost in (("pap-lsp", model, expected[model.name]), (_LAYERED, layered, None)):
                [answer] = judge(path, [run_solver(name, _CHECK, path, limit)], limit, cost)
                record(answer.run, answer.solved, answer.fault)
            for name, command in peers.items():
                run = run_solver(name, command, model, limit)
                is_wrong = run.output and json.loads(run.output)["cost"] != expected[model.name]
                record(run, run.output is not None, is_wrong and "gave a cost other than the known one")
            print(model.name, *(f"{each[-1]:.2f}" for each in seconds.values()), file=sys.stderr)
    ours, rows = geometric_mean(seconds["pap-lsp"]), []
    for name, each in seconds.items():
        mean, solved = geometric_mean(each), sum(one < limit for one in each)
        rows.append([name, solved, f"{mean:.2f}", f"{max(each):.2f}", f"{mean / ours:.2f}"])
    print_table(
        ["Solver", f"Solved of {len(models)}", "Geometric mean (s)", "Slowest (s)", "Over ours"], rows
    )
    return faults


def with_layer(problem):
    """The text of a table whose causes give symptoms through shared mechanisms, and exclude one another.

    The exclusions are among the cheapest causes, which the optimum is made of.
    """
    rng, lines, mechanisms = random.Random(0), [], {}
    for rule in problem.rules:
        cause, effects = rule.args
        through = {f"{each}_{rng.randrange(_MECHANISMS_PER_SYMPTOM)}": each for each in atoms_of(effects)}
        lines.append(f"rule {cause} -> {' & '.join(through)}")
        mechanisms |= through
    lines += [f"rule {mechanism} -> {symptom}" for mechanism, symptom in mechanisms.items()]
    cheap = sorted(problem.hypotheses, key=lambda hypothesis: hypothesis.cost)[:_CHEAP_CAUSES]
    for _ in range(_EXCLUSIONS):
        one, other = rng.sample(cheap, 2)
        lines.append(f"rule {one.formula} -> !{other.formula}")
    lines += [f"hypothesis {cause} cost {cost}" for cause, cost in problem.hypotheses]
    lines += [f"manifestation {symptom}" for symptom in problem.manifestations]
    return "\n".join(lines) + "\n"


def random_table(causes, symptoms, seed):
    """Costs run from 1.00 to 9.99."""
    rng = random.Random(seed)
    return Problem(
        [
            implies(f"c{cause}", f"s{symptom}")
            for symptom in range(symptoms)
            for cause in rng.sample(range(causes), _CAUSES_PER_SYMPTOM)
        ],
        [Hypothesis(f"c{cause}", Fraction(rng.randint(100, 999), 100)) for cause in range(causes)],
        [f"s{symptom}" for symptom in range(symptoms)],
    )


def timed(question, *arguments, limit):
    """A new solver's answer, and its seconds."""
    start = time.perf_counter()
    with Solver() as solver, Budget(limit) as budget:
        return question(solver, *arguments, budget), time.perf_counter() - start


def tables(limit):
    rows = []
    for size in _TABLE_SIZES:
        runs = [timed(Solver.solve, random_table(*size, seed), limit=limit) for seed in range(10)]
        optimal, seconds = sum(each.status == "optimal" for each, _ in runs), [each for _, each in runs]
        rows.append([*size, f"{optimal} of {len(runs)}", f"{median(seconds):.2f}", f"{max(seconds):.2f}"])
    print_table(["Causes", "Symptoms", "Optimal", "Median (s)", "Slowest (s)"], rows)


def early(models, expected):
    excess = {}
    for model in models:
        found = timed(Solver.solve, load(str(model)).problem, limit=1)[0].explanation
        excess[model.name] = float(found.cost / expected[model.name] - 1) if found else float("inf")
    print_spread("Cost after 1 s, above the optimum", excess, "{:.1%}")


def ranking(models, limit):
    ratios = {}
    for model in models:
        problem = load(str(model)).problem
        first = timed(Solver.solve, problem, limit=limit)[1]
        ten, seconds = timed(Solver.rank, problem, 10, limit=10 * limit)
        ratios[model.name] = float("inf") if ten.timed_out else seconds / first
    print_spread("The ten cheapest, over the first", ratios, "{:.1f}")


async def edits(models, limit):
    ratios = {title: {} for title in _EDITS}
    for model in models:
        async with started_server(limit) as editor:
            tab, opening, result = await timed_open(editor, as_pap(model))
            for title, arguments in _EDITS.items():
                timings = await replay(tab, result, *arguments)
                seconds = median(each.seconds for each in timings if each.kind != "undo")
                ratios[title][model.name] = seconds / opening
    for title, by_model in ratios.items():
        print_spread(f"{title} in a server, over opening", by_model, "{:.2f}")


def print_spread(title, by_model, style):
    worst = max(by_model, key=by_model.get)
    row = [
        len(by_model),
        style.format(median(by_model.values())),
        f"{style.format(by_model[worst])} ({worst})",
    ]
    print_table([title + ": models", "Median", "Worst"], [row])


if __name__ == "__main__":
    sys.exit(main())

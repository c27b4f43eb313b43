"""The solver's speed targets, each figure beside its target: python -m tests.benchmarks.solver_targets CORPUS

Times are CPU seconds. The exit status is 1 if an answer is wrong.
"""

import argparse
import sys
from functools import partial
from pathlib import Path
from statistics import median

from pap_lsp import check
from pap_solver import Solver
from tests.benchmarks.answers import read_expected
from tests.benchmarks.plant import pap_text
from tests.benchmarks.tables import markdown_table
from tests.benchmarks.workloads import (
    corpus_problem,
    shared_effects,
    timed,
    timed_edits,
    with_chosen_repriced,
    with_gate_changed,
    without_chosen,
)

LIMIT = 10
VALVE = """component valve(inflow) {
    modes ok, stuck_closed probability 2%, stuck_open probability 5e-3
    rule ok -> (outflow <-> inflow)
    rule stuck_closed -> !outflow
    rule stuck_open -> (outflow <-> inflow)
}
rule tank
"""


def circuits(corpus):
    for name, fewest in read_expected(corpus / "circuits/expected.tsv").items():
        problem = corpus_problem(corpus, f"circuits/{name}")
        with Solver() as solver:
            run = timed(solver.solve, problem, limit=LIMIT)
            if not run.is_cut_short and run.answer.lower_bound + len(solver.confirmed(problem)) != fewest:
                sys.exit(f"{name} should have {fewest} broken gates")
        yield f"The fewest broken gates of {name} (s)", run.seconds, 2


def edits(corpus):
    for name, what, edit in (
        *((f"iscas-c{size}-m2", "a gate changed", with_gate_changed) for size in (880, 1908, 2670)),
        ("iscas-c1908-m2", "one clause changed, which leaves no gate", partial(with_gate_changed, clauses=1)),
        ("pms-mancoosi", "a chosen hypothesis removed", without_chosen),
    ):
        with Solver() as solver:
            _, runs = timed_edits(solver, corpus_problem(corpus, f"abd/{name}"), [edit] * 11, LIMIT)
        yield f"{name}, {what}: median (ms)", 1000 * median(each.seconds for each in runs), 20


def covers(corpus):
    alone, with_reading = [], []
    for path in sorted((corpus / "cover").glob("*.xz"))[::4]:
        opening = timed(lambda _, path=path: check(path), limit=LIMIT)
        with Solver() as solver:
            problem = corpus_problem(corpus, f"cover/{path.name}")
            solving, runs = timed_edits(solver, problem, [without_chosen, with_chosen_repriced] * 2, LIMIT)
        edit = median(each.seconds for each in runs)
        alone.append(edit / solving.seconds)
        with_reading.append(edit / opening.seconds)
    yield "A cover's median edit to a chosen cause, over its first solve", median(alone), 0.2
    yield "The same, over `check` with its reading and ties", median(with_reading), 0.2


def checking(text, **questions):
    run = timed(lambda _: check(text=text, timeout=0, **questions), limit=LIMIT)
    if run.answer.status != "optimal" or run.answer.undecided:
        sys.exit("a generated model was not solved")
    return run.seconds


def valve_line(count):
    valves = "".join(
        f"instance v{at} = valve({f'v{at - 1}.outflow' if at else 'tank'})\n" for at in range(count)
    )
    seen = f"observed v{count // 2}.outflow\nmanifestation !v{count - 1}.outflow\n"
    return VALVE + valves + seen


def valves(_):
    yield (
        "1,000 valves with flow observed in the middle, over 100",
        checking(valve_line(1000)) / checking(valve_line(100)),
        12,
    )


def tables(_):
    def fmea(rows, is_weighted):
        return [pap_text(shared_effects(rows, is_weighted, seed)) for seed in range(4)]

    yield (
        "Twenty explanations of a 500-row FMEA: slowest of 4 (s)",
        max(checking(each, explanations=20) for each in fmea(500, True)),
        1,
    )
    small, large = (sum(checking(each, standing=True) for each in fmea(rows, False)) for rows in (500, 5000))
    yield "Standings of 5,000 rows without weights, over 500", large / small, 12


PARTS = {each.__name__: each for each in (circuits, edits, tables, valves, covers)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds abd/, circuits/ and cover/")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    given = parser.parse_args()
    checking(valve_line(3))
    figures = [row for part in given.parts for row in PARTS[part](given.corpus)]
    rows = [
        [name, f"{figure:.2f}", target, "yes" if figure <= target else "no"]
        for name, figure, target in figures
    ]
    print(markdown_table(["Measure", "Figure", "Target", "Met"], rows))


if __name__ == "__main__":
    main()

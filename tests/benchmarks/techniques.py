"""What each of the solver's techniques is worth: python -m tests.benchmarks.techniques CORPUS

Each row asks one question with all techniques on, and again with one of them off. Times are CPU seconds of
the solver alone. The exit status is 1 if the two give different costs.
"""

import argparse
import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from pap_solver import Solver
from pap_solver.options import Options
from tests.benchmarks import assemblies, edits_afresh, plant
from tests.benchmarks.tables import markdown_table
from tests.benchmarks.workloads import (
    Timed,
    corpus_problem,
    shared_effects,
    timed,
    timed_edits,
    with_chosen_repriced,
    without_chosen,
)

GENERATED = {
    "3,000 symptoms with causes of their own": partial(assemblies.pairs, 3000),
    "1,000 valves in series": partial(assemblies.line, 1000),
    "2,000 symptoms with a common cause": partial(assemblies.common_cause, 2000),
    "a plant of 30,000 rules": partial(plant.plant, 30_000),
    "an FMEA of 2,000 rows": partial(shared_effects, 2000, seed=1),
}
# For each option: its value when off, and the problems that it is meant for, each with the question asked.
TECHNIQUES = {
    "components": (
        "never",
        {"3,000 symptoms with causes of their own": "solve", "abd/pms-mancoosi": "edit chosen"},
    ),
    "autarky": (False, {"a plant of 30,000 rules": "solve", "abd/pms-mancoosi": "solve"}),
    "propagated_patches": (False, {"cover/scpa1": "solve", "2,000 symptoms with a common cause": "solve"}),
    "minimal_patches": (False, {"abd/wpms-random_net*-m5": "solve"}),
    "cut_patches": (False, {"abd/pms-mancoosi": "solve", "abd/wpms-103c9978*-m15": "solve"}),
    "loose_counterexamples": ("never", {"abd/wpms-cnf3_150_500*-m5": "solve"}),
    "side_conditions": ("never", {"abd/wpms-4a69cf16*-m15": "solve", "abd/wpms-ab9005be*-m5": "solve"}),
    "blocked_clauses": (False, {"trees/das9601": "solve", "abd/iscas-c1908-m2": "solve"}),
    "longest_chain": (1, {"trees/das9601": "solve", "abd/wpms-cap121*-m15": "solve"}),
    "dual_ascent": ("never", {"1,000 valves in series": "solve", "abd/iscas-c2670-m2": "solve"}),
    "theory_in_hitter": ("never", {"circuits/c3540": "solve", "abd/wpms-4a69cf16*-m15": "solve"}),
    "linear_program": ("never", {"cover/scp61": "solve", "an FMEA of 2,000 rows": "solve"}),
    "iterative_deepening": ("never", {"abd/iscas-c1355-m6": "solve"}),
    "best_first": (False, {"trees/baobab3": "rank 100", "abd/wpms-cnf3_150_250*-m5": "solve"}),
    "completion": ("never", {"abd/pms-cnf3_150_250": "solve", "abd/iscas-c1355-m6": "solve"}),
    "retraction": ("never", {"abd/wpms-zenotravel*-m5": "edit rules", "circuits/c3540": "edit rules"}),
}


def without_rule(problem, chosen, rng):
    return edits_afresh.edited(problem, "rule removed", chosen, rng)


EDITS = {"edit rules": [without_rule] * 4, "edit chosen": [without_chosen, with_chosen_repriced] * 2}


@cache
def measure(corpus, name, question, options, limit):
    """The answer is the costs found. An edit's time is the mean of four."""
    problem = GENERATED[name]() if name in GENERATED else corpus_problem(corpus, name)
    with Solver(options=options) as solver:
        if question in EDITS:
            _, runs = timed_edits(solver, problem, EDITS[question], limit)
            seconds = sum(each.seconds for each in runs) / len(runs)
            return Timed(None, seconds, any(each.is_cut_short for each in runs))
        if question == "solve":
            run = timed(solver.solve, problem, limit=limit)
            return replace(run, answer=[run.answer.explanation.cost] if run.answer.explanation else [])
        run = timed(solver.rank, problem, int(question.split()[1]), limit=limit)
        return replace(run, answer=[each.cost for each in run.answer.explanations])


def cell(run, question):
    if not run.is_cut_short:
        return f"{run.seconds:.3f}"
    best = f", best {float(run.answer[0]):g}" if run.answer else ", no explanation"
    return f"over {run.seconds:.1f}" + (best if question == "solve" else "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds abd/, circuits/, cover/ and trees/")
    parser.add_argument("--only", nargs="+", choices=TECHNIQUES, default=TECHNIQUES)
    parser.add_argument(
        "--limit", type=float, default=10, metavar="SECONDS", help="for each run; default: 10"
    )
    given = parser.parse_args()
    # So that loading HiGHS does not fall on the first row that needs it.
    Solver(options=Options(linear_program="always")).solve(assemblies.pairs(1))
    rows, is_wrong = [], False
    for option in given.only:
        value, questions = TECHNIQUES[option]
        for name, question in questions.items():
            both = Options(), Options(**{option: value})
            on, off = (measure(given.corpus, name, question, options, given.limit) for options in both)
            is_wrong |= not (on.is_cut_short or off.is_cut_short) and on.answer != off.answer
            rows.append(
                [
                    f"`{option}`",
                    name if name in GENERATED else f"`{name}`",
                    question,
                    cell(on, question),
                    cell(off, question),
                ]
            )
            print(*rows[-1], file=sys.stderr)
    print(markdown_table(["Technique", "Problem", "Question", "On (s)", "Off (s)"], rows))
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(main())

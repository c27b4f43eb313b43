"""How often `frequencies` names a patient's own disease first, over the rows of the corpus's diseases.csv.

Each row is a case that records every symptom as present or absent. In the second trial every report has
confidence 90%, and one of them is false: a coin decides whether a symptom is missed or one is made up.
Equal rows are solved once and counted each. The model is made from these same rows, so this measures the
reading and the inference, and not how well the table predicts new patients.
"""

import argparse
import csv
import random
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from pap_lsp import check
from pap_lsp.formats.notation import print_name, quote
from pap_lsp.model.loader import load
from pap_solver import Solver
from pap_solver.formula import or_

TRIALS = {"absent symptoms recorded": (False, 99), "one false report": (True, 95)}


def patients(table):
    """How many rows have each disease and set of symptoms."""
    with table.open(newline="", encoding="utf-8") as stream:
        rows = [[" ".join(cell.split()) for cell in row] for row in csv.reader(stream)][1:]
    return Counter((disease, frozenset(filter(None, seen))) for disease, *seen in rows)


def case(name, seen, symptoms, is_noisy, draw):
    if is_noisy:
        seen ^= {draw.choice(sorted(seen if draw.random() < 0.5 else symptoms - seen))}
    lines = [
        ("manifestation " if each in seen else "observed !") + print_name(each) for each in sorted(symptoms)
    ]
    return f"case {name} {{\n" + "".join(f"{line}{' confidence 90%' * is_noisy}\n" for line in lines) + "}\n"


def model_of(table, counts, chosen, is_noisy):
    symptoms, draw = frozenset().union(*(seen for _, seen in counts)), random.Random(0)
    cases = (case(f"p{at}", seen, symptoms, is_noisy, draw) for at, (_, seen) in enumerate(chosen))
    return f"include {quote(table.resolve().as_posix())} frequencies\n" + "".join(cases)


def shares_right(table, counts, is_noisy):
    """The shares of rows whose own disease is first among diseases, and is the likeliest explanation of all.

    They differ where it is likelier still that nobody is ill, and that two or three reports are false.
    """
    model, first, likeliest = load("patients.pap", model_of(table, patients(table), counts, is_noisy)), 0, 0
    with Solver() as solver:
        for (disease, _), count, each in zip(counts, counts.values(), model.cases, strict=True):
            chosen = each.problem.visible(solver.solve(each.problem).explanation.hypotheses)
            own = next(at for at, fault in enumerate(each.fault_model.hypotheses) if fault.formula == disease)
            likeliest += count * (chosen == (own,))
            if not chosen:
                is_ill = or_(*(fault.formula for fault in each.fault_model.hypotheses))
                problem = replace(each.problem, manifestations=(*each.problem.manifestations, is_ill))
                chosen = problem.visible(solver.solve(problem).explanation.hypotheses)
            first += count * (chosen == (own,))
    return first / counts.total(), likeliest / counts.total()


def leading_posteriors(table, sample, is_noisy):
    """Of a few patients, how many have their own disease first in the report's posteriors."""
    result = check(text=model_of(table, patients(table), sample, is_noisy))
    leaders = (each.posteriors and each.posteriors.hypotheses[0].name for each in result.cases)
    return sum(leader == print_name(disease) for leader, (disease, _) in zip(leaders, sample, strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder that holds tables/")
    parser.add_argument("--sample", type=int, default=3, help="patients whose posteriors are found too")
    parser.add_argument("--every", type=int, default=3, help="the slower trial takes every so many rows")
    arguments = parser.parse_args()
    counts = patients(table := arguments.corpus / "tables" / "diseases.csv")
    sample = random.Random(0).sample(list(counts), arguments.sample)
    print("| Trial | First among diseases | Target | Likeliest of all | First by posterior | CPU seconds |")
    print("| --- |" + " --: |" * 5)
    for name, (is_noisy, target) in TRIALS.items():
        start = time.process_time()
        chosen = Counter(dict(list(counts.items())[:: arguments.every])) if is_noisy else counts
        first, likeliest = shares_right(table, chosen, is_noisy)
        leading = f"{leading_posteriors(table, sample, is_noisy)} of {len(sample)}"
        figures = f"{first:.1%} | {target}% | {likeliest:.1%} | {leading} | {time.process_time() - start:.0f}"
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()

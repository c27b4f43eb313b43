"""Seconds that `pap_lsp.check` takes on each model under some folders, reading included, start-up apart."""

import argparse
import time
from pathlib import Path
from statistics import median

from rich.console import Console
from rich.progress import track

from pap_lsp import Result, check
from pap_solver.problem import Cost
from tests.benchmarks.answers import models_in, read_expected
from tests.benchmarks.tables import markdown_table

# How many explanations are asked for, and the seconds that each file may take.
QUESTIONS = {"Cheapest explanation": (None, 0.3), "First 10 explanations": (10, 1.0)}
WARM_UP = "rule a -> m\nhypothesis a\nmanifestation m"


def fault(result: Result, expected: Cost | None, count: int | None) -> str | None:
    if result.status != "optimal" or result.undecided:
        return "undecided" if result.undecided else result.status
    if expected not in (None, result.cost):
        return f"cost {result.cost}, expected {expected}"
    costs = [explanation.cost for explanation in result.explanations]
    if count and (costs != sorted(costs) or costs[0] != result.cost):
        return "explanations out of order"
    if count and len(costs) < count and not result.explanations_complete:
        return f"only {len(costs)} explanations, of an incomplete list"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", metavar="FOLDER")
    parser.add_argument("--expected", type=Path, metavar="TSV", help="known minimum costs")
    options = parser.parse_args()
    if not (models := models_in(options.folders)):
        parser.error("found no model")
    expected = read_expected(options.expected) if options.expected else {}
    rows, faults = [], []
    for question, (count, target) in QUESTIONS.items():
        check(text=WARM_UP, explanations=count)
        seconds, confirmed = {}, 0
        # Redrawn between files, since a thread for the bar would share the GIL with the timed work.
        for model in track(models, question, console=Console(stderr=True), auto_refresh=False):
            start = time.perf_counter()
            result = check(model, explanations=count)
            seconds[model.name] = time.perf_counter() - start
            if message := fault(result, expected.get(model.name), count):
                faults.append(f"{model.name}: {message} ({question.lower()})")
            else:
                confirmed += model.name in expected
        slowest = max(seconds, key=seconds.get)
        over = sum(taken >= target for taken in seconds.values())
        figures = [f"{median(seconds.values()):.3f}", f"{seconds[slowest]:.3f} on `{slowest}`"]
        rows.append([question, len(models), confirmed, *figures, f"{over} over {target:g} s"])
    print(markdown_table(["Question", "Files", "Cost as expected", "Median s", "Slowest s", "Target"], rows))
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()

"""Read what solvers printed, and check it against the model, the known costs and each other."""

import csv
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path

from pap_lsp.formats.notation import print_cost
from pap_lsp.formats.registry import format_of
from pap_lsp.model.loader import load
from pap_solver.budget import Budget
from pap_solver.encoding import Encoder
from pap_solver.formula import and_, not_
from pap_solver.paper.clauses import encode
from pap_solver.problem import Cost, Problem
from pap_solver.sat import Sat
from tests.benchmarks.runs import Run

DECIDED = ("optimal", "no-solution", "inconsistent")


@dataclass(frozen=True)
class Answer:
    """A run, understood. `seconds` is the solver's own figure. `fault` says what is wrong with it."""

    run: Run
    status: str = "timeout"
    cost: Cost | None = None
    chosen: tuple[int, ...] | None = None
    lower_bound: Cost = 0
    seconds: float = 0.0
    fault: str | None = None

    @property
    def solved(self) -> bool:
        return self.status in DECIDED and not self.fault


def models_in(folders: Iterable[Path]) -> list[Path]:
    return [path for folder in folders for path in sorted(folder.rglob("*")) if format_of(str(path))]


def read_expected(table: Path) -> dict[str, Cost]:
    """Minimum costs by file name, from the columns `file` and `cost`. An unknown cost is `?`."""
    with table.open(encoding="utf-8", newline="") as lines:
        rows = csv.DictReader(lines, delimiter="\t")
        if not {"file", "cost"} <= set(rows.fieldnames or ()):
            raise ValueError(f"{table} needs the tab-separated columns file and cost")
        return {Path(row["file"]).name: Fraction(row["cost"]) for row in rows if row["cost"] != "?"}


def explains(problem: Problem, chosen: Sequence[int]) -> bool:
    """Two SAT calls that share nothing with any algorithm but the encoding."""
    encoder, budget = Encoder(), Budget()
    assumed = [problem.hypotheses[position].formula for position in chosen]
    with Sat("glucose3") as sat:
        sat.add_all(encode([*problem.rules, *assumed], encoder, budget), budget)
        if not sat.solve((), budget):
            return False
        sat.add_all(encoder.clauses(not_(and_(*problem.manifestations))), budget)
        return not sat.solve((), budget)


def judge(path: Path, runs: Iterable[Run], limit: float, expected: Cost | None) -> list[Answer]:
    """Every solver's answer for one file, each with its fault if it has one."""
    model = load(str(path))
    if not model.valid:
        return [Answer(run, fault="the model has errors, so no answer can be checked") for run in runs]
    is_explanation = cache(lambda chosen: explains(model.problem, chosen))
    answers = [read_answer(run, model, limit) for run in runs]
    answers = [replace(a, fault=a.fault or own_fault(a, model.problem, is_explanation)) for a in answers]
    explained = [answer for answer in answers if answer.chosen is not None and not answer.fault]
    best = min(explained, key=lambda answer: answer.cost, default=None)
    return [replace(a, fault=a.fault or disagreement(a, best, expected)) for a in answers]


def read_answer(run: Run, model, limit: float) -> Answer:
    if run.wall_seconds >= limit:
        return Answer(run)
    if run.output is None:
        return Answer(run, fault="ended early with no answer")
    try:
        result = json.loads(run.output, parse_float=Fraction)
        if "files" in result:
            [result] = result["files"]
            names, seconds = result["explanation"], result["stats"]["seconds"]
            chosen = None if names is None else positions(names, model)
        else:
            chosen, seconds = result["chosen"], result["seconds"]
        chosen = None if chosen is None else tuple(sorted(set(chosen)))
        bound = result.get("lower_bound") or 0
        return Answer(run, result["status"], result["cost"], chosen, bound, float(seconds))
    except (ValueError, LookupError, TypeError):
        return Answer(run, fault="printed something that is not an answer")


def positions(names: Sequence[str], model) -> list[int]:
    """Unlabelled hypotheses may share a name, and then a formula too: the cheapest is meant."""
    by_name = defaultdict(list)
    for position, statement in sorted(enumerate(model.hypotheses), key=lambda pair: pair[1].cost):
        by_name[statement.name].append(position)
    return [by_name[name].pop(0) for name in names]


def own_fault(answer: Answer, problem: Problem, is_explanation) -> str | None:
    if answer.status not in (*DECIDED, "timeout"):
        return f"gave the status {answer.status}"
    if answer.chosen is None:
        return "claimed an optimum with no explanation" if answer.status == "optimal" else None
    if not all(position in range(len(problem.hypotheses)) for position in answer.chosen):
        return "chose a hypothesis that the model lacks"
    if (cost := problem.cost_of(answer.chosen)) != answer.cost:
        return f"misstated the cost of its explanation, which is {print_cost(cost)}"
    return None if is_explanation(answer.chosen) else "chose hypotheses that are no explanation"


def disagreement(answer: Answer, best: Answer | None, expected: Cost | None) -> str | None:
    """`best` is the cheapest explanation that has passed the SAT check."""
    known = {} if best is None else {f"{best.run.solver} explains it at": best.cost}
    if expected is not None:
        if answer.cost is not None and answer.cost < expected:
            return f"overrules the expected cost of {print_cost(expected)} with {print_cost(answer.cost)}"
        known["the expected cost is"] = expected
    bound = answer.cost if answer.status == "optimal" else answer.lower_bound
    for source, cost in known.items():
        if answer.status in ("no-solution", "inconsistent"):
            return f"found no explanation, but {source} {print_cost(cost)}"
        if bound > cost:
            return f"claimed that nothing costs under {print_cost(bound)}, but {source} {print_cost(cost)}"
    return None

"""Judges each `expect`. One that a time-out leaves open gets a warning, and neither passes nor fails."""

from collections.abc import Iterator

from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.fixes import true_expectations
from pap_lsp.analysis.outcome import Analysis, bounds
from pap_lsp.analysis.wording import names, quoted, suggestion
from pap_lsp.formats.notation import print_cost
from pap_lsp.formats.statements import Expectation
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve
from pap_lsp.source.spans import Edit, Fix
from pap_solver import Budget, Explanation, Interrupted, Solution, Solver


def unmet(analysis: Analysis, solver: Solver, budget: Budget, *, unique: bool) -> Iterator[Finding]:
    """Findings on `expect unique`, which takes another search, or else on all the other kinds."""
    for expectation in analysis.model.expectations:
        if analysis.solution is None or (expectation.kind == "unique") != unique:
            continue
        try:
            if failure := _failure(expectation, analysis.model, analysis.solution, solver, budget):
                fixes = _corrections(expectation, analysis)
                yield Finding("expectation-failed", failure, expectation.path, expectation.span, fixes=fixes)
        except Interrupted:
            if not budget.cancelled:
                message = "Time ran out before this expectation was decided."
                yield Finding("timeout", message, expectation.path, expectation.span)


def _failure(
    expectation: Expectation, model: Model, solution: Solution, solver: Solver, budget: Budget
) -> str | None:
    """What is wrong, or None if the expectation is met. Raises `Interrupted` if that is undecided."""
    if expectation.kind == "no-explanation" and solution.status == "no-solution":
        return None
    if solution.status == "inconsistent":
        actual: str | None = "the rules contradict each other"
    elif solution.status == "no-solution":
        actual = "there is no explanation"
    elif expectation.kind == "no-explanation":
        if solution.explanation is None:
            raise Interrupted
        actual = f"there is one: {_described(model, solution.explanation)}"
    elif expectation.kind == "unique":
        actual = _tie(model, solution, solver, budget)
    elif expectation.kind == "explanation":
        return _wrong_explanation(expectation, model, solution, solver, budget)
    else:
        actual = _wrong_cost(expectation, model, solution)
    return actual and f"Expected {_wish(expectation)}, but {actual}."


def _wish(expectation: Expectation) -> str:
    cost = print_cost(expectation.cost or 0)
    return {
        "cost": f"cost {cost}",
        "cost-at-most": f"a cost of at most {cost}",
        "explanation": "this explanation",
        "unique": "a single cheapest explanation",
        "no-explanation": "no explanation",
    }[expectation.kind]


def _described(model: Model, explanation: Explanation) -> str:
    hypotheses = names(model.hypotheses, explanation.hypotheses) or "the rules alone"
    return f"{hypotheses}, at cost {print_cost(explanation.cost)}"


def _cheapest(model: Model, solution: Solution) -> str:
    if solution.status == "optimal" and solution.explanation:
        return f"the cheapest explanation is {_described(model, solution.explanation)}"
    return bounds(solution)


def _wrong_cost(expectation: Expectation, model: Model, solution: Solution) -> str | None:
    expected, best = expectation.cost or 0, solution.explanation
    if expected < solution.lower_bound or (expectation.kind == "cost" and best and best.cost < expected):
        return _cheapest(model, solution)
    if solution.status == "optimal" or (
        expectation.kind == "cost-at-most" and best and best.cost <= expected
    ):
        return None
    raise Interrupted


def _tie(model: Model, solution: Solution, solver: Solver, budget: Budget) -> str | None:
    if solution.status != "optimal":
        raise Interrupted
    if not solver.has_tie(model.problem, budget):
        return None
    tied = solver.rank(model.problem, 2, budget).explanations
    examples = "; or ".join(names(model.hypotheses, explanation.hypotheses) for explanation in tied)
    return f"several cost {print_cost(solution.lower_bound)}" + f": {examples}" * (len(tied) == 2)


def _wrong_explanation(
    expectation: Expectation, model: Model, solution: Solution, solver: Solver, budget: Budget
) -> str | None:
    problem, best = model.problem, solution.explanation
    chosen = set()
    for reference in expectation.references:
        if not (meanings := resolve(model, "hypothesis", reference.formula)):
            hint = suggestion(reference.name, (hypothesis.name for hypothesis in model.hypotheses))
            return f"{quoted(reference.name)} is not a hypothesis, and {_cheapest(model, solution)}.{hint}"
        chosen.add(meanings[0])
    expected = Explanation(problem.cost_of(chosen), tuple(sorted(chosen)))
    if expected.cost < solution.lower_bound:
        fault = "that does not explain every manifestation"
    elif best and best.cost < expected.cost:
        fault = "it need not cost that much"
    elif solution.status != "optimal":
        raise Interrupted
    elif expected == best or solver.explains(problem, expected.hypotheses, budget):
        return None
    else:
        fault = "that is not an explanation"
    return f"Expected {_described(model, expected)}, but {fault}: {_cheapest(model, solution)}."


def _corrections(expectation: Expectation, analysis: Analysis) -> tuple[Fix, ...]:
    truths = true_expectations(analysis)
    if not truths or (expectation.kind == "unique" and analysis.status == "optimal"):
        return ()
    text = truths.get(expectation.kind) or next(iter(truths.values()))
    return (Fix(f"Change to {quoted(text)}", (Edit(expectation.span, text),)),)

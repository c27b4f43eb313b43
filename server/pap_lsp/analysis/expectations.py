"""Judges each `expect`. One that a time-out leaves open gets a warning, and neither passes nor fails."""

from collections.abc import Iterator
from fractions import Fraction

from pap_lsp.analysis.fixes import true_expectations
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry, query
from pap_lsp.analysis.scale import Scale, highest_probability
from pap_lsp.analysis.solving import explains, has_tie, ranking
from pap_lsp.analysis.wording import members, suggestion
from pap_lsp.formats.notation import print_cost, print_probability, quoted, rounded
from pap_lsp.formats.statements import Expectation
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Edit, Fix
from pap_solver import Explanation, Interrupted, Solution, Solver
from pap_solver.problem import Cost, Problem

_SLOW_KINDS = ("unique",)


def unmet(ask: Inquiry, *, slow: bool) -> Iterator[SourceDiagnostic]:
    """Diagnostics on the kinds that take another search, or else on all the other kinds."""
    for expectation in ask.model.expectations:
        if (expectation.kind in _SLOW_KINDS) != slow:
            continue
        span, path = expectation.span, expectation.path
        try:
            if failure := _failure(ask, expectation):
                fixes = _corrections(expectation, Analysis.of(ask))
                yield SourceDiagnostic("expectation-failed", failure, span, path, fixes=fixes)
        except Interrupted:
            if not ask.budget.cancelled:
                yield SourceDiagnostic(
                    "timeout", "Time ran out before this expectation was decided.", span, path
                )


def _failure(ask: Inquiry, expectation: Expectation) -> str | None:
    """What is wrong, or None if the expectation is met. Raises `Interrupted` if that is undecided."""
    model, solution = ask.model, ask.solution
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
        actual = _tie(ask)
    elif expectation.kind == "explanation":
        return _wrong_explanation(ask, expectation)
    elif model.problem.hypotheses and model.has_probabilities != expectation.kind.startswith("probability"):
        actual = f"this model has {'probabilities' if model.has_probabilities else 'costs'} instead"
    elif expectation.kind.startswith("probability"):
        actual = _wrong_probability(expectation, model, solution)
    else:
        actual = _wrong_cost(expectation, model, solution)
    return actual and f"Expected {_wish(expectation, model)}, but {actual}."


def _wish(expectation: Expectation, model: Model) -> str:
    cost = print_cost(expectation.cost or 0)
    return {
        "cost": f"cost {cost}",
        "cost-at-most": f"a cost of at most {cost}",
        "probability": expectation.wish,
        "probability-at-least": f"a probability of at least {print_probability(expectation.cost or 0, None)}",
        "explanation": "this explanation",
        "unique": f"a single {Scale(model).best} explanation",
        "no-explanation": "no explanation",
    }[expectation.kind]


def _described(model: Model, explanation: Explanation) -> str:
    return f"{_members(model, explanation)}, at {Scale(model).of(explanation.hypotheses)}"


def _members(model: Model, explanation: Explanation) -> str:
    named = Scale(model).named(explanation.hypotheses)
    return members(named.hypotheses, named.default_modes, quoted) or "the rules alone"


def _best(model: Model, solution: Solution) -> str:
    if solution.status == "optimal" and solution.explanation:
        return f"the {Scale(model).best} explanation is {_described(model, solution.explanation)}"
    return Scale(model).bounds_in_words(solution)


def _wrong_probability(expectation: Expectation, model: Model, solution: Solution) -> str | None:
    """The likeliest explanation's probability lies between `least` and `most`, which a proof makes equal."""
    expected, best = expectation.cost or 0, solution.explanation
    least: Cost = (Scale(model).probability(best.hypotheses) or 1) if best else 0
    most: Cost = least if solution.status == "optimal" else highest_probability(solution.lower_bound)
    if expectation.kind == "probability":
        least, most = (Fraction(rounded(each, expectation.digits)) for each in (least, most))
        is_met, is_missed = least == most == expected, not least <= expected <= most
    else:
        is_met, is_missed = least >= expected, most < expected
    if is_missed:
        # Six digits may look just like what was expected.
        is_close = solution.status == "optimal" and print_probability(least) == print_probability(expected)
        return (
            _best(model, solution)
            + f" ({print_probability(least, expectation.digits + 3)} more exactly)" * is_close
        )
    if is_met and best:
        return None
    raise Interrupted


def _wrong_cost(expectation: Expectation, model: Model, solution: Solution) -> str | None:
    expected, best = expectation.cost or 0, solution.explanation
    if expected < solution.lower_bound or (expectation.kind == "cost" and best and best.cost < expected):
        return _best(model, solution)
    if solution.status == "optimal" or (
        expectation.kind == "cost-at-most" and best and best.cost <= expected
    ):
        return None
    raise Interrupted


def _tie(ask: Inquiry) -> str | None:
    model, solution = ask.model, ask.solution
    if solution.status != "optimal":
        raise Interrupted
    if not has_tie(ask):
        return None
    ask.forget_other_cases()
    tied = ranking(ask, 2).explanations
    examples = "; or ".join(_members(model, explanation) for explanation in tied)
    weight = Scale(model).of(solution.explanation.hypotheses if solution.explanation else ())
    return f"several {'have ' * model.has_probabilities}{weight}" + f": {examples}" * (len(tied) == 2)


def _wrong_explanation(ask: Inquiry, expectation: Expectation) -> str | None:
    model, solution = ask.model, ask.solution
    problem, best = model.problem, solution.explanation
    chosen = set()
    for reference in expectation.references:
        if not (meanings := resolve(model, "hypothesis", reference.formula)):
            hint = suggestion(reference.name, (hypothesis.name for hypothesis in model.hypotheses))
            return f"{quoted(reference.name)} is not a hypothesis, and {_best(model, solution)}.{hint}"
        chosen.add(meanings[0])
    expected = Explanation(problem.cost_of(chosen), tuple(sorted(chosen)))
    everyone = range(len(problem.hypotheses))
    defaults = set(everyone).difference(Scale(model).leading(everyone))
    if any(model.hypotheses[position].probability == 0 for position in chosen):
        fault = "what has probability 0 is never assumed"
    elif defaults and solution.status == "optimal" and best:
        if chosen <= set(best.hypotheses) <= chosen | defaults:
            return None
        if (completed := _completed(ask, expected, tuple(sorted(defaults - chosen)))) is None:
            return (
                f"Expected {_members(model, expected)}, but that is no explanation: {_best(model, solution)}."
            )
        if completed.cost == best.cost:
            return None
        expected, fault = completed, f"that is not the {Scale(model).best}"
    elif best and best.cost < expected.cost:
        fault = "that is not the likeliest" if model.has_probabilities else "it need not cost that much"
    elif expected.cost < solution.lower_bound and not defaults:
        fault = "that does not explain every manifestation"
    elif solution.status != "optimal":
        raise Interrupted
    elif expected == best or explains(ask, expected.hypotheses):
        return None
    else:
        fault = "that is not an explanation"
    return f"Expected {_described(model, expected)}, but {fault}: {_best(model, solution)}."


@query
def _completed(ask: Inquiry, listed: Explanation, defaults: tuple[int, ...]) -> Explanation | None:
    """The best explanation that adds only these default modes to the listed hypotheses, if there is one."""
    problem = ask.model.problem
    assumed = tuple(problem.hypotheses[position].formula for position in listed.hypotheses)
    rest = Problem(
        problem.rules + assumed, tuple(problem.hypotheses[at] for at in defaults), problem.manifestations
    )
    with Solver() as solver:
        solution = solver.solve(rest, ask.budget)
    if solution.status == "timeout":
        raise Interrupted
    if (added := solution.explanation) is None:
        return None
    positions = sorted([*listed.hypotheses, *(defaults[at] for at in added.hypotheses)])
    return Explanation(listed.cost + added.cost, tuple(positions))


def _corrections(expectation: Expectation, analysis: Analysis) -> tuple[Fix, ...]:
    truths = true_expectations(analysis)
    if not truths or (expectation.kind == "unique" and analysis.status == "optimal"):
        return ()
    text = truths.get(expectation.kind.partition("-at-")[0]) or next(iter(truths.values()))
    return (Fix(f"Change to {quoted(text)}", (Edit(expectation.span, text),)),)

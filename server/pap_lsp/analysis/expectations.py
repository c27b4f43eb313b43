"""Judges each `expect`. One that a time-out leaves open gets a warning, and neither passes nor fails."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from pap_lsp.analysis.fixes import true_expectations
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import is_impossible, probability_of
from pap_lsp.analysis.queries import Inquiry, query
from pap_lsp.analysis.scale import Scale, highest_probability
from pap_lsp.analysis.solving import confirmed, explains, has_tie, ranking
from pap_lsp.analysis.wording import members, plain_name, suggestion
from pap_lsp.formats.notation import print_cost, print_exactly, print_probability, quoted, rounded
from pap_lsp.formats.statements import Expectation, Kind
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve
from pap_lsp.model.uses import uses
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import replacement
from pap_solver import Explanation, Interrupted, Solution, Solver
from pap_solver.formula import Formula, atoms_of
from pap_solver.problem import Cost, Hypothesis, impossible, stated
from pap_solver.solver import decided

_SLOW_KINDS = ("unique", "posterior", "posterior-at-least", "posterior-at-most")
# Exact posteriors are floats, which are right to this share of themselves.
_PRECISION = Fraction(1, 10**9)


def unmet(ask: Inquiry, *, slow: bool) -> Iterator[SourceDiagnostic]:
    """The diagnostics of unmet expectations. The `slow` kinds are those that take another search."""
    for expectation in ask.model.expectations:
        if (expectation.kind in _SLOW_KINDS) != slow:
            continue
        span, path = expectation.span, expectation.path
        try:
            if failure := _failure(ask, expectation):
                text = _correction(ask, expectation)
                fixes = (replacement(f"Change to {quoted(text)}", span, text),) if text else ()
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
    elif expectation.kind.startswith("posterior"):
        return _wrong_posterior(ask, expectation)
    elif model.problem.hypotheses and model.has_probabilities != expectation.kind.startswith("probability"):
        actual = f"this model has {'probabilities' if model.has_probabilities else 'costs'} instead"
    elif expectation.kind.startswith("probability"):
        actual = _wrong_probability(expectation, model, solution)
    else:
        actual = _wrong_cost(expectation, model, solution)
    return actual and f"Expected {_wish(expectation, model)}, but {actual}."


def _wish(expectation: Expectation, model: Model) -> str:
    cost = print_cost(expectation.cost or 0) if expectation.kind.startswith("cost") else ""
    return {
        "cost": f"cost {cost}",
        "cost-at-most": f"a cost of at most {cost}",
        "probability": expectation.wish,
        "probability-at-least": f"a probability of at least {print_exactly(expectation.cost or 0)}",
        "explanation": "this explanation",
        "unique": f"a single {Scale(model).best} explanation",
        "no-explanation": "no explanation",
    }.get(expectation.kind) or expectation.wish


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


def _subject(model: Model, expectation: Expectation) -> Formula:
    """The expectation's name is looked up among queries, then hypotheses, and else is an atom."""
    written, kinds = expectation.references[0].formula, tuple[Kind, ...](("query", "hypothesis"))
    named = (model.of_kind(kind)[at].formula for kind in kinds for at in resolve(model, kind, written))
    return next(named, written)


def _wrong_posterior(ask: Inquiry, expectation: Expectation) -> str | None:
    model, subject, expected = ask.model, _subject(ask.model, expectation), expectation.cost or 0
    if not model.has_probabilities:
        return f"Expected {expectation.wish}, but this model has no probabilities."
    if unknown := next((atom for atom in atoms_of(subject) if not uses(model, atom)), None):
        hint = suggestion(unknown, map(plain_name, chain(model.queries, model.hypotheses)))
        return f"{quoted(unknown)} is not a query, a hypothesis or an atom.{hint}"
    if ask.solution.status != "optimal":
        raise Interrupted
    for thorough in (False, True):
        if (found := probability_of(ask, subject, thorough)) is None:
            if is_impossible(ask):
                # The evidence has an error of its own.
                return None
            continue
        least, most = Fraction(found.lower), Fraction(found.upper)
        if expectation.kind == "posterior":
            least, most = (_as_written(each, expectation) for each in (least, most))
        # Rounding must not fail a bound that is met exactly. Only certainty meets a bound of 0 or 1.
        slack = _PRECISION * min(expected, 1 - expected)
        is_low, is_high = most < expected - slack, least > expected + slack
        may_be_low, may_be_high = least < expected - slack, most > expected + slack
        needs_least, needs_most = (not expectation.kind.endswith(word) for word in ("most", "least"))
        if (is_low and needs_least) or (is_high and needs_most):
            figures = dict.fromkeys(f"{each:.{max(4, expectation.digits + 2)}g}" for each in found[1:])
            actual = " and ".join(figures) if len(figures) == 1 else f"between {' and '.join(figures)}"
            return f"Expected {expectation.wish}, but it is {actual}."
        if not ((may_be_low and needs_least) or (may_be_high and needs_most)):
            return None
    raise Interrupted


def _as_written(posterior: Fraction, expectation: Expectation) -> Fraction:
    """The posterior, to the expectation's digits. A float a hair below a half still rounds up."""
    return Fraction(rounded(Fraction(rounded(posterior, 12)), min(max(1, expectation.digits), 12)))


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
        if problem.faults and meanings[0] in (confirmed.known(ask) or ()):
            return f"{quoted(reference.name)} is confirmed by what was observed, so no explanation lists it."
        chosen.add(meanings[0])
    expected = Explanation(problem.cost_of(chosen), tuple(sorted(chosen)))
    everyone = range(len(problem.hypotheses))
    # Default modes, uncertain rules and doubted reports need not be listed.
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
    hypotheses = [impossible(stated(each.formula)) for each in problem.hypotheses]
    for position in defaults:
        hypotheses[position] = problem.hypotheses[position]
    for position in listed.hypotheses:
        hypotheses[position] = Hypothesis(problem.hypotheses[position].formula, 0)
    # Each listed one must hold even if it is spare, or what is added might contradict it.
    goals = (*problem.manifestations, *(hypotheses[position].formula for position in listed.hypotheses))
    with Solver() as solver:
        found = decided(
            solver.solve(replace(problem, hypotheses=tuple(hypotheses), manifestations=goals), ask.budget)
        )
    if found is None:
        return None
    positions = tuple(sorted({*listed.hypotheses, *found.hypotheses}))
    return Explanation(problem.cost_of(positions), positions)


def _correction(ask: Inquiry, expectation: Expectation) -> str | None:
    """The text of an `expect` that would be met in this one's place."""
    if expectation.kind.startswith("posterior"):
        found = probability_of.known(ask, _subject(ask.model, expectation), False)
        if not (found and found.exact):
            return None
        name, figure = expectation.references[0].name, print_probability(Fraction(found.value), 3)
        return f"expect probability of {name} {figure}"
    if expectation.kind == "unique" and ask.solution.status == "optimal":
        return None
    truths = true_expectations(Analysis.of(ask))
    return truths.get(expectation.kind.partition("-at-")[0]) or next(iter(truths.values()), None)

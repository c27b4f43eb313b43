"""Costs and probabilities as they are written, and the hypotheses that they weigh."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, Self, TypeAlias

from pap_lsp.formats.notation import SHOWN_DIGITS, print_cost, print_name, print_probability
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import Span
from pap_solver.formula import FALSE, Formula, and_
from pap_solver.probability import cost_of_probability, within_digit_limit
from pap_solver.problem import Cost, Hypothesis

Measure: TypeAlias = Literal["cost", "probability"]
MEASURES: tuple[Measure, ...] = ("cost", "probability")
# Three thirds, each written as 0.33, are the coarsest rounding that people use.
_LARGEST_ROUNDING = Fraction(1, 100)


class Weight(NamedTuple):
    """A `value` that is text names a parameter of the component around it. The span is the value's."""

    measure: Measure
    value: Cost | str
    span: Span


class Likely(Hypothesis):
    """A hypothesis with a probability. At 0 its formula contradicts itself, so that it is never assumed."""

    probability: Cost

    @classmethod
    def of(cls, formula: Formula, probability: Cost) -> Self:
        if probability:
            hypothesis = cls(formula, cost_of_probability(within_digit_limit(Fraction(probability))))
        else:
            hypothesis = cls(and_(formula, FALSE), 0)
        hypothesis.probability = probability
        return hypothesis


class FreeMode(Hypothesis):
    """The default mode among modes with costs."""


class LikelyMode(Likely):
    """The default mode among modes with probabilities, which takes what is left of 1."""


class Pending(Hypothesis):
    """A hypothesis in a component whose weight waits for an instance's arguments."""

    weight: Weight | None


def weigh(
    formulas: Sequence[Formula], weights: Sequence[Weight | None], span: Span, are_modes: bool
) -> list[Hypothesis]:
    """The hypotheses of one statement, at `span`. Raises `Rejected` if its weights make no sense."""
    given = [weight for weight in weights if weight]
    if any(isinstance(weight.value, str) for weight in given):
        return list(map(_pending, formulas, weights))
    rest = _left_of_one(given, len(given) < len(weights), span) if are_modes else None
    hypotheses: list[Hypothesis] = []
    for formula, weight in zip(formulas, weights, strict=True):
        if weight is None:
            default = FreeMode(formula, 0) if rest is None else LikelyMode.of(formula, rest)
            hypotheses.append(default if are_modes else Hypothesis(formula))
        elif weight.measure == "cost":
            hypotheses.append(Hypothesis(formula, _number(weight)))
        else:
            hypotheses.append(Likely.of(formula, _number(weight)))
    return hypotheses


def written_formula(hypothesis: Hypothesis) -> Formula:
    formula = hypothesis.formula
    is_never = isinstance(hypothesis, Likely) and not hypothesis.probability
    return formula.args[0] if is_never and not isinstance(formula, str) else formula


def reformulated(hypothesis: Hypothesis, formula: Formula) -> Hypothesis:
    """Another formula with the same weight."""
    if not isinstance(hypothesis, Likely):
        return hypothesis._replace(formula=formula)
    copy = hypothesis._replace(formula=formula if hypothesis.probability else and_(formula, FALSE))
    copy.probability = hypothesis.probability
    return copy


def weight_of(hypothesis: Hypothesis, exactly: bool = False) -> str:
    """As in "cost 2" or "probability 0.02". It is empty for a default mode that waits for arguments."""
    if isinstance(hypothesis, Pending):
        return print_weight(hypothesis.weight) if hypothesis.weight else ""
    if isinstance(hypothesis, Likely):
        return f"probability {print_probability(hypothesis.probability, None if exactly else SHOWN_DIGITS)}"
    return f"cost {print_cost(hypothesis.cost)}"


def print_weight(weight: Weight) -> str:
    value = weight.value
    return f"{weight.measure} {print_name(value) if isinstance(value, str) else print_cost(value)}"


def _pending(formula: Formula, weight: Weight | None) -> Hypothesis:
    hypothesis = Pending(formula)
    hypothesis.weight = weight
    return hypothesis


def _number(weight: Weight) -> Cost:
    assert not isinstance(weight.value, str)
    return weight.value


def _left_of_one(given: Sequence[Weight], has_default: bool, span: Span) -> Cost | None:
    """What the modes' probabilities leave, or None unless all the weights are probabilities."""
    if {weight.measure for weight in given} != {"probability"}:
        return None
    values = list(map(_number, given))
    rest = Fraction(1 - sum(values))
    total = f"The probabilities of these modes add up to {print_probability(1 - rest)}"
    if has_default:
        if rest < 0:
            raise Rejected(f"{total}, which is more than 1.", span)
        return rest
    places = max(len(print_cost(value).partition(".")[2]) for value in values)
    if abs(rest) > _LARGEST_ROUNDING or abs(rest) >= Fraction(len(values), 2 * 10**places):
        advice = "" if rest < 0 else " Add a mode with no probability, such as 'ok', to take the rest."
        raise Rejected(f"{total}, but exactly one of them holds, so they must add up to 1.{advice}", span)
    return rest

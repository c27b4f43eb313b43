"""Costs, probabilities and confidences as they are written, and the modes that share probability 1."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.notation import is_decimal, print_cost, print_probability
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_COST_DIGITS
from pap_lsp.source.spans import Span
from pap_solver.fault_model import Assumable, Measure
from pap_solver.problem import Cost

MEASURES: tuple[Measure, ...] = ("cost", "probability")
WeightWord: TypeAlias = Literal["cost", "probability", "confidence"]
WEIGHT_WORDS: tuple[WeightWord, ...] = (*MEASURES, "confidence")
WEIGHTS_OF: dict[str, tuple[WeightWord, ...]] = {
    "hypothesis": MEASURES,
    "modes": MEASURES,
    "rule": ("probability",),
    "manifestation": ("confidence",),
    "observed": ("confidence",),
    "check": ("cost",),
    "repair": ("cost",),
}
"""The words that may follow the formula of a statement with each keyword."""
HOURS_IN_A_YEAR = 8760
"""This is also the mission time of a tree or a table, unless its `include` gives another."""
COMPUTED_DIGITS = 12
"""A probability that is computed from a failure rate is rounded to this many significant digits."""
# Three thirds, each written as 0.33, are the coarsest rounding that people use.
_LARGEST_ROUNDING = Fraction(1, 100)


class Weight(NamedTuple):
    """A weight as it is written. The span is that of its number, or of the parameter that stands for one.

    With a parameter, `value` is a placeholder until an instance gives the number. `member` is the position
    of its mode in a `modes` statement.
    """

    word: WeightWord
    value: Cost
    span: Span
    parameter: str | None = None
    member: int = 0


def with_default_probability(modes: Sequence[Assumable], span: Span) -> list[Assumable]:
    """Give the default mode the probability that the others leave. Raises `Rejected` on a wrong sum."""
    if any(each.measure == "cost" for each in modes):
        return list(modes)
    given = [each.weight for each in modes if not each.is_default]
    rest = Fraction(1 - sum(given))
    total = f"The probabilities of these modes add up to {print_probability(1 - rest)}"
    if len(given) < len(modes):
        if rest < 0:
            raise Rejected(f"{total}, which is more than 1.", span)
        return [each._replace(weight=rest) if each.is_default else each for each in modes]
    decimals = (print_cost(value).partition(".")[2] for value in given if is_decimal(value))
    places = max(map(len, decimals), default=MAX_COST_DIGITS)
    if abs(rest) > _LARGEST_ROUNDING or abs(rest) >= Fraction(len(given), 2 * 10**places):
        advice = "" if rest < 0 else " Add a mode with no probability, such as 'ok', to take the rest."
        raise Rejected(f"{total}, but exactly one of them holds, so they must add up to 1.{advice}", span)
    return list(modes)

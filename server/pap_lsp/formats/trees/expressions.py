"""The values of the standard's stochastic expressions.

They are worked out in decimal, so every machine gets the same digits and a rate of 1e-18 keeps its own.
"""

import math
import operator
import re
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, localcontext
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.notation import excerpt, print_cost, read_cost
from pap_lsp.formats.trees import laws
from pap_lsp.formats.trees.markup import Element, Flaw, required, shown, truth
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_COST_DIGITS, MAX_NESTING
from pap_lsp.source.spans import FILE_START
from pap_solver.probability import MAX_PROBABILITY_DIGITS

SIGNIFICANT_DIGITS = 12
"""Of a computed probability."""

# Twelve digits survive the subtraction of nearly equal numbers. The range is ten times a double's.
ARITHMETIC = Context(prec=50, Emin=-3000, Emax=3000)
_ROUNDING = Context(prec=SIGNIFICANT_DIGITS)
_LONGEST = Context(prec=MAX_PROBABILITY_DIGITS, rounding=ROUND_FLOOR)
# With all its digits, this is the smallest that `.pap` can spell.
_SMALLEST_COMPUTED = Decimal(f"1e{SIGNIFICANT_DIGITS - 1 - MAX_COST_DIGITS}")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,9})?")
_PI = Decimal("3.1415926535897932384626433832795028841971693993751")
_TIME_BASES = {"hours": "hours", "hours-1": "hours", "years": "years", "years-1": "years", "fit": "fit"}


class Quantity(NamedTuple):
    """`is_written` means that the number stands in the file as it is, and was not computed.

    `hours` is the mission time, if the number was computed from it.
    """

    number: Decimal
    is_written: bool = False
    unit: str = ""
    hours: Decimal | None = None


class Chances(NamedTuple):
    """The probabilities that an event occurs, and that it does not, and their mission time if any."""

    occurs: Fraction
    does_not: Fraction
    hours: Decimal | None = None


Variables: TypeAlias = Callable[[Element], Quantity]
"""Gives the value of a <parameter> or a <system-mission-time>."""

_Function: TypeAlias = Callable[..., Decimal | bool]
_ONE_OR_MORE = -1


def _through_float(function: Callable[[float], float]) -> _Function:
    return lambda number: Decimal(function(float(number)))


def _folding(step: Callable[[Decimal, Decimal], Decimal]) -> _Function:
    return lambda *numbers: reduce(step, numbers)


def _mean(*numbers: Decimal) -> Decimal:
    return sum(numbers, laws.ZERO) / len(numbers)


def _first(mean: Decimal, *_: Decimal) -> Decimal:
    return mean


_LAWS: dict[str, dict[int, _Function]] = {
    "exponential": {2: laws.exponential, 4: laws.glm},
    "glm": {4: laws.glm},
    "weibull": {4: laws.weibull},
    "periodic-test": {4: laws.tested_and_renewed, 5: laws.tested_and_repaired, 11: laws.tested},
}
_FUNCTIONS: dict[str, dict[int, _Function]] = {
    **_LAWS,
    "uniform-deviate": {2: _mean},
    "normal-deviate": {2: _first},
    # Two arguments are the mean and deviation of the logarithm. Three start with the mean itself.
    "lognormal-deviate": {2: lambda mu, sigma: (mu + sigma * sigma / 2).exp(), 3: _first},
    "gamma-deviate": {2: operator.mul},
    "beta-deviate": {2: lambda alpha, beta: alpha / (alpha + beta)},
    "pi": {0: lambda: _PI},
    "neg": {1: operator.neg},
    "abs": {1: abs},
    "exp": {1: Decimal.exp},
    "log": {1: Decimal.ln},
    "log10": {1: Decimal.log10},
    "sqrt": {1: Decimal.sqrt},
    "ceil": {1: lambda number: number.to_integral_value(ROUND_CEILING)},
    "floor": {1: lambda number: number.to_integral_value(ROUND_FLOOR)},
    # Both operands are cut to whole numbers first, as in SCRAM.
    "mod": {2: lambda left, right: (left // 1) % (right // 1)},
    "pow": {2: lambda base, power: base**power if power else laws.ONE},
    **{
        name: {1: _through_float(getattr(math, name))}
        for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
    },
    "add": {_ONE_OR_MORE: _folding(operator.add)},
    "sub": {_ONE_OR_MORE: _folding(operator.sub)},
    "mul": {_ONE_OR_MORE: _folding(operator.mul)},
    "div": {_ONE_OR_MORE: _folding(operator.truediv)},
    "min": {_ONE_OR_MORE: _folding(min)},
    "max": {_ONE_OR_MORE: _folding(max)},
    "mean": {_ONE_OR_MORE: _mean},
    "not": {1: operator.not_},
    "and": {_ONE_OR_MORE: lambda *numbers: all(numbers)},
    "or": {_ONE_OR_MORE: lambda *numbers: any(numbers)},
    "eq": {2: operator.eq},
    "df": {2: operator.ne},
    "lt": {2: operator.lt},
    "gt": {2: operator.gt},
    "leq": {2: operator.le},
    "geq": {2: operator.ge},
}
_UNSUPPORTED = {
    "extern-function": "An extern function is not supported, since no code is run. Write its value here.",
    "test-initiating-event": "A test of an initiating event is not supported: it needs an event tree.",
    "test-functional-event": "A test of a functional event is not supported: it needs an event tree.",
}


def evaluate(expression: Element, variables: Variables) -> Quantity:
    """A random deviate stands for its mean. Raises `Flaw`."""
    with localcontext(ARITHMETIC):
        return _value(expression, variables, 1)


def chances(value: Quantity, what: str, place: Element) -> Chances:
    """A written probability stays exact, and a computed one is rounded. `what` names it in a message."""
    number = as_probability(value, what, place)
    if value.is_written:
        if _LONGEST.plus(number) != number:
            message = f"{what} has more significant digits than the limit of {MAX_PROBABILITY_DIGITS}."
            raise Flaw(message, place, "value", "limit")
        return Chances(Fraction(number), Fraction(_LONGEST.subtract(1, number)))
    if number and number < _SMALLEST_COMPUTED:
        raise Flaw(f"{what} is {number:.3g}, below the limit of {_SMALLEST_COMPUTED:g}.", place, code="limit")
    return Chances(Fraction(_ROUNDING.plus(number)), Fraction(_ROUNDING.subtract(1, number)), value.hours)


def as_probability(value: Quantity, what: str, place: Element) -> Decimal:
    number = value.number if value.is_written else _ROUNDING.plus(value.number)
    if not 0 <= number <= 1:
        written = excerpt(f"{number:g}")[1:-1]
        raise Flaw(f"{what} is {written}, but a probability is from 0 to 1.", place, "value")
    return min(value.number, laws.ONE)


def _value(expression: Element, variables: Variables, depth: int) -> Quantity:
    tag, operands = expression.tag, expression.children
    if tag in ("float", "int", "bool", "parameter", "system-mission-time"):
        if operands:
            raise Flaw(f"{shown(expression)} takes no elements inside it.", operands[0])
        if tag in ("float", "int"):
            return Quantity(_number(expression), is_written=True)
        return (
            Quantity(Decimal(truth(expression)), is_written=True) if tag == "bool" else variables(expression)
        )
    if depth > MAX_NESTING:
        message = f"This expression is nested deeper than the limit of {MAX_NESTING} levels."
        raise Flaw(f"{message} Define a part of it as a parameter.", expression, code="limit")

    def value_of(operand: Element) -> Quantity:
        return _value(operand, variables, depth + 1)

    if tag in ("ite", "switch"):
        cases, otherwise = _cases(expression)
        return value_of(next((then for test, then in cases if value_of(test).number), otherwise))
    if tag == "histogram":
        return _applied(expression, _histogram_mean, list(map(value_of, _bins(expression))))
    return _applied(expression, _function(expression), list(map(value_of, operands)))


def _number(constant: Element) -> Decimal:
    text = required(constant, "value")
    if not _NUMBER.fullmatch(text):
        advice = "Write it like 0.025 or 2.5e-2"
        if "," in text or "%" in text:
            advice += ", with no comma" if "," in text else ", with no per cent sign"
        raise Flaw(f"{excerpt(text)} is not a number in Open-PSA. {advice}.", constant, "value")
    number = Decimal(text)
    if len(text) > 2 * MAX_COST_DIGITS or abs(number.adjusted()) + len(text) > MAX_COST_DIGITS:
        try:
            return Decimal(print_cost(read_cost(f"{number.copy_abs():e}", FILE_START) or 0)).copy_sign(number)
        except Rejected:
            message = (
                f"Written out in full, this number passes the limit of {MAX_COST_DIGITS} digits "
                "on each side of the decimal point."
            )
            raise Flaw(message, constant, "value", "limit") from None
    return number


def _function(expression: Element) -> _Function:
    if not (by_count := _FUNCTIONS.get(expression.tag)):
        unknown = f"{shown(expression)} is not a number or an expression that Open-PSA defines."
        raise Flaw(_UNSUPPORTED.get(expression.tag, unknown), expression, code="unsupported")
    count = len(expression.children)
    if function := by_count.get(count) or (by_count.get(_ONE_OR_MORE) if count else None):
        return function
    counts = "1 or more" if _ONE_OR_MORE in by_count else " or ".join(map(str, by_count))
    noun = "argument" if counts == "1" else "arguments"
    raise Flaw(f"{shown(expression)} takes {counts} {noun}, but has {count}.", expression)


def _applied(expression: Element, function: _Function, arguments: Sequence[Quantity]) -> Quantity:
    if expression.tag in _LAWS:
        _check_units(expression, arguments)
    try:
        if (number := Decimal(function(*(argument.number for argument in arguments)))).is_finite():
            return Quantity(
                number, hours=next((each.hours for each in arguments if each.hours is not None), None)
            )
        cause = "it is infinite"
    except laws.OutOfRange as error:
        cause = str(error)
    except ZeroDivisionError:
        cause = "it divides by zero"
    except (ArithmeticError, ValueError):
        cause = "it is undefined or too large for these arguments"
    raise Flaw(f"{shown(expression)} has no value: {cause}.", expression)


def _check_units(law: Element, arguments: Sequence[Quantity]) -> None:
    """The standard converts no units, so a yearly rate times hours would be wrong in silence."""
    units = {_TIME_BASES[each.unit]: each.unit for each in arguments if each.unit in _TIME_BASES}
    if len(units) > 1:
        message = (
            f"{shown(law)} mixes the units {' and '.join(units.values())}, and units are not converted. "
            "Give rates in hours-1 and times in hours."
        )
        raise Flaw(message, law, code="unsupported")


def _cases(choice: Element) -> tuple[list[Sequence[Element]], Element]:
    """Each condition with its expression, and the expression for when none holds."""
    operands = choice.children
    if choice.tag == "ite":
        if len(operands) != 3:
            raise Flaw(f"<ite> takes 3 arguments, but has {len(operands)}.", choice)
        return [operands[:2]], operands[2]
    if not operands or operands[-1].tag == "case":
        raise Flaw("<switch> must end with the expression for when no <case> holds.", choice)
    return [_pair(case, "case", "a condition and an expression") for case in operands[:-1]], operands[-1]


def _bins(histogram: Element) -> list[Element]:
    """The lower bound, then each bin's upper bound and expression."""
    if len(histogram.children) < 2:
        raise Flaw("<histogram> takes a lower bound and at least one <bin>.", histogram)
    lowest, *bins = histogram.children
    return [lowest, *(part for each in bins for part in _pair(each, "bin", "a bound and an expression"))]


def _pair(element: Element, tag: str, parts: str) -> Sequence[Element]:
    if element.tag != tag or len(element.children) != 2:
        raise Flaw(f"A <{tag}> with {parts} must stand here.", element)
    return element.children


def _histogram_mean(lowest: Decimal, *bins: Decimal) -> Decimal:
    """The standard's mean: each bin's expression, weighted by the bin's width."""
    bounds = (lowest, *bins[::2])
    widths = [upper - lower for lower, upper in pairwise(bounds)]
    if min(widths) <= 0:
        raise laws.OutOfRange("its bounds must rise")
    weighted: Decimal = sum(map(operator.mul, widths, bins[1::2]))
    return weighted / (bounds[-1] - lowest)

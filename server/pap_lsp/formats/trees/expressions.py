"""The values of the standard's stochastic expressions.

They are worked out in decimal, so every machine gets the same digits and a rate of 1e-18 keeps its own.
The caller sets the context to `ARITHMETIC`.
"""

import math
import operator
import re
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.notation import excerpt, print_cost, read_cost
from pap_lsp.formats.trees import laws, units
from pap_lsp.formats.trees.elements import Element, require_leaf, required, shown, truth
from pap_lsp.formats.trees.units import Quantity
from pap_lsp.formats.weights import COMPUTED_DIGITS
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_COST_DIGITS, MAX_NESTING
from pap_lsp.source.spans import FILE_START
from pap_solver.probability import MAX_PROBABILITY_DIGITS

# Twelve digits survive the subtraction of nearly equal numbers. The range is ten times a double's.
ARITHMETIC = Context(prec=50, Emin=-3000, Emax=3000)
_ROUNDING = Context(prec=COMPUTED_DIGITS)
_LONGEST = Context(prec=MAX_PROBABILITY_DIGITS, rounding=ROUND_FLOOR)
# This is the smallest probability that `.pap` can write with all of its significant digits.
_SMALLEST_COMPUTED = Decimal(f"1e{COMPUTED_DIGITS - 1 - MAX_COST_DIGITS}")
NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,9})?")
_PI = Decimal("3.1415926535897932384626433832795028841971693993751")
_VARIABLES = ("parameter", "system-mission-time", "mission-time")
_CONSTANTS = ("float", "int", "bool", "true", "false")
_CERTAIN = "comes from a law that gives 1, as if failure were certain. Check the units and the mission time"


class Chances(NamedTuple):
    """The probabilities that an event occurs, and that it does not, each rounded on its own."""

    occurs: Fraction
    does_not: Fraction
    hours: Decimal | None = None
    doubt: str = ""


Variables: TypeAlias = Callable[[Element], Quantity]
"""This gives the value of a <parameter> or a <system-mission-time>."""

_Function: TypeAlias = Callable[..., Decimal | bool]
# The tables below have each tag's function for each number of arguments.
_ONE_OR_MORE = -1


def _through_float(function: Callable[[float], float]) -> _Function:
    return lambda number: Decimal(function(float(number)))


def _folding(step: Callable[[Decimal, Decimal], Decimal]) -> _Function:
    return lambda *numbers: reduce(step, numbers)


_LAWS: dict[str, dict[int, _Function]] = {
    "exponential": {2: laws.exponential, 4: laws.glm},
    "glm": {4: laws.glm},
    "weibull": {4: laws.weibull},
    "periodic-test": {4: laws.tested_and_renewed, 5: laws.tested_and_repaired, 11: laws.tested},
}
# The result of these has the unit of their operands, and that of a comparison has none.
_KEEP_UNITS = {"add", "sub", "min", "max", "mean", "neg", "abs", "ceil", "floor", "mod"}
_KEEP_UNITS |= {"histogram", "uniform-deviate", "normal-deviate"}
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_FUNCTIONS: dict[str, dict[int, _Function]] = {
    **_LAWS,
    "uniform-deviate": {2: laws.uniform_mean},
    "normal-deviate": {2: laws.normal_mean},
    "lognormal-deviate": {2: laws.lognormal_mean, 3: laws.lognormal_given_mean},
    "gamma-deviate": {2: laws.gamma_mean},
    "beta-deviate": {2: laws.beta_mean},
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
    "mean": {_ONE_OR_MORE: lambda *numbers: sum(numbers, laws.ZERO) / len(numbers)},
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


def in_declared_unit(value: Quantity, element: Element) -> Quantity:
    """The value in the unit that the element declares, if it declares one."""
    if (name := unit_name(element)) in units.PLAIN_UNITS:
        return value
    if name not in units.UNITS:
        return value.doubted(
            f"uses the unit {excerpt(name)}, which is not converted. Open-PSA has {', '.join(units.UNITS)}"
        )
    return units.in_unit(value, units.UNITS[name])


def unit_name(element: Element) -> str:
    return element.attributes.get("unit", "").strip().lower()


def chances(value: Quantity, what: str, place: Element) -> Chances:
    """A written probability stays exact, and a computed one is rounded. `what` names it in a message."""
    value = units.plain(value)
    number = as_probability(value, what, place)
    if value.is_written:
        if _LONGEST.plus(number) != number:
            message = f"{what} has more significant digits than the limit of {MAX_PROBABILITY_DIGITS}."
            raise place.error(message, "value", "limit")
        return Chances(Fraction(number), 1 - Fraction(number), doubt=value.doubt)
    if number and number < _SMALLEST_COMPUTED:
        raise place.error(f"{what} is {number:.3g}, below the limit of {_SMALLEST_COMPUTED:g}.", code="limit")
    occurs = Fraction(_ROUNDING.plus(number))
    if occurs == 1 and (number < 1 or value.hours is not None):
        value = value.doubted(_CERTAIN)
    return Chances(occurs, Fraction(_ROUNDING.subtract(1, number)), value.hours, value.doubt)


def as_probability(value: Quantity, what: str, place: Element) -> Decimal:
    value = units.plain(value)
    number = value.number if value.is_written else _ROUNDING.plus(value.number)
    if not 0 <= number <= 1:
        written = excerpt(f"{number:g}")[1:-1]
        raise place.error(f"{what} is {written}, but a probability is from 0 to 1.", "value")
    return min(value.number, laws.ONE)


def evaluate(expression: Element, variables: Variables, depth: int = 1) -> Quantity:
    """A random deviate stands for its mean. Raises `Rejected`."""
    tag, operands = expression.tag, expression.children
    if tag in _CONSTANTS or tag in _VARIABLES:
        require_leaf(expression)
        if tag not in _CONSTANTS:
            return variables(expression)
        number = _number(expression) if tag in ("float", "int") else Decimal(truth(expression))
        return in_declared_unit(Quantity(number, is_written=True), expression)
    if depth > MAX_NESTING:
        message = f"This expression is nested deeper than the limit of {MAX_NESTING} levels."
        raise expression.error(f"{message} Define a part of it as a parameter.", code="limit")

    def value_of(operand: Element) -> Quantity:
        return evaluate(operand, variables, depth + 1)

    if tag in ("ite", "switch"):
        cases, otherwise = _cases(expression)
        return value_of(next((then for test, then in cases if value_of(test).number), otherwise))
    if tag == "histogram":
        return _applied(expression, laws.histogram_mean, list(map(value_of, _bins(expression))))
    return _applied(expression, _function(expression), list(map(value_of, operands)))


def _number(constant: Element) -> Decimal:
    text = required(constant, "value")
    if not NUMBER.fullmatch(text):
        advice = ", with no comma" if "," in text else ", with no per cent sign" if "%" in text else ""
        raise constant.error(
            f"{excerpt(text)} is not a number. Write it like 0.025 or 2.5e-2{advice}.", "value"
        )
    number = Decimal(text)
    if len(text) > 2 * MAX_COST_DIGITS or abs(number.adjusted()) + len(text) > MAX_COST_DIGITS:
        try:
            return Decimal(print_cost(read_cost(f"{number.copy_abs():e}", FILE_START) or 0)).copy_sign(number)
        except Rejected as too_long:
            raise constant.error(str(too_long), "value", "limit") from None
    return number


def _function(expression: Element) -> _Function:
    if not (by_count := _FUNCTIONS.get(expression.tag)):
        unknown = f"{shown(expression)} is not a number or an expression that Open-PSA defines."
        raise expression.error(_UNSUPPORTED.get(expression.tag, unknown), code="unsupported")
    count = len(expression.children)
    if function := by_count.get(count) or (by_count.get(_ONE_OR_MORE) if count else None):
        return function
    counts = "1 or more" if _ONE_OR_MORE in by_count else " or ".join(map(str, by_count))
    noun = "argument" if counts == "1" else "arguments"
    raise expression.error(f"{shown(expression)} takes {counts} {noun}, but has {count}.")


def _applied(expression: Element, function: _Function, arguments: Sequence[Quantity]) -> Quantity:
    try:
        arguments, unit = _with_units(expression.tag, function, arguments)
        if (number := Decimal(function(*(argument.number for argument in arguments)))).is_finite():
            hours = next((each.hours for each in arguments if each.hours is not None), None)
            doubt = next((each.doubt for each in arguments if each.doubt), "")
            is_certain = expression.tag in _LAWS and _ROUNDING.plus(number) == 1
            return Quantity(number, False, unit, hours, doubt or _CERTAIN * is_certain)
        cause = "it is infinite"
    except laws.OutOfRange as error:
        cause = str(error)
    except ZeroDivisionError:
        cause = "it divides by zero"
    except (ArithmeticError, ValueError):
        cause = "it is undefined or too large for these arguments"
    raise expression.error(f"{shown(expression)} has no value: {cause}.")


def _with_units(
    tag: str, function: _Function, arguments: Sequence[Quantity]
) -> tuple[Sequence[Quantity], units.TimeUnit | None]:
    """The arguments in the units that the function needs, and the unit of its result."""
    if not any(each.unit for each in arguments):
        return arguments, None
    if tag in _LAWS:
        return units.for_law(arguments, laws.POWERS_OF_TIME[function]), None
    if tag in ("mul", "div", "gamma-deviate"):
        powers = [1] + [-1 if tag == "div" else 1] * (len(arguments) - 1)
        return arguments, units.of_product(arguments, powers)
    if function is laws.lognormal_given_mean:
        return arguments, arguments[0].unit
    if tag in _KEEP_UNITS or tag in _COMPARISONS:
        arguments = units.alike(arguments)
        return arguments, next(each.unit for each in arguments if each.unit) if tag in _KEEP_UNITS else None
    return list(map(units.plain, arguments)), None


def _cases(choice: Element) -> tuple[list[Sequence[Element]], Element]:
    """Each condition with its expression, and the expression for when none holds."""
    operands = choice.children
    if choice.tag == "ite":
        if len(operands) != 3:
            raise choice.error(f"<ite> takes 3 arguments, but has {len(operands)}.")
        return [operands[:2]], operands[2]
    if not operands or operands[-1].tag == "case":
        raise choice.error("<switch> must end with the expression for when no <case> holds.")
    return [_pair(case, "case", "a condition and an expression") for case in operands[:-1]], operands[-1]


def _bins(histogram: Element) -> list[Element]:
    """The lower bound, then each bin's upper bound and expression."""
    if len(histogram.children) < 2:
        raise histogram.error("<histogram> takes a lower bound and at least one <bin>.")
    lowest, *bins = histogram.children
    return [lowest, *(part for each in bins for part in _pair(each, "bin", "a bound and an expression"))]


def _pair(element: Element, tag: str, parts: str) -> Sequence[Element]:
    if element.tag != tag or len(element.children) != 2:
        raise element.error(f"A <{tag}> with {parts} must stand here.")
    return element.children

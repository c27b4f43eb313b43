"""How names, numbers and formulas are written in `.pap`, which is also how every message writes them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import TypeVar

from pap_lsp.source.diagnostics import past_limit
from pap_lsp.source.limits import MAX_COST_DIGITS
from pap_lsp.source.spans import Span
from pap_solver.formula import Formula
from pap_solver.problem import Cost

CONTEXTUAL_KEYWORDS = ("observed", "modes", "case", "component", "instance", "query", "check", "repair")
"""Each starts a statement only where no atom could stand: at a line's start, before an operand."""
STATEMENT_KEYWORDS = ("rule", "hypothesis", "manifestation", "include", "expect")
COUNTING_WORDS = ("atmost", "atleast", "exactly")
CONSTANT_WORDS = ("true", "false")
OPERATOR_WORDS = ("not", "and", "xor", "or")
RESERVED = frozenset((*STATEMENT_KEYWORDS, "cost", *COUNTING_WORDS, *CONSTANT_WORDS, *OPERATOR_WORDS))


def normalize(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def is_bare(name: str) -> bool:
    """Whether the name can be written without quotes: an identifier with inner dots, and not reserved."""
    if name.isidentifier():
        return name.lower() not in RESERVED
    first, *others = name.split(".")
    return first.isidentifier() and all(part and f"_{part}".isidentifier() for part in others)


DECIMAL = re.compile(r"(?=\.?[0-9])([0-9]*+)(?:\.([0-9]++))?(?:[eE]([-+]?)([0-9]++))?")


def read_cost(text: str, span: Span) -> Cost | None:
    """The value of a non-negative decimal, or None if the text is not one."""
    if not (match := DECIMAL.fullmatch(text)):
        return None
    whole, decimals, sign, power = match.groups("")
    written = (whole + decimals).lstrip("0")
    if not (digits := written.rstrip("0")):
        return 0
    # Twelve digits of an exponent are already past the limit, and int() is slow on very many.
    exponent = int(sign + (power.lstrip("0")[:12] or "0")) - len(decimals) + len(written) - len(digits)
    if max(len(digits) + exponent, -exponent) > MAX_COST_DIGITS:
        limit = f"the limit of {MAX_COST_DIGITS} digits on each side of the decimal point"
        raise past_limit(f"Written out in full, this number passes {limit}.", span)
    scale: int = 10 ** abs(exponent)
    return int(digits) * scale if exponent >= 0 else Fraction(int(digits), scale)


SYMBOLS = {"iff": "<->", "implies": "->", "or": "|", "xor": "^", "and": "&"}
BINDING = {"iff": 1, "implies": 2, "or": 3, "xor": 4, "and": 5, "not": 6}


def quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def print_name(name: str) -> str:
    return name if is_bare(name) else quote(name)


def print_cost(cost: Cost) -> str:
    """The exact decimal, with no exponent, which is also a JSON number.

    Raises `ValueError` for a fraction such as 1/3, which no sum of written costs can be.
    """
    if cost.denominator == 1:
        return str(cost.numerator)
    places = cost.denominator.bit_length()
    scaled, remainder = divmod(abs(cost.numerator) * 10**places, cost.denominator)
    if remainder:
        raise ValueError(f"{cost} has no exact decimal form")
    digits = str(scaled).zfill(places + 1)
    return f"{'-' * (cost < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def is_decimal(number: Cost) -> bool:
    """Whether it has finitely many decimals, as 1/30 has not."""
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


SHOWN_DIGITS = 6
"""People are shown this many digits of a probability. Inputs rarely have over three."""


def rounded(value: Cost, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    """The value, rounded to that many significant digits."""
    context = Context(digits, rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return context.divide(value.numerator, value.denominator).normalize(context)


def print_probability(probability: Cost | Decimal, digits: int | None = SHOWN_DIGITS) -> str:
    """A JSON number, with an exponent where zeros would have to be counted. No `digits` means all of them."""
    if not isinstance(probability, Decimal):
        probability = rounded(probability, digits or probability.denominator.bit_length() + 1)
    return format(probability, "f" if probability.adjusted() >= -4 else "e")


def print_exactly(probability: Cost) -> str:
    """The text that reads back as this very number: a decimal, or else a fraction such as 1/30."""
    return print_probability(probability, None) if is_decimal(probability) else str(probability)


def print_number(number: Cost) -> str:
    """The exact decimal with no exponent, or else a fraction such as 1/30."""
    return print_cost(number) if is_decimal(number) else str(number)


def print_formula(formula: Formula) -> str:
    """The formula with the standard operators and no needless parentheses."""
    return _print(formula, 0)


def _print(formula: Formula, outer_binding: int) -> str:
    if isinstance(formula, str):
        return print_name(formula)
    op, args, bound = formula
    if op == "not":
        return "!" + _print(args[0], BINDING[op])
    if op in COUNTING_WORDS:
        return f"{op}({', '.join([str(bound), *[_print(operand, 0) for operand in args]])})"
    if not args:
        return "true" if op in ("and", "iff") else "false"
    if len(args) == 1:
        return _print(args[0], outer_binding)
    text = f" {SYMBOLS[op]} ".join([_print(operand, BINDING[op]) for operand in args])
    return f"({text})" if BINDING[op] <= outer_binding else text


def excerpt(text: str, longest: int = 40) -> str:
    """The user's text for a message: short, in single quotes, with anything invisible spelt out."""
    shown = text if len(text) <= longest else text[:longest] + "..."
    return "'" + "".join(char if char.isprintable() else f"<U+{ord(char):04X}>" for char in shown) + "'"


Item = TypeVar("Item")
# These keep a message readable, however large the model is.
MOST_LISTED = 8
LONGEST_NAME = 80
_QUOTED_NAME = re.compile(r'"[^"]*"')


def quoted(text: str) -> str:
    """This is like `excerpt`, but a name that is printed in double quotes gets no second pair."""
    shown = excerpt(text, LONGEST_NAME)
    return shown[1:-1] if len(text) <= LONGEST_NAME and _QUOTED_NAME.fullmatch(text) else shown


def listed(items: Sequence[Item], word: Callable[[Item], str], most: int = MOST_LISTED) -> str:
    """A list in words, such as "a, b and c" or "a, b and 7 more"."""
    words = list(map(word, items if len(items) <= most else items[: most - 1]))
    if len(words) < len(items):
        words.append(f"{len(items) - len(words):,} more")
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))

"""Names, costs and formulas as `.pap` text."""

from pap_lsp.language.names import COUNTING_WORDS, is_bare
from pap_solver.formula import Formula
from pap_solver.problem import Cost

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

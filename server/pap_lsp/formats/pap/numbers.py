"""The number of a weight or a setting, and what a writer may have meant instead."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from pap_lsp.formats.notation import excerpt, read_cost
from pap_lsp.formats.pap import near_misses
from pap_lsp.formats.pap.tokens import Token, span_of
from pap_lsp.formats.weights import WEIGHTS_OF, Weight
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import Fix, replacement
from pap_solver.problem import Cost

FORMS = {
    "cost": "A cost is a plain decimal number, such as 2, 0.25 or 1e3.",
    "probability": "A probability is a number from 0 to 1, such as 0.01, 1e-2 or 1%.",
    "confidence": "A confidence is how often such a report is right, such as 0.9 or 90%.",
    "time": "A time is a plain decimal number of hours, such as 24.",
}


_CHANCES = ("probability", "confidence")


def read_weight(tokens: Sequence[Token], position: int, in_list: bool = False) -> tuple[Weight | None, int]:
    """The weight that starts here, if one that this statement takes does, and the position after it."""
    written = tokens[position].word if position < len(tokens) else ""
    if not (word := next((each for each in WEIGHTS_OF.get(tokens[0].value, ()) if each == written), None)):
        return None, position
    start = position + 1
    after = tokens[start : start + 2]
    is_last = len(after) == 1 or (in_list and len(after) > 1 and after[1].is_symbol(","))
    if is_last and after[0].kind == "name" and word != "confidence":
        return Weight(word, 1, after[0].span, after[0].value), start + 1
    value, end = read_number(tokens, start, word)
    span = span_of(tokens[start:end])
    if word == "confidence" and 2 * value <= 1:
        message = (
            "A confidence must be above 50%: it is how often such a report is right. "
            "If this one is more likely wrong, report the opposite, or leave it out."
        )
        raise Rejected(message, span)
    return Weight(word, value, span), end


def read_number(tokens: Sequence[Token], position: int, noun: str) -> tuple[Cost, int]:
    """The cost, probability or time at this position, and the position after it."""
    if position == len(tokens) or tokens[position].kind != "number":
        raise _missing(tokens, position, noun)
    number, *rest = tokens[position : position + 4]
    if len(rest) > 1 and rest[0].is_symbol(",") and rest[1].kind == "number":
        raise _decimal_comma(number, rest, noun)
    if rest and rest[0].kind == "number":
        raise Rejected(f"A {noun} is one number, with no spaces in it.", span_of(tokens[position:]))
    if noun not in _CHANCES:
        if len(rest) > 1 and rest[0].text == "/":
            raise Rejected(FORMS[noun], span_of(tokens[position : position + 3]))
        return cast(Cost, read_cost(number.text, number.span)), position + 1
    value, end = read_argument(tokens, position)
    if value > 1:
        span, meant = span_of(tokens[position:end]), f"{number.text}%"
        may_be_percent = end == position + 1 and value <= 100
        fix = replacement(f"Change to {excerpt(meant)}", span, meant) if may_be_percent else None
        written = "".join(token.text for token in tokens[position:end]).rstrip("%")
        raise Rejected(f"A {noun} is at most 1, or 100%, and {excerpt(written)} is more.", span, fix)
    if len(rest) > 1 and rest[0].word == "in" and rest[1].kind == "number":
        span, meant = number.span.to(rest[1].span), f"{number.text}/{rest[1].text}"
        fix = replacement(f"Change to {excerpt(meant)}", span, meant)
        raise Rejected(f"Write this {noun} as the fraction {excerpt(meant)}.", span, fix)
    return value, end


def read_argument(tokens: Sequence[Token], position: int) -> tuple[Cost, int]:
    """A number token with any `%` or `/ NUMBER` after it, and the position after them."""
    value = cast(Cost, read_cost(tokens[position].text, tokens[position].span))
    if position + 1 < len(tokens) and tokens[position + 1].text == "%":
        return Fraction(value, 100), position + 2
    if (
        position + 2 < len(tokens)
        and tokens[position + 1].text == "/"
        and tokens[position + 2].kind == "number"
    ):
        if not (divisor := read_cost(tokens[position + 2].text, tokens[position + 2].span)):
            raise Rejected("A fraction cannot have 0 below its line.", tokens[position + 2].span)
        return Fraction(value, divisor), position + 3
    return value, position + 1


def _decimal_comma(number: Token, rest: Sequence[Token], noun: str) -> Rejected:
    span, decimals = number.span.to(rest[1].span), rest[1].text
    # 1,500 is one and a half to some writers, and fifteen hundred to others.
    is_ambiguous = (
        noun not in _CHANCES and len(decimals) == 3 and len(number.text) <= 3 and number.text != "0"
    )
    goes_on = noun not in _CHANCES and len(rest) > 2
    is_decimal = (number.text + decimals.lower().partition("e")[0]).isdigit() and not (
        is_ambiguous or goes_on
    )
    meant = f"{number.text}.{decimals}"
    fix = replacement(f"Change to {excerpt(meant)}", span, meant) if is_decimal else None
    return Rejected(f"A {noun} has no comma: use a decimal point, and no thousands separator.", span, fix)


def _missing(tokens: Sequence[Token], position: int, noun: str) -> Rejected:
    before, *rest = tokens[position - 1 :]
    if not rest:
        return Rejected(f"A number is missing after '{before.text}'.", before.span)
    if rest[0].text in ("-", "−", ":-"):
        return Rejected(f"A {noun} cannot be negative.", span_of(rest))
    if len(rest) > 1 and rest[1].kind == "number":
        fix: Fix | None
        if rest[0].text in (":", "=", "==", "+"):
            fix = replacement(
                f"Remove '{rest[0].text}'", before.span.end.to(rest[1].span), f" {rest[1].text}"
            )
            return Rejected(
                f"The number follows '{before.text}' with no '{rest[0].text}'.", rest[0].span, fix
            )
        if tokens[0].value == "expect" and tokens[2].word == "of":
            meant = {"≤": "<=", "≥": ">="}.get(rest[0].text)
            fix = replacement(f"Change to '{meant}'", rest[0].span, meant) if meant else None
            return Rejected("After the name comes 'N', '>= N' or '<= N'.", rest[0].span, fix)
        if tokens[0].value == "expect":
            sign, other_spelling = ("<=", "≤") if noun == "cost" else (">=", "≥")
            fix = (
                replacement(f"Change to '{sign}'", rest[0].span, sign)
                if rest[0].text == other_spelling
                else None
            )
            return Rejected(f"Write 'expect {noun} N' or 'expect {noun} {sign} N'.", rest[0].span, fix)
    return Rejected(FORMS[noun], span_of(rest))


def must_end(tokens: Sequence[Token], position: int) -> None:
    if position < len(tokens):
        raise near_misses.trailing(tokens, position)

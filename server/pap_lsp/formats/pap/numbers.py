"""The number of a weight or a setting, and what a writer may have meant instead."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from pap_lsp.formats.notation import excerpt, read_cost
from pap_lsp.formats.pap import near_misses
from pap_lsp.formats.pap.near_misses import change_to
from pap_lsp.formats.pap.tokens import Token, peek, span_of
from pap_lsp.formats.weights import WEIGHTS_OF, Weight
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import replacement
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
    written = peek(tokens, position).word
    if not (word := next((each for each in WEIGHTS_OF.get(tokens[0].value, ()) if each == written), None)):
        return None, position
    start = position + 1
    name, after = peek(tokens, start), peek(tokens, start + 1)
    is_last = after.kind == "end" or (in_list and after.is_symbol(","))
    if is_last and name.kind == "name" and word != "confidence":
        return Weight(word, 1, name.span, name.value), start + 1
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
    number, second, third = (peek(tokens, at) for at in range(position, position + 3))
    if number.kind != "number":
        raise _missing(tokens, position, noun)
    if second.is_symbol(",") and third.kind == "number":
        raise _decimal_comma(number, third, noun, is_last=position + 3 == len(tokens))
    if second.kind == "number":
        raise Rejected(f"A {noun} is one number, with no spaces in it.", span_of(tokens[position:]))
    if noun not in _CHANCES:
        if second.text == "/" and third.kind != "end":
            raise Rejected(FORMS[noun], span_of(tokens[position : position + 3]))
        return cast(Cost, read_cost(number.text, number.span)), position + 1
    value, end = read_argument(tokens, position)
    if value > 1:
        span, may_be_percent = span_of(tokens[position:end]), end == position + 1 and value <= 100
        fix = change_to(span, f"{number.text}%") if may_be_percent else None
        written = "".join(token.text for token in tokens[position:end]).rstrip("%")
        raise Rejected(f"A {noun} is at most 1, or 100%, and {excerpt(written)} is more.", span, fix)
    if second.word == "in" and third.kind == "number":
        span, meant = number.span.to(third.span), f"{number.text}/{third.text}"
        raise Rejected(f"Write this {noun} as the fraction {excerpt(meant)}.", span, change_to(span, meant))
    return value, end


def read_argument(tokens: Sequence[Token], position: int) -> tuple[Cost, int]:
    """A number token with any `%` or `/ NUMBER` after it, and the position after them."""
    value = cast(Cost, read_cost(tokens[position].text, tokens[position].span))
    mark, below = peek(tokens, position + 1), peek(tokens, position + 2)
    if mark.text == "%":
        return Fraction(value, 100), position + 2
    if mark.text == "/" and below.kind == "number":
        if not (divisor := read_cost(below.text, below.span)):
            raise Rejected("A fraction cannot have 0 below its line.", below.span)
        return Fraction(value, divisor), position + 3
    return value, position + 1


def _decimal_comma(number: Token, after: Token, noun: str, is_last: bool) -> Rejected:
    span, whole, decimals = number.span.to(after.span), number.text, after.text
    # 1,500 is one and a half to some writers, and fifteen hundred to others.
    may_be_thousands = not is_last or (len(decimals) == 3 and len(whole) <= 3 and whole != "0")
    is_decimal = (whole + decimals.lower().partition("e")[0]).isdigit()
    is_clear = is_decimal and (noun in _CHANCES or not may_be_thousands)
    fix = change_to(span, f"{whole}.{decimals}") if is_clear else None
    return Rejected(f"A {noun} has no comma: use a decimal point, and no thousands separator.", span, fix)


def _missing(tokens: Sequence[Token], position: int, noun: str) -> Rejected:
    before, *rest = tokens[position - 1 :]
    if not rest:
        return Rejected(f"A number is missing after '{before.text}'.", before.span)
    if rest[0].text in ("-", "−", ":-"):
        return Rejected(f"A {noun} cannot be negative.", span_of(rest))
    mark, number = rest[0], peek(rest, 1)
    if number.kind == "number" and mark.text in (":", "=", "==", "+"):
        removal = replacement(f"Remove '{mark.text}'", before.span.end.to(number.span), f" {number.text}")
        return Rejected(f"The number follows '{before.text}' with no '{mark.text}'.", mark.span, removal)
    if number.kind == "number" and tokens[0].value == "expect":
        if tokens[2].word == "of":
            signs, message = ["<=", ">="], "After the name comes 'N', '>= N' or '<= N'."
        else:
            signs = ["<=" if noun == "cost" else ">="]
            message = f"Write 'expect {noun} N' or 'expect {noun} {signs[0]} N'."
        meant = {"≤": "<=", "≥": ">="}.get(mark.text, "")
        return Rejected(message, mark.span, change_to(mark.span, meant) if meant in signs else None)
    return Rejected(FORMS[noun], span_of(rest))


def must_end(tokens: Sequence[Token], position: int) -> None:
    if position < len(tokens):
        raise near_misses.trailing(tokens, position)

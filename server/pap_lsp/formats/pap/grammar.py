"""The tokens of a statement to what it says."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias, cast

from pap_lsp.formats.notation import excerpt, quote, read_cost
from pap_lsp.formats.pap import near_misses
from pap_lsp.formats.pap.formulas import parse_formula
from pap_lsp.formats.pap.tokens import EXPECT_WORDS, Token, unquote
from pap_lsp.formats.statements import KINDS, Expectation, Include, Kind, Occurrence, Reference
from pap_lsp.source.spans import Fix, Mistake, Rejected, Span, replacement, text_at
from pap_solver.budget import Budget
from pap_solver.formula import Formula
from pap_solver.problem import Cost


class Claim(NamedTuple):
    """A rule, hypothesis or manifestation, with the tokens of its label and cost."""

    kind: Kind
    label: Token | None
    formula: Formula
    cost: Cost
    cost_token: Token | None


Parsed: TypeAlias = Claim | Include | Expectation | Mistake


def occurrences(tokens: Sequence[Token]) -> tuple[Occurrence, ...]:
    return tuple(Occurrence(token.value, token.span) for token in tokens if token.kind == "name")


def span_of(tokens: Sequence[Token]) -> Span:
    return tokens[0].span.to(tokens[-1].span)


def parse_statement(tokens: list[Token], lines: Sequence[str], budget: Budget) -> Iterator[Parsed]:
    """The statement, or else its mistakes. Slips with a plain meaning do not hide the errors after them."""
    if tokens[0].is_symbol("include") and len(tokens) > 1 and tokens[1].text[0] not in "\"'“”„«‘’":
        span = span_of(tokens[1:])
        is_one_word = span.line == span.end_line and not set(path := text_at(lines, span)) & set(' ":<;')
        fix = replacement("Put the path in quotes", span, quote(path)) if is_one_word else None
        yield Mistake("syntax", "The path after 'include' goes in double quotes.", span, fix)
        return
    is_sound = True
    for position, token in enumerate(tokens):
        is_cost = position > 0 and tokens[position - 1].is_symbol("cost", "<=")
        if token.kind == "error" and not is_cost and (mistake := near_misses.misspelt_name(token)):
            yield mistake
            is_sound = False
            tokens[position] = token._replace(kind="name")
    ending = tokens.pop() if len(tokens) > 1 and tokens[-1].text in (".", ";") else None
    try:
        parsed = _parse(tokens, budget)
        if is_sound and not ending:
            yield parsed
    except Rejected as rejection:
        yield rejection.mistake
    if ending:
        fix = replacement(f"Remove '{ending.text}'", ending.span, "")
        yield Mistake(
            "syntax", f"A statement ends with its line, not with '{ending.text}'.", ending.span, fix
        )


def _parse(tokens: Sequence[Token], budget: Budget) -> Claim | Include | Expectation:
    if tokens[0].is_symbol(*KINDS):
        return _claim(tokens, budget)
    if tokens[0].is_symbol("include"):
        return _include(tokens)
    if tokens[0].is_symbol("expect"):
        return _expectation(tokens, budget)
    raise near_misses.missing_keyword(tokens)


def _claim(tokens: Sequence[Token], budget: Budget) -> Claim:
    kind, label = cast(Kind, tokens[0].value), None
    if len(tokens) > 2 and tokens[2].is_symbol(":"):
        label = tokens[1]
        if label.kind != "name":
            if label.text.isalpha():
                raise near_misses.reserved_word(label)
            raise near_misses.unexpected(label, "A label is a name, or any text in double quotes.")
    start = 3 if label else 1
    formula, end = parse_formula(tokens, start, budget)
    if end == len(tokens):
        return Claim(kind, label, formula, 1, None)
    if kind != "hypothesis" or not tokens[end].is_symbol("cost"):
        raise near_misses.missing_operator(tokens, end)
    return Claim(kind, label, formula, _final_cost(tokens, end + 1), tokens[-1])


def _final_cost(tokens: Sequence[Token], position: int) -> Cost:
    """The number at this position, which must end the statement."""
    if position == len(tokens) or tokens[position].kind != "number":
        raise _missing_cost(tokens, position)
    number, *rest = tokens[position:]
    if len(rest) > 1 and rest[0].is_symbol(",") and rest[1].kind == "number":
        span, decimals = span_of(tokens[position:]), rest[1].text
        # 1,500 is one and a half to some writers, and fifteen hundred to others.
        is_ambiguous = len(decimals) == 3 and len(number.text) <= 3 and number.text != "0"
        is_decimal = len(rest) == 2 and (number.text + decimals).isdigit() and not is_ambiguous
        meant = f"{number.text}.{decimals}"
        fix = replacement(f"Change to {excerpt(meant)}", span, meant) if is_decimal else None
        raise Rejected("A cost has no comma: use a decimal point, and no thousands separator.", span, fix)
    if rest and rest[0].kind == "number":
        raise Rejected("A cost is one number, with no spaces in it.", span_of(tokens[position:]))
    if rest:
        raise near_misses.trailing(tokens, position + 1)
    return cast(Cost, read_cost(number.text, number.span))


def _missing_cost(tokens: Sequence[Token], position: int) -> Rejected:
    before, *rest = tokens[position - 1 :]
    if not rest:
        return Rejected(f"A number is missing after '{before.text}'.", before.span)
    if rest[0].text in ("-", "−", ":-"):
        return Rejected("A cost cannot be negative.", span_of(rest))
    if len(rest) == 2 and rest[1].kind == "number":
        fix: Fix | None
        if rest[0].text in (":", "=", "==", "+"):
            fix = replacement(
                f"Remove '{rest[0].text}'", before.span.end.to(rest[1].span), f" {rest[1].text}"
            )
            return Rejected(
                f"The number follows '{before.text}' with no '{rest[0].text}'.", rest[0].span, fix
            )
        if tokens[0].value == "expect":
            fix = replacement("Change to '<='", rest[0].span, "<=") if rest[0].text == "≤" else None
            return Rejected("Write 'expect cost N' or 'expect cost <= N'.", rest[0].span, fix)
    return Rejected("A cost is a plain decimal number, such as 2, 0.25 or 1e3.", span_of(rest))


def _include(tokens: Sequence[Token]) -> Include:
    if len(tokens) == 1 or tokens[1].kind != "name":
        raise near_misses.unexpected(tokens[:2][-1], "A path in double quotes is missing after 'include'.")
    if len(tokens) > 2:
        raise near_misses.trailing(tokens, 2)
    return Include("", span_of(tokens), unquote(tokens[1].text), tokens[1].span)


def _expectation(tokens: Sequence[Token], budget: Budget) -> Expectation:
    span, words = span_of(tokens), [token.word for token in tokens[1:3]]
    match words:
        case ["cost", "<="]:
            return Expectation("", span, "cost-at-most", _final_cost(tokens, 3), tokens[-1].span)
        case ["cost", *_]:
            return Expectation("", span, "cost", _final_cost(tokens, 2), tokens[-1].span)
        case ["explanation", *_]:
            return Expectation("", span, "explanation", references=tuple(_references(tokens, budget)))
        case ["unique"]:
            return Expectation("", span, "unique")
        case ["no", "explanation"] if len(tokens) == 3:
            return Expectation("", span, "no-explanation")
        case ["unique", _] | ["no", "explanation"]:
            raise near_misses.trailing(tokens, 2 if words[0] == "unique" else 3)
        case ["no", word] if word == "solution" or near_misses.closest(word, ["explanation"]):
            raise near_misses.misspelt(tokens[2], "explanation")
        case [word, *_] if word != "no" and (meant := near_misses.closest(word, ["cost", *EXPECT_WORDS])):
            raise near_misses.misspelt(tokens[1], meant)
    raise Rejected("After 'expect' comes 'cost', 'explanation', 'unique' or 'no explanation'.", span)


def _references(tokens: Sequence[Token], budget: Budget) -> Iterator[Reference]:
    end = 1 if len(tokens) > 2 else 2
    while end < len(tokens):
        if end > 1 and not tokens[end].is_symbol(","):
            if tokens[end].kind == "name":
                fix = replacement("Add ','", tokens[end - 1].span.end, ",")
                raise Rejected("A comma is missing between these hypotheses.", tokens[end].span, fix)
            raise near_misses.missing_operator(tokens, end)
        start = end + 1
        formula, end = parse_formula(tokens, start, budget)
        yield Reference(formula, span_of(tokens[start:end]), occurrences(tokens[start:end]))

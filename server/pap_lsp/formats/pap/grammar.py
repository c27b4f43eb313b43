"""Parses the tokens of one statement."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from pap_lsp.formats.import_settings import SETTING_FORMS, SETTING_NOUNS, ImportSettings
from pap_lsp.formats.notation import excerpt, quote
from pap_lsp.formats.pap import near_misses
from pap_lsp.formats.pap.blocks import Closing, Opening, parse_instance, parse_opening, unquoted_phrase
from pap_lsp.formats.pap.formulas import parse_formula
from pap_lsp.formats.pap.numbers import must_end, read_number, read_weight
from pap_lsp.formats.pap.tokens import EXPECT_WORDS, Token, occurrences, peek, span_of, unquote
from pap_lsp.formats.statements import (
    Entry,
    Expectation,
    ExpectationKind,
    Include,
    Instance,
    Kind,
    NamedRepair,
    Reference,
)
from pap_lsp.formats.weights import WEIGHT_WORDS, Weight, with_default_probability
from pap_lsp.source.diagnostics import Rejected, past_limit
from pap_lsp.source.limits import MAX_BOUND_DIGITS, MAX_COUNTED
from pap_lsp.source.spans import replacement, text_at
from pap_solver.budget import Budget
from pap_solver.fault_model import (
    Assumable,
    Checkable,
    DoubtedManifestation,
    Measure,
    Modes,
    Observation,
    UncertainRule,
)
from pap_solver.formula import Formula
from pap_solver.problem import Cost


class Member(NamedTuple):
    """An entry of some kind, with the tokens of its formula and the weight that is written for it."""

    kind: Kind
    entry: Entry
    tokens: Sequence[Token]
    weight: Weight | None = None


class ParsedEntries(NamedTuple):
    """A statement that gives entries. It has one member, but `modes` has a rule and then each mode."""

    keyword: str
    label: Token | None
    members: Sequence[Member]


Parsed: TypeAlias = ParsedEntries | Include | Expectation | Instance | Opening | Closing | Rejected


def parse_statement(tokens: list[Token], lines: Sequence[str], budget: Budget) -> Iterator[Parsed]:
    """Yield the statement, or else its errors. Parsing goes on past an error whose meaning is clear."""
    if tokens[0].is_symbol("include") and len(tokens) > 1 and tokens[1].text[0] not in "\"'“”„«‘’":
        span = span_of(tokens[1:])
        is_one_word = span.line == span.end_line and not set(path := text_at(lines, span)) & set(' ":<;')
        fix = replacement("Put the path in quotes", span, quote(path)) if is_one_word else None
        yield Rejected("The path after 'include' goes in double quotes.", span, fix)
        return
    if tokens[0].text == "}" or (tokens[-1].text == "}" and all(token.text != "{" for token in tokens)):
        yield from _closing(tokens)
        return
    if tokens[0].is_symbol("case") and (phrase := unquoted_phrase(tokens, lines)):
        message = f"As the name of a case, {excerpt(phrase.name)} needs double quotes."
        fix = near_misses.quoting(phrase.span, phrase.name)
        yield Rejected(message, phrase.span, fix)
        yield Opening("case", span_of(tokens), tokens[-1].span, phrase)
        return
    is_valid = True
    for position, token in enumerate(tokens):
        is_cost = position > 0 and tokens[position - 1].word in (*WEIGHT_WORDS, "<=", ">=", "time")
        if token.kind == "error" and not is_cost and (error := near_misses.misspelt_name(token)):
            yield error
            is_valid = False
            tokens[position] = token._replace(kind="name")
    if tokens[0].is_symbol("case", "component"):
        yield from parse_opening(tokens)
        return
    ending = tokens.pop() if len(tokens) > 1 and tokens[-1].text in (".", ";") else None
    try:
        parsed = _parse(tokens, budget)
        if is_valid and not ending:
            yield parsed
    except Rejected as rejection:
        yield rejection
    if ending:
        fix = replacement(f"Remove '{ending.text}'", ending.span, "")
        yield Rejected(f"A statement ends with its line, not with '{ending.text}'.", ending.span, fix)


def _closing(tokens: Sequence[Token]) -> Iterator[Parsed]:
    """A `}` that is not alone still ends its block, so that it is one error."""
    brace = tokens[0] if tokens[0].text == "}" else tokens[-1]
    if len(tokens) > 1:
        gap = None if brace is tokens[0] else tokens[-2].span.end.to(brace.span)
        fix = gap and replacement("Put '}' on its own line", gap, "\n}")
        yield Rejected("A '}' stands alone on its line.", brace.span, fix)
    yield Closing(brace.span)


def _parse(tokens: Sequence[Token], budget: Budget) -> Parsed:
    match tokens[0].value if tokens[0].kind == "keyword" else "":
        case "rule" | "observed" | "hypothesis" | "manifestation" | "query" | "check" | "repair":
            return _with_formula(tokens, budget)
        case "modes":
            return _modes(tokens)
        case "instance":
            return parse_instance(tokens, budget)
        case "include":
            return _include(tokens)
        case "expect":
            return _expectation(tokens, budget)
    raise near_misses.missing_keyword(tokens)


def _with_formula(tokens: Sequence[Token], budget: Budget) -> ParsedEntries:
    keyword, label = tokens[0].value, None
    if peek(tokens, 2).is_symbol(":"):
        label = tokens[1]
        if label.kind != "name":
            if label.text.isalpha():
                raise near_misses.reserved_word(label)
            raise near_misses.unexpected(label, "A label is a name, or any text in double quotes.")
    start = 3 if label else 1
    formula, end = parse_formula(tokens, start, budget)
    faults = [formula]
    while keyword == "repair" and peek(tokens, end).is_symbol(","):
        formula, end = parse_formula(tokens, end + 1, budget)
        faults.append(formula)
    weight, after = read_weight(tokens, end)
    if after < len(tokens) and not weight:
        if keyword == "repair" and tokens[end].kind == "name" and tokens[end].word not in WEIGHT_WORDS:
            raise _missing_comma(tokens, end, "faults")
        raise near_misses.missing_operator(tokens, end)
    must_end(tokens, after)
    kind, entry = _entry(keyword, faults, weight)
    return ParsedEntries(keyword, label, [Member(kind, entry, tokens[start:end], weight)])


def _entry(keyword: str, formulas: Sequence[Formula], weight: Weight | None) -> tuple[Kind, Entry]:
    formula, number = formulas[0], weight.value if weight else 1
    match keyword:
        case "rule":
            return "rule", UncertainRule(formula, number) if weight else formula
        case "observed":
            return "rule", Observation(formula, number if weight else None)
        case "hypothesis":
            return "hypothesis", Assumable(formula, number, _measure(weight))
        case "manifestation":
            return "manifestation", DoubtedManifestation(formula, number) if weight else formula
        case "check":
            return "check", Checkable(formula, number)
        case "repair":
            return "repair", NamedRepair(tuple(formulas), number)
    return "query", formula


def _measure(*weights: Weight | None) -> Measure:
    return "probability" if {each.word for each in weights if each} == {"probability"} else "cost"


def _modes(tokens: Sequence[Token]) -> ParsedEntries:
    members: dict[str, tuple[Token, Weight | None]] = {}
    end, default = 0, None
    while end < len(tokens):
        if members and not tokens[end].is_symbol(","):
            raise near_misses.missing_operator(tokens, end)
        if (name := peek(tokens, end + 1)).kind != "name":
            raise near_misses.unexpected(tokens[: end + 2][-1], "A mode's name is missing here.")
        weight, end = read_weight(tokens, end + 2, in_list=True)
        if name.value in members:
            raise Rejected(f"The mode {excerpt(name.value)} is listed twice.", name.span)
        if len(members) == MAX_COUNTED:
            raise past_limit(f"There are more modes than the limit of {MAX_COUNTED:,}.", name.span)
        if not weight and (end == len(tokens) or tokens[end].is_symbol(",")):
            if default is not None:
                message = f"Only one mode may go without a probability or cost, as {excerpt(default)} does."
                raise Rejected(message, name.span)
            default = name.value
        members[name.value] = name, weight and weight._replace(member=len(members))
    names, weights = zip(*members.values(), strict=True)
    group, usual = Modes(tuple(members)), _measure(*weights)
    # A mode with no weight is the default, which takes what the others leave.
    modes = [
        Assumable(
            mode, weight.value if weight else 0, _measure(weight) if weight else usual, group, not weight
        )
        for mode, weight in zip(members, weights, strict=True)
    ]
    if not any(weight and weight.parameter is not None for weight in weights):
        modes = with_default_probability(modes, span_of(tokens))
    each_mode = zip(modes, names, weights, strict=True)
    listed = (Member("hypothesis", mode, [name], weight) for mode, name, weight in each_mode)
    return ParsedEntries("modes", None, [Member("rule", group, names), *listed])


def _include(tokens: Sequence[Token]) -> Include:
    if peek(tokens, 1).kind != "name":
        raise near_misses.unexpected(tokens[:2][-1], "A path in double quotes is missing after 'include'.")
    settings: dict[str, Any] = {}
    end = 2
    while end < len(tokens):
        if (word := tokens[end].word) not in ImportSettings._fields:
            meant = near_misses.closest(word, ImportSettings._fields) if tokens[end].text.isalpha() else None
            raise near_misses.misspelt(tokens[end], meant) if meant else near_misses.trailing(tokens, end)
        if word in settings:
            raise Rejected(f"'{word}' is given twice.", tokens[end].span)
        settings[word], end = _setting(tokens, end)
    return Include("", span_of(tokens), unquote(tokens[1].text), tokens[1].span, ImportSettings(**settings))


def _setting(tokens: Sequence[Token], start: int) -> tuple[object, int]:
    """The value after a setting's word, and the position after it."""
    word, end = tokens[start].word, start + 1
    if (form := SETTING_FORMS[word]) == "flag":
        return True, end
    if form == "number":
        return read_number(tokens, end, word)
    if form == "whole":
        digits = tokens[end].text if peek(tokens, end).kind == "number" else ""
        if not (digits.isdigit() and len(digits) <= MAX_BOUND_DIGITS and int(digits)):
            raise Rejected(f"A row's number, from 1, must follow '{word}'.", tokens[: end + 1][-1].span)
        return int(digits), end + 1
    texts, ranks, end = list[str](), dict[str, Cost](), start
    while not texts or (form != "text" and peek(tokens, end).is_symbol(",")):
        if (name := peek(tokens, end + 1)).kind != "name":
            message = f"The name of a {SETTING_NOUNS.get(word, 'column')}, in double quotes, must follow"
            raise Rejected(f"{message} '{tokens[end].text}'.", tokens[end].span)
        texts.append(name.value)
        end += 2
        if name.value in ranks:
            raise Rejected(f"The rank {excerpt(name.value)} is given twice.", name.span)
        if form == "scale":
            ranks[name.value], end = read_number(tokens, end, "probability")
    return texts[0] if form == "text" else tuple(ranks.items() if ranks else texts), end


def _expectation(tokens: Sequence[Token], budget: Budget) -> Expectation:
    span, words = span_of(tokens), [token.word for token in tokens[1:3]]
    match words:
        case ["cost", "<="]:
            return _expected_number(tokens, 3, "cost-at-most")
        case ["cost", *_]:
            return _expected_number(tokens, 2, "cost")
        case ["probability", "of"]:
            return _expected_posterior(tokens, budget)
        case ["probability", _] if tokens[2].kind == "name" and len(tokens) > 3:
            fix = replacement("Add 'of'", tokens[1].span.end, " of")
            raise Rejected("The word 'of' is missing before this name.", tokens[2].span, fix)
        case ["probability", ">="]:
            return _expected_number(tokens, 3, "probability-at-least")
        case ["probability", *_]:
            return _expected_number(tokens, 2, "probability")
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
    raise Rejected(
        "After 'expect' comes 'cost', 'probability', 'explanation', 'unique' or 'no explanation'.", span
    )


def _expected_number(tokens: Sequence[Token], start: int, kind: ExpectationKind) -> Expectation:
    value, end = read_number(tokens, start, tokens[1].word)
    must_end(tokens, end)
    if end > start + 2 and "-at-" not in kind:
        message = "Write this as a decimal, whose digits say how closely to compare."
        raise Rejected(message, span_of(tokens[start:end]))
    digits = len(tokens[start].word.partition("e")[0].replace(".", "").lstrip("0")) or 1
    return Expectation("", span_of(tokens), kind, value, span_of(tokens[start:end]), digits=digits)


def _expected_posterior(tokens: Sequence[Token], budget: Budget) -> Expectation:
    formula, end = parse_formula(tokens, 3, budget)
    bounds: dict[str, ExpectationKind] = {">=": "posterior-at-least", "<=": "posterior-at-most"}
    bound = bounds.get(peek(tokens, end).text)
    subject = _reference(formula, tokens[3:end])
    return _expected_number(tokens, end + bool(bound), bound or "posterior")._replace(references=(subject,))


def _missing_comma(tokens: Sequence[Token], position: int, listed: str) -> Rejected:
    fix = replacement("Add ','", tokens[position - 1].span.end, ",")
    return Rejected(f"A comma is missing between these {listed}.", tokens[position].span, fix)


def _references(tokens: Sequence[Token], budget: Budget) -> Iterator[Reference]:
    end = 1 if len(tokens) > 2 else 2
    while end < len(tokens):
        if end > 1 and not tokens[end].is_symbol(","):
            if tokens[end].kind == "name":
                raise _missing_comma(tokens, end, "hypotheses")
            raise near_misses.missing_operator(tokens, end)
        start = end + 1
        formula, end = parse_formula(tokens, start, budget)
        yield _reference(formula, tokens[start:end])


def _reference(formula: Formula, written: Sequence[Token]) -> Reference:
    return Reference(formula, span_of(written), occurrences(written))

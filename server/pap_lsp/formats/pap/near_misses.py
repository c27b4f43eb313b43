"""Syntax errors, each explained in terms of what the writer probably meant."""

import unicodedata
from collections.abc import Iterable, Sequence

from pap_lsp.formats.notation import (
    CONTEXTUAL_KEYWORDS,
    COUNTING_WORDS,
    STATEMENT_KEYWORDS,
    excerpt,
    is_bare,
    normalize,
    quote,
)
from pap_lsp.formats.pap.tokens import Token, peek
from pap_lsp.formats.weights import MEASURES, WEIGHT_WORDS, WEIGHTS_OF
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import Edit, Fix, Span, replacement

_SYNONYMS = {
    "fact": "rule",
    "hyp": "hypothesis",
    "assume": "hypothesis",
    "observe": "manifestation",
    "observation": "manifestation",
    "mode": "modes",
    "symptom": "manifestation",
    "import": "include",
    "test": "check",
    "fix": "repair",
    "replace": "repair",
    "ask": "query",
}
_OPERATOR_WORDS = {"implies": "->", "iff": "<->"}
_WEIGHED = {
    "cost": "a hypothesis, a check or a repair",
    "probability": "a hypothesis or a rule",
    "confidence": "a manifestation or an observation",
}
_LONGEST_MISSPELLING = 20


def closest(word: str, candidates: Iterable[str]) -> str | None:
    from difflib import get_close_matches  # A valid model never needs it.  # noqa: PLC0415

    matches = get_close_matches(word[:_LONGEST_MISSPELLING], list(candidates), n=1, cutoff=0.7)
    return matches[0] if matches else None


def misspelt(token: Token, meant: str, what: str = "a keyword") -> Rejected:
    message = f"{excerpt(token.text)} is not {what}. Did you mean '{meant}'?"
    return Rejected(message, token.span, change_to(token.span, meant))


def quoting(span: Span, name: str) -> Fix:
    return replacement("Put the name in quotes", span, quote(name))


def change_to(span: Span, meant: str) -> Fix:
    return replacement(f"Change to {excerpt(meant)}", span, meant)


def reserved_word(token: Token, use: str = "") -> Rejected:
    message = f"'{token.text}' is a reserved word. {use}".rstrip() + " As a name it needs double quotes."
    return Rejected(message, token.span, quoting(token.span, token.text))


def unexpected(token: Token, message: str) -> Rejected:
    """Reject with this message, unless the token has an error of its own."""
    return _unreadable(token) if token.kind == "error" else Rejected(message, token.span)


def missing_keyword(tokens: Sequence[Token]) -> Rejected:
    first, second = tokens[0], peek(tokens, 1)
    if first.word in CONTEXTUAL_KEYWORDS and len(tokens) == 1:
        return Rejected(f"A name or formula is missing after {excerpt(first.text)}.", first.span)
    if first.is_symbol("cost") or (first.word in WEIGHT_WORDS and second.kind == "number"):
        return Rejected(f"A {first.word} goes on the line on which its statement ends.", first.span)
    if first.kind == "name" and not second.is_binary:
        meant = _SYNONYMS.get(first.word) or closest(first.word, STATEMENT_KEYWORDS + CONTEXTUAL_KEYWORDS)
        if meant and meant != first.word and len(tokens) > 1 and not second.is_symbol(":", ",", "cost"):
            return misspelt(first, meant)
    keyword = None
    if any(token.word in MEASURES for token in tokens[1:]):
        keyword = "hypothesis"
    elif any(token.is_symbol("->", "<->") for token in tokens):
        keyword = "rule"
    start = Span(first.line, first.column, first.line, first.column)
    fix = replacement(f"Add '{keyword}'", start, f"{keyword} ") if keyword else None
    message = (
        "A keyword is missing: a statement starts with 'rule', 'hypothesis', 'manifestation', 'include' or "
        "'expect', and a comment with '#'."
    )
    return _unreadable(first) if first.kind == "error" else Rejected(message, first.span, fix)


def missing_operand(tokens: Sequence[Token], position: int) -> Rejected:
    """The error for a formula that is missing at this position, which may be the end."""
    before = tokens[position - 1]
    message = f"A name or formula is missing after {excerpt(before.text)}."
    if position == len(tokens):
        return Rejected(message, before.span)
    token, after = tokens[position], peek(tokens, position + 1)
    is_operand_next = after.kind in ("name", "constant") or after.is_symbol("(", "!")
    if token.is_symbol(":") and position == 1:
        fix = replacement("Remove ':'", before.span.end.to(token.span), _padding(tokens, 1))
        return Rejected(f"No colon follows '{before.value}'. A colon ends a label.", token.span, fix)
    if token.text == "-" and is_operand_next:
        return Rejected("Write '!' for 'not', not '-'.", token.span, change_to(token.span, "!"))
    if token.kind == "number":
        return Rejected(
            "A number is not a formula. Write 'true' or 'false', or put a name in double quotes.", token.span
        )
    if token.text.isalpha() and not is_operand_next and after.kind != "number":
        return reserved_word(token)
    return unexpected(token, message)


def missing_operator(tokens: Sequence[Token], position: int) -> Rejected:
    """The error for a token that cannot follow the formula before it."""
    before, token, after = tokens[position - 1], tokens[position], peek(tokens, position + 1)
    if token.is_symbol(","):
        return _comma_for_and(tokens, position)
    if token.is_symbol(")"):
        return Rejected("This ')' closes nothing.", token.span)
    if token.is_symbol(":"):
        return Rejected("A label is one name, and comes straight after the keyword.", token.span)
    if token.is_symbol("<="):
        return Rejected("'<=' is not an operator. Write 'cause -> effect', or '<->'.", token.span)
    takes = WEIGHTS_OF.get(tokens[0].value, ())
    if token.word in WEIGHT_WORDS:
        return _misplaced_weight(token, takes)
    if token.is_symbol("(") and before.kind == "name":
        if meant := closest(before.word, COUNTING_WORDS):
            return misspelt(before, meant, "a way to count")
        message = "An atom takes no arguments. Add an operator, or put the whole name in double quotes."
        return Rejected(message, before.span.to(token.span))
    if token.word in _OPERATOR_WORDS and after.kind != "end":
        return misspelt(token, _OPERATOR_WORDS[token.word], "an operator")
    if takes and token.kind == "number" and after.text in ("", "%", "/", ","):
        word = takes[-1] if after.text in ("%", "/") else takes[0]
        # A hypothesis could mean either word before a number between 0 and 1.
        is_plain = word == takes[-1] or not token.text.startswith(("0.", "."))
        fix = replacement(f"Add '{word}'", token.span, f"{word} {token.text}") if is_plain else None
        words = f"'{word}'" if is_plain else "'cost' or 'probability'"
        return Rejected(f"The word {words} is missing before this number.", token.span, fix)
    if token.kind == "name" and after.kind == "number":
        shortened = next((word for word in takes if word.startswith(token.word)), None)
        if meant := shortened or closest(token.word, takes):
            return misspelt(token, meant)
    if tokens[0].is_symbol("modes"):
        return unexpected(token, "Each mode is one name, with a comma before the next.")
    message = f"An operator is missing before {excerpt(token.text)}."
    if before.kind == token.kind == "name":
        message += " A name with spaces needs double quotes, and a label needs a colon."
    return trailing(tokens, position, message)


def _misplaced_weight(token: Token, takes: Sequence[str]) -> Rejected:
    """Both a probability and a confidence are chances, so one may be meant for the other."""
    message = f"Only {_WEIGHED[token.word]} has a {token.word}."
    meant = next((word for word in takes if "cost" not in (word, token.word) and word != token.word), None)
    if not meant:
        return Rejected(message, token.span)
    return Rejected(f"{message} This statement takes a {meant}.", token.span, change_to(token.span, meant))


def trailing(tokens: Sequence[Token], position: int, message: str = "") -> Rejected:
    """The error for a token after a statement that is already complete."""
    token = tokens[position]
    start = position + (token.text in (";", ".") and position + 1 < len(tokens))
    if tokens[start].is_symbol(*STATEMENT_KEYWORDS) and start + 1 < len(tokens):
        second = tokens[start]
        gap = tokens[position - 1].span.end.to(Span(second.line, 0, second.line, second.column))
        fix = replacement("Start a new line", gap, "\n") if gap.line == gap.end_line else None
        return Rejected("Each statement needs a line of its own.", second.span, fix)
    return unexpected(token, message or f"The statement should end before {excerpt(token.text)}.")


def _padding(tokens: Sequence[Token], position: int) -> str:
    """A space, if the next token touches this one."""
    is_spaced = position + 1 == len(tokens) or tokens[position].span[2:] != tokens[position + 1].span[:2]
    return "" if is_spaced else " "


def _comma_for_and(tokens: Sequence[Token], position: int) -> Rejected:
    """In `a, b -> c` a comma can only mean 'and'. Anywhere else it may mean 'or', or a list."""
    comma = tokens[position]
    arrow = next((at for at in range(position, len(tokens)) if tokens[at].is_symbol("->")), None)
    if arrow is None or tokens[0].value in ("expect", "repair"):
        message = "A comma does not join formulas. Write '&' or '|', or give each its own statement."
        return Rejected(message, comma.span)
    fix = None
    if not any(
        token.kind == "counting" or token.is_symbol("|", "^", "<->", "->") for token in tokens[:arrow]
    ):
        commas = [at for at in range(position, arrow) if tokens[at].is_symbol(",")]
        edits = (Edit(tokens[at].span, f"{_padding(tokens, at - 1)}&{_padding(tokens, at)}") for at in commas)
        fix = Fix("Change ',' to '&'", tuple(edits))
    return Rejected("Join conditions with '&', not with a comma.", comma.span, fix)


_MEANT = {"⇒": "->", "⟶": "->", "⇔": "<->", "⟷": "<->", "==": "<->", "!=": "^", "≠": "^", "≤": "<="}
_ADVICE = {
    "<-": "Write the cause first, as in 'cause -> effect'.",
    "+": "Write '|' for 'or'.",
    "*": "Write '&' for 'and'.",
    "=": "Write '<->' for 'is equivalent to'.",
    "[": "Group with '(' and ')'.",
    "{": "Group with '(' and ')'.",
    "-": "Write '!' for 'not' and '->' for 'implies'.",
}
_ADVICE[":-"] = _ADVICE["←"] = _ADVICE["<-"]


def foreign_comment(token: Token) -> Rejected:
    marker = "%" if token.text.startswith("%") else token.text[:2]
    span = Span(token.line, token.column, token.line, token.column + len(marker))
    is_whole = marker != "/*" or token.text.rstrip().endswith("*/")
    fix = replacement("Start the comment with '#'", span, "#") if is_whole else None
    return Rejected(f"A comment starts with '#', not '{marker}'.", span, fix)


def misspelt_name(token: Token) -> Rejected | None:
    """The error of a token that is plainly meant as a name, else None."""
    text, span = token.text, token.span
    if token.value == "curly":
        which = "single" if text[0] == text[-1] == "'" else "curly"
        message = f'Names and paths take straight double quotes ("), not {which} quotes.'
        return Rejected(message, span, replacement("Use straight quotes", span, quote(text[1:-1])))
    if token.value == "hyphen":
        joined = text.replace("-", "_").replace("–", "_")
        meant = joined if is_bare(normalize(joined)) else quote(text)
        message = (
            f"A name cannot hold a hyphen: in {excerpt(text)}, use '_' or put the name in double quotes."
        )
        return Rejected(message, span, change_to(span, meant))
    if token.value != "word":
        return None
    if hidden := [offset for offset, char in enumerate(text) if unicodedata.category(char) == "Cf"]:
        spans = [Span(token.line, token.column + at, token.line, token.column + at + 1) for at in hidden]
        fix = Fix("Remove the invisible character", tuple(Edit(each, "") for each in spans))
        return Rejected(f"There is an invisible character in {excerpt(text)}.", span, fix)
    if "\ufffd" in text:
        message = f"{excerpt(text)} holds a character that was lost to the wrong encoding. Type it again."
        return Rejected(message, span, code="encoding")
    odd = next((char for char in normalize(text) if char != "." and not f"_{char}".isidentifier()), None)
    cause = f"hold {excerpt(odd)}" if odd else f"start with {excerpt(text[0])}"
    message = f"A name cannot {cause} unless it is in double quotes."
    return Rejected(message, span, quoting(span, text))


def _unreadable(token: Token) -> Rejected:
    """What is wrong with an error token that is neither a comment nor a name."""
    text, span = token.text, token.span
    if token.value == "unclosed":
        return Rejected("This quote is not closed on its line.", span)
    if text in "“”„«»‘’":
        return Rejected('Names and paths take straight double quotes ("), not curly quotes.', span)
    meant = _MEANT.get(text)
    if len(text) > 1 and text.endswith(">"):
        meant = "<->" if text.startswith("<") else "->"
    if meant:
        return Rejected(f"{excerpt(text)} is not an operator. Write '{meant}'.", span, change_to(span, meant))
    if not text.isprintable():
        fix = replacement("Remove the invisible character", span, "")
        return Rejected(f"There is an invisible character here: {excerpt(text)}.", span, fix)
    return Rejected(f"{excerpt(text)} has no meaning here. {_ADVICE.get(text, '')}".rstrip(), span)

"""Errors within one token, and what the writer meant by each."""

import unicodedata

from pap_lsp.language.names import is_bare, normalize
from pap_lsp.language.pap.tokens import Token
from pap_lsp.language.printing import excerpt, quote
from pap_lsp.language.spans import Edit, Fault, Fix, Span, replacement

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


def foreign_comment(token: Token) -> Fault:
    marker = "%" if token.text.startswith("%") else token.text[:2]
    span = Span(token.line, token.column, token.line, token.column + len(marker))
    is_whole = marker != "/*" or token.text.rstrip().endswith("*/")
    fix = replacement("Start the comment with '#'", span, "#") if is_whole else None
    return Fault("syntax", f"A comment starts with '#', not '{marker}'.", span, fix)


def misspelt_name(token: Token) -> Fault | None:
    """The fault of a token that is plainly meant as a name, else None."""
    text, span = token.text, token.span
    if token.value == "curly":
        which = "single" if text[0] == text[-1] == "'" else "curly"
        message = f'Names and paths take straight double quotes ("), not {which} quotes.'
        return Fault("syntax", message, span, replacement("Use straight quotes", span, quote(text[1:-1])))
    if token.value == "hyphen":
        joined = text.replace("-", "_").replace("–", "_")
        meant = joined if is_bare(normalize(joined)) else quote(text)
        message = (
            f"A name cannot hold a hyphen: in {excerpt(text)}, use '_' or put the name in double quotes."
        )
        return Fault("syntax", message, span, replacement(f"Change to {excerpt(meant)}", span, meant))
    if token.value != "word":
        return None
    if hidden := [offset for offset, char in enumerate(text) if unicodedata.category(char) == "Cf"]:
        spans = [Span(token.line, token.column + at, token.line, token.column + at + 1) for at in hidden]
        fix = Fix("Remove the invisible character", tuple(Edit(each, "") for each in spans))
        return Fault("syntax", f"There is an invisible character in {excerpt(text)}.", span, fix)
    if "\ufffd" in text:
        message = f"{excerpt(text)} holds a character that was lost to the wrong encoding. Type it again."
        return Fault("encoding", message, span)
    odd = next((char for char in normalize(text) if char != "." and not f"_{char}".isidentifier()), None)
    cause = f"hold {excerpt(odd)}" if odd else f"start with {excerpt(text[0])}"
    message = f"A name cannot {cause} unless it is in double quotes."
    return Fault("syntax", message, span, replacement("Put the name in quotes", span, quote(text)))


def unreadable(token: Token) -> Fault:
    """The fault of an error token that is neither a comment nor a name."""
    text, span = token.text, token.span
    if token.value == "unclosed":
        return Fault("syntax", "This quote is not closed on its line.", span)
    if text in "“”„«»‘’":
        return Fault("syntax", 'Names and paths take straight double quotes ("), not curly quotes.', span)
    meant = _MEANT.get(text)
    if len(text) > 1 and text.endswith(">"):
        meant = "<->" if text.startswith("<") else "->"
    if meant:
        fix = replacement(f"Change to '{meant}'", span, meant)
        return Fault("syntax", f"{excerpt(text)} is not an operator. Write '{meant}'.", span, fix)
    if not text.isprintable():
        fix = replacement("Remove the invisible character", span, "")
        return Fault("syntax", f"There is an invisible character here: {excerpt(text)}.", span, fix)
    return Fault("syntax", f"{excerpt(text)} has no meaning here. {_ADVICE.get(text, '')}".rstrip(), span)

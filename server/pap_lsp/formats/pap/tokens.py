"""Splits a line into tokens. No token spans lines, and any text has tokens."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias, cast

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import (
    CONSTANT_WORDS,
    CONTEXTUAL_KEYWORDS,
    COUNTING_WORDS,
    STATEMENT_KEYWORDS,
    is_bare,
    normalize,
)
from pap_lsp.formats.statements import Occurrence
from pap_lsp.source.spans import Span

TokenKind: TypeAlias = Literal[
    "keyword",
    "label",
    "case",
    "component",
    "instance",
    "parameter",
    "text",
    "name",
    "path",
    "number",
    "constant",
    "counting",
    "operator",
    "punctuation",
    "comment",
    "error",
    "end",
]


class Token(NamedTuple):
    """`value` is a name in NFC without quotes, a standard spelling, or the cause of an error."""

    kind: TokenKind
    value: str
    text: str
    line: int
    column: int

    @property
    def span(self) -> Span:
        return Span(self.line, self.column, self.line, self.column + len(self.text))

    def is_symbol(self, *values: str) -> bool:
        """Whether it is one of these operators, marks or reserved words, and not a name spelt alike."""
        return self.value in values and self.kind in ("keyword", "operator", "punctuation")

    @property
    def is_binary(self) -> bool:
        return self.kind == "operator" and self.value != "!"

    @property
    def word(self) -> str:
        """A word without quotes in lower case, to compare with contextual keywords."""
        return self.text.lower()


_SPELLINGS = {
    "!": "! ~ ¬ not",
    "&": "& && ∧ and",
    "^": "^ ⊕ xor",
    "|": "| || ∨ or",
    "->": "-> => →",
    "<->": "<-> <=> ↔",
}
_FIXED: dict[str, tuple[TokenKind, str]] = {
    **{text: ("operator", symbol) for symbol, texts in _SPELLINGS.items() for text in texts.split()},
    **{mark: ("punctuation", mark) for mark in ("(", ")", ",", ":", "<=")},
    **{word: ("keyword", word) for word in (*STATEMENT_KEYWORDS, "cost")},
    **{word: ("constant", word) for word in CONSTANT_WORDS},
    **{word: ("counting", word) for word in COUNTING_WORDS},
}
EXPECT_WORDS = ("explanation", "unique", "no", "probability")

# This is wider than an identifier, so that a name with a stray character in it is one token with one error.
_LETTER = r"[^\s\x00-/:-@\[-^`{-\x7f\ufeff¬∧⊕∨→↔⇒⇔⟶⟷←≤≠–—−“”„‘’«»]"
_TOKEN = re.compile(
    rf"""
      (?P<number>(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+(?!\.?{_LETTER}))
    | (?P<word>{_LETTER}++(?:[-–.]{_LETTER}++)*+)
    | (?P<symbol><->|<=>|->|=>|<=|&&|\|\||!(?!=)|:(?!-)|[~¬&∧^⊕|∨→↔(),])
    | (?P<comment>\#.*)
    | (?P<quoted>"(?:[^"\\]++|\\.)*+")
    | (?P<curly>[“”„«"][^“”„«»"]*+[“”»"]|[‘’'][^‘’']*+[‘’'])
    | (?P<unclosed>".*)
    | (?P<remark>(?://|/\*|(?<![0-9])(?!(?<=[0-9]\s)%\s*+(?:[,)\#]|\Z))%).*)
    | (?P<stray><[-=]++>|[-–—−=]++\ ?>|<-|:-|[!>=]=|[^\s\ufeff])
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r'\\(["\\])')

_WORD_END = rf"(?![-–.]?{_LETTER})"
# `_AFTER_ATOM` is all that can follow an atom. Before anything else, a word such as `case` is a keyword.
_OPERATOR_WORD = rf"(?ai:and|x?or|cost){_WORD_END}"
_PARAMETER = rf'(?!{_OPERATOR_WORD})(?:(?:{_LETTER}|\.)++|"(?:[^"\\]|\\.)*+")\s*+(?:[,#]|\Z)'
_AFTER_ATOM = (
    rf"\Z|[#),:&|^∧⊕∨→↔<]|[-=]>|{_OPERATOR_WORD}"
    rf"|(?ai:probability|confidence)\s++[.0-9]|(?ai:probability){_WORD_END}\s*+{_PARAMETER}"
)
starts_statement = re.compile(
    rf"""[\s\ufeff]*+(?:
      (?ai:{"|".join(STATEMENT_KEYWORDS)}|({"|".join(CONTEXTUAL_KEYWORDS)})){_WORD_END}
      (?(1)[\s\ufeff]*+(?!{_AFTER_ATOM}))
    | \}}
    )""",
    re.VERBOSE,
).match
"""Whether a line starts with a statement's keyword, or with the `}` that ends a block."""
is_blank_or_comment = re.compile(r"[\s\ufeff]*+(?:#|\Z)").match


_END = Token("end", "", "", 0, 0)


def peek(tokens: Sequence[Token], position: int) -> Token:
    """The token at this position. Past the last one, it is an empty token of the kind "end"."""
    return tokens[position] if position < len(tokens) else _END


def unquote(text: str) -> str:
    return _ESCAPE.sub(r"\1", text[1:-1])


def scan(text: str, line: int) -> Iterator[Token]:
    """A line's tokens, without the kinds that depend on their neighbours."""
    is_first = True
    for match in _TOKEN.finditer(text):
        group, written = match.lastgroup or "", match[0]
        kind: TokenKind
        if group in ("word", "symbol"):
            if fixed := _FIXED.get(written.lower()):
                kind, value = fixed
            elif is_first and written.lower() in CONTEXTUAL_KEYWORDS and starts_statement(text):
                kind, value = "keyword", written.lower()
            elif is_bare(value := normalize(written)):
                kind = "name"
            else:
                kind, value = "error", "hyphen" if "-" in written or "–" in written else "word"
        elif group == "quoted":
            kind, value = "name", normalize(unquote(written))
        elif group == "number":
            kind, value = "number", written
        elif group == "comment":
            kind, value = "comment", written
        else:
            kind, value = "error", group
        is_first = False
        yield tuple.__new__(Token, (kind, value, written, line, match.start()))


def tokenize(text: str, line: int = 0) -> list[Token]:
    """The tokens of one line of a `.pap` file, even a broken one."""
    tokens = list(scan(text, line))
    keyword = tokens[0].value if tokens and tokens[0].kind == "keyword" else ""
    for position, token in enumerate(tokens):
        if token.kind in ("name", "error") and (kind := _kind_in_context(keyword, tokens, position)):
            value = token.word if kind in ("keyword", "punctuation") else token.value
            value = unquote(token.text) if kind == "path" else value
            tokens[position] = token._replace(kind=kind, value=value)
    return tokens


def _kind_in_context(keyword: str, tokens: Sequence[Token], position: int) -> TokenKind | None:
    """The kind of a name or a stray mark that has a meaning at this place in the statement."""
    token, before = tokens[position], tokens[position - 1] if position else None
    after = peek(tokens, position + 1).text
    if token.kind == "error":
        marks = {"": "}", "case": "{", "component": "{", "instance": "=", "expect": ">="}
        is_mark = token.text in (("%", "/") if before and before.kind == "number" else (marks.get(keyword),))
        return "punctuation" if is_mark else None
    if before is None:
        return None
    if keyword == "expect":
        if position == 2 and token.word == "of" and before.is_symbol("probability"):
            return "keyword"
        return "keyword" if token.word in EXPECT_WORDS and position == 1 + before.is_symbol("no") else None
    if keyword == "include":
        if token.text.startswith('"'):
            return "path" if position == 1 else "text"
        return "keyword" if position > 1 and token.word in ImportSettings._fields else None
    if keyword in ("case", "component", "instance") and position == 1:
        return cast(TokenKind, keyword)
    if keyword == "instance":
        return "component" if before.text == "=" and position == 3 else "parameter" if after == ":" else None
    if keyword == "component":
        return "parameter"
    if keyword and position == 1 and after == ":":
        return "label"
    ends_operand = before.kind in ("name", "constant") or before.is_symbol(")")
    return "keyword" if token.word in ("probability", "confidence") and ends_operand else None


def span_of(tokens: Sequence[Token]) -> Span:
    return tokens[0].span.to(tokens[-1].span)


def occurrences(tokens: Sequence[Token]) -> tuple[Occurrence, ...]:
    return tuple(Occurrence(token.value, token.span) for token in tokens if token.kind == "name")


def doc_comment(lines: Sequence[str], first: int, last: int) -> str:
    """The comment lines directly above a statement, then the comments on its own lines."""
    while first > 0 and lines[first - 1].lstrip().startswith("#"):
        first -= 1
    commented = (line for line in lines[first : last + 1] if "#" in line)
    comments = (token.text for line in commented for token in scan(line, 0) if token.kind == "comment")
    return "\n".join(comment.lstrip("#").strip() for comment in comments).strip()

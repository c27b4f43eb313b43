"""Splits a line into tokens. No token spans lines, and any text has tokens."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.notation import CONSTANT_WORDS, COUNTING_WORDS, STATEMENT_KEYWORDS, is_bare, normalize
from pap_lsp.source.spans import Span

TokenKind: TypeAlias = Literal[
    "keyword",
    "label",
    "name",
    "path",
    "number",
    "constant",
    "counting",
    "operator",
    "punctuation",
    "comment",
    "error",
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
EXPECT_WORDS = ("explanation", "unique", "no")

# Wider than an identifier, so that a name with a stray character in it is one token with one error.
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
    | (?P<remark>(?://|/\*|(?<![0-9])%).*)
    | (?P<stray><[-=]++>|[-–—−=]++\ ?>|<-|:-|[!>=]=|[^\s\ufeff])
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r'\\(["\\])')

starts_statement = re.compile(rf"[\s\ufeff]*+(?ai:{'|'.join(STATEMENT_KEYWORDS)})(?![-–.]?{_LETTER})").match
is_blank_or_comment = re.compile(r"[\s\ufeff]*+(?:#|\Z)").match


def unquote(text: str) -> str:
    return _ESCAPE.sub(r"\1", text[1:-1])


def scan(text: str, line: int) -> Iterator[Token]:
    """A line's tokens, without the kinds that depend on their neighbours."""
    for match in _TOKEN.finditer(text):
        group, written = match.lastgroup or "", match[0]
        kind: TokenKind
        if group in ("word", "symbol"):
            if fixed := _FIXED.get(written.lower()):
                kind, value = fixed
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
        yield tuple.__new__(Token, (kind, value, written, line, match.start()))


def tokenize(text: str, line: int = 0) -> list[Token]:
    """The tokens of one line of a `.pap` file, even a broken one."""
    tokens = list(scan(text, line))
    if len(tokens) < 2 or tokens[0].kind != "keyword":
        return tokens
    keyword, first = tokens[0].value, tokens[1]
    if keyword == "expect":
        for position, token in enumerate(tokens[1 : 3 if first.word == "no" else 2], 1):
            if token.word in EXPECT_WORDS:
                tokens[position] = token._replace(kind="keyword", value=token.word)
    elif keyword == "include" and first.text.startswith('"') and first.kind == "name":
        tokens[1] = first._replace(kind="path", value=unquote(first.text))
    elif first.kind == "name" and len(tokens) > 2 and tokens[2].is_symbol(":"):
        tokens[1] = first._replace(kind="label")
    return tokens

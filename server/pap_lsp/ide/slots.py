"""What may be written at a cursor, judging by the tokens before it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import CONSTANT_WORDS, COUNTING_WORDS, STATEMENT_KEYWORDS, normalize
from pap_lsp.formats.pap.tokens import Token, unquote
from pap_lsp.model.mentions import code_tokens
from pap_lsp.model.uses import block_at, tokens_of
from pap_lsp.source.spans import Span

Wanted: TypeAlias = Literal["atom", "hypothesis", "path"] | None

_FORMULA_WORDS = (*COUNTING_WORDS, *CONSTANT_WORDS)
_EXPECT_WORDS = ("cost", "explanation", "unique", "no explanation")


@dataclass(frozen=True)
class Slot:
    """`span` is the text that a completion replaces, and `typed` its part before the cursor, unquoted."""

    span: Span
    typed: str
    is_quoted: bool = False
    keywords: Sequence[str] = ()
    wanted: Wanted = None


def slot_at(file: Document, line: int, column: int) -> Slot | None:
    if not file.traits.is_native:
        return _in_other_format(file, line, column)
    tokens = tokens_of(file.lines[line])
    begun = [token for token in tokens if token.column < column]
    if begun and (begun[-1].kind == "comment" or _is_error(begun[-1], "remark")):
        return None
    start, end = _word_around(begun, tokens, column)
    written = file.lines[line][start:column]
    is_quoted = written.startswith('"')
    if is_quoted and begun[-1].kind != "error" and begun[-1].span.end_column == column:
        # A list that opened on the closing quote would swallow the next Enter.
        return None
    typed = unquote(written + '"') if is_quoted else written

    above = range(block_at(file, line).start, line + 1)
    before = [token for token in code_tokens(file, above) if (token.line, token.column) < (line, start)]
    keywords, wanted = _expected(before, line)
    typed = typed if wanted == "path" else normalize(typed)
    return Slot(Span(line, start, line, end), typed, is_quoted, () if is_quoted else keywords, wanted)


def _word_around(begun: Sequence[Token], tokens: Sequence[Token], column: int) -> tuple[int, int]:
    """The columns of the word that is being typed. Only a quoted one reaches past the cursor."""
    if not begun or (last := begun[-1]).span.end_column < column:
        return column, column
    if last.text.startswith('"'):
        # With an odd quote on the line, the one that seems to close this name may open the next.
        is_balanced = not _is_error(tokens[-1], "unclosed")
        return last.column, last.span.end_column if is_balanced else column
    if last.text == "." and len(begun) > 1 and begun[-2].span.end_column == last.column:
        last = begun[-2]
    return last.column if _is_word(last) else column, column


def _expected(before: Sequence[Token], line: int) -> tuple[Sequence[str], Wanted]:
    if not before:
        return STATEMENT_KEYWORDS, None
    first, last = before[0], before[-1]
    depth = sum(token.is_symbol("(") - token.is_symbol(")") for token in before)
    if last.line < line and depth <= 0 and not last.is_binary:
        return STATEMENT_KEYWORDS, None
    if first.is_symbol("include"):
        return (), "path" if last is first else None
    if first.is_symbol("expect"):
        if last is first:
            return _EXPECT_WORDS, None
        if not before[1].is_symbol("explanation"):
            return ("explanation",) if len(before) == 2 and last.is_symbol("no") else (), None
        if len(before) == 2 or (depth <= 0 and last.is_symbol(",")):
            return (), "hypothesis"
    if last.is_symbol("(") and len(before) > 1 and before[-2].kind == "counting":
        return (), None
    if last.kind == "operator" or last.is_symbol("(", ",", ":", *STATEMENT_KEYWORDS):
        return _FORMULA_WORDS, "atom"
    may_cost = first.is_symbol("hypothesis") and depth == 0 and last.kind != "counting"
    return ("cost",) if may_cost and not any(token.is_symbol("cost") for token in before) else (), None


def _in_other_format(file: Document, line: int, column: int) -> Slot | None:
    before = file.lines[line][:column]
    if any(mark in before for mark in file.traits.comment_marks):
        return None
    start = column - len(re.split(r"[\s,.>-]", before)[-1])
    return Slot(Span(line, start, line, column), normalize(before[start:]), wanted="atom")


def _is_word(token: Token) -> bool:
    return f"_{token.text[0]}".isidentifier()


def _is_error(token: Token, cause: str) -> bool:
    return token.kind == "error" and token.value == cause

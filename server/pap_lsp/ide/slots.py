"""What may be written at a cursor, judging by the tokens before it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.import_settings import SETTING_FORMS
from pap_lsp.formats.notation import (
    CONSTANT_WORDS,
    CONTEXTUAL_KEYWORDS,
    COUNTING_WORDS,
    STATEMENT_KEYWORDS,
    normalize,
)
from pap_lsp.formats.pap.tokens import Token, unquote
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.formats.statements import Component
from pap_lsp.formats.weights import WEIGHT_WORDS, WEIGHTS_OF
from pap_lsp.model.mentions import split_at_commas
from pap_lsp.model.names import Block
from pap_lsp.source.spans import Span

Wanted: TypeAlias = (
    Literal["atom", "argument", "hypothesis", "subject", "component", "weight", "path", "setting"] | None
)
_Expected: TypeAlias = tuple[Sequence[str], Wanted]

_NUMBER_SO_FAR = re.compile(r"[0-9][0-9.eE]*")
_FORMULA_WORDS = (*COUNTING_WORDS, *CONSTANT_WORDS)
_EXPECT_WORDS = ("cost", "probability", "explanation", "unique", "no explanation")
_OUTSIDE_BLOCKS = (*STATEMENT_KEYWORDS, *CONTEXTUAL_KEYWORDS)
_IN_CASE = tuple(word for word in _OUTSIDE_BLOCKS if word not in ("case", "component", "include"))
_IN_COMPONENT = ("rule", "hypothesis", "modes", "instance", "query", "check", "repair")


@dataclass(frozen=True)
class Slot:
    """`span` is the text that a completion replaces, and `written` its part before the cursor.

    `typed` is that part as a name or path, without quotes. `before` is the statement up to the span.
    """

    span: Span
    written: str
    typed: str
    keywords: Sequence[str] = ()
    wanted: Wanted = None
    before: Sequence[Token] = ()

    @property
    def is_quoted(self) -> bool:
        return self.written.startswith('"')


def slot_at(file: Document, line: int, column: int) -> Slot | None:
    if not file.traits.is_native:
        return None if file.traits.is_imported else _in_other_format(file, line, column)
    tokens = file.tokens(line)
    begun = [token for token in tokens if token.column < column]
    if begun and (begun[-1].kind == "comment" or _is_error(begun[-1], "remark")):
        return None
    start, end = _word_around(begun, tokens, column)
    written = file.lines[line][start:column]
    if _NUMBER_SO_FAR.fullmatch(written):
        return None
    is_quoted = written.startswith('"')
    if is_quoted and begun[-1].kind != "error" and begun[-1].span.end_column == column:
        # A list that opened on the closing quote would swallow the next Enter.
        return None
    typed = unquote(written + '"') if is_quoted else written

    before, block = statement_before(file, line, start), file.block_at(line)
    keywords, wanted = _expected(before) if before else (_statement_keywords(block, line), None)
    if wanted == "hypothesis" and isinstance(block, Component):
        # A body's hypotheses belong to no model until they are copied.
        wanted = "atom"
    if set(keywords) <= set(WEIGHT_WORDS):
        # After a formula, the writer may as well be starting `or`, or be done with the statement.
        is_begun = bool(typed) or (bool(before) and before[0].is_symbol("hypothesis", "modes"))
        keywords = [word for word in keywords if is_begun and word.startswith(typed.lower())]
    typed = typed if wanted == "path" else normalize(typed)
    return Slot(Span(line, start, line, end), written, typed, () if is_quoted else keywords, wanted, before)


def statement_before(file: Document, line: int, column: int) -> list[Token]:
    """The tokens of the statement that is being typed, up to this place. A new statement has none."""
    tokens: list[Token] = []
    depth = 0

    def is_over(next_line: int) -> bool:
        last = tokens[-1]
        return last.line < next_line and depth <= 0 and not (last.is_binary or last.is_symbol(","))

    for token in file.code_tokens(range(file.chunk_at(line).start, line + 1)):
        if (token.line, token.column) >= (line, column):
            break
        if not tokens or (is_over(token.line) and not token.is_binary):
            # The parser takes such a word for a keyword only once an operand follows it.
            is_keyword = token.word in CONTEXTUAL_KEYWORDS
            tokens, depth = [], 0
            token = token._replace(kind="keyword", value=token.word) if is_keyword else token
        tokens.append(token)
        depth += token.is_symbol("(") - token.is_symbol(")")
    return [] if not tokens or is_over(line) else tokens


def arguments_before(statement: Sequence[Token]) -> list[list[Token]] | None:
    """An instance's arguments so far, or None unless these tokens end between its parentheses."""
    is_call = len(statement) > 4 and statement[0].is_symbol("instance") and statement[4].is_symbol("(")
    return split_at_commas(statement[5:]) if is_call and _depth(statement) > 0 else None


def parameter_named(argument: Sequence[Token]) -> str | None:
    return argument[0].value if len(argument) > 1 and argument[1].is_symbol(":") else None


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


def _statement_keywords(block: Block, line: int) -> Sequence[str]:
    if block is None or block.span.line == line:
        return _OUTSIDE_BLOCKS
    return _IN_COMPONENT if isinstance(block, Component) else _IN_CASE


def _expected(before: Sequence[Token]) -> _Expected:
    """The keywords that may follow these tokens, and the kind of name that may."""
    first, last, depth = before[0], before[-1], _depth(before)
    if first.is_symbol("include"):
        return _in_include(before)
    if first.is_symbol("case", "component"):
        return (), None
    if first.is_symbol("instance"):
        if (arguments := arguments_before(before)) is None:
            return (), "component" if last.text == "=" else None
        if not arguments[-1]:
            is_named = any(map(parameter_named, arguments))
            return () if is_named else _FORMULA_WORDS, "argument"
    if first.is_symbol("expect"):
        if last is first:
            return _EXPECT_WORDS, None
        if len(before) == 2 and last.is_symbol("no", "probability"):
            return ("explanation",) if last.is_symbol("no") else ("of",), None
        if last.is_symbol("of"):
            return (), "subject"
        if not (before[1].is_symbol("explanation") or any(token.is_symbol("of") for token in before)):
            return (), None
    starts_item = depth <= 0 and last.is_symbol("explanation", "repair", ":", ",")
    if starts_item and first.is_symbol("expect", "repair"):
        return (), "hypothesis"
    if last.is_symbol("(") and len(before) > 1 and before[-2].kind == "counting":
        return (), None
    if first.is_symbol("modes") and (last is first or last.is_symbol(",")):
        return (), "atom"
    if last.kind == "operator" or last.is_symbol("(", ",", ":", *_OUTSIDE_BLOCKS):
        return _FORMULA_WORDS, "atom"
    words = WEIGHTS_OF.get(first.value, ()) if first.kind == "keyword" else ()
    if not words or depth or last.kind == "counting":
        return (), None
    if any(token.is_symbol(*WEIGHT_WORDS) for token in split_at_commas(before)[-1]):
        return (), "weight" if last.is_symbol(*WEIGHT_WORDS) else None
    return words, None


def _in_include(before: Sequence[Token]) -> _Expected:
    last = before[-1]
    if len(before) == 1:
        return (), "path"
    words = [token.value for token in before if token.kind == "keyword"]
    form = SETTING_FORMS.get(words[-1])
    if (last.kind == "keyword" and form != "flag") or last.is_symbol(","):
        return (), None if form in ("number", "whole") else "setting"
    if form == "scale" and last.kind == "text":
        return (), None
    format = format_of(before[1].value)
    heeded = FORMATS[format].settings if format else ()
    return [word for word in heeded if word not in words], None


def _in_other_format(file: Document, line: int, column: int) -> Slot | None:
    before = file.lines[line][:column]
    if any(mark in before for mark in file.traits.comment_marks):
        return None
    word = re.split(r"[\s,.>-]", before)[-1]
    return Slot(Span(line, column - len(word), line, column), word, normalize(word), wanted="atom")


def _depth(tokens: Sequence[Token]) -> int:
    return sum(token.is_symbol("(") - token.is_symbol(")") for token in tokens)


def _is_word(token: Token) -> bool:
    return f"_{token.text[0]}".isidentifier()


def _is_error(token: Token, cause: str) -> bool:
    return token.kind == "error" and token.value == cause

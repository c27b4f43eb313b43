"""Where atoms and labels are written. In `.pap` this goes by tokens, so broken statements count too."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.pap.tokens import Token
from pap_lsp.model.names import labelled
from pap_lsp.model.uses import block_at, blocks_of, lines_naming, statements_in, tokens_of
from pap_lsp.source.spans import Span

_Sieve: TypeAlias = Callable[[str, int, str], bool]
"""A quick test of a name, its column and its spelling, which saves work on a long line."""


class Symbol(NamedTuple):
    """An atom and a label may have the same name."""

    space: Literal["atom", "label"]
    name: str


@dataclass(frozen=True)
class Mention:
    """`keyword` is that of its statement, if it has one. The span takes in any quotes.

    A name that stands alone in `expect explanation` is `listed`: the model decides what it means.
    """

    symbol: Symbol
    file: Document
    span: Span
    keyword: str
    listed: bool = False

    @property
    def declares(self) -> bool:
        return not self.listed if self.symbol.space == "label" else self.keyword == "hypothesis"


def mention_at(file: Document, line: int, column: int, model: Collection[Document]) -> Mention | None:
    """The name under a cursor, or else the one that ends there."""
    nearby = mentions_on(file, [line], lambda _, start, text: start <= column <= start + len(text))
    touched = [each for each in nearby if each.span.touches(line, column)]
    if not touched:
        return None
    mention = touched[-1]
    return replace(mention, symbol=listed_symbol(model, mention.symbol.name)) if mention.listed else mention


def mentions_of(
    file: Document, symbol: Symbol, model: Collection[Document], lines: Iterable[int] | None = None
) -> Iterator[Mention]:
    """The symbol's mentions in source order. `model` holds the files that the file's `expect`s are about."""
    if symbol.space == "label" and not file.traits.is_native:
        if statement := labelled([file], symbol.name):
            yield Mention(symbol, file, statement.name_span, statement.kind)
        return
    meaning = None
    lines = lines_naming(file, symbol.name) if lines is None else lines
    for mention in mentions_on(file, lines, lambda name, *_: name == symbol.name):
        if mention.listed and mention.symbol.name == symbol.name:
            meaning = meaning or listed_symbol(model, symbol.name)
            mention = replace(mention, symbol=meaning)
        if mention.symbol == symbol:
            yield mention


def mentions_in(
    files: Collection[Document], symbol: Symbol, lines: Callable[[Document], Iterable[int]] | None = None
) -> Iterator[Mention]:
    """The symbol's mentions in the files of one model."""
    return (
        each for file in files for each in mentions_of(file, symbol, files, lines(file) if lines else None)
    )


def mentions_on(file: Document, lines: Iterable[int], matters: _Sieve = lambda *_: True) -> Iterator[Mention]:
    """The names that matter on these ascending lines, and perhaps others of their statements."""
    return _in_pap(file, lines, matters) if file.traits.is_native else _in_other_format(file, lines)


def listed_symbol(model: Collection[Document], name: str) -> Symbol:
    """What a lone name in `expect explanation` means: a hypothesis's label, or else an atom."""
    for file in model:
        if statement := labelled([file], name):
            return Symbol("label" if statement.kind == "hypothesis" else "atom", name)
        # A hypothesis that is being retyped keeps its label.
        for mention in mentions_on(file, broken_lines(file)):
            if mention.symbol == Symbol("label", name) and mention.keyword == "hypothesis":
                return mention.symbol
    return Symbol("atom", name)


def broken_lines(file: Document) -> list[int]:
    """The first line of each block with a mistake."""
    return [block.start for block in blocks_of(file, sorted(mistake.span.line for mistake in file.mistakes))]


def _keyword_of(file: Document, block: range) -> str:
    """The keyword that starts this block of a `.pap` file, or an empty string."""
    tokens = tokens_of(file.lines[block.start])
    return tokens[0].value if tokens and tokens[0].kind == "keyword" else ""


def code_tokens(file: Document, lines: Iterable[int]) -> Iterator[Token]:
    """The tokens of these lines of a `.pap` file, without comments."""
    for line in lines:
        for kind, value, text, _, column in tokens_of(file.lines[line]):
            if kind != "comment":
                yield Token(kind, value, text, line, column)


def _in_pap(file: Document, lines: Iterable[int], matters: _Sieve) -> Iterator[Mention]:
    block, keyword = range(0), ""
    for line in lines:
        if line not in block:
            block = block_at(file, line)
            if (keyword := _keyword_of(file, block)) == "expect":
                yield from _in_expectation(file, list(code_tokens(file, block)))
        if keyword not in ("expect", "include"):
            for kind, name, text, _, column in tokens_of(file.lines[line]):
                if kind in ("name", "label") and matters(name, column, text):
                    symbol = Symbol("label" if kind == "label" else "atom", name)
                    yield Mention(symbol, file, Span(line, column, line, column + len(text)), keyword)


def _in_expectation(file: Document, tokens: list[Token]) -> Iterator[Mention]:
    if len(tokens) > 2 and tokens[1].is_symbol("explanation"):
        for item in _split_at_commas(tokens[2:]):
            core = [token for token in item if not token.is_symbol("(", ")", "!")]
            is_lone = len(core) == 1 and sum(token.is_symbol("!") for token in item) % 2 == 0
            for token in core:
                if token.kind == "name":
                    yield Mention(Symbol("atom", token.value), file, token.span, "expect", is_lone)


def _split_at_commas(tokens: Iterable[Token]) -> list[list[Token]]:
    items: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += token.is_symbol("(") - token.is_symbol(")")
        if depth <= 0 and token.is_symbol(","):
            items.append([])
        else:
            items[-1].append(token)
    return items


def _in_other_format(file: Document, lines: Iterable[int]) -> Iterator[Mention]:
    for block in blocks_of(file, lines):
        # An `.atms` hypothesis lies inside a rule, so one atom may belong to two statements.
        found: dict[Span, Mention] = {}
        for statement in statements_in(file, block):
            for name, span in statement.atoms:
                if span not in found or statement.kind == "hypothesis":
                    found[span] = Mention(Symbol("atom", name), file, span, statement.kind)
        yield from map(found.__getitem__, sorted(found))

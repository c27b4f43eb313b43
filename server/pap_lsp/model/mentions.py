"""Where names are written. In `.pap` they are found by their tokens, so broken statements count too."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.pap.tokens import Token, peek
from pap_lsp.formats.statements import Kind, Occurrence, Statement
from pap_lsp.model.names import Block, Reading, Scopes, Symbol, owner_of
from pap_lsp.source.spans import Span

_NameFilter: TypeAlias = Callable[[str, int, str], bool]
"""Given a name, its column and its spelling, this says whether to resolve it. That speeds up a long line."""

NAME_KINDS = frozenset(("name", "label", "parameter", "instance", "component", "case"))


class Mention(NamedTuple):
    """One symbol in a written name. `pump.seal.worn` mentions two instances and then an atom.

    `part` is the symbol's place in the `reading` of the `whole` name. Spans take in any quotes. `keyword` is
    that of its statement, if it has one. A name that stands alone in an `expect` or a `repair` is `listed`.
    """

    file: Document
    span: Span
    whole: Occurrence
    reading: Reading
    part: int
    keyword: str
    listed: bool = False
    is_ambiguous: bool = False
    """Whether the name is something else in another case, or in another model that includes the file."""

    @property
    def symbol(self) -> Symbol:
        return self.reading[self.part]

    @property
    def is_last(self) -> bool:
        return self.part == len(self.reading) - 1

    @property
    def block(self) -> Block:
        return self.file.block_at(self.span.line)

    @property
    def declares(self) -> bool:
        match self.symbol.space:
            case "atom":
                return self.keyword in ("hypothesis", "modes")
            case "label":
                return not self.listed
            case "parameter":
                return self.keyword == "component"
        return self.keyword == self.symbol.space and self.is_last


def mention_at(file: Document, line: int, column: int, scopes: Scopes) -> Mention | None:
    """The name under a cursor, or else the one that ends there."""
    nearby = mentions_on(file, [line], scopes, lambda _, start, text: start <= column <= start + len(text))
    touched = (each for each in nearby if each.span.touches(line, column))
    return max(touched, key=lambda each: each.span[:2], default=None)


def mentions_of(
    file: Document, symbol: Symbol, scopes: Scopes, lines: Iterable[int] | None = None
) -> Iterator[Mention]:
    """The symbol's mentions in source order, perhaps only on these lines."""
    if symbol.space == "label" and not file.traits.is_native:
        for statement in file.labelled(symbol.name) if symbol.owner is None else ():
            name = Occurrence(symbol.name, statement.name_span)
            yield Mention(file, name.span, name, (symbol,), 0, statement.kind)
        return
    if file.holders and lines is None:
        found = _in_import(file, symbol, scopes)
    else:
        lines = lines_mentioning(file, symbol) if lines is None else lines
        found = mentions_on(file, lines, scopes, lambda name, *_: symbol.name in name)
    yield from (mention for mention in found if mention.symbol == symbol)


def mentions_in(scopes: Scopes, symbol: Symbol, only_broken: bool = False) -> Iterator[Mention]:
    """The symbol's mentions in the files of one model, or only those in statements with errors."""
    for file in scopes.files:
        yield from mentions_of(file, symbol, scopes, file.broken_lines if only_broken else None)


def mentions_on(
    file: Document, lines: Iterable[int], scopes: Scopes, matters: _NameFilter = lambda *_: True
) -> Iterator[Mention]:
    """The names on these ascending lines that pass the test, and perhaps others in the same statements."""
    if file.traits.is_native:
        return _in_pap(file, lines, scopes, matters)
    chunks = map(file.statements_in, file.chunks_of(lines))
    return (each for statements in chunks for each in _in_statements(file, statements, scopes))


def lines_mentioning(file: Document, symbol: Symbol, first_line: int = 0) -> Iterator[int]:
    """Every line that mentions the symbol, and some that only seem to."""
    return file.lines_naming(symbol.name, first_line, _may_be_part(symbol))


def _may_be_part(symbol: Symbol) -> bool:
    return symbol.space == "instance" or symbol.owner is not None


def _in_pap(file: Document, lines: Iterable[int], scopes: Scopes, matters: _NameFilter) -> Iterator[Mention]:
    statement, keyword = range(0), ""
    for line in lines:
        if line not in statement:
            statement = file.chunk_at(line)
            head = file.tokens(statement.start)
            keyword = head[0].value if head and head[0].kind == "keyword" else ""
            if keyword in ("expect", "repair"):
                yield from _in_references(file, list(file.code_tokens(statement)), scopes)
        if keyword in ("expect", "repair", "include"):
            continue
        tokens, block = file.tokens(line), file.block_at(line)
        for position, (kind, name, text, _, column) in enumerate(tokens):
            if kind not in NAME_KINDS or not matters(name, column, text):
                continue
            readings: list[Reading]
            if kind in ("component", "case", "instance"):
                owner = {"case": file.path, "instance": owner_of(block)}.get(kind)
                readings = [(Symbol(kind, name, owner),)]
            elif keyword == "component":
                readings = [(Symbol("parameter", name, owner_of(block)),)]
            elif keyword == "instance" and peek(tokens, position + 1).is_symbol(":"):
                callee = next((each.value for each in head if each.kind == "component"), "")
                readings = [(Symbol("parameter", name, callee),)]
            else:
                readings = scopes.readings(name, block, "label" if kind == "label" else "atom")
            written = Occurrence(name, Span(line, column, line, column + len(text)))
            yield from _parts(file, written, readings, keyword)


def _in_references(file: Document, tokens: list[Token], scopes: Scopes) -> Iterator[Mention]:
    """The names of an `expect` or a `repair`, which refer to other statements."""
    keyword, block = tokens[0].value, file.block_at(tokens[0].line)
    kinds: tuple[Kind, ...] = ("hypothesis",)
    if keyword == "repair":
        start = 3 if peek(tokens, 1).kind == "label" else 1
    elif peek(tokens, 2).is_symbol("of"):
        start, kinds = 3, ("query", "hypothesis")
    else:
        start = 2 if peek(tokens, 1).is_symbol("explanation") else len(tokens)
    numbers = [token.is_symbol("cost", ">=", "<=") or token.kind == "number" for token in tokens]
    # The list ends at a weight or a bound. The number in `atmost(1, …)` is neither.
    ends = (at for at in range(start, len(tokens)) if numbers[at] and not tokens[at - 1].is_symbol("("))
    stop = next(ends, len(tokens))

    def parts(token: Token, readings: Sequence[Reading], listed: bool = False) -> Iterator[Mention]:
        return _parts(file, Occurrence(token.value, token.span), readings, keyword, listed)

    for label in (token for token in tokens[:start] if token.kind == "label"):
        yield from parts(label, scopes.readings(label.value, block, "label"))
    for item in split_at_commas(tokens[start:stop]):
        core = [token for token in item if not token.is_symbol("(", ")", "!")]
        is_lone = len(core) == 1 and sum(token.is_symbol("!") for token in item) % 2 == 0
        for token in (token for token in core if token.kind == "name"):
            readings = (
                scopes.listed(token.value, block, kinds) if is_lone else scopes.readings(token.value, block)
            )
            yield from parts(token, readings, is_lone)
    for parameter in (token for token in tokens[stop:] if token.kind == "name"):
        yield from parts(parameter, scopes.readings(parameter.value, block))


def split_at_commas(tokens: Iterable[Token]) -> list[list[Token]]:
    """The items of a list, which may hold commas in parentheses. There is always one, if only empty."""
    items: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += token.is_symbol("(") - token.is_symbol(")")
        if depth <= 0 and token.is_symbol(","):
            items.append([])
        else:
            items[-1].append(token)
    return items


def _in_import(file: Document, symbol: Symbol, scopes: Scopes) -> Iterator[Mention]:
    """A cell or an element may give several statements, and counts once."""
    seen: set[Span] = set()
    for statement in file.uses(symbol.name, _may_be_part(symbol)):
        for mention in _in_statements(file, [statement], scopes):
            if mention.symbol == symbol and mention.span not in seen:
                seen.add(mention.span)
                yield mention


def _in_statements(file: Document, statements: Iterable[Statement], scopes: Scopes) -> Iterator[Mention]:
    # An `.atms` hypothesis lies inside a rule, so one atom may belong to two statements.
    kinds: dict[Occurrence, str] = {}
    for statement in statements:
        kinds |= {atom: statement.kind for atom in statement.atoms if kinds.get(atom) != "hypothesis"}
    for atom in sorted(kinds, key=lambda atom: atom.span):
        yield from _parts(file, atom, scopes.readings(atom.name, None), kinds[atom])


def _parts(
    file: Document, name: Occurrence, readings: Sequence[Reading], keyword: str, listed: bool = False
) -> Iterator[Mention]:
    seen: set[tuple[Symbol, Span]] = set()
    for reading in readings:
        for part, span in enumerate(_spans_of(reading, file, name.span)):
            if (reading[part], span) not in seen:
                seen.add((reading[part], span))
                is_ambiguous = any(other[: part + 1] != reading[: part + 1] for other in readings)
                yield Mention(file, span, name, reading, part, keyword, listed, is_ambiguous)


def _spans_of(reading: Reading, file: Document, whole: Span) -> list[Span]:
    """The name is cut at its dots, since escapes and accents make a part's written length unreliable."""
    if len(reading) == 1 or not file.traits.is_native:
        return [whole] * len(reading)
    pieces = file.lines[whole.line][whole.column : whole.end_column].split(".")
    starts = list(accumulate((len(piece) + 1 for piece in pieces), initial=whole.column))
    bounds = list(accumulate((symbol.name.count(".") + 1 for symbol in reading), initial=0))
    return [Span(whole.line, starts[first], whole.line, starts[stop] - 1) for first, stop in pairwise(bounds)]

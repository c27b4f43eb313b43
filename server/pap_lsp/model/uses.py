"""Where a model uses an atom, and the tokens of a `.pap` file's lines."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from weakref import WeakKeyDictionary

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize
from pap_lsp.formats.pap.tokens import Token, tokenize
from pap_lsp.formats.statements import ALL_KINDS, Statement
from pap_lsp.model.instances import Expansion
from pap_lsp.model.model import Model

_LONGEST_SHORT_LINE = 200

_expansions: WeakKeyDictionary[Model, dict[tuple[str, int], Expansion]] = WeakKeyDictionary()
# These caches are keyed by a line's text, so they outlive an edit.
_short_line_tokens = lru_cache(maxsize=4096)(tokenize)
_long_line_tokens = lru_cache(maxsize=4)(tokenize)


def uses(model: Model, atom: str) -> list[Statement]:
    """The model's statements that hold the atom: those that are written, then those that instances make."""
    written = (statement for file in model.documents.values() for statement in uses_in(file, atom))
    made = (each for expansion in expansions_of(model).values() for each in expansion.holding(atom))
    return [*filter(model.holds, written), *made]


def uses_in(file: Document, atom: str) -> list[Statement]:
    """In source order."""
    return sorted(file.uses(atom), key=lambda each: (each.line, ALL_KINDS.index(each.kind), each.index))


def expansions_of(model: Model) -> Mapping[tuple[str, int], Expansion]:
    """What each instance makes, by its path and line."""
    if model not in _expansions:
        leaves = model.source_map.leaves()
        _expansions[model] = {(each.path, each.line): each for each in leaves if isinstance(each, Expansion)}
    return _expansions[model]


def tokens_of(text: str) -> list[Token]:
    """The tokens of a line, numbered as line 0. The list is shared, so it must not be changed."""
    return (_short_line_tokens if len(text) <= _LONGEST_SHORT_LINE else _long_line_tokens)(text)


def code_tokens(file: Document, lines: Iterable[int]) -> Iterator[Token]:
    """The tokens of these lines of a `.pap` file, without comments."""
    for line in lines:
        for kind, value, text, _, column in tokens_of(file.lines[line]):
            if kind != "comment":
                yield Token(kind, value, text, line, column)


def broken_lines(file: Document) -> list[int]:
    """The first line of each `.pap` statement with an error."""
    lines = sorted(diagnostic.span.line for diagnostic in file.diagnostics) if file.traits.is_native else ()
    return [chunk.start for chunk in file.chunks_of(lines)]


def loosely(query: str) -> Callable[[str], object]:
    """A test of whether a name has the query's letters in order, in any letter case."""
    letters = map(re.escape, normalize(query))
    return re.compile("".join(f"[^{letter}]*+{letter}" for letter in letters), re.IGNORECASE).match

"""From a name to its definition and its other mentions, and from an include to its file."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pap_lsp.ide.cursor import Cursor, Place
from pap_lsp.ide.roles import usage_of
from pap_lsp.ide.workspace import Workspace
from pap_lsp.model.flow import atom_of
from pap_lsp.model.mentions import Mention, Symbol, broken_lines, mentions_in, mentions_of
from pap_lsp.model.model import Model
from pap_lsp.model.uses import lines_naming
from pap_lsp.source.spans import FILE_START, Span

_MOST_HIGHLIGHTED_LINES = 300
_MOST_HIGHLIGHTS = 1000


def definitions(cursor: Cursor) -> list[Place]:
    """Atoms are not declared, so an atom's is where it is assumed, or else derived."""
    model = cursor.model
    for include in cursor.file.includes:
        if include.span.touches(cursor.line, cursor.column) and include in model.targets:
            return [Place(model.documents[model.targets[include]], FILE_START)]
    if (mention := cursor.mention()) is None:
        return []
    if mention.symbol.space == "label":
        return _declarations(mentions_in(model.documents.values(), mention.symbol))
    return _of_atom(model, mention.symbol)


def _of_atom(model: Model, symbol: Symbol) -> list[Place]:
    usage, files = usage_of(model, symbol.name), model.documents.values()
    whole = [each for each in usage.hypotheses if atom_of(each.formula) == symbol.name]
    if not whole and (retyped := _declarations(mentions_in(files, symbol, broken_lines))):
        return retyped
    places = [
        # The last, since a rule may have the atom on both sides of its arrow.
        Place(model.documents[each.path], [span for name, span in each.atoms if name == symbol.name][-1])
        for each in whole or usage.hypotheses or usage.deriving or usage.manifestations
    ]
    return places or [Place(each.file, each.span) for each in islice(mentions_in(files, symbol), 1)]


def _declarations(mentions: Iterable[Mention]) -> list[Place]:
    return [Place(each.file, each.span) for each in mentions if each.declares]


def highlights(cursor: Cursor) -> list[Mention]:
    """The name's mentions in this file. Of one that is on very many lines, those around the cursor."""
    if (mention := cursor.mention()) is None:
        return []
    file, symbol, most = cursor.file, mention.symbol, _MOST_HIGHLIGHTED_LINES
    lines = list(islice(lines_naming(file, symbol.name), most + 1))
    if len(lines) > most:
        lines = list(
            islice(lines_naming(file, symbol.name, first_line=max(cursor.line - most // 2, 0)), most)
        )
    return list(islice(mentions_of(file, symbol, cursor.model.documents.values(), lines), _MOST_HIGHLIGHTS))


def references(cursor: Cursor, workspace: Workspace, with_declarations: bool) -> Iterator[Mention]:
    """In the files that this one includes, and in those that include it."""
    if mention := cursor.mention():
        found = workspace.mentions(workspace.scope(cursor.file, mention.symbol), mention.symbol)
        yield from (each for each in found if with_declarations or not each.declares)


def links(model: Model) -> Iterator[tuple[Span, str]]:
    """The text inside each include's quotes, and the path that it leads to."""
    for include in model.root.includes:
        if target := model.targets.get(include):
            span = include.target_span
            yield span._replace(column=span.column + 1, end_column=span.end_column - 1), target

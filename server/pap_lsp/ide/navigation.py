"""Go to definition, highlights, references, and the links on include lines."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pap_lsp.formats.statements import Statement
from pap_lsp.ide.cursor import Cursor, Place
from pap_lsp.ide.roles import usage_of
from pap_lsp.ide.workspace import Project
from pap_lsp.model.flow import atom_of
from pap_lsp.model.mentions import Mention, lines_mentioning, mentions_in, mentions_of
from pap_lsp.model.model import Model
from pap_lsp.model.names import Block, sees
from pap_lsp.source.archives import is_compressed
from pap_lsp.source.spans import FILE_START, Span

# This covers several screens to each side of the cursor.
_MOST_HIGHLIGHTED_LINES = 300
_MOST_HIGHLIGHTS = 1000


def definitions(cursor: Cursor) -> list[Place]:
    """What is defined in a workbook or a compressed file leads to the line that includes it."""
    model = cursor.model
    for include in cursor.file.includes:
        if include.span.touches(cursor.line, cursor.column) and include in model.targets:
            path = model.targets[include]
            return [] if is_compressed(path) else [Place(model.documents[path], FILE_START)]
    if (mention := cursor.mention()) is None:
        return []
    viewer = cursor.scopes.block_of(mention.symbol, cursor.block)
    if mention.symbol.space == "atom":
        places = _of_atom(cursor, mention, viewer)
    else:
        places = _declarations(mentions_in(cursor.scopes, mention.symbol), viewer)
    return list(dict.fromkeys(_openable(model, place) for place in places))


def _of_atom(cursor: Cursor, mention: Mention, viewer: Block) -> list[Place]:
    """Atoms are not declared, so an atom's definition is where it is assumed, or else derived."""
    model, scopes, symbol = cursor.model, cursor.scopes, mention.symbol
    if symbol.owner is not None and viewer is None:
        return []
    usage = usage_of(model, scopes, symbol.name, viewer)
    whole = [each for each in usage.hypotheses if atom_of(each.formula) == symbol.name]
    if not whole and (retyped := _declarations(mentions_in(scopes, symbol, only_broken=True), viewer)):
        return retyped
    statements = whole or usage.hypotheses or usage.deriving or usage.manifestations
    # A gate with one input, `g <-> h`, concludes both atoms, but defines only `g`.
    own = [each for each in statements if each.name_span == atom_span(each, symbol.name)]
    is_imported = any(model.documents[each.path].traits.is_imported for each in own)
    if defining := own if is_imported else statements:
        return [Place(model.documents[each.path], atom_span(each, symbol.name)) for each in defining]
    written = (each for each in mentions_in(scopes, symbol) if sees(viewer, each.block))
    return [Place(each.file, each.span) for each in islice(written, 1)]


def atom_span(statement: Statement, atom: str) -> Span:
    """Where the statement writes the atom last, since a rule may have it on both sides of its arrow."""
    return next((span for name, span in reversed(statement.atoms) if name == atom), statement.name_span)


def _declarations(mentions: Iterable[Mention], viewer: Block) -> list[Place]:
    """The declarations that are visible from the viewer's block, or all of them if none is."""
    declaring = [each for each in mentions if each.declares]
    in_sight = [each for each in declaring if sees(viewer, each.block)]
    return [Place(each.file, each.span) for each in in_sight or declaring]


def _openable(model: Model, place: Place) -> Place:
    if not place.file.location(place.span).can_open:
        for include, path in model.targets.items():
            if path == place.file.path:
                return _openable(model, Place(model.documents[include.path], include.target_span))
    return place


def highlights(cursor: Cursor) -> list[Mention]:
    """The name's mentions in this file. If it is on very many lines, only those near the cursor count."""
    if (mention := cursor.mention()) is None:
        return []
    file, symbol, most = cursor.file, mention.symbol, _MOST_HIGHLIGHTED_LINES
    lines = list(islice(lines_mentioning(file, symbol), most + 1))
    if len(lines) > most:
        lines = list(islice(lines_mentioning(file, symbol, max(cursor.line - most // 2, 0)), most))
    return list(islice(mentions_of(file, symbol, cursor.scopes, lines), _MOST_HIGHLIGHTS))


def references(cursor: Cursor, workspace: Project, with_declarations: bool) -> Iterator[Mention]:
    """The mentions in files that include this one or that it includes, if an editor can open them."""
    if mention := workspace.mention_at(cursor):
        for file in workspace.files_sharing(cursor.file, mention.symbol):
            for each in workspace.mentions([file], mention.symbol):
                if not file.location(each.span).can_open:
                    break
                if with_declarations or not each.declares:
                    yield each


def links(model: Model) -> Iterator[tuple[Span, str]]:
    """The text inside each include's quotes, and the path that it leads to."""
    for include in model.root.includes:
        if (target := model.targets.get(include)) and not is_compressed(target):
            span = include.target_span
            yield span._replace(column=span.column + 1, end_column=span.end_column - 1), target

"""Requests that never wait for the solver. Each converts its arguments, calls `ide/`, and converts back."""

import string
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Protocol, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcInvalidParams

from pap_lsp.analysis.style import Style
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_name
from pap_lsp.ide import navigation
from pap_lsp.ide.completion import complete
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.folding import folds_of
from pap_lsp.ide.formatting import formatting_edits
from pap_lsp.ide.hover import hover_at
from pap_lsp.ide.outline import OutlineItem, outline_of, search
from pap_lsp.ide.rename import CannotRename, edits_to_rename, target_of
from pap_lsp.ide.semantic_tokens import SemanticToken, pieces_on
from pap_lsp.ide.signatures import signature_at
from pap_lsp.ide.verdict import file_name
from pap_lsp.ide.workspace import Project
from pap_lsp.lsp.pauses import in_a_hurry
from pap_lsp.lsp.positions import to_units
from pap_lsp.lsp.protocol import in_thread
from pap_lsp.lsp.server import Server
from pap_lsp.model.model import Model
from pap_lsp.source.limits import MAX_LINES
from pap_lsp.source.spans import Edit
from pap_solver import Budget

Answer = TypeVar("Answer")

_MOST_REFERENCES = 2000
_COMPLETION_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "atom": types.CompletionItemKind.Field,
    "hypothesis": types.CompletionItemKind.Variable,
    "manifestation": types.CompletionItemKind.Constant,
    "symptom": types.CompletionItemKind.Constant,
    "event": types.CompletionItemKind.Event,
    "component": types.CompletionItemKind.Class,
    "instance": types.CompletionItemKind.Module,
    "parameter": types.CompletionItemKind.Property,
    "query": types.CompletionItemKind.Function,
    "text": types.CompletionItemKind.Value,
    "file": types.CompletionItemKind.File,
    "folder": types.CompletionItemKind.Folder,
}
_SYMBOL_KINDS = {
    "query": types.SymbolKind.Operator,
    "check": types.SymbolKind.Boolean,
    "repair": types.SymbolKind.Method,
    "include": types.SymbolKind.File,
    "rule": types.SymbolKind.Function,
    "hypothesis": types.SymbolKind.Variable,
    "modes": types.SymbolKind.Variable,
    "manifestation": types.SymbolKind.Constant,
    "observed": types.SymbolKind.Boolean,
    "case": types.SymbolKind.Namespace,
    "component": types.SymbolKind.Class,
    "instance": types.SymbolKind.Object,
}
_TOKEN_TYPES = {
    "atom": "variable",
    "hypothesis": "type",
    "manifestation": "enumMember",
    "label": "function",
    "keyword": "keyword",
    "constant": "keyword",
    "counting": "macro",
    "operator": "operator",
    "number": "number",
    "path": "string",
    "comment": "comment",
    "symptom": "enumMember",
    "event": "variable",
    "text": "string",
    "case": "function",
    "component": "class",
    "instance": "namespace",
    "parameter": "parameter",
}
_LEGEND = list(dict.fromkeys(_TOKEN_TYPES.values()))
_TOKEN_CODES = {kind: _LEGEND.index(name) for kind, name in _TOKEN_TYPES.items()}


def register(server: Server) -> None:
    legend = types.SemanticTokensLegend(_LEGEND, [])
    # VS Code takes a number for no word, and would leave the list as it was before the number was typed.
    completion = types.CompletionOptions(trigger_characters=['"', "/", ".", *string.digits])
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_COMPLETION, completion)(_completion)
    signatures = types.SignatureHelpOptions(trigger_characters=["(", ","], retrigger_characters=[":"])
    server.feature(types.TEXT_DOCUMENT_SIGNATURE_HELP, signatures)(_signature_help)
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)(_highlights)
    server.feature(types.TEXT_DOCUMENT_REFERENCES)(_references)
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_LINK)(_links)
    server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)(_prepare_rename)
    server.feature(types.TEXT_DOCUMENT_RENAME)(_rename)
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(_document_symbols)
    server.feature(types.WORKSPACE_SYMBOL)(_workspace_symbols)
    server.feature(types.TEXT_DOCUMENT_FOLDING_RANGE)(_folding)
    server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, legend)(_all_tokens)
    server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, legend)(_tokens_in_range)
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_formatting)


async def _hover(server: Server, params: types.HoverParams) -> types.Hover | None:
    cursor, document = await _cursor(server, params), server.document(params.text_document.uri)
    documents = server.client_capabilities.text_document
    formats = documents and documents.hover and documents.hover.content_format
    is_markdown = formats and formats[0] == types.MarkupKind.Markdown
    style = Style(server.uri_of if is_markdown else None)
    subject = server.subject_of(document)
    verdict, solved = (
        subject.revision.verdicts.at(cursor.line if subject is document else None),
        subject.revision.model,
    )
    with in_a_hurry():
        card = await in_thread(lambda _: hover_at(cursor, verdict, style))
    if card is None:
        return None
    if document.revision.model is not cursor.model or subject.revision.model is not solved:
        # An edit came in between, and a stale verdict is never shown.
        card = replace(card, remarks=())
    kind = types.MarkupKind.Markdown if is_markdown else types.MarkupKind.PlainText
    return types.Hover(types.MarkupContent(kind, card.text(style)), server.range(cursor.file, card.span))


async def _completion(server: Server, params: types.CompletionParams) -> types.CompletionList:
    cursor = await _cursor(server, params)
    completions, is_partial = await in_thread(lambda budget: complete(cursor, budget))
    items = [
        types.CompletionItem(
            label=each.label,
            kind=_COMPLETION_KINDS[each.kind],
            detail=each.detail or None,
            documentation=each.whole or None,
            sort_text=f"{rank:04}",
            filter_text=each.filter_text,
            text_edit=_text_edit(server, cursor.file, each.edit),
        )
        for rank, each in enumerate(completions)
    ]
    return types.CompletionList(is_incomplete=is_partial, items=items)


async def _signature_help(server: Server, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    cursor = await _cursor(server, params)
    if (signature := await in_thread(lambda _: signature_at(cursor))) is None:
        return None
    text, doc, columns, active = signature
    # Clients count these offsets in UTF-16, whichever encoding was agreed for positions.
    has_offsets = server.supports(
        "text_document.signature_help.signature_information.parameter_information.label_offset_support"
    )
    parameters = [
        types.ParameterInformation(
            (to_units(text, start, "utf-16"), to_units(text, end, "utf-16"))
            if has_offsets
            else text[start:end]
        )
        for start, end in columns
    ]
    # A place past the last parameter is the only way to mark none.
    active = len(columns) if active is None else active
    # Left unset, the signature's own field is sent as null, which clients read as marking none.
    return types.SignatureHelp([types.SignatureInformation(text, doc or None, parameters, active)], 0, active)


async def _definition(server: Server, params: types.DefinitionParams) -> list[types.Location] | None:
    cursor = await _cursor(server, params)
    places = await in_thread(lambda _: navigation.definitions(cursor))
    return [server.location(*each) for each in places] or None


async def _highlights(
    server: Server, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight] | None:
    cursor, kinds = await _cursor(server, params), types.DocumentHighlightKind
    return [
        types.DocumentHighlight(
            server.range(each.file, each.span), kinds.Write if each.declares else kinds.Read
        )
        for each in await in_thread(lambda _: navigation.highlights(cursor))
    ] or None


async def _references(server: Server, params: types.ReferenceParams) -> list[types.Location] | None:
    cursor = await _cursor(server, params)

    def find(workspace: Project) -> list[types.Location]:
        found = navigation.references(cursor, workspace, params.context.include_declaration)
        return [server.location(each.file, each.span) for each in islice(found, _MOST_REFERENCES + 1)]

    locations = await _in_workspace(server, find, cursor.model)
    if len(locations) > _MOST_REFERENCES:
        server.tell(f"Only the first {_MOST_REFERENCES:,} references are listed.")
    return locations[:_MOST_REFERENCES] or None


async def _links(server: Server, params: types.DocumentLinkParams) -> list[types.DocumentLink]:
    model = await _model(server, params)
    links = navigation.links(model)
    return [types.DocumentLink(server.range(model.root, span), server.uri_of(path)) for span, path in links]


async def _prepare_rename(
    server: Server, params: types.PrepareRenameParams
) -> types.PrepareRenamePlaceholder:
    cursor = await _cursor(server, params)
    mention = await _in_workspace(server, lambda workspace: target_of(cursor, workspace), cursor.model)
    return types.PrepareRenamePlaceholder(
        server.range(cursor.file, mention.span), print_name(mention.symbol.name)
    )


async def _rename(server: Server, params: types.RenameParams) -> types.WorkspaceEdit:
    cursor = await _cursor(server, params)

    def plan(workspace: Project) -> dict[Document, list[types.TextEdit]]:
        edits = edits_to_rename(cursor, workspace, params.new_name)
        return {file: [_text_edit(server, file, each) for each in edits[file]] for file in edits}

    edits = await _in_workspace(server, plan, cursor.model)
    changes = [types.TextDocumentEdit(_identifier(server, file), each) for file, each in edits.items()]
    if server.supports("workspace.workspace_edit.document_changes"):
        return types.WorkspaceEdit(document_changes=changes)
    return types.WorkspaceEdit(changes={server.uri_of(file.path): each for file, each in edits.items()})


def _identifier(server: Server, file: Document) -> types.OptionalVersionedTextDocumentIdentifier:
    opened = server.document_at(file.path)
    if opened and opened.revision.buffer.text != file.text:
        raise JsonRpcContentModified("A file changed during the rename.")
    version = opened.revision.version if opened else None
    return types.OptionalVersionedTextDocumentIdentifier(server.uri_of(file.path), version)


async def _document_symbols(
    server: Server, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    file = (await _model(server, params)).root
    outline = await in_thread(lambda _: outline_of(file))
    if server.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
        return [_symbol(server, file, entry) for entry in outline]
    return [_flat_symbol(server, file, entry) for each in outline for entry in (each, *each.children)]


async def _workspace_symbols(
    server: Server, params: types.WorkspaceSymbolParams
) -> list[types.SymbolInformation]:
    found = await _in_workspace(server, lambda workspace: search(workspace, params.query.strip()))
    return [_flat_symbol(server, file, entry) for file, entry in found]


def _symbol(server: Server, file: Document, entry: OutlineItem) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        name=shortened(entry.name),
        detail=shortened(entry.detail),
        kind=_SYMBOL_KINDS[entry.keyword],
        range=server.range(file, entry.span),
        selection_range=server.range(file, entry.name_span),
        children=[_symbol(server, file, child) for child in entry.children] or None,
    )


def _flat_symbol(server: Server, file: Document, entry: OutlineItem) -> types.SymbolInformation:
    return types.SymbolInformation(
        name=shortened(entry.name),
        kind=_SYMBOL_KINDS[entry.keyword],
        location=server.location(file, entry.name_span),
        container_name=f"{entry.keyword} in {file_name(file.path)}",
    )


async def _folding(server: Server, params: types.FoldingRangeParams) -> list[types.FoldingRange]:
    model = await _model(server, params)
    folds = await in_thread(lambda _: folds_of(model.root))
    return [types.FoldingRange(line, last_line, kind=kind) for line, last_line, kind in folds]


async def _all_tokens(server: Server, params: types.SemanticTokensParams) -> types.SemanticTokens:
    return await _tokens(server, params, range(MAX_LINES))


async def _tokens_in_range(server: Server, params: types.SemanticTokensRangeParams) -> types.SemanticTokens:
    start, end = params.range.start, params.range.end
    return await _tokens(server, params, range(start.line, end.line + bool(end.character)))


async def _tokens(server: Server, params: "_InDocument", lines: range) -> types.SemanticTokens:
    model, encoding = await _model(server, params), server.encoding
    return await in_thread(lambda budget: _encoded(model.root, pieces_on(model, lines), encoding, budget))


def _encoded(
    file: Document, pieces: Iterable[SemanticToken], encoding: str, budget: Budget
) -> types.SemanticTokens:
    """Five numbers for each piece, with its place relative to the one before."""
    data: list[int] = []
    last_line = last_column = 0
    for line, column, end_column, kind in (piece for piece in pieces if piece[3] in _TOKEN_CODES):
        if line != last_line:
            budget.check()
            last_column = 0
        text, step, length = file.lines[line], column - last_column, end_column - column
        if not text.isascii():
            step = to_units(text[last_column:column], step, encoding)
            length = to_units(text[column:end_column], length, encoding)
        data += line - last_line, step, length, _TOKEN_CODES[kind], 0
        last_line, last_column = line, column
    return types.SemanticTokens(data)


async def _formatting(server: Server, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    file = (await _model(server, params)).root
    edits = await in_thread(lambda budget: formatting_edits(file, budget))
    return None if edits is None else [_text_edit(server, file, each) for each in edits]


def _text_edit(server: Server, file: Document, edit: Edit) -> types.TextEdit:
    return types.TextEdit(server.range(file, edit.span), edit.text)


class _InDocument(Protocol):
    text_document: types.TextDocumentIdentifier


class _AtPosition(_InDocument, Protocol):
    position: types.Position


async def _model(server: Server, params: _InDocument) -> Model:
    """The model of the text as it was when the request came."""
    return (await server.document(params.text_document.uri).parsed())[1]


async def _cursor(server: Server, params: _AtPosition) -> Cursor:
    model = await _model(server, params)
    return Cursor(model, *server.cursor(model.root, params.position))


async def _in_workspace(server: Server, job: Callable[[Project], Answer], *own: Model) -> Answer:
    """The job sees each open document's current model, with what it includes as that is on disk now."""
    server.check_disk()
    models = []
    for document in list(server.documents.values()):
        # A document that is closed meanwhile is read from disk like any other.
        with suppress(JsonRpcContentModified):
            models.append((await document.parsed())[1])
    folders = [str(root) for root in server.roots]
    try:
        return await in_thread(lambda budget: job(Project(folders, [*models, *own], budget)))
    except CannotRename as refusal:
        raise JsonRpcInvalidParams(str(refusal)) from None

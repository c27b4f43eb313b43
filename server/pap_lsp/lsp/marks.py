"""The requests for what shows a verdict in the text: inlay hints, lenses and code actions."""

import asyncio

from lsprotocol import types

from pap_lsp.analysis.serialising import Encoded
from pap_lsp.formats.document import Document
from pap_lsp.ide.actions import Change, Command, actions
from pap_lsp.ide.hints import hints
from pap_lsp.ide.lens import lenses
from pap_lsp.lsp.protocol import rendered
from pap_lsp.lsp.server import Server
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Span


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_INLAY_HINT)(_hints)
    server.feature(types.TEXT_DOCUMENT_CODE_LENS)(_lenses)
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION)(_actions)


async def _hints(server: Server, params: types.InlayHintParams) -> Encoded:
    document = server.document(params.text_document.uri)
    await (revision := document.revision).until_solved_if_quick()
    if revision.model is None or revision is not document.revision:
        return server.protocol.encode([])
    file, lines = revision.model.root, range(params.range.start.line, params.range.end.line + 1)

    def render() -> Encoded:
        placed = (
            (server.position(file, *span[2:]), label) for span, label in hints(revision.verdicts, lines)
        )
        return server.protocol.encode([types.InlayHint(*each, padding_left=True) for each in placed])

    return await rendered(revision.verdicts, render)


async def _lenses(server: Server, params: types.CodeLensParams) -> list[types.CodeLens]:
    document = server.document(params.text_document.uri)
    await document.revision.until_solved_if_quick()
    return [
        types.CodeLens(types.Range(*[types.Position(line, 0)] * 2), _command(server, document.uri, command))
        for line, command in lenses(document.revision.verdicts)
    ]


async def _actions(server: Server, params: types.CodeActionParams) -> list[types.Command | types.CodeAction]:
    document = server.document(params.text_document.uri)
    revision, model = await document.parsed()
    if revision is document.revision:
        await revision.until_solved_if_quick()
    subject, file, only = server.subject_of(document), model.root, params.context.only
    selection = Span(*server.cursor(file, params.range.start), *server.cursor(file, params.range.end))
    is_asked = params.context.trigger_kind != types.CodeActionTriggerKind.Automatic
    takes_edits = server.supports("text_document.code_action.code_action_literal_support") and (
        not only or types.CodeActionKind.QuickFix in only
    )
    path = None if subject is document else server.path_in(subject.revision.model, file)
    asked = (subject.revision.verdicts, path) if path else (revision.verdicts, file.path)
    offered: list[types.Command | types.CodeAction] = []
    for action in await asyncio.to_thread(
        list, actions(model, revision.verdicts, asked, selection, is_asked)
    ):
        # A question is a bare command, which every client takes: lsprotocol's misread one in a code action.
        if isinstance(action, Command) and not only:
            offered.append(_command(server, document.uri, action, file))
        elif isinstance(action, Change) and takes_edits:
            offered.append(_code_action(server, document.uri, revision.version, model, action, bool(only)))
    return offered


def _command(server: Server, uri: str, command: Command, file: Document | None = None) -> types.Command:
    arguments = {"uri": uri, **command.arguments}
    if file and command.at:
        arguments["position"] = server.plain_range(file, command.at)["start"]
    return types.Command(command.title, command.name, arguments=[arguments])


def _code_action(
    server: Server, uri: str, version: int, model: Model, change: Change, needs_kind: bool
) -> types.CodeAction:
    edits = [types.TextEdit(server.range(model.root, span), text) for span, text in change.fix.edits]
    if server.supports("workspace.workspace_edit.document_changes"):
        versioned = types.OptionalVersionedTextDocumentIdentifier(uri, version)
        edit = types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(versioned, edits)])
    else:
        edit = types.WorkspaceEdit(changes={uri: edits})
    # Menus put quick fixes first, which an edit that mends nothing should not be.
    kind = types.CodeActionKind.QuickFix if change.diagnostic or needs_kind else None
    action = types.CodeAction(printable(change.fix.title), kind, edit=edit)
    if change.diagnostic:
        action.diagnostics = [
            server.protocol.decode(each, types.Diagnostic)
            for each in server.diagnostics(model, [change.diagnostic])
        ]
        if len(change.diagnostic.fixes) == 1 and server.supports(
            "text_document.code_action.is_preferred_support"
        ):
            action.is_preferred = True
    return action

"""Code actions: quick fixes, and the questions that can be asked at the cursor."""

from collections.abc import Iterator
from typing import Any, TypeAlias

from lsprotocol import types

from pap_lsp.analysis.diagnosis.asking import recording_fixes
from pap_lsp.analysis.fixes import pin_fixes
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.statements import Statement
from pap_lsp.lsp.diagnostics import diagnostic_of
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.features import commands
from pap_lsp.lsp.features.targets import case_of, statements_under
from pap_lsp.lsp.positions import position_json
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.wording import file_name
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Fix, Span

# A question is a bare command, which every client takes: lsprotocol's misread one inside a code action.
Action: TypeAlias = types.Command | types.CodeAction

_BEST_CHECKS = 2
_MOST_FIXES = 50


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION)(_actions)


async def _actions(server: Server, params: types.CodeActionParams) -> list[Action]:
    document = server.document(params.text_document.uri)
    revision, model = await document.parsed()
    await revision.verdict_if_quick()
    selection = Span(
        *server.cursor(model.root, params.range.start), *server.cursor(model.root, params.range.end)
    )
    is_asked = params.context.trigger_kind != types.CodeActionTriggerKind.Automatic
    actions = _Menu(document, revision, model, selection).actions(is_asked)
    only = params.context.only
    kinds: list[type] = [] if only else [types.Command]
    if server.supports("text_document.code_action.code_action_literal_support") and (
        not only or types.CodeActionKind.QuickFix in only
    ):
        kinds.append(types.CodeAction)
    offered = [action for action in actions if type(action) in kinds]
    for action in offered:
        # Menus put quick fixes first, which an edit that mends nothing should not be.
        if isinstance(action, types.CodeAction) and not (only or action.diagnostics):
            action.kind = None
    return offered


class _Menu:
    """The actions for one selection."""

    def __init__(self, document: OpenDocument, revision: Revision, model: Model, selection: Span) -> None:
        self.server = document.server
        self.document = document
        self.revision = revision
        self.model = model
        self.selection = selection
        self.statements = statements_under(model.root, selection)

    def actions(self, is_asked: bool) -> Iterator[Action]:
        analysis = self.revision.analysis
        if analysis:
            yield from self._quick_fixes(analysis)
        for statement in self.statements:
            yield from self._about_statement(statement)
        # Unless the user asks, rules and comments get no light bulb for what concerns the whole model.
        on_expectation = any(self._touches(expected.span) for expected in self.model.expectations)
        is_apt = is_asked or on_expectation or any(statement.kind != "rule" for statement in self.statements)
        if analysis and is_apt:
            yield from self._about_verdict(analysis)

    def _quick_fixes(self, analysis: Analysis) -> Iterator[Action]:
        root = self.model.root.path
        nearby = [
            found
            for found in analysis.findings
            if found.fixes and found.path == root and self._touches(found.span)
        ]
        for finding in nearby[:_MOST_FIXES]:
            for fix in finding.fixes:
                action = self._editing(fix)
                action.diagnostics = [diagnostic_of(self.server, self.model, finding)]
                if len(finding.fixes) == 1 and self.server.supports(
                    "text_document.code_action.is_preferred_support"
                ):
                    action.is_preferred = True
                yield action

    def _about_statement(self, statement: Statement) -> Iterator[Action]:
        position = position_json(self.server.position(self.model.root, *statement.span[:2]))
        name = shortened(statement.name)
        if statement.kind == "manifestation":
            yield self._running(
                f"Explain manifestation {name}", commands.EXPLAIN_MANIFESTATION, position=position
            )
        elif statement.kind == "hypothesis":
            case = case_of(self.document, self.model)
            where = "" if case is self.document else f" in {file_name(case.path)}"
            analysis = case.revision.analysis
            is_chosen = analysis and any(chosen.formula == statement.formula for chosen in analysis.chosen)
            if (where or self.model.manifestations) and not is_chosen:
                yield self._running(f"Why not {name}{where}?", commands.WHY_NOT, position=position)

    def _about_verdict(self, analysis: Analysis) -> Iterator[Action]:
        ranking = self.revision.ranking
        if analysis.status in ("no-solution", "inconsistent"):
            yield self._running("Why is there no explanation?", commands.WHY_NO_EXPLANATION)
        elif analysis.status == "optimal" and not (
            ranking and ranking.complete and len(ranking.explanations) == 1
        ):
            yield self._running("Show the next explanation", commands.SHOW_ALTERNATIVE, step=1)
            if self.revision.index:
                yield self._running("Show the previous explanation", commands.SHOW_ALTERNATIVE, step=-1)
            yield self._running("What to check next", commands.NEXT_CHECKS)
            yield from map(self._editing, self._recordings())
        yield from map(self._editing, pin_fixes(analysis))

    def _recordings(self) -> Iterator[Fix]:
        atoms = (atom for statement in self.statements for atom in statement.atoms)
        under_cursor = {atom.name for atom in atoms if atom.span.touches(*self.selection[:2])}
        for rank, check in enumerate(self.revision.checks.checks if self.revision.checks else ()):
            if rank < _BEST_CHECKS or check.atom in under_cursor:
                yield from recording_fixes(self.model, check)

    def _touches(self, span: Span) -> bool:
        return span.line <= self.selection.end_line and self.selection.line <= span.end_line

    def _running(self, title: str, command: str, **arguments: Any) -> types.Command:
        arguments = {"uri": self.document.uri, **arguments}
        return types.Command(title, command, arguments=[arguments])

    def _editing(self, fix: Fix) -> types.CodeAction:
        edits = [types.TextEdit(self.server.range(self.model.root, span), text) for span, text in fix.edits]
        if self.server.supports("workspace.workspace_edit.document_changes"):
            versioned = types.OptionalVersionedTextDocumentIdentifier(
                self.document.uri, self.revision.version
            )
            edit = types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(versioned, edits)])
        else:
            edit = types.WorkspaceEdit(changes={self.document.uri: edits})
        return types.CodeAction(printable(fix.title), types.CodeActionKind.QuickFix, edit=edit)

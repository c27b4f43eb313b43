"""`workspace/executeCommand`. Each command takes one object, with the document's `uri`."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any, TypeAlias

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.answers import Answer
from pap_lsp.analysis.diagnosis.asking import explain, next_checks, why_not
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.diagnosis.reports import as_reply, as_text
from pap_lsp.analysis.no_explanation import why_no_explanation
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.statements import Kind, Statement
from pap_lsp.ide import actions
from pap_lsp.ide.verdict import Verdict
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.positions import location_json
from pap_lsp.lsp.protocol import Encoded, exactly
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.settings import is_time_limit
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import escape, printable
from pap_lsp.source.spans import Span
from pap_solver import Budget, Interrupted

Arguments: TypeAlias = dict[str, Any]

_TOO_SLOW = "Time ran out before the answer was found. The setting pap.timeout gives it longer."


class _NoAnswer(Exception):
    """The command does not apply. The message says why, to the user."""


def register(server: Server) -> None:
    server.feature(types.WORKSPACE_EXECUTE_COMMAND)(_execute)
    for name, handler in _HANDLERS.items():
        server.command(name)(handler)


async def _execute(server: Server, params: types.ExecuteCommandParams) -> Encoded | None:
    if params.command not in _HANDLERS:
        raise JsonRpcInvalidParams(f"There is no command {printable(params.command)}.")
    arguments = params.arguments[0] if params.arguments else None
    if not (isinstance(arguments, dict) and isinstance(uri := arguments.get("uri"), str)):
        raise JsonRpcInvalidParams(f"{params.command} takes one object, with the document's uri.")
    await server.configuration.is_known.wait()
    try:
        reply = await _HANDLERS[params.command](server, server.document(uri), arguments)
    except (Interrupted, _NoAnswer) as error:
        message = str(error) if isinstance(error, _NoAnswer) else _TOO_SLOW
        if params.command == actions.GRAPH:
            raise JsonRpcInvalidParams(message) from None
        if params.command == actions.SHOW_ALTERNATIVE or not server.shows_reports:
            server.tell(message)
        reply = None if params.command == actions.SHOW_ALTERNATIVE else {"markdown": escape(message) + "\n"}
    return None if reply is None else await asyncio.to_thread(exactly, reply)


async def _solve(_: Server, document: OpenDocument, arguments: Arguments) -> None:
    timeout = arguments.get("timeout")
    if timeout is not None and not is_time_limit(timeout):
        raise JsonRpcInvalidParams("timeout must be a number of seconds, or 0 for no limit.")
    document.reload("command", timeout)


async def _cancel(_: Server, document: OpenDocument, __: Arguments) -> None:
    document.cancel()


async def _show_alternative(server: Server, document: OpenDocument, arguments: Arguments) -> None:
    if (step := arguments.get("step", 1)) not in (1, -1):
        raise JsonRpcInvalidParams("step must be 1 or -1.")
    revision, _ = await _solvable(server, document)
    verdict = await document.show_alternative(revision, None, int(step))
    if verdict.ranking is None:
        raise _NoAnswer("There is no cheapest explanation to step from.")
    if len(verdict.ranking.explanations) == 1:
        raise _NoAnswer("This is the only explanation.")


async def _explain(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    revision, model = await _solvable(server, document)
    target = _statement_at(server, model, arguments, "manifestation")
    position = model.position_of(target)

    def question(analyser: Analyser, verdict: Verdict, budget: Budget) -> Answer:
        return explain(analyser, verdict.analysis, position, budget)

    title = f"Explaining {shortened(target.name)}"
    return await _reply(server, await document.ask(revision, None, title, question))


async def _why_not(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    _, own_model = await document.parsed()
    target, subject = _statement_at(server, own_model, arguments, "hypothesis"), server.subject_of(document)
    revision, model = await _solvable(server, subject)
    files = (file for file in model.documents.values() if server.document_at(file.path) is document)
    file = model.root if subject is document else next(files, None)
    if file is None or file.text != own_model.root.text:
        raise _NoAnswer("The model changed before the answer was found.")
    position = model.position_of(file.hypotheses[target.index])

    def question(analyser: Analyser, verdict: Verdict, budget: Budget) -> Answer:
        return why_not(analyser, verdict.analysis, position, budget)

    return await _reply(
        server, await subject.ask(revision, None, f"Trying {shortened(target.name)}", question)
    )


async def _next_checks(server: Server, document: OpenDocument, _: Arguments) -> object:
    def question(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
        return replace(verdict, checks=next_checks(analyser, verdict.analysis, budget))

    revision, _model = await _solvable(server, document)
    checks = (await document.ask(revision, None, "Comparing explanations", question)).checks
    assert checks
    return await _reply(server, checks)


async def _why_no_explanation(server: Server, document: OpenDocument, _: Arguments) -> object:
    def question(analyser: Analyser, verdict: Verdict, budget: Budget) -> str:
        return why_no_explanation(analyser, verdict.analysis, budget, server.uri_of)

    revision, _model = await _solvable(server, document)
    markdown = await document.ask(revision, None, "Finding what stands in the way", question)
    if not server.shows_reports:
        server.show_report(markdown, markdown)
    return {"markdown": markdown}


async def _graph(server: Server, document: OpenDocument, _: Arguments) -> object:
    """Clients ask for it after every verdict, so unlike the others it never starts a solve."""
    revision, model = await _valid(document)
    drawn = await document.ask(revision, None, "Drawing", lambda _, each, budget: draw(each.analysis, budget))
    places = {
        node: server.location(model.documents[path], span) for node, (path, span) in drawn.nodes.items()
    }
    return {"dot": drawn.dot, "nodes": {node: location_json(place) for node, place in places.items()}}


async def _valid(document: OpenDocument) -> tuple[Revision, Model]:
    revision, model = await document.parsed()
    if not model.valid:
        raise _NoAnswer("The model has errors. Mend them first.")
    return revision, model


async def _solvable(server: Server, document: OpenDocument) -> tuple[Revision, Model]:
    """A valid revision that has its verdict or will get it: a question starts a solve that was put off."""
    revision, model = await _valid(document)
    verdict, is_due = revision.verdicts.at(), server.configuration.settings.solves_on(revision.cause)
    if document.is_current(revision) and (verdict.reason == "deferred" if verdict else not is_due):
        document.reload("command")
        return await _valid(document)
    return revision, model


def _statement_at(server: Server, model: Model, arguments: Arguments, kind: Kind) -> Statement:
    match arguments.get("position"):
        case {"line": int(line), "character": int(character)} if 0 <= line < 2**31 and 0 <= character < 2**31:
            cursor = server.cursor(model.root, types.Position(line, character))
        case _:
            raise JsonRpcInvalidParams("position must have a line and a character, both from 0.")
    for statement in actions.statements_under(model.root, Span(*cursor, *cursor)):
        if statement.kind == kind:
            return statement
    raise _NoAnswer(f"Put the cursor on a {kind} first.")


async def _reply(server: Server, answer: Answer) -> object:
    reply = await asyncio.to_thread(as_reply, answer, server.uri_of)
    if not server.shows_reports:
        server.show_report(reply["markdown"], await asyncio.to_thread(as_text, answer))
    return reply


_HANDLERS: dict[str, Callable[[Server, OpenDocument, Arguments], Awaitable[object]]] = {
    actions.SOLVE: _solve,
    actions.CANCEL: _cancel,
    actions.SHOW_ALTERNATIVE: _show_alternative,
    actions.EXPLAIN_MANIFESTATION: _explain,
    actions.WHY_NOT: _why_not,
    actions.NEXT_CHECKS: _next_checks,
    actions.WHY_NO_EXPLANATION: _why_no_explanation,
    actions.GRAPH: _graph,
}

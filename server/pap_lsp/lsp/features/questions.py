"""The commands that ask about a verdict."""

import asyncio
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.analysis import no_explanation
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.answers import Answer
from pap_lsp.analysis.diagnosis.asking import explain, next_checks, why_not
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.diagnosis.reports import as_reply, as_text
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.statements import Kind, Statement
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.features.reports import show_report
from pap_lsp.lsp.features.targets import case_of, statements_under
from pap_lsp.lsp.positions import location_json
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Span
from pap_solver import Budget

_INVALID = "The model has errors. Mend them first."


class NoAnswer(Exception):
    """The command does not apply. The message says why, to the user."""


async def solvable(document: OpenDocument) -> tuple[Revision, Model]:
    """A valid revision that has its verdict or will get it: a question starts a solve that was put off."""
    revision, model = await document.parsed()
    if not model.valid:
        raise NoAnswer(_INVALID)
    is_put_off = revision.analysis is None and not document.server.settings.solves_on(revision.cause)
    if revision is document.revision and (is_put_off or revision.reason == "deferred"):
        document.reload("command")
        return await document.parsed()
    return revision, model


async def explain_manifestation(document: OpenDocument, arguments: dict[str, Any]) -> object:
    revision, model = await solvable(document)
    target = _statement_at(document.server, model, arguments, "manifestation")
    position = model.position_of(target)
    answer = await document.ask(
        revision,
        f"Explaining {shortened(target.name)}",
        lambda analyser, analysis, budget: explain(analyser, analysis, position, budget),
    )
    return await _reply(document.server, answer)


async def why_not_hypothesis(document: OpenDocument, arguments: dict[str, Any]) -> object:
    server = document.server
    _, own_model = await document.parsed()
    target = _statement_at(server, own_model, arguments, "hypothesis")
    case = case_of(document, own_model)
    revision, model = await solvable(case)
    files = (file for file in model.documents.values() if server.document_at(file.path) is document)
    file = model.root if case is document else next(files, None)
    if file is None or file.text != own_model.root.text:
        raise NoAnswer("The model changed before the answer was found.")
    position = model.position_of(file.hypotheses[target.index])
    answer = await case.ask(
        revision,
        f"Trying {shortened(target.name)}",
        lambda analyser, analysis, budget: why_not(analyser, analysis, position, budget),
    )
    return await _reply(server, answer)


async def what_to_check_next(document: OpenDocument, _: dict[str, Any]) -> object:
    revision, _model = await solvable(document)
    revision.checks = await document.ask(revision, "Comparing explanations", next_checks)
    return await _reply(document.server, revision.checks)


async def why_no_explanation(document: OpenDocument, _: dict[str, Any]) -> object:
    def question(analyser: Analyser, analysis: Analysis, budget: Budget) -> str:
        return no_explanation.why_no_explanation(analyser, analysis, budget, document.server.uri_of)

    revision, _model = await solvable(document)
    markdown = await document.ask(revision, "Finding what stands in the way", question)
    show_report(document.server, markdown, markdown)
    return {"markdown": markdown}


async def graph(document: OpenDocument, _: dict[str, Any]) -> object:
    """Clients ask for it after every verdict, so unlike the others it never starts a solve."""
    revision, model = await document.parsed()
    if not model.valid:
        raise NoAnswer(_INVALID)
    drawn = await document.ask(revision, "Drawing", lambda _, analysis, budget: draw(analysis, budget))
    nodes = {
        node: location_json(document.server.location(model.documents[path], span))
        for node, (path, span) in drawn.nodes.items()
    }
    return {"dot": drawn.dot, "nodes": nodes}


def _statement_at(server: Server, model: Model, arguments: dict[str, Any], kind: Kind) -> Statement:
    match arguments.get("position"):
        case {"line": int(line), "character": int(character)} if 0 <= line < 2**31 and 0 <= character < 2**31:
            cursor = server.cursor(model.root, types.Position(line, character))
        case _:
            raise JsonRpcInvalidParams("position must have a line and a character, both from 0.")
    for statement in statements_under(model.root, Span(*cursor, *cursor)):
        if statement.kind == kind:
            return statement
    raise NoAnswer(f"Put the cursor on a {kind} first.")


async def _reply(server: Server, answer: Answer) -> object:
    reply = await asyncio.to_thread(as_reply, answer, server.uri_of)
    if not server.client_shows_reports:
        show_report(server, reply["markdown"], await asyncio.to_thread(as_text, answer))
    return reply

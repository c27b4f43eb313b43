"""`workspace/executeCommand`. Each command takes one object, with the document's `uri`."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeAlias

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.lsp.alternatives import on_show, stepped
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.features import questions
from pap_lsp.lsp.follow_up import find_values
from pap_lsp.lsp.protocol import Encoded, exactly
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.settings import is_time_limit
from pap_lsp.source.escaping import escape, printable
from pap_solver import Interrupted

SOLVE = "pap.solve"
CANCEL = "pap.cancel"
SHOW_ALTERNATIVE = "pap.showAlternative"
EXPLAIN_MANIFESTATION = "pap.explainManifestation"
WHY_NOT = "pap.whyNot"
NEXT_CHECKS = "pap.nextChecks"
WHY_NO_EXPLANATION = "pap.whyNoExplanation"
GRAPH = "pap.graph"

Arguments: TypeAlias = dict[str, Any]
Handler: TypeAlias = Callable[[OpenDocument, Arguments], Awaitable[object]]

_TOO_SLOW = "Time ran out before the answer was found. The setting pap.timeout gives it longer."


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
    await server.configured.wait()
    try:
        reply = await _HANDLERS[params.command](server.document(uri), arguments)
    except (Interrupted, questions.NoAnswer) as error:
        message = str(error) if isinstance(error, questions.NoAnswer) else _TOO_SLOW
        if params.command == GRAPH:
            raise JsonRpcInvalidParams(message) from None
        if params.command == SHOW_ALTERNATIVE or not server.client_shows_reports:
            server.tell(message)
        reply = None if params.command == SHOW_ALTERNATIVE else {"markdown": escape(message) + "\n"}
    return None if reply is None else await asyncio.to_thread(exactly, reply)


async def _solve(document: OpenDocument, arguments: Arguments) -> None:
    timeout = arguments.get("timeout")
    if timeout is not None and not is_time_limit(timeout):
        raise JsonRpcInvalidParams("timeout must be a number of seconds, or 0 for no limit.")
    document.reload("command", timeout)


async def _cancel(document: OpenDocument, _: Arguments) -> None:
    document.cancel()


async def _show_alternative(document: OpenDocument, arguments: Arguments) -> None:
    if (step := arguments.get("step", 1)) not in (1, -1):
        raise JsonRpcInvalidParams("step must be 1 or -1.")
    revision, _ = await questions.solvable(document)
    await document.await_work(revision, _step(document, revision, int(step)))


async def _step(document: OpenDocument, revision: Revision, step: int) -> None:
    await revision.decided.wait()
    if revision.analysis is None or revision.analysis.status != "optimal":
        raise questions.NoAnswer("There is no cheapest explanation to step from.")
    analysis, ranking = await document.in_turn(
        revision,
        "Finding an alternative",
        lambda analyser, analysis, budget: stepped(analyser, analysis, revision.ranking, step, budget),
    )
    revision.analysis, revision.ranking, revision.values = analysis, ranking, None
    document.preferred = on_show(analysis)
    await document.publisher.step(revision)
    await find_values(document, revision)
    if len(ranking.explanations) == 1:
        raise questions.NoAnswer("This is the only explanation.")


_HANDLERS: dict[str, Handler] = {
    SOLVE: _solve,
    CANCEL: _cancel,
    SHOW_ALTERNATIVE: _show_alternative,
    EXPLAIN_MANIFESTATION: questions.explain_manifestation,
    WHY_NOT: questions.why_not_hypothesis,
    NEXT_CHECKS: questions.what_to_check_next,
    WHY_NO_EXPLANATION: questions.why_no_explanation,
    GRAPH: questions.graph,
}

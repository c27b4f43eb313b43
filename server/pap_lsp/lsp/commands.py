"""`workspace/executeCommand`. Each command takes one object, with the document's `uri`."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.analysis import alternatives
from pap_lsp.analysis.diagnosis.answers import Answer
from pap_lsp.analysis.diagnosis.asking import explain, weighed, why_not_any
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.diagnosis.reports import as_reply, as_text
from pap_lsp.analysis.no_explanation import why_no_explanation
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.serialising import Encoded
from pap_lsp.analysis.troubleshooting.checks import next_checks
from pap_lsp.analysis.troubleshooting.planning import procedure, testability
from pap_lsp.analysis.wording import shortened
from pap_lsp.ide import actions
from pap_lsp.ide.panel.incidents import Refused
from pap_lsp.lsp import panel
from pap_lsp.lsp.arguments import Arguments, NoAnswer, cursor_of, named_case, solvable_case, valid_case
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.protocol import exactly
from pap_lsp.lsp.publishing import case_states
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.settings import is_time_limit
from pap_lsp.lsp.tables import DESCRIBE_TABLE, describe_table
from pap_lsp.source.escaping import escape, printable
from pap_solver import Interrupted

_TOO_SLOW = "Time ran out before the answer was found. The setting pap.timeout gives it longer."


def register(server: Server) -> None:
    server.feature(types.WORKSPACE_EXECUTE_COMMAND)(_execute)
    for name, handler in _HANDLERS.items():
        server.command(name)(handler)
    server.command(DESCRIBE_TABLE)(describe_table)


async def _execute(server: Server, params: types.ExecuteCommandParams) -> Encoded | None:
    if params.command not in (*_HANDLERS, DESCRIBE_TABLE):
        raise JsonRpcInvalidParams(f"There is no command {printable(params.command)}.")
    arguments = params.arguments[0] if params.arguments else None
    if not (isinstance(arguments, dict) and isinstance(uri := arguments.get("uri"), str)):
        raise JsonRpcInvalidParams(f"{params.command} takes one object, with the document's uri.")
    if params.command == DESCRIBE_TABLE:
        return await asyncio.to_thread(exactly, await describe_table(arguments))
    await server.configuration.is_known.wait()
    try:
        reply = await _HANDLERS[params.command](server, server.document(uri), arguments)
    except (Interrupted, NoAnswer, Refused) as error:
        message = _TOO_SLOW if isinstance(error, Interrupted) else str(error)
        if params.command in (actions.GRAPH, *panel.HANDLERS):
            raise JsonRpcInvalidParams(message) from None
        if params.command == actions.SHOW_ALTERNATIVE or not server.shows_reports:
            server.tell(message)
        reply = None if params.command == actions.SHOW_ALTERNATIVE else {"markdown": escape(message) + "\n"}
    return None if reply is None else await asyncio.to_thread(exactly, reply)


async def _solve(server: Server, document: OpenDocument, arguments: Arguments) -> None:
    timeout = arguments.get("timeout")
    if timeout is not None and not is_time_limit(timeout):
        raise JsonRpcInvalidParams("timeout must be a number of seconds, or 0 for no limit.")
    if "case" in arguments:
        revision, _ = await document.parsed()
        case = named_case(revision.verdicts, arguments["case"])
        document.forget(lambda name: name == case)
    else:
        document.forget(lambda _: True)
    document.reload("command", timeout)


async def _cancel(_: Server, document: OpenDocument, __: Arguments) -> None:
    document.cancel()


async def _select_case(_: Server, document: OpenDocument, arguments: Arguments) -> None:
    if not isinstance(name := arguments.get("name"), str | None):
        raise JsonRpcInvalidParams("name must be the name of a case, or null.")
    await document.select(name)


async def _run_cases(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    names = arguments.get("names")
    if names is not None and not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise JsonRpcInvalidParams("names must be a list of the names of cases.")
    revision, model = await document.parsed()
    wanted = [case.name for case in revision.verdicts.cases if names is None or case.name in names]
    if (
        model.valid
        and revision is document.revision
        and any(document.is_put_off(name, True) for name in (None, *wanted))
    ):
        document.reload("command")
        revision, _ = await document.parsed()
    states = case_states(server, await document.decided(revision, [None, *wanted]))
    return {**states, "cases": [entry for entry in states["cases"] if entry["name"] in wanted]}


async def _show_alternative(server: Server, document: OpenDocument, arguments: Arguments) -> None:
    if (step := arguments.get("step", 1)) not in (1, -1):
        raise JsonRpcInvalidParams("step must be 1 or -1.")
    revision, case = await solvable_case(server, document, arguments)
    await document.ask(revision, case, "Finding an alternative", partial(alternatives.step, by=int(step)))
    analysis = revision.verdicts.known[case]
    if not analysis.picked:
        raise NoAnswer(f"There is no {analysis.scale.best} explanation to step from.")
    if len(analysis.ranking.explanations) == 1:
        raise NoAnswer("This is the only explanation.")


async def _explain(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    revision, case = await solvable_case(server, document, arguments)
    model = revision.verdicts.problems[case]
    written = actions.statements_under(model.root, cursor_of(server, model.root, arguments))
    if not (targets := [each for each in written if each.kind == "manifestation" and model.holds(each)]):
        raise NoAnswer("Put the cursor on a manifestation first.")
    title = f"Explaining {shortened(targets[0].name)}"
    question = partial(explain, manifestation=model.position_of(targets[0]))
    return await _reply(server, await document.ask(revision, case, title, question))


async def _why_not(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    file = (await document.parsed())[1].root
    cursor = cursor_of(server, file, arguments)
    for dependent in server.dependents(document.uri):
        await dependent.parsed()
    subject = server.subject_of(document)
    # A position in a library says nothing of the cases of the model that includes it.
    revision, case = await solvable_case(server, subject, arguments, heeds_position=subject is document)
    model, name = revision.verdicts.problems[case], arguments.get("hypothesis")
    if (path := server.path_in(model, file)) is None:
        raise NoAnswer("The model changed before the answer was found.")
    groups = await asyncio.to_thread(list, actions.hypotheses_under(model, path, cursor))
    if not (targets := [each for _, group in groups for each in group if name in (None, each.name)]):
        raise NoAnswer("Put the cursor on a hypothesis first.")
    question = partial(why_not_any, hypotheses=list(map(model.position_of, targets)))
    title = f"Trying {shortened(targets[0].name) if len(targets) == 1 else 'a hypothesis'}"
    return await _reply(server, await subject.ask(revision, case, title, question))


async def _report(
    title: str,
    question: Callable[[Inquiry], Answer | None],
    server: Server,
    document: OpenDocument,
    arguments: Arguments,
) -> object:
    revision, case = await solvable_case(server, document, arguments)
    if (answer := await document.ask(revision, case, title, question)) is None:
        raise NoAnswer("That takes a model with an explanation.")
    return await _reply(server, answer)


async def _why_no_explanation(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    question = partial(why_no_explanation, uri_of=server.uri_of)
    revision, case = await solvable_case(server, document, arguments)
    markdown = await document.ask(revision, case, "Finding what stands in the way", question)
    if not server.shows_reports:
        server.show_report(markdown, markdown)
    return {"markdown": markdown}


async def _graph(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    """Clients ask for it after every verdict, so unlike the others it never starts a solve."""
    revision, case = await valid_case(server, document, arguments)
    drawn = await document.ask(revision, case, "Drawing", lambda ask: draw(weighed(ask), ask.budget))
    model = revision.verdicts.problems[case]
    nodes = {node: server.place(model, *place) for node, place in drawn.nodes.items()}
    return {"dot": drawn.dot, "nodes": nodes}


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
    actions.NEXT_CHECKS: partial(_report, "Comparing explanations", next_checks),
    actions.PROCEDURE: partial(_report, "Planning the checks", procedure),
    actions.TESTABILITY: partial(_report, "Simulating each fault", testability),
    actions.WHY_NO_EXPLANATION: _why_no_explanation,
    actions.GRAPH: _graph,
    actions.SELECT_CASE: _select_case,
    actions.RUN_CASES: _run_cases,
    **panel.HANDLERS,
}

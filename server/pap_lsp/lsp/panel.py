"""The Diagnose panel's commands. They show no messages: a refusal is the request's error."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import TypeVar

from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.formats.statements import Statement
from pap_lsp.ide.panel import details, incidents, state
from pap_lsp.lsp.arguments import Arguments, solvable_case, valid_case
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.model.model import Model

Value = TypeVar("Value")

_MOST_CASES = 200
_ANSWERS = {"yes": True, "no": False, "unknown": None}


async def _diagnose(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    default = state.PanelRequest()
    view = state.PanelRequest(
        _given(arguments, "search", str, default.search),
        frozenset(map(str, _given(arguments, "skip", list, []))),
        max(0, _given(arguments, "symptomLimit", int, default.symptom_limit)),
        max(0, _given(arguments, "faultLimit", int, default.fault_limit)),
    )
    revision, model = await document.parsed()
    if model.valid:
        revision, case = await solvable_case(server, document, arguments)
        shown = await document.ask(revision, case, "Diagnosing", partial(state.panel, view=view))
        model = revision.verdicts.problems[case]
    else:
        shown, case = state.of_invalid(model), revision.verdicts.active
    fields = {_in_camel_case(name): value for name, value in vars(shown).items()}
    return fields | {
        "version": revision.version,
        "case": case,
        "cases": [each.name for each in revision.verdicts.cases[:_MOST_CASES]],
        "editable": model.root.traits.is_native,
        "keepAs": case or incidents.free_name(model),
        "problems": [
            {"message": message, "location": server.place(model, path, span)}
            for path, span, message in shown.problems
        ],
    }


async def _describe(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    if "repair" in arguments:
        question = partial(details.of_repair, name=_given(arguments, "repair", str))
    else:
        question = partial(details.of_fault, name=_given(arguments, "fault", str))
    revision, case = await solvable_case(server, document, arguments)
    found = await document.ask(revision, case, "Describing", question)
    model = revision.verdicts.problems[case]

    def location(statement: Statement | None) -> object:
        return statement and server.place(model, statement.path, statement.span)

    return {
        "version": revision.version,
        "text": found.text,
        "location": location(found.statement),
        "columns": [{"title": title, "text": text} for title, text in found.columns],
        "faults": found.faults,
        "derivation": [
            {"text": each.text, "location": location(each.statement)} for each in found.derivation
        ],
    }


async def _answer(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    symptom, word = _given(arguments, "symptom", str), _given(arguments, "answer", str)
    if word not in _ANSWERS:
        raise JsonRpcInvalidParams("answer must be yes, no or unknown.")
    revision, case = await valid_case(server, document, arguments)
    model = revision.verdicts.problems[case]
    return await _edit(server, document, revision, model, incidents.answer(model, symptom, _ANSWERS[word]))


async def _keep_case(server: Server, document: OpenDocument, arguments: Arguments) -> object:
    question = partial(incidents.keep, name=_given(arguments, "name", str, ""))
    revision, case = await solvable_case(server, document, arguments)
    change = await document.ask(revision, case, "Keeping the case", question)
    return await _edit(server, document, revision, revision.verdicts.problems[case], change)


async def _new_incident(server: Server, document: OpenDocument, _: Arguments) -> object:
    revision, _case = await valid_case(server, document, {})
    model = revision.verdicts.problems[None]
    return await _edit(server, document, revision, model, incidents.new_incident(model))


async def _edit(
    server: Server, document: OpenDocument, revision: Revision, model: Model, change: incidents.IncidentEdit
) -> object:
    await document.select(change.case)
    edits = [{"range": server.plain_range(model.root, span), "newText": text} for span, text in change.edits]
    return {"version": revision.version, "edits": edits, "case": change.case}


def _given(arguments: Arguments, name: str, kind: type[Value], default: Value | None = None) -> Value:
    value = default if arguments.get(name) is None else arguments[name]
    if not isinstance(value, kind):
        words = {str: "a string", int: "a whole number", list: "a list"}
        raise JsonRpcInvalidParams(f"{name} must be {words[kind]}.")
    return value


def _in_camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(map(str.capitalize, others))


HANDLERS: dict[str, Callable[[Server, OpenDocument, Arguments], Awaitable[object]]] = {
    "pap.diagnose": _diagnose,
    "pap.describe": _describe,
    "pap.answer": _answer,
    "pap.keepCase": _keep_case,
    "pap.newIncident": _new_incident,
}

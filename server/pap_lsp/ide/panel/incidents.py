"""The Diagnose panel's clicks, as edits to the model's text: an answer, a kept case and a new incident."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from pap_lsp.analysis.fixes import INDENT, removing, true_expectations, without_lines
from pap_lsp.analysis.memory import CaseName, case_name
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.solving import confirmed
from pap_lsp.analysis.troubleshooting.recording import recording, stated_evidence, statement_for, typed_check
from pap_lsp.formats.notation import normalize, print_name, quoted
from pap_lsp.formats.statements import Expectation, Statement
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Edit, Span, line_end_of
from pap_solver.troubleshooting.answering import evidence_for, without_negation


class Refused(Exception):
    """The click cannot be carried out. The message says why, to the user."""


class IncidentEdit(NamedTuple):
    """The edits to the root, and the case that the incident is in after them."""

    edits: tuple[Edit, ...]
    case: CaseName


def answer(model: Model, symptom: str, is_yes: bool | None) -> IncidentEdit:
    """Evidence outside cases would reach every case, so there a new answer opens a case of its own."""
    _require_text(model)
    if (check := typed_check(symptom)) is None:
        raise Refused(f"{quoted(symptom)} is not a symptom.")
    earlier = [each for each in stated_evidence(model) if each.subject == without_negation(check)[0]]
    for statement in (each.statement for each in earlier if not each.is_own):
        place = model.documents[statement.path].location(statement.span).with_file
        raise Refused(f"That answer is fixed by the statement at {printable(place)}.")
    if model.cases and not earlier and is_yes is not None:
        text = statement_for(evidence_for(model.fault_model, check, is_yes))
        return _new_cases(model, {free_name(model): [text]})
    return IncidentEdit(recording(model, check, is_yes), case_name(model))


def new_incident(model: Model) -> IncidentEdit:
    """Start again from the statements outside cases, which `model` has.

    An `expect` there would fail on other answers, so it moves into a case with the answers that it is about.
    """
    _require_text(model)
    if not (model.cases or model.expectations):
        edits = (edit for each in _own_answers(model) for edit in removing(model.root, each).edits)
        return IncidentEdit(tuple(edits), None)
    if model.cases or not _own_answers(model):
        return _new_cases(model, {free_name(model): []})
    moved = [each.span for each in _own_answers(model)] + [each.span for each in model.expectations]
    return _new_cases(model, {"Incident 1": _lines_of(model, moved), "Incident 2": []}, moved)


def keep(ask: Inquiry, name: str | None) -> IncidentEdit:
    """Pin the verdict. Answers outside cases move into a new case, unless other cases share them."""
    model, root = ask.model, ask.model.root
    _require_text(model)
    expectations = expectations_of(ask)
    if not expectations:
        raise Refused("There is no diagnosis to keep yet.")
    name = normalize(" ".join(name.split())) if name else ""
    if name != case_name(model) and any(each.name == name for each in root.cases):
        raise Refused(f"There is a case named {quoted(name)} already.")
    stale = [each.span for each in model.expectations if _is_ours(each)]
    if model.case:
        edits = [without_lines(root, span) for span in stale]
        end = Span(model.case.span.end_line, 0, model.case.span.end_line, 0)
        edits.append(Edit(end, "".join(INDENT + each + line_end_of(root.text) for each in expectations)))
        edits += [Edit(model.case.name_span, print_name(name))] * (name not in ("", model.case.name))
        return IncidentEdit(tuple(edits), name or model.case.name)
    if model.cases:
        return _new_cases(model, {name or free_name(model): expectations})
    moved = [each.span for each in _own_answers(model)]
    moved += [each.span for each in model.expectations if not _is_ours(each)]
    statements = [*_lines_of(model, moved), *expectations]
    return _new_cases(model, {name or free_name(model): statements}, moved + stale)


def _is_ours(expectation: Expectation) -> bool:
    """Whether keeping a case writes its like, and so replaces it."""
    is_certainty = expectation.kind == "posterior" and expectation.cost == 1
    return is_certainty or expectation.kind in ("explanation", "no-explanation")


def expectations_of(ask: Inquiry) -> list[str]:
    """A confirmed fault is in no explanation, so it takes an `expect` of its own."""
    explanation = true_expectations(Analysis.of(ask).at_best).get("explanation")
    if explanation is None or not stated_evidence(ask.model):
        return []
    certain = ask.model.problem.visible(confirmed(ask)) if ask.model.has_probabilities else ()
    return [
        explanation,
        *(f"expect probability of {ask.model.hypotheses[at].reference} 100%" for at in certain),
    ]


def free_name(model: Model) -> str:
    taken = {each.name for each in model.root.cases}
    return next(name for number in count(len(taken) + 1) if (name := f"Incident {number}") not in taken)


def _require_text(model: Model) -> None:
    if not model.root.traits.is_native:
        raise Refused("Answers can be kept only in a .pap file. Start a model from this one first.")


def _own_answers(model: Model) -> list[Statement]:
    return [each.statement for each in stated_evidence(model) if each.is_own]


def _lines_of(model: Model, spans: Sequence[Span]) -> list[str]:
    return [line.strip() for span in spans for line in model.root.lines[span.line : span.end_line + 1]]


def _new_cases(
    model: Model, cases: Mapping[str, Sequence[str]], removed: Sequence[Span] = ()
) -> IncidentEdit:
    """Add these cases, each with its statements, at the very end. The last one becomes the incident."""
    root, line_end = model.root, line_end_of(model.root.text)
    gone = {line for span in removed for line in range(span.line, span.end_line + 1)}
    last = max((at for at, text in enumerate(root.lines) if text.strip() and at not in gone), default=0)
    block = [""]
    for name, statements in cases.items():
        block += ["", f"case {print_name(name)} {{", *(INDENT + each for each in statements), "}"]
    tail = Span(last, len(root.lines[last]), len(root.lines) - 1, len(root.lines[-1]))
    removals = (without_lines(root, span) for span in removed if span.line < last)
    return IncidentEdit((*removals, Edit(tail, line_end.join(block) + line_end)), list(cases)[-1])

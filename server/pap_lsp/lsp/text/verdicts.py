"""What the current verdict says of an atom or a hypothesis, in a sentence. Only the event loop asks."""

from dataclasses import dataclass

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import Style
from pap_lsp.formats.notation import print_cost
from pap_lsp.formats.statements import Statement
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.features.targets import case_of
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.text.cursor import Cursor
from pap_lsp.lsp.wording import file_name
from pap_lsp.model.model import Model

_UNDECIDED = {
    None: "No verdict: the solve ran out of time.",
    "deferred": "No verdict: this version has not been solved.",
    "cancelled": "No verdict: the solve was cancelled.",
    "error": "No verdict: the solve failed.",
}
_WITHOUT_EXPLANATION = {
    "no-solution": "The model has no explanation.",
    "inconsistent": "The rules contradict each other.",
}
_STANDINGS = {
    "every": "in every cheapest explanation",
    "some": "in some cheapest explanations, but not all",
    "none": "in no cheapest explanation",
}


def verdict_on(cursor: Cursor, atom: str | None, hypotheses: list[Statement], style: Style) -> list[str]:
    """Paragraphs on the atom's value and the hypotheses' standing, or on why neither is known."""
    if cursor.document.revision.model is not cursor.model:
        return []
    if not cursor.model.valid:
        return ["No verdict: the model has errors."]
    case = case_of(cursor.document, cursor.model)
    paragraphs = _paragraphs(case, cursor.model, atom, hypotheses, style)
    if paragraphs and case is not cursor.document:
        return [f"For {style.words(file_name(case.path))}:", *paragraphs]
    return paragraphs


def _paragraphs(
    case: OpenDocument, model: Model, atom: str | None, hypotheses: list[Statement], style: Style
) -> list[str]:
    revision = case.revision
    analysis = revision.analysis
    if analysis is None:
        return ["No verdict yet: the model is being solved."]
    if analysis.status == "invalid":
        return ["No verdict: the model has errors."]
    if analysis.status != "optimal":
        return [_WITHOUT_EXPLANATION.get(analysis.status) or _UNDECIDED[revision.reason]]
    verdict = _Verdict(revision, analysis, style)
    if not analysis.model.manifestations:
        return verdict.in_library(atom)
    values = [] if atom is None else [verdict.value(atom)]
    positions = (_position_in(case, analysis.model, model, each) for each in hypotheses)
    return values + [verdict.standing(position) for position in positions if position is not None]


@dataclass(frozen=True)
class _Verdict:
    revision: Revision
    analysis: Analysis
    style: Style

    def value(self, atom: str) -> str:
        assert self.analysis.explanation
        shown = f"explanation on show (cost {print_cost(self.analysis.explanation.cost)})"
        if self.revision.values is None:
            return f"Its value under the {shown} is not known."
        if (value := self.revision.values.get(atom)) is None:
            return f"The {shown} leaves it {strong('open', self.style)}."
        return f"The {shown} makes it {strong(str(value).lower(), self.style)}."

    def in_library(self, atom: str | None) -> list[str]:
        value = None if atom is None else (self.revision.values or {}).get(atom)
        return [] if value is None else [f"The rules alone make it {strong(str(value).lower(), self.style)}."]

    def standing(self, position: int) -> str:
        assert self.analysis.explanation
        name = self.style.code(self.analysis.model.hypotheses[position].reference)
        choice = "chosen" if position in self.analysis.explanation.hypotheses else "not chosen"
        standings = self.revision.standings
        rest = f". It is {_STANDINGS[standings[position]]}" if standings else ""
        return f"The hypothesis {name} is {strong(choice, self.style)}{rest}."


def strong(text: str, style: Style) -> str:
    return f"**{text}**" if style.uri_of else text


def _position_in(case: OpenDocument, solved: Model, model: Model, hypothesis: Statement) -> int | None:
    """The hypothesis's position in the solved model, which may have reached its file by another path."""
    if solved is model:
        return model.position_of(hypothesis)
    source = model.documents[hypothesis.path]
    opened = case.server.document_at(source.path)
    for file in solved.documents.values():
        is_same = file.path == source.path or (opened and case.server.document_at(file.path) is opened)
        if is_same and file.text == source.text:
            return solved.position_of(file.hypotheses[hypothesis.index])
    return None

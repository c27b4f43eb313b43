"""Answers as statements in the model's text: which are there, and the edit that gives another."""

from collections.abc import Iterator
from typing import NamedTuple

from pap_lsp.analysis.diagnosis.answers import Check
from pap_lsp.analysis.fixes import appending, removing
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Edit, Fix, Span
from pap_solver.formula import Formula, is_literal
from pap_solver.troubleshooting.answering import AnswerStatement, evidence_for, without_negation


class StatedEvidence(NamedTuple):
    """What a statement says of its subject. It `is_own` if an edit to this incident can replace it."""

    subject: Formula
    holds: bool
    statement: Statement
    is_own: bool


def stated_evidence(model: Model) -> list[StatedEvidence]:
    """The model's evidence, the root's last and in source order. An `&` of literals also gives each part."""
    observed = (model.rules[at] for at in model.fault_model.observed_at)
    statements = sorted(
        (*observed, *model.manifestations), key=lambda each: (each.path == model.root.path, each.line)
    )
    return [report for statement in statements for report in _reports_in(model, statement)]


def _reports_in(model: Model, statement: Statement) -> Iterator[StatedEvidence]:
    root, formula = model.root, statement.formula
    is_here = statement.path == root.path and root.block_at(statement.line) == model.case
    yield StatedEvidence(*without_negation(formula), statement, is_here and root.traits.is_native)
    if is_list(formula):
        assert not isinstance(formula, str)
        yield from (StatedEvidence(*without_negation(part), statement, False) for part in formula.args)


def is_list(formula: Formula) -> bool:
    return not isinstance(formula, str) and formula.op == "and" and all(map(is_literal, formula.args))


def statement_for(evidence: AnswerStatement) -> str:
    return f"{evidence.keyword} {print_formula(evidence.formula)}"


def typed_check(text: str) -> Formula | None:
    """The formula that a client or a result has written out, if the text is one."""
    parsed = parse(f"manifestation {text}", format="pap")
    is_one = parsed.valid and len(parsed.lines) == len(parsed.manifestations) == 1
    return parsed.manifestations[0].formula if is_one else None


def recording_fixes(model: Model, check: Check) -> tuple[Fix, ...]:
    """The edits to a .pap root that record that the check was seen, and that it was not."""
    if not model.root.traits.is_native or (formula := typed_check(check.observation)) is None:
        return ()
    return tuple(
        Fix(f"Record that {check.name} {verb}", recording(model, formula, is_yes))
        for verb, is_yes in (("was seen", True), ("is ruled out", False))
    )


def recording(model: Model, check: Formula, is_yes: bool | None) -> tuple[Edit, ...]:
    """Edits to a .pap root that put this answer in place of any earlier one. None only takes that away."""
    subject, is_affirmed = without_negation(check)
    own = [each for each in stated_evidence(model) if each.is_own]
    earlier = [each for each in own if each.subject == subject]
    kept = next(
        (each for each in earlier if is_yes is not None and each.holds == (is_yes == is_affirmed)), None
    )
    edits: list[Edit] = []
    if is_yes is not None and kept is None:
        text = statement_for(evidence_for(model.fault_model, check, is_yes))
        if earlier:
            edits.append(Edit((kept := earlier[0]).statement.span, text))
        else:
            places = [each.statement.span for each in own] or _above_expectations(model)
            edits.append(appending(model, places, [text]))
    gone = (each.statement for each in earlier if each is not kept)
    return (*edits, *(edit for each in gone for edit in removing(model.root, each).edits))


def _above_expectations(model: Model) -> list[Span]:
    """A case's first answer goes at its top."""
    return [model.case.name_span] if model.case else []

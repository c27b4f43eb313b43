"""Code actions: quick fixes, and the questions that can be asked at the cursor."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias

from pap_lsp.analysis.diagnosis.asking import recording_fixes
from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.fixes import pin_fixes
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.verdict import Verdict, Verdicts, file_name
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Fix, Span

SOLVE = "pap.solve"
CANCEL = "pap.cancel"
SHOW_ALTERNATIVE = "pap.showAlternative"
EXPLAIN_MANIFESTATION = "pap.explainManifestation"
WHY_NOT = "pap.whyNot"
NEXT_CHECKS = "pap.nextChecks"
WHY_NO_EXPLANATION = "pap.whyNoExplanation"
GRAPH = "pap.graph"

# A menu must stay short enough to read, however much is selected.
_BEST_CHECKS = 2
_MOST_FIXES = 50
_MOST_STATEMENTS = 20


@dataclass(frozen=True)
class Command:
    """A command to run on the document. The start of `at` is its `position`."""

    title: str
    name: str
    arguments: Mapping[str, object] = field(default_factory=dict)
    at: Span | None = None


@dataclass(frozen=True)
class Change:
    """An edit to the document, and the finding that it mends, if any."""

    fix: Fix
    finding: Finding | None = None


Action: TypeAlias = Command | Change


def actions(
    model: Model, verdicts: Verdicts, subject: Verdicts, selection: Span, is_asked: bool
) -> Iterator[Action]:
    """`subject` is the document that questions go to, which for a library is one that includes it."""
    verdict, statements = verdicts.at(selection.line), statements_under(model.root, selection)
    findings = verdict.analysis.findings if verdict else ()
    nearby = (each for each in findings if each.path == model.root.path and _meet(each.span, selection))
    for finding in islice((each for each in nearby if each.fixes), _MOST_FIXES):
        yield from (Change(fix, finding) for fix in finding.fixes)
    for statement in statements:
        name = shortened(statement.name)
        if statement.kind == "manifestation":
            yield Command(f"Explain manifestation {name}", EXPLAIN_MANIFESTATION, at=statement.span)
        elif statement.kind == "hypothesis":
            case = subject.case_at(selection.line if subject is verdicts else None)
            asked, answer = subject.problems.get(case, model), subject.known.get(case)
            where = "" if subject is verdicts else f" in {file_name(asked.root.path)}"
            chosen = answer.analysis.chosen if answer else ()
            if asked.manifestations and all(each.formula != statement.formula for each in chosen):
                yield Command(f"Why not {name}{where}?", WHY_NOT, at=statement.span)
    # Unless the user asks, rules and comments get no light bulb for what concerns the whole model.
    on_expectation = any(_meet(expected.span, selection) for expected in model.expectations)
    if verdict and (is_asked or on_expectation or any(each.kind != "rule" for each in statements)):
        yield from _about_verdict(verdict, statements, selection)


def statements_under(file: Document, selection: Span) -> list[Statement]:
    """The statement that holds the selection, or else the first few on its lines."""
    holding = file.statement_at(selection.line, selection.column)
    if holding and holding.span.touches(selection.end_line, selection.end_column):
        return [holding]
    last = selection.end_line - (selection.end_line > selection.line and selection.end_column == 0)
    others = (other for other in file.statements(selection.line, last) if other != holding)
    return [*filter(None, [holding]), *islice(others, _MOST_STATEMENTS)]


def _about_verdict(verdict: Verdict, statements: Sequence[Statement], selection: Span) -> Iterator[Action]:
    analysis, ranking = verdict.analysis, verdict.ranking
    has_no_rival = ranking and ranking.complete and len(ranking.explanations) == 1
    if analysis.status in ("no-solution", "inconsistent"):
        yield Command("Why is there no explanation?", WHY_NO_EXPLANATION)
    elif analysis.status == "optimal" and not has_no_rival:
        yield Command("Show the next explanation", SHOW_ALTERNATIVE, {"step": 1})
        if verdict.index:
            yield Command("Show the previous explanation", SHOW_ALTERNATIVE, {"step": -1})
        yield Command("What to check next", NEXT_CHECKS)
        atoms = (atom for statement in statements for atom in statement.atoms)
        under_cursor = {atom.name for atom in atoms if atom.span.touches(*selection[:2])}
        for rank, check in enumerate(verdict.checks.checks if verdict.checks else ()):
            if rank < _BEST_CHECKS or check.atom in under_cursor:
                yield from map(Change, recording_fixes(analysis.model, check))
    yield from map(Change, pin_fixes(analysis))


def _meet(span: Span, selection: Span) -> bool:
    return span.line <= selection.end_line and selection.line <= span.end_line

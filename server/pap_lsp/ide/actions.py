"""Code actions: quick fixes, and the questions that can be asked at the cursor."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeAlias

from pap_lsp.analysis import solving
from pap_lsp.analysis.fixes import pin_fixes
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.troubleshooting.checks import next_checks
from pap_lsp.analysis.troubleshooting.recording import recording_fixes
from pap_lsp.analysis.troubleshooting.reports import reported_checks
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.verdict import Verdicts, file_name
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Fix, Span

SOLVE = "pap.solve"
CANCEL = "pap.cancel"
SHOW_ALTERNATIVE = "pap.showAlternative"
EXPLAIN_MANIFESTATION = "pap.explainManifestation"
WHY_NOT = "pap.whyNot"
NEXT_CHECKS = "pap.nextChecks"
PROCEDURE = "pap.procedure"
TESTABILITY = "pap.testability"
WHY_NO_EXPLANATION = "pap.whyNoExplanation"
GRAPH = "pap.graph"
SELECT_CASE = "pap.selectCase"
RUN_CASES = "pap.runCases"

# A menu must stay short enough to read, however much is selected.
_MOST_FIXES = 50
_MOST_STATEMENTS = 20
_MOST_OF_A_LINE = 8


@dataclass(frozen=True)
class Command:
    """A command to run on the document. The start of `at` is its `position`."""

    title: str
    name: str
    arguments: Mapping[str, object] = field(default_factory=dict)
    at: Span | None = None


@dataclass(frozen=True)
class Change:
    """An edit to the document, and the diagnostic that it mends, if any."""

    fix: Fix
    diagnostic: SourceDiagnostic | None = None


Action: TypeAlias = Command | Change


def actions(
    model: Model, verdicts: Verdicts, subject: tuple[Verdicts, str], selection: Span, is_asked: bool
) -> Iterator[Action]:
    """`subject` is the document that why-not goes to, and the path that this file has in it.

    For a library, that is one which includes it.
    """
    case, statements = verdicts.case_at(selection.line), statements_under(model.root, selection)
    for statement in statements:
        if statement.kind == "manifestation":
            title = f"Explain manifestation {shortened(statement.name)}"
            yield Command(title, EXPLAIN_MANIFESTATION, at=statement.span)
    nearby = (each for each in verdicts.diagnostics() if each.fixes and _meet(each.span, selection))
    for diagnostic in islice(nearby, _MOST_FIXES):
        yield from (Change(fix, diagnostic) for fix in diagnostic.fixes)
    yield from _why_nots(verdicts, *subject, selection)
    # Unless the user asks, rules and comments get no light bulb for what concerns the whole model.
    on_expectation = any(_meet(expected.span, selection) for expected in model.root.expectations)
    is_apt = is_asked or on_expectation or any(each.keyword != "rule" for each in statements)
    if is_apt and (analysis := verdicts.known.get(case)):
        for action in _about_verdict(analysis, statements, selection):
            if verdicts.cases and isinstance(action, Command):
                action = replace(action, arguments={**action.arguments, "case": case})
            yield action


def _why_nots(own: Verdicts, asked: Verdicts, path: str, selection: Span) -> Iterator[Command]:
    case = asked.case_at(selection.line if asked is own else None)
    model = asked.problems[case]
    places = [] if asked is own else [file_name(model.root.path)]
    if case is not None and (places or model.root.block_at(selection.line) != model.case):
        places.insert(0, f"the case {shortened(case)}")
    where = f" in {' of '.join(places)}" if places else ""
    chosen = {each.formula for each in asked.analysis_of(case).chosen.values()}
    for span, hypotheses in hypotheses_under(model, path, selection) if model.manifestations else ():
        for each in islice((each for each in hypotheses if each.formula not in chosen), _MOST_OF_A_LINE):
            arguments = {"hypothesis": each.name} if each.body or each.keyword == "modes" else {}
            yield Command(f"Why not {shortened(each.name)}{where}?", WHY_NOT, arguments, span)


def hypotheses_under(model: Model, path: str, selection: Span) -> Iterator[tuple[Span, list[Statement]]]:
    """For each statement there, where it is and the model's hypotheses that it gives, default modes last.

    An instance gives all that it makes, a component's line each copy, and `modes` the one pointed at.
    """
    file = model.documents[path]

    def made_on(line: int) -> list[Statement]:
        made = (each for each in model.statements_at(path, line) if each.kind == "hypothesis")
        return sorted(made, key=lambda each: (each.is_default_mode, each.cost or 0))

    written = statements_under(file, selection)
    for line, statement in {each.line: each for each in written if each.keyword == "modes"}.items():
        made = made_on(line)
        pointed = [each for each in made if each.original.span.touches(*selection[:2])]
        yield (pointed[0].original if pointed else statement).span, pointed or made
    for statement in (each for each in written if each.keyword == "hypothesis"):
        copies = [each for each in made_on(statement.line) if each.original.index == statement.index]
        yield statement.span, copies
    instances = (each for each in file.instances if _meet(each.span, selection))
    for instance in islice(instances, _MOST_STATEMENTS):
        yield instance.span, made_on(instance.span.line)


def statements_under(file: Document, selection: Span) -> list[Statement]:
    """The statement that holds the selection, or else the first few on its lines."""
    holding = file.statement_at(selection.line, selection.column)
    if holding and holding.span.touches(selection.end_line, selection.end_column):
        return [holding]
    last = selection.end_line - (selection.end_line > selection.line and selection.end_column == 0)
    others = (other for other in file.statements(selection.line, last) if other != holding)
    return [*filter(None, [holding]), *islice(others, _MOST_STATEMENTS)]


def _about_verdict(analysis: Analysis, statements: Sequence[Statement], selection: Span) -> Iterator[Action]:
    ranking, checks = solving.ranked_so_far.known(analysis), next_checks.known(analysis)
    is_the_only_one = ranking and ranking.complete and len(ranking.explanations) == 1
    if analysis.status in ("no-solution", "inconsistent"):
        yield Command("Why is there no explanation?", WHY_NO_EXPLANATION)
    elif analysis.status == "optimal" and not is_the_only_one:
        yield Command("Show the next explanation", SHOW_ALTERNATIVE, {"step": 1})
        if analysis.rank:
            yield Command("Show the previous explanation", SHOW_ALTERNATIVE, {"step": -1})
        yield Command("What to check next", NEXT_CHECKS)
        atoms = (atom for statement in statements for atom in statement.atoms)
        under_cursor = {atom.name for atom in atoms if atom.span.touches(*selection[:2])}
        reported = [best for best, *_ in reported_checks(checks)] if checks else []
        for check in checks.checks if checks else ():
            if check in reported or check.atom in under_cursor:
                yield from map(Change, recording_fixes(analysis.model, check))
    yield from map(Change, pin_fixes(analysis))


def _meet(span: Span, selection: Span) -> bool:
    return span.line <= selection.end_line and selection.line <= span.end_line

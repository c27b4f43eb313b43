"""What the analysis says about a place. Spans count from 0, as the language's do."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, TypeAlias

from pap_lsp.analysis.result import Diagnostic, RelatedPlace, Severity
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.source.spans import Fix, Mistake, Related, Span

Tag: TypeAlias = Literal["unnecessary"]

CODES: dict[str, tuple[Severity, str]] = {
    "syntax": ("error", "The text does not follow the grammar."),
    "include": ("error", "An included file cannot be used."),
    "encoding": ("error", "The file's bytes cannot be read as text."),
    "limit": ("error", "The input is past a stated limit."),
    "duplicate-label": ("error", "Two statements have the same label."),
    "mixed-weights": ("error", "Some hypotheses have a probability, and others have none."),
    "component": ("error", "A component, or an instance of one, cannot be used."),
    "tree": ("error", "A fault tree is incomplete or contradicts itself."),
    "table": ("error", "A table cannot be read as faults and symptoms."),
    "unsupported": ("error", "The file uses a construct that cannot be honoured."),
    "inconsistent-theory": ("error", "These rules contradict each other."),
    "refuted-manifestation": ("error", "The rules contradict these manifestations."),
    "no-solution": ("error", "No hypotheses explain these manifestations."),
    "expectation-failed": ("error", "The answer is not the expected one."),
    "timeout": ("warning", "Time ran out before the answer was proved."),
    "truncated": ("warning", "The file has fewer clauses than its header declares."),
    "empty": ("warning", "The model has no statement."),
    "impossible-hypothesis": ("warning", "The rules contradict this hypothesis."),
    "redundant-hypothesis": ("warning", "The rules already imply this hypothesis."),
    "unused-hypothesis": ("warning", "Nothing connects this hypothesis to a manifestation."),
    "duplicate-statement": ("warning", "This statement repeats another."),
    "possible-typo": ("warning", "This name is used once and resembles another."),
    "explanation": ("hint", "The chosen hypotheses that give this manifestation."),
    "ruled-out": ("hint", "An observation excludes this hypothesis."),
    "confirmed": ("hint", "An observation entails this hypothesis."),
    "expected-no-solution": ("hint", "Why there is no explanation, in a model that expects none."),
}
"""Each code's severity and meaning."""


@dataclass(frozen=True)
class Finding:
    """The message is plain text of bounded length, and may quote the user's. Fixes edit `path`."""

    code: str
    message: str
    path: str
    span: Span
    related: tuple[Related, ...] = ()
    fixes: tuple[Fix, ...] = ()
    tags: tuple[Tag, ...] = ()
    is_echo: bool = False
    """Whether it only repeats, on an `include` line, what is found in the included file."""
    is_note: bool = False
    """Whether it says how a file was understood, which is a hint whatever its code."""

    @property
    def severity(self) -> Severity:
        return "hint" if self.is_note else CODES[self.code][0]


def finding_of(mistake: Mistake) -> Finding:
    fixes = (mistake.fix,) if mistake.fix else ()
    return Finding(mistake.code, mistake.message, mistake.path, mistake.span, mistake.related, fixes)


def finding_on(
    statement: Statement,
    code: str,
    message: str,
    related: Iterable[Related] = (),
    fixes: tuple[Fix, ...] = (),
) -> Finding:
    """One on what an instance made shows on the instance's line, and points on to the component's."""
    if body := statement.body:
        related = (Related(body.path, body.span, f"{quoted(statement.name)} comes from this line"), *related)
    return Finding(code, message, statement.path, statement.span, tuple(related), fixes)


def diagnostics_of(findings: Iterable[Finding], documents: Mapping[str, Document]) -> tuple[Diagnostic, ...]:
    def related(path: str, span: Span, message: str) -> RelatedPlace:
        place, sheet = _from_one(documents.get(path), span)
        return RelatedPlace(path, *place, message, sheet)

    def diagnostic(found: Finding) -> Diagnostic:
        place, sheet = _from_one(documents.get(found.path), found.span)
        others = tuple(related(*each) for each in found.related)
        return Diagnostic(found.code, found.severity, found.message, found.path, *place, others, sheet)

    return tuple(map(diagnostic, findings))


def _from_one(document: Document | None, span: Span) -> tuple[tuple[int, int, int, int], str | None]:
    if document and (cell := document.cell_of(span)):
        return (cell.row, cell.column, cell.row, cell.column + 1), cell.sheet
    return (span.line + 1, span.column + 1, span.end_line + 1, span.end_column + 1), None


MOST_WARNINGS = 50
"""Of each code. A generated model may earn a warning on every line, and the first few say it all."""


def capped(findings: Iterable[Finding], most: int = MOST_WARNINGS) -> list[Finding]:
    shown = list(islice(findings, most + 1))
    if len(shown) > most:
        shown.pop()
        shown[-1] = replace(
            shown[-1], message=f"{shown[-1].message} More {shown[-1].severity}s like this are left out."
        )
    return shown

"""What the analysis says about a place. Spans count from 0, as the language's do."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, TypeAlias

from pap_lsp.analysis.result import Diagnostic, RelatedPlace, Severity
from pap_lsp.source.spans import Fix, Mistake, Related, Span

Tag: TypeAlias = Literal["unnecessary"]

CODES: dict[str, tuple[Severity, str]] = {
    "syntax": ("error", "The text does not follow the grammar."),
    "include": ("error", "An included file cannot be used."),
    "encoding": ("error", "The file's bytes cannot be read as text."),
    "limit": ("error", "The input is past a stated limit."),
    "duplicate-label": ("error", "Two statements have the same label."),
    "inconsistent-theory": ("error", "These rules contradict each other."),
    "refuted-manifestation": ("error", "The rules contradict these manifestations."),
    "no-solution": ("error", "No hypotheses explain these manifestations."),
    "expectation-failed": ("error", "The answer is not the expected one."),
    "timeout": ("warning", "Time ran out before the answer was proved."),
    "truncated": ("warning", "The file has fewer clauses than its header declares."),
    "impossible-hypothesis": ("warning", "The rules contradict this hypothesis."),
    "redundant-hypothesis": ("warning", "The rules already imply this hypothesis."),
    "unused-hypothesis": ("warning", "Nothing connects this hypothesis to a manifestation."),
    "duplicate-statement": ("warning", "This statement repeats another."),
    "possible-typo": ("warning", "This name is used once and resembles another."),
    "explanation": ("hint", "The chosen hypotheses that give this manifestation."),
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

    @property
    def severity(self) -> Severity:
        return CODES[self.code][0]


def finding_of(mistake: Mistake) -> Finding:
    fixes = (mistake.fix,) if mistake.fix else ()
    return Finding(mistake.code, mistake.message, mistake.path, mistake.span, mistake.related, fixes)


def diagnostics_of(findings: Iterable[Finding]) -> tuple[Diagnostic, ...]:
    return tuple(
        Diagnostic(
            found.code,
            found.severity,
            found.message,
            found.path,
            *_from_one(found.span),
            tuple(RelatedPlace(path, *_from_one(span), message) for path, span, message in found.related),
        )
        for found in findings
    )


def _from_one(span: Span) -> tuple[int, int, int, int]:
    return span.line + 1, span.column + 1, span.end_line + 1, span.end_column + 1


MOST_WARNINGS = 50
"""Of each code."""


def capped(findings: Iterable[Finding]) -> list[Finding]:
    shown = list(islice(findings, MOST_WARNINGS + 1))
    if len(shown) > MOST_WARNINGS:
        shown.pop()
        shown[-1] = replace(shown[-1], message=f"{shown[-1].message} More warnings like this are left out.")
    return shown

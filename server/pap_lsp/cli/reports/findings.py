"""Errors and warnings for the text report, each with the source that it is about."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TypeAlias

from pap_lsp.analysis.findings import Finding, finding_of
from pap_lsp.cli.reports.excerpt import Mark, excerpt
from pap_lsp.cli.reports.layout import wrapped
from pap_lsp.cli.terminal import Style, Tone, counted, defuse, style_of
from pap_lsp.formats.document import Document
from pap_lsp.source.spans import Mistake

Documents: TypeAlias = Mapping[str, Document]

# One cause gives a finding on each statement involved. An editor needs them all; a reader needs one.
_SHARED_CAUSES = ("inconsistent-theory", "refuted-manifestation", "no-solution", "expected-no-solution")
_MOST_OF_ONE_CODE = 20
_MOST_MARKS = 30
_ONLY_NAMES_THE_STATEMENT = re.compile(r"The \w+ '.*'")
_HEADINGS: dict[str, tuple[str, Tone]] = {
    "error": ("error", "error"),
    "warning": ("warning", "warning"),
    "hint": ("note", "accent"),
}


def show_mistakes(mistakes: Iterable[Mistake], documents: Documents) -> None:
    """On stderr, for the modes whose stdout is a model."""
    for block in finding_blocks(map(finding_of, mistakes), documents, style_of(sys.stderr)):
        print(defuse("\n".join(block)), end="\n\n", file=sys.stderr)


def finding_blocks(findings: Iterable[Finding], documents: Documents, style: Style) -> Iterator[list[str]]:
    """Findings of a kind stand together, and warnings come last."""
    by_code: dict[str, list[Finding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda one: one.severity == "warning"):
        by_code[finding.code].append(finding)
    for code, alike in by_code.items():
        if code in _SHARED_CAUSES:
            yield _block(alike, documents, style)
            continue
        for finding in alike[:_MOST_OF_ONE_CODE]:
            yield _block([finding], documents, style)
        if hidden := len(alike[_MOST_OF_ONE_CODE:]):
            yield [style.paint(f"{hidden:,} more of {code} not shown: --format json lists them.", "faint")]


def headline(severity: str, code: str, message: str, style: Style) -> list[str]:
    word, tone = _HEADINGS[severity]
    label = f"{word}[{code}]"
    first, *rest = wrapped(f"{label}: ", style.plain(message), style, indent=2)
    return [style.paint(label, tone) + first.removeprefix(label), *rest]


def _block(findings: Sequence[Finding], documents: Documents, style: Style) -> list[str]:
    first = findings[0]
    message = first.message
    marks = {(one.path, one.span): Mark(one.path, one.span) for one in findings}
    if first.code == "inconsistent-theory" and len(findings) > 1:
        message = "These rules cannot all be true. Changing or removing any one ends this conflict."
    for path, span, label in first.related:
        label = "" if _ONLY_NAMES_THE_STATEMENT.fullmatch(label) else label
        marks.setdefault((path, span), Mark(path, span, label, is_primary=False))
    rows = headline(first.severity, first.code, message, style)
    rows += _excerpts(list(marks.values()), documents, _HEADINGS[first.severity][1], style)
    for remedy in _remedies(first):
        rows += wrapped("  possible fix: ", style.plain(remedy), style)
    return rows


def _remedies(finding: Finding) -> list[str]:
    if finding.code == "timeout":
        return ["Raise --timeout, or give 0 for no limit"]
    # Changing an expectation to match is rarely the cure for a failed one.
    return [] if finding.code == "expectation-failed" else [fix.title for fix in finding.fixes]


def _excerpts(marks: Sequence[Mark], documents: Documents, tone: Tone, style: Style) -> Iterator[str]:
    shown = marks[:_MOST_MARKS]
    rank = {path: number for number, path in enumerate(dict.fromkeys(mark.path for mark in shown))}
    gutter = 1 + max(len(str(mark.span.end_line + 1)) for mark in shown)
    in_order = sorted(shown, key=lambda mark: (rank[mark.path], mark.span))
    for path, group in groupby(in_order, key=lambda mark: mark.path):
        here = list(group)
        line, column, *_ = next((mark for mark in here if mark.is_primary), here[0]).span
        arrow = style.paint(style.glyph(" ┌─", "-->"), "faint")
        yield f"{'':{gutter}}{arrow} {style.plain(path)}:{line + 1}:{column + 1}"
        document = documents.get(path)
        if document and document.text:
            for mark in here:
                yield from excerpt(mark, document.lines, gutter, tone, style)
    if hidden := len(marks) - len(shown):
        yield style.paint(f"{'':{gutter}} and {counted(hidden, 'more place')}: see --format json", "faint")

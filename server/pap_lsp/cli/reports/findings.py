"""Errors and warnings for the text report, each with the source that it is about."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.cli.reports.excerpt import Mark, excerpt
from pap_lsp.cli.reports.layout import wrapped
from pap_lsp.cli.terminal import Style, Tone, counted
from pap_lsp.language import Model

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


def finding_blocks(analysis: Analysis, style: Style) -> Iterator[list[str]]:
    """Errors come before warnings. The copies on `include` lines are left out, as each file is shown."""
    own = set(map(id, analysis.found))
    shown = [one for one in analysis.findings if id(one) in own and one.code != "explanation"]
    by_code: dict[str, list[Finding]] = defaultdict(list)
    for finding in sorted(shown, key=lambda one: one.severity == "warning"):
        by_code[finding.code].append(finding)
    for code, findings in by_code.items():
        if code in _SHARED_CAUSES:
            yield _block(findings, analysis.model, style)
            continue
        for finding in findings[:_MOST_OF_ONE_CODE]:
            yield _block([finding], analysis.model, style)
        if hidden := len(findings[_MOST_OF_ONE_CODE:]):
            yield [style.paint(f"{hidden:,} more of {code} not shown: --format json lists them.", "faint")]


def headline(severity: str, code: str, message: str, style: Style) -> list[str]:
    word, tone = _HEADINGS[severity]
    label = f"{word}[{code}]"
    first, *rest = wrapped(f"{label}: ", style.plain(message), style, indent=2)
    return [style.paint(label, tone) + first.removeprefix(label), *rest]


def _block(findings: Sequence[Finding], model: Model, style: Style) -> list[str]:
    first = findings[0]
    message = first.message
    marks = {(one.path, one.span): Mark(one.path, one.span) for one in findings}
    if first.code == "inconsistent-theory" and len(findings) > 1:
        message = "These rules cannot all be true. Changing or removing any one of them ends this conflict."
    for path, span, label in first.related:
        label = "" if _ONLY_NAMES_THE_STATEMENT.fullmatch(label) else label
        marks.setdefault((path, span), Mark(path, span, label, is_primary=False))
    rows = headline(first.severity, first.code, message, style)
    rows += _excerpts(list(marks.values()), model, _HEADINGS[first.severity][1], style)
    for fix in first.fixes if first.code != "expectation-failed" else ():
        rows += wrapped("  possible fix: ", style.plain(fix.title), style)
    return rows


def _excerpts(marks: Sequence[Mark], model: Model, tone: Tone, style: Style) -> Iterator[str]:
    shown = marks[:_MOST_MARKS]
    rank = {path: number for number, path in enumerate(dict.fromkeys(mark.path for mark in shown))}
    gutter = 1 + max(len(str(mark.span.end_line + 1)) for mark in shown)
    in_order = sorted(shown, key=lambda mark: (rank[mark.path], mark.span))
    for path, group in groupby(in_order, key=lambda mark: mark.path):
        here = list(group)
        line, column, *_ = next((mark for mark in here if mark.is_primary), here[0]).span
        arrow = style.paint(style.glyph(" ┌─", "-->"), "faint")
        yield f"{'':{gutter}}{arrow} {style.plain(path)}:{line + 1}:{column + 1}"
        document = model.documents.get(path)
        if document and document.text:
            for mark in here:
                yield from excerpt(mark, document.lines, gutter, tone, style)
    if hidden := len(marks) - len(shown):
        yield style.paint(f"{'':{gutter}} and {counted(hidden, 'more place')}: see --format json", "faint")

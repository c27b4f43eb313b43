"""Findings as LSP diagnostics."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from lsprotocol import types

from pap_lsp.analysis.findings import Finding
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable

if TYPE_CHECKING:
    from pap_lsp.lsp.server import Server

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "hint": types.DiagnosticSeverity.Hint,
}
_LATE_WARNINGS = frozenset(
    (
        "impossible-hypothesis",
        "redundant-hypothesis",
        "unused-hypothesis",
        "duplicate-statement",
        "possible-typo",
    )
)


def diagnostic_of(server: "Server", model: Model, finding: Finding) -> types.Diagnostic:
    diagnostic = types.Diagnostic(
        server.range(model.root, finding.span),
        printable(finding.message),
        _SEVERITIES[finding.severity],
        finding.code,
        source="pap",
    )
    if finding.related and server.supports("text_document.publish_diagnostics.related_information"):
        diagnostic.related_information = [
            types.DiagnosticRelatedInformation(
                server.location(model.documents[path], span), printable(message)
            )
            for path, span, message in finding.related
            if path in model.documents
        ]
    if "unnecessary" in finding.tags and server.supports("text_document.publish_diagnostics.tag_support"):
        diagnostic.tags = [types.DiagnosticTag.Unnecessary]
    return diagnostic


def surviving_warnings(
    findings: Sequence[Finding], old: Sequence[str], new: Sequence[str]
) -> Iterator[Finding]:
    """The warnings on lines that an edit left alone. They stand in until the new ones are known."""
    for finding in findings:
        if finding.code not in _LATE_WARNINGS:
            continue
        first, end = finding.span.line, finding.span.end_line + 1
        for shift in (0, len(new) - len(old)):
            if first + shift >= 0 and new[first + shift : end + shift] == old[first:end]:
                yield replace(finding, span=finding.span.moved(shift), related=(), fixes=())
                break

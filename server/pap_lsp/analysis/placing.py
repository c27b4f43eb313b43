"""Puts diagnostics on statements, and turns them into those of a result."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice

from pap_lsp.analysis.result import Diagnostic, RelatedPlace
from pap_lsp.formats.document import Document, Location
from pap_lsp.formats.notation import MOST_LISTED, is_bare, quote, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.model.notes import import_notes
from pap_lsp.model.uses import uses_in
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Fix, Related, Span, replacement, text_at


def diagnostic_on(
    statement: Statement,
    code: str,
    message: str,
    related: Iterable[Related] = (),
    fixes: tuple[Fix, ...] = (),
) -> SourceDiagnostic:
    """If an instance made the statement, this stands on the instance and points to the component."""
    if body := statement.body:
        related = (Related(body.path, body.span, f"{quoted(statement.name)} comes from this line"), *related)
    return SourceDiagnostic(code, message, statement.span, statement.path, tuple(related), fixes)


def timeout_diagnostic(model: Model, message: str) -> SourceDiagnostic:
    """The warning stands on the first manifestation, and in a case on the case's own first one."""
    own = model.own("manifestation")
    if model.case and not own:
        return SourceDiagnostic("timeout", message, model.case.name_span, model.case.path)
    first = model.manifestations[own[0]] if own else None
    path, span = (first.path, first.span) if first else (model.root.path, FILE_START)
    return SourceDiagnostic("timeout", message, span, path)


def diagnostics_of(
    diagnostics: Iterable[SourceDiagnostic], documents: Mapping[str, Document]
) -> tuple[Diagnostic, ...]:
    def located(path: str, span: Span) -> Location:
        return documents[path].location(span) if path in documents else Location.of(path, span)

    @cache
    def related(path: str, span: Span, message: str) -> RelatedPlace:
        at = located(path, span)
        return RelatedPlace(*at[:5], message, at.sheet)

    def public(found: SourceDiagnostic) -> Diagnostic:
        at, others = located(found.path, found.span), tuple(related(*each) for each in found.related)
        return Diagnostic(found.code, found.severity, found.message, *at[:5], others, at.sheet)

    return tuple(map(public, diagnostics))


MOST_WARNINGS = 50
"""Each code gets at most this many. A generated model may earn a warning on every line."""


def first_few(diagnostics: Iterable[SourceDiagnostic], most: int = MOST_WARNINGS) -> list[SourceDiagnostic]:
    """If any are left out, the last one says so."""
    shown = list(islice(diagnostics, most + 1))
    if len(shown) > most:
        shown.pop()
        shown[-1] = shown[-1]._replace(
            message=f"{shown[-1].message} More {shown[-1].severity}s like this are left out."
        )
    return shown


def of_reading(model: Model) -> Iterator[SourceDiagnostic]:
    """What is known of a model before it is solved."""
    yield from (_with_imported_name(model, diagnostic) for diagnostic in model.diagnostics)
    yield from import_notes(model)


def _with_imported_name(model: Model, diagnostic: SourceDiagnostic) -> SourceDiagnostic:
    """A name that a tree or a sheet has, such as `valve-1`, needs quotes and no other change."""
    imported = [document for document in model.documents.values() if document.traits.is_imported]
    if not (imported and diagnostic.fix and diagnostic.code == "syntax"):
        return diagnostic
    name = text_at(model.documents[diagnostic.path].lines, diagnostic.span)
    if is_bare(name) or not any(uses_in(document, name) for document in imported):
        return diagnostic
    return diagnostic._replace(fixes=(replacement("Put the name in quotes", diagnostic.span, quote(name)),))


def on_include_lines(model: Model, diagnostics: list[SourceDiagnostic]) -> list[SourceDiagnostic]:
    groups = defaultdict(list)
    for diagnostic in diagnostics:
        if not diagnostic.is_note and (include := model.included_by.get(diagnostic.path)):
            groups[include, diagnostic.code].append(diagnostic)
    echoes = []
    for (include, code), (first, *others) in groups.items():
        more = f" (And {len(others):,} more like it.)" if others else ""
        file = os.path.basename(first.path)
        place = model.documents[first.path].location(first.span).words
        message = f"In {quoted(file)}, {place}: {first.message}{more}"
        related = (Related(one.path, one.span, one.message) for one in (first, *others[: MOST_LISTED - 1]))
        echoes.append(
            SourceDiagnostic(code, message, include.span, include.path, tuple(related), is_echo=True)
        )
    return echoes

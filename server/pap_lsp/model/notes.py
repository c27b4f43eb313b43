"""Shows how a tree or table was understood on the line that includes it, with fixes to that line."""

from collections.abc import Iterator

from pap_lsp.formats.document import Document, Note, SettingsFix
from pap_lsp.formats.import_settings import print_include, print_settings
from pap_lsp.formats.notation import quoted
from pap_lsp.formats.statements import Include
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Fix, Related, Span, replacement


def import_notes(model: Model, doubts: bool = False) -> Iterator[SourceDiagnostic]:
    """The hints, or with `doubts` the warnings. A hint shows both in its file and on the include line."""
    code = "doubtful-import" if doubts else "table"
    for document in model.documents.values():
        for note in (each for each in document.notes if each.is_doubt == doubts):
            own = SourceDiagnostic(code, note.message, note.span, document.path, is_note=not doubts)
            if document is model.root or not doubts:
                yield own
            for include, path in model.targets.items():
                if path == document.path and note.settings in (None, include.settings):
                    yield _on_include(own, note, include, model)


def _on_include(own: SourceDiagnostic, note: Note, include: Include, model: Model) -> SourceDiagnostic:
    fixes = tuple(_fix(each, include, model.documents[include.path]) for each in note.fixes)
    moved = own._replace(related=(Related(own.path, own.span, own.message),), is_echo=own.is_note)
    if note.is_doubt:
        place = model.documents[own.path].location(own.span).words
        moved = moved._replace(message=f"In {quoted(include.target)}, {place}: {own.message}")
    elif include.path != model.root.path:
        include, fixes = model.included_by[include.path], ()
    return moved._replace(span=include.span, path=include.path, fixes=fixes)


def _fix(fix: SettingsFix, include: Include, file: Document) -> Fix:
    if fix.adds_line:
        # A comment stays with the line that it is on.
        line, end = include.span.end_line, len(file.lines[include.span.end_line])
        return replacement(
            fix.title, Span(line, end, line, end), "\n" + print_include(include.target, fix.settings)
        )
    settings = f" {print_settings(fix.settings)}".rstrip()
    return replacement(fix.title, include.target_span.end.to(include.span), settings)

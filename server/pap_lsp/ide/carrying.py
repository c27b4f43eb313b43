"""Carries a case's verdict over an edit that left its problem alone, so that only edited cases are solved."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, pairwise

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import KINDS
from pap_lsp.ide.verdict import LINT_CODES, CaseName, Verdict, Verdicts
from pap_lsp.model.model import Model
from pap_lsp.model.source_map import Segment, SourceMap
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Edit, Related, Span


def carried(earlier: Mapping[CaseName, Verdict], now: Verdicts) -> Verdicts:
    """`now`, with each earlier verdict whose problem is equal and is still written in the same words.

    The words matter because diagnostics quote labels and `expect` lines, which a problem does not hold.
    """

    @cache
    def shared_moves(old: Document, new: Document) -> dict[int, int] | None:
        return _moves(old, _outside_cases(old), new, _outside_cases(new))

    known, same_shared = {}, cache(_same_values)
    for case, new in now.problems.items():
        verdict = earlier.get(case)
        if verdict is None or verdict.at_best or not _same_includes(old := verdict.analysis.model, new):
            continue
        outside = shared_moves(old.root, new.root)
        inside = _moves(old.root, _in_case(old), new.root, _in_case(new))
        if outside is not None and inside is not None and _same_problem(old, new, same_shared):
            try:
                known[case] = _placed(verdict, new, inside, outside)
            except KeyError:
                # A diagnostic rests on a line that states nothing, whose new place is not known.
                continue
    return replace(now, known=known)


def _same_problem(old: Model, new: Model, same_shared: Callable[[SourceMap, SourceMap], bool]) -> bool:
    """A case is compared part by part, so that the shared statements are compared once for all."""
    if new.case is None:
        return old.problem == new.problem
    parts = zip(old.source_map.segments, new.source_map.segments, strict=True)
    return all(
        same_shared(before, after)
        if isinstance(before, SourceMap) and isinstance(after, SourceMap)
        else _same_values(before, after)
        for before, after in parts
    )


def _same_values(old: Segment, new: Segment) -> bool:
    return all(old.values(kind) == new.values(kind) for kind in KINDS)


def _same_includes(old: Model, new: Model) -> bool:
    """The loader gives the same document for as long as a file is unchanged."""
    files = [[file for file in model.documents.values() if file is not model.root] for model in (old, new)]
    return files[0] == files[1]


def _outside_cases(file: Document) -> list[int]:
    blocks = [(-1, -1), *((case.span.line, case.span.end_line) for case in file.cases), (len(file.lines), 0)]
    return list(chain.from_iterable(range(end + 1, start) for (_, end), (start, _) in pairwise(blocks)))


def _in_case(model: Model) -> Sequence[int]:
    return range(model.case.span.line, model.case.span.end_line + 1) if model.case else ()


def _moves(
    old: Document, before: Sequence[int], new: Document, after: Sequence[int]
) -> dict[int, int] | None:
    """The new number of each of these lines, or None if they differ in more than comments and blank lines."""

    def are_equal() -> bool:
        return list(map(old.lines.__getitem__, before)) == list(map(new.lines.__getitem__, after))

    if not are_equal():
        before, after = _stating(old, before), _stating(new, after)
        if not are_equal():
            return None
    return dict(zip(before, after, strict=True))


def _stating(file: Document, lines: Sequence[int]) -> list[int]:
    marks = file.traits.comment_marks
    return [line for line in lines if (text := file.lines[line].lstrip()) and not text.startswith(marks)]


def _placed(verdict: Verdict, model: Model, inside: Mapping[int, int], outside: Mapping[int, int]) -> Verdict:
    """The verdict about the new model. Lints are left to be found again, as they look at every case."""
    root = model.root.path

    def line_now(line: int) -> int:
        return inside[line] if line in inside else outside[line]

    def moved(path: str, span: Span) -> Span:
        if path != root:
            return span
        line, column, last, end = span
        takes_whole_lines = end == 0 and last > line
        return Span(line_now(line), column, line_now(last - takes_whole_lines) + takes_whole_lines, end)

    def placed(diagnostic: SourceDiagnostic) -> SourceDiagnostic:
        related = tuple(
            Related(path, moved(path, span), message) for path, span, message in diagnostic.related
        )
        fixes = tuple(
            fix._replace(edits=tuple(Edit(moved(diagnostic.path, span), text) for span, text in fix.edits))
            for fix in diagnostic.fixes
        )
        span = moved(diagnostic.path, diagnostic.span)
        is_in_place = (span, related, fixes) == (diagnostic.span, diagnostic.related, diagnostic.fixes)
        return diagnostic if is_in_place else diagnostic._replace(span=span, related=related, fixes=fixes)

    found = tuple(
        placed(diagnostic) for diagnostic in verdict.analysis.found if diagnostic.code not in LINT_CODES
    )
    return replace(verdict, analysis=replace(verdict.analysis, model=model, found=found), is_linted=False)

"""The editor's report on why there is no explanation, in Markdown."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from os.path import basename

from pap_lsp.analysis.diagnosis.answers import PartialAnswer
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.questions import partial_answer
from pap_lsp.analysis.stages import blame
from pap_lsp.analysis.style import Style, link
from pap_lsp.analysis.wording import members, shortened, weight
from pap_lsp.formats.notation import listed
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.escaping import code, escape
from pap_lsp.source.spans import Related, text_at
from pap_solver import Interrupted

_MOST_ITEMS = 50


def why_no_explanation(ask: Inquiry, uri_of: Callable[[str], str]) -> str:
    """A report, with the best partial answer."""
    blamed = blame(ask) if ask.solution.status in ("no-solution", "inconsistent") else ()
    with suppress(Interrupted):
        if ask.solution.status == "no-solution":
            partial_answer(ask)
    return "\n\n".join(_paragraphs(Analysis.of(ask), blamed, uri_of)) + "\n"


def _paragraphs(
    analysis: Analysis, blamed: Sequence[SourceDiagnostic], uri_of: Callable[[str], str]
) -> Iterator[str]:
    def as_written(diagnostic: SourceDiagnostic) -> Related:
        lines = analysis.model.documents[diagnostic.path].lines
        return Related(diagnostic.path, diagnostic.span, " ".join(text_at(lines, diagnostic.span).split()))

    def bullets(places: Sequence[Related], show: Callable[[str], str]) -> str:
        items = []
        for path, span, text in places[:_MOST_ITEMS]:
            location = analysis.model.documents[path].location(span)
            where = f"{basename(path)}, {location.words}"
            shown = link(where, uri_of(path), span.line + 1) if location.can_open else escape(where)
            items.append(f"- {show(text)} ({shown})")
        return "\n".join(items + [f"- and {len(places) - _MOST_ITEMS:,} more"] * (len(places) > _MOST_ITEMS))

    if not blamed:
        yield f"# {escape(analysis.summary)}"
        yield "This report is for models that are proved to have no explanation, and this one is not."
        return
    yield "# Why there is no explanation"
    statements = bullets(list(map(as_written, blamed)), lambda text: code(shortened(text)))
    if analysis.status == "inconsistent":
        yield "The rules contradict each other, so nothing can be explained until that is mended."
        yield from (
            escape(blamed[0].message) if len(blamed) == 1 else "These cannot all be true:",
            statements,
        )
        return
    yield from (escape(blamed[0].message), statements)
    if blamed[0].related:
        yield from ("## What stands in the way", bullets(blamed[0].related, escape))
    yield "## The best partial answer"
    yield from _partial_answer(partial_answer.known(analysis), Style(uri_of))


def _partial_answer(partial: PartialAnswer | None, style: Style) -> Iterator[str]:
    def names(some: Sequence[str]) -> str:
        return listed(some, lambda name: code(shortened(name)), _MOST_ITEMS)

    if partial is None:
        yield "Time ran out before it was found."
    elif not partial.explained:
        yield "No manifestation can be explained, even alone."
    else:
        chosen = members(
            partial.hypotheses, partial.default_modes, lambda name: code(shortened(name)), _MOST_ITEMS
        )
        caveats = style.caveats(partial)
        total = len(partial.explained) + len(partial.unexplained)
        yield f"At most {len(partial.explained):,} of the {total:,} manifestations can be explained together."
        yield (
            f"- Explained: {names(partial.explained)}\n"
            f"- By: {chosen or 'the rules alone'}, at {weight(partial.cost, partial.probability)}"
            f"{'.' * bool(caveats)}{caveats}\n"
            f"- Left over: {names(partial.unexplained)}"
        )

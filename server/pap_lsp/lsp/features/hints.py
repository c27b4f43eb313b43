"""Inlay hints: the chosen hypotheses, and what explains each manifestation."""

from collections import defaultdict
from collections.abc import Iterator

from lsprotocol import types

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.formats.notation import print_cost
from pap_lsp.formats.statements import Statement
from pap_lsp.lsp.protocol import Encoded, rendered
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.wording import few
from pap_lsp.source.spans import Span

_STANDINGS = {"every": "in every tie", "some": "in some ties", "none": "in no cheapest explanation"}


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_INLAY_HINT)(_hints)


async def _hints(server: Server, params: types.InlayHintParams) -> Encoded:
    document = server.document(params.text_document.uri)
    revision = document.revision
    await revision.verdict_if_quick()
    analysis = revision.analysis
    if revision is not document.revision or analysis is None or analysis.explanation is None:
        return server.protocol.encode([])
    lines = range(params.range.start.line, params.range.end.line + 1)
    return await rendered(
        analysis, lambda: server.protocol.encode(_within(lines, server, revision, analysis))
    )


def _within(lines: range, server: Server, revision: Revision, analysis: Analysis) -> list[types.InlayHint]:
    labels = [
        *_on_hypotheses(revision, analysis, lines),
        *_on_includes(analysis),
        *_on_manifestations(analysis, lines),
    ]
    return [
        types.InlayHint(server.position(analysis.model.root, *span[2:]), label, padding_left=True)
        for span, label in sorted(labels)
        if span.end_line in lines
    ]


def _on_hypotheses(revision: Revision, analysis: Analysis, lines: range) -> Iterator[tuple[Span, str]]:
    assert analysis.explanation
    chosen, standings = set(analysis.explanation.hypotheses), revision.standings or ()
    rivals = {position for position, standing in enumerate(standings) if standing != "none"}
    mark = "✓ chosen" if analysis.status == "optimal" else "✓ best so far"
    of_total = f" of {print_cost(analysis.explanation.cost)}" * (len(chosen) > 1)
    names = _STANDINGS if revision.has_tie else _STANDINGS | {"every": "in the cheapest explanation"}
    for position in chosen | rivals:
        hypothesis = analysis.model.hypotheses[position]
        if _may_show(analysis, hypothesis, lines):
            words = [mark, f"cost {print_cost(hypothesis.cost or 0)}{of_total}"] if position in chosen else []
            # With the only cheapest explanation on show, the standings would just repeat the ticks.
            if standings and (revision.has_tie or revision.index):
                words.append(names[standings[position]])
            yield hypothesis.span, " · ".join(words)


def _on_includes(analysis: Analysis) -> Iterator[tuple[Span, str]]:
    names = defaultdict(list)
    for hypothesis in analysis.chosen:
        if include := analysis.model.included_by.get(hypothesis.path):
            names[include.span].append(f"{hypothesis.name} (cost {print_cost(hypothesis.cost or 0)})")
    return ((span, f"✓ {few(chosen)}") for span, chosen in names.items())


def _on_manifestations(analysis: Analysis, lines: range) -> Iterator[tuple[Span, str]]:
    for manifestation, support in zip(analysis.model.manifestations, analysis.supports, strict=False):
        if _may_show(analysis, manifestation, lines):
            names = [analysis.model.hypotheses[position].name for position in support]
            yield manifestation.span, f"← {few(names) or 'the rules alone'}"


def _may_show(analysis: Analysis, statement: Statement, lines: range) -> bool:
    """A cheap test, which saves finding the span of most statements that are out of sight."""
    return statement.path == analysis.model.root.path and statement.line < lines.stop

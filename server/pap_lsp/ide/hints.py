"""Inlay hints: the chosen hypotheses, and what explains each manifestation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.notation import listed, print_cost
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.verdict import Verdict, Verdicts
from pap_lsp.source.spans import Span

_STANDINGS = {"every": "in every tie", "some": "in some ties", "none": "in no cheapest explanation"}
# More would run off the screen.
_MOST_NAMES = 4


def hints(verdicts: Verdicts, lines: range) -> list[tuple[Span, str]]:
    """Each label, and the span that it follows, for those that end on these lines."""
    verdict = verdicts.at()
    if verdict is None or verdict.analysis.explanation is None:
        return []
    labels = [
        *_on_hypotheses(verdict, lines),
        *_on_includes(verdict.analysis),
        *_on_manifestations(verdict.analysis, lines),
    ]
    return sorted((span, label) for span, label in labels if span.end_line in lines)


def _on_hypotheses(verdict: Verdict, lines: range) -> Iterator[tuple[Span, str]]:
    analysis = verdict.analysis
    assert analysis.explanation
    chosen, standings = set(analysis.explanation.hypotheses), verdict.standings or ()
    rivals = {position for position, standing in enumerate(standings) if standing != "none"}
    mark = "✓ chosen" if analysis.status == "optimal" else "✓ best so far"
    of_total = f" of {print_cost(analysis.explanation.cost)}" * (len(chosen) > 1)
    names = _STANDINGS if verdict.has_tie else _STANDINGS | {"every": "in the cheapest explanation"}
    for position in chosen | rivals:
        hypothesis = analysis.model.hypotheses[position]
        if _may_show(analysis, hypothesis, lines):
            words = [mark, f"cost {print_cost(hypothesis.cost or 0)}{of_total}"] if position in chosen else []
            # With the only cheapest explanation on show, the standings would just repeat the ticks.
            if standings and (verdict.has_tie or verdict.index):
                words.append(names[standings[position]])
            yield hypothesis.span, " · ".join(words)


def _on_includes(analysis: Analysis) -> Iterator[tuple[Span, str]]:
    names = defaultdict(list)
    for hypothesis in analysis.chosen:
        if include := analysis.model.included_by.get(hypothesis.path):
            names[include.span].append(f"{hypothesis.name} (cost {print_cost(hypothesis.cost or 0)})")
    return ((span, f"✓ {_few(chosen)}") for span, chosen in names.items())


def _on_manifestations(analysis: Analysis, lines: range) -> Iterator[tuple[Span, str]]:
    for manifestation, support in zip(analysis.model.manifestations, analysis.supports, strict=False):
        if _may_show(analysis, manifestation, lines):
            names = [analysis.model.hypotheses[position].name for position in support]
            yield manifestation.span, f"← {_few(names) or 'the rules alone'}"


def _few(names: Sequence[str]) -> str:
    return listed(names, shortened, _MOST_NAMES)


def _may_show(analysis: Analysis, statement: Statement, lines: range) -> bool:
    """A cheap test, which saves finding the span of most statements that are out of sight."""
    return statement.path == analysis.model.root.path and statement.line < lines.stop

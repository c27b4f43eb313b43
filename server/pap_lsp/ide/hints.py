"""Inlay hints: the chosen hypotheses, and what explains each manifestation."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from pap_lsp.analysis import solving
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import members, shortened
from pap_lsp.formats.notation import listed, print_cost, print_probability
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.verdict import Verdicts
from pap_lsp.source.spans import Span

Hint: TypeAlias = tuple[Span, str]
"""A label, and the span that it follows."""

# More would run off the screen.
_MOST_NAMES = 4


def hints(verdicts: Verdicts, lines: range) -> list[Hint]:
    """Those that end on these lines. A case's lines show its own verdict, and the others the active one."""
    found: list[Hint] = []
    for case, analysis in verdicts.known.items():
        block = analysis.model.case
        is_in_sight = block and block.span.line < lines.stop and lines.start <= block.span.end_line
        if analysis.explanation and (case == verdicts.active or is_in_sight):
            every = _of_verdict(analysis, lines.stop)
            found += (hint for hint in every if verdicts.case_at(hint[0].line) == case)
    return sorted(hint for hint in found if hint[0].end_line in lines)


def _of_verdict(analysis: Analysis, stop: int) -> Iterator[Hint]:

    def may_show(statement: Statement) -> bool:
        """A cheap test, which saves finding the span of most statements that are out of sight."""
        return statement.path == analysis.model.root.path and statement.line < stop

    yield from _on_hypotheses(analysis, may_show)
    included = defaultdict(list)
    for hypothesis in analysis.chosen:
        if include := analysis.model.included_by.get(hypothesis.path):
            included[include.span].append(hypothesis)
    yield from ((span, _choice(chosen)) for span, chosen in included.items())
    for manifestation, support in zip(analysis.model.manifestations, analysis.supports, strict=False):
        if may_show(manifestation):
            givers = [analysis.model.hypotheses[position] for position in support]
            defaults = [each.name for each in givers if each.is_default_mode]
            names = members([each.name for each in givers], defaults, shortened, _MOST_NAMES)
            yield manifestation.span, f"← {names or 'the rules alone'}"


def _on_hypotheses(analysis: Analysis, may_show: Callable[[Statement], bool]) -> Iterator[Hint]:
    standings, has_tie = solving.standings.known(analysis) or (), solving.has_tie.known(analysis)
    assert analysis.explanation
    chosen, best = set(analysis.explanation.hypotheses), analysis.scale.best
    names = {
        "every": "in every tie" if has_tie else f"in the {best} explanation",
        "some": "in some ties",
        "none": f"in no {best} explanation",
    }
    mark = "✓ chosen" if analysis.status == "optimal" else "✓ best so far"
    total = _total(analysis) if len(chosen) > 1 else ""
    # The modes of a line, or all that an instance makes: the chosen, and their rivals by standing.
    groups: dict[int, dict[str, list[Statement]]] = defaultdict(lambda: defaultdict(list))
    for position in sorted(chosen.union(at for at, standing in enumerate(standings) if standing != "none")):
        if not may_show(hypothesis := analysis.model.hypotheses[position]):
            continue
        if hypothesis.body or hypothesis.keyword == "modes":
            standing = "" if position in chosen else names[standings[position]]
            groups[hypothesis.line][standing].append(hypothesis)
            continue
        words = [mark, hypothesis.weight + total] if position in chosen else []
        # With the only best explanation on show, the standings would just repeat the ticks.
        if standings and (has_tie or analysis.rank):
            words.append(names[standings[position]])
        yield hypothesis.span, " · ".join(words)
    for line, group in groups.items():
        # An instance's hypotheses each have its span, and a mode has only its own part of the line.
        on_line = (next(iter(group.values()))[0], *analysis.model.root.statements(line, line))
        span = max((statement.span for statement in on_line), key=lambda span: span.end)
        words = [_choice(group.pop(""))] if "" in group else []
        for standing, rivals in group.items():
            if leading := [each.name for each in rivals if not each.is_default_mode]:
                words.append(f"{listed(leading, shortened, _MOST_NAMES)} {standing}")
        if words:
            yield span, " · ".join(words)


def _total(analysis: Analysis) -> str:
    assert analysis.explanation
    if (probability := analysis.scale.probability(analysis.explanation.hypotheses)) is None:
        return f" of {print_cost(analysis.explanation.cost)}"
    return f", and {print_probability(probability)} with the others"


def _choice(chosen: Sequence[Statement]) -> str:
    """Only faults get a tick, so that they stand out among the parts that work."""
    faults = [f"{each.name} ({each.weight})" for each in chosen if not each.is_default_mode]
    if faults:
        return f"✓ {listed(faults, shortened, _MOST_NAMES)}"
    return listed([each.name for each in chosen], shortened, _MOST_NAMES)

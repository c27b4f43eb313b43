"""Inlay hints: the chosen and the likely hypotheses, what explains each manifestation, and each query."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from pap_lsp.analysis import solving
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import likeliest_first, posterior_in_words
from pap_lsp.analysis.wording import chance, shortened
from pap_lsp.formats.notation import listed, print_cost, print_probability
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.verdict import Verdicts
from pap_lsp.source.spans import Span

Hint: TypeAlias = tuple[Span, str]
"""A label, and the span that it follows."""

# More would run off the screen.
_MOST_NAMES = 4
# A hypothesis that is not chosen gets a hint from this posterior up.
_LIKELY = 0.01


def hints(verdicts: Verdicts, lines: range) -> list[Hint]:
    """The hints on these lines. A case's lines show its own verdict, and others the active one."""
    found: list[Hint] = []
    for case, analysis in verdicts.known.items():
        block = analysis.model.case
        is_in_sight = block and block.span.line < lines.stop and lines.start <= block.span.end_line
        if analysis.explanation and (case == verdicts.active or is_in_sight):
            every = _of_verdict(analysis, lines)
            found += (hint for hint in every if verdicts.case_at(hint[0].line) == case)
    return sorted(hint for hint in found if hint[0].end_line in lines)


def _of_verdict(analysis: Analysis, lines: range) -> Iterator[Hint]:
    model, caveats, found = analysis.model, analysis.caveats, analysis.posteriors

    def may_show(statement: Statement) -> bool:
        """A cheap test, which saves finding the span of most statements that are out of sight."""
        return statement.path == model.root.path and statement.line < lines.stop

    yield from _on_hypotheses(analysis, may_show)
    unaided = "the rules and observations" if analysis.confirmed else "the rules alone"
    for position, manifestation in zip(range(len(analysis.supports)), model.manifestations, strict=False):
        if position in caveats.dismissed_manifestations and may_show(manifestation):
            yield manifestation.span, "dismissed"
        elif may_show(manifestation):
            yield manifestation.span, f"← {analysis.givers(position, shortened, _MOST_NAMES) or unaided}"
    for positions, words in zip(
        caveats, ("relied on", "did not happen this time", "dismissed"), strict=False
    ):
        rules = (model.rules[at] for at in positions)
        yield from ((rule.span, words) for rule in rules if may_show(rule) and not rule.body)
    for query, posterior in zip(model.queries, found.queries if found else (), strict=False):
        if may_show(query):
            name = f"{shortened(query.name)} " if query.body else ""
            yield query.span, f"{name}= {chance(posterior.value, posterior.exact)}"


def _on_hypotheses(analysis: Analysis, may_show: Callable[[Statement], bool]) -> Iterator[Hint]:
    model, found, standings = analysis.model, analysis.posteriors, solving.standings.known(analysis) or ()
    assert analysis.explanation
    chosen, confirmed = set(model.problem.visible(analysis.explanation.hypotheses)), set(analysis.confirmed)
    tied = {at for at, standing in enumerate(standings) if standing != "none"}
    likely = {at for at in analysis.suspects if found and found.arose[at] >= _LIKELY}
    has_tie, best = bool(analysis.tie_words), analysis.scale.best
    standing_words = {
        "every": "in every tie" if has_tie else f"in the {best} explanation",
        "some": "in some ties",
        "none": f"in no {best} explanation",
    }
    # Beside a posterior, a tick would read as "confirmed".
    chosen_form = "chosen: {}" if found else "✓ {}"
    mark = "chosen" if found else "✓ chosen" if analysis.status == "optimal" else "✓ best so far"

    def posterior(position: int) -> str:
        return posterior_in_words(found, position) if found else ""

    def on_shared_line(positions: list[int]) -> str:
        """Only faults are marked, so that they stand out among the parts that work."""
        named = {at: shortened(model.hypotheses[at].name) for at in positions}
        faults = likeliest_first(found, analysis.scale.leading(positions))
        groups: dict[str, list[str]] = defaultdict(list)
        for at in sorted(faults, key=lambda at: at not in chosen):
            if at in chosen:
                groups[chosen_form].append(f"{named[at]} ({posterior(at) or model.hypotheses[at].weight})")
            elif at in confirmed:
                groups["{} confirmed"].append(named[at])
            elif found:
                groups["{}"].append(f"{named[at]} ({posterior(at)})")
            else:
                groups[f"{{}} {standing_words[standings[at]]}"].append(named[at])
        words = [form.format(listed(names, str, _MOST_NAMES)) for form, names in groups.items()]
        working = [] if chosen_form in groups else [named[at] for at in positions if at in chosen]
        return " · ".join(filter(None, [listed(working, str, _MOST_NAMES), *words]))

    total = _total(analysis) if len(analysis.explanation.hypotheses) > 1 and not found else ""
    # An include, an instance and a line of modes each stand for several hypotheses.
    shared: dict[Span, list[int]] = defaultdict(list)
    for position in sorted(chosen | confirmed | tied | likely):
        hypothesis = model.hypotheses[position]
        if include := model.included_by.get(hypothesis.path):
            if position not in tied or position in chosen or position in likely:
                shared[include.span].append(position)
        elif may_show(hypothesis) and (hypothesis.body or hypothesis.keyword == "modes"):
            # An instance's hypotheses each have its span, and a mode has only its own part of the line.
            on_line = (hypothesis, *model.root.statements(hypothesis.line, hypothesis.line))
            shared[max((each.span for each in on_line), key=lambda span: (span.end, span))].append(position)
        elif may_show(hypothesis):
            words = [posterior(position), "confirmed" * (position in confirmed)]
            words += [mark, "" if found else hypothesis.weight + total] if position in chosen else []
            # With the only best explanation on show, the standings would just repeat the ticks.
            if standings and (has_tie or analysis.rank) and (position in chosen or position in tied):
                words.append(standing_words[standings[position]])
            yield hypothesis.span, " · ".join(filter(None, words))
    yield from ((span, label) for span, positions in shared.items() if (label := on_shared_line(positions)))


def _total(analysis: Analysis) -> str:
    assert analysis.named
    if (probability := analysis.named.probability) is None:
        return f" of {print_cost(analysis.named.cost)}"
    return f", and {print_probability(probability)} with the others"

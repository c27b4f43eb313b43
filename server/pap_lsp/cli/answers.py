"""The answers to what the flags ask beyond the diagnosis, as titled lines of text."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING, TypeAlias

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import NamedExplanation, NamedPosteriors
from pap_lsp.analysis.wording import chance, members, weight
from pap_lsp.cli.terminal import Terminal, cell_width, table, wrapped

if TYPE_CHECKING:
    from pap_lsp.analysis.diagnosis.answers import Answer

TitledLines: TypeAlias = tuple[str, list[str]]

_STANDINGS = {"every": "in every {} explanation", "some": "in some {} explanations", "none": "in none"}
_MEASURES = {"birnbaum": "Birnbaum", "criticality": "criticality", "raw": "RAW", "rrw": "RRW"}


def listings(analysis: Analysis, terminal: Terminal) -> Iterator[TitledLines]:
    """The answers that are tables or lists. Their lines are indented to stand under a heading."""
    result = analysis.result
    if (partial := result.partial) and partial.explained:
        total = len(partial.explained) + len(partial.unexplained)
        assumed = _members(partial.hypotheses, partial.default_modes)
        rows = [
            ("assume", f"{assumed}, at {weight(partial.cost, partial.probability)}"),
            ("explained", ", ".join(partial.explained)),
            ("left over", ", ".join(partial.unexplained)),
        ]
        title = f"At best, {len(partial.explained):,} of the {total:,} manifestations can be explained"
        yield title, table(rows, terminal)
    if result.posteriors and "posteriors" in analysis.fields:
        yield "Every hypothesis, likeliest first", _posteriors(result.posteriors, terminal)
    if result.explanations and result.explanations_complete is not None:
        is_exact = not result.posteriors or result.posteriors.exact
        rows = [_ranked(rank, each, is_exact) for rank, each in enumerate(result.explanations, 1)]
        ending = "There are no others." if result.explanations_complete else "There may be others."
        yield f"Explanations, {analysis.scale.best} first", [*table(rows, terminal), f"    {ending}"]
    if result.standing:
        yield "Standing of each hypothesis", list(_standing(analysis, terminal))


def reports(answers: "Iterable[Answer | None]", terminal: Terminal) -> Iterator[TitledLines]:
    """The answers that the editor also shows as reports, in the same words."""
    for answer in filter(None, answers):
        # The diagnosis package takes as long to load as a small model takes to check.
        from pap_lsp.analysis.diagnosis.reports import as_text  # noqa: PLC0415

        if text := as_text(answer, ascii_only=not terminal.glyph("└", "")):
            title, *rows = map(terminal.plain, text.split("\n"))
            yield title, [f"  {row}".rstrip() for row in rows]


def for_html(analysis: Analysis) -> tuple[TitledLines, ...]:
    """The answers that have no layout of their own on the page, which shows their text."""
    result, plain = analysis.result, Terminal()
    return *listings(analysis, plain), *reports(
        (result.derivation, result.why_not, result.testability), plain
    )


def _posteriors(found: NamedPosteriors, terminal: Terminal) -> list[str]:
    def figure(value: float | None) -> str:
        if value is None:
            return ""
        return "infinite" if value == inf else f"{'' if found.exact else '≈'}{value:.4g}"

    measures = _MEASURES if any(each.birnbaum is not None for each in found.hypotheses) else {}
    rows = [["", "posterior", "prior", *measures.values()]]
    for each in found.hypotheses:
        importance = (figure(getattr(each, name)) for name in measures)
        rows.append([each.name, figure(each.posterior), f"{each.prior:.4g}", *importance])
    width = max(cell_width(text) for row in rows for text in row[1:])
    pairs = ((name, "  ".join(text.rjust(width) for text in figures)) for name, *figures in rows)
    return table(pairs, terminal._replace(width=None))


def _ranked(rank: int, explanation: NamedExplanation, is_exact: bool) -> tuple[str, str]:
    figure = weight(explanation.cost, explanation.probability)
    figure = figure if explanation.probability is None else f"prior {figure}"
    if explanation.posterior is not None:
        figure = f"{chance(explanation.posterior, is_exact)}, {figure}"
    dismissal = f", dismissing {', '.join(explanation.dismisses)}" if explanation.dismisses else ""
    return f"{rank}. {figure}", _members(explanation.hypotheses, explanation.default_modes) + dismissal


def _standing(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    defaults = {one.name for one in analysis.model.hypotheses if one.is_default_mode}
    for standing, words in _STANDINGS.items():
        if alike := [one.hypothesis for one in analysis.result.standing or () if one.standing == standing]:
            names = terminal.plain(", ".join(sorted(alike, key=defaults.__contains__)))
            yield from wrapped(f"    {words.format(analysis.scale.best)}: ", names, terminal, indent=6)


def _members(hypotheses: Sequence[str], default_modes: Sequence[str] | None) -> str:
    """Every name but those of default modes, which are counted."""
    if default_modes:
        return members(hypotheses, default_modes, str, len(hypotheses))
    return ", ".join(hypotheses) or "nothing"

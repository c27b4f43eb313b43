"""The rivals of an explanation: finding them, stepping through them, and keeping one on show."""

from dataclasses import replace

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.asking import atom_values, next_checks
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.ide.verdict import Verdict, is_small
from pap_solver import Budget, Explanation, Hypothesis, Interrupted, Ranking
from pap_solver.problem import Standing

# As many as a user is likely to step through. More are found on demand.
_RANKED = 10


def with_tie(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    return replace(verdict, has_tie=analyser.solver.has_tie(verdict.analysis.model.problem, budget))


def with_standings(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    problem, shown = verdict.analysis.model.problem, verdict.analysis.explanation
    if verdict.has_tie is None or shown is None:
        return verdict
    if verdict.has_tie:
        return replace(verdict, standings=analyser.solver.standings(problem, budget))
    standings: list[Standing] = ["none"] * len(problem.hypotheses)
    for position in (verdict.ranking.explanations[0] if verdict.ranking else shown).hypotheses:
        standings[position] = "every"
    return replace(verdict, standings=standings)


def with_values(_: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    return replace(verdict, values=atom_values(verdict.analysis, budget))


def with_ranking(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    if not _is_worth_ranking(verdict):
        return verdict
    return replace(verdict, ranking=_extended(analyser, verdict, _RANKED, budget))


def with_checks(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    if not _is_worth_ranking(verdict):
        return verdict
    return replace(verdict, checks=next_checks(analyser, verdict.analysis, budget))


COMPARISONS = (with_tie, with_standings, with_values, with_ranking, with_checks)
"""What is found unasked after an optimal verdict, the most useful first."""


def _is_worth_ranking(verdict: Verdict) -> bool:
    return bool(verdict.has_tie) or is_small(verdict.analysis.model)


def _extended(analyser: Analyser, verdict: Verdict, count: int, budget: Budget) -> Ranking:
    """At least `count` explanations, with the one on show. Ties that the user has seen keep their order."""
    known, shown = verdict.ranking, verdict.analysis.explanation
    assert shown
    ranking = analyser.solver.rank(verdict.analysis.model.problem, count, budget)
    listed = dict.fromkeys([*(known.explanations if known else ()), *ranking.explanations, shown])
    return replace(
        ranking,
        explanations=tuple(sorted(listed, key=lambda explanation: explanation.cost)),
        complete=ranking.complete or bool(known and known.complete),
    )


def stepped(analyser: Analyser, verdict: Verdict, budget: Budget, step: int) -> Verdict:
    """Show the next or the previous alternative. The ranking grows as the user reaches its end."""
    known, shown = verdict.ranking, verdict.analysis.explanation
    assert shown
    if known is None or (step > 0 and shown == known.explanations[-1] and not known.complete):
        # Each further explanation of a hard model may cost a whole solve, so ask for one at a time.
        known = _extended(analyser, verdict, len(known.explanations) + 1 if known else 2, budget)
        if known.timed_out:
            raise Interrupted
    following = known.explanations[(known.explanations.index(shown) + step) % len(known.explanations)]
    analysis = analyser.showing(verdict.analysis, following, budget)
    at_best = None if following.cost == known.explanations[0].cost else verdict.at_best or verdict.analysis
    return replace(verdict, analysis=analysis, at_best=at_best, ranking=known, values=None)


def keep_on_show(
    analyser: Analyser, analysis: Analysis, preferred: tuple[Hypothesis, ...] | None, budget: Budget
) -> Analysis:
    """Show these hypotheses in place of the solver's choice, if they still are a cheapest explanation."""
    if preferred is None or analysis.explanation is None or analysis.status != "optimal":
        return analysis
    problem = analysis.model.problem
    try:
        chosen = tuple(sorted(map(problem.hypotheses.index, preferred)))
        rival = Explanation(problem.cost_of(chosen), chosen)
        if rival == analysis.explanation or rival.cost != analysis.explanation.cost:
            return analysis
        # At the minimum cost, only a free hypothesis can be one too many.
        free = [position for position in chosen if not problem.hypotheses[position].cost]
        smaller = ([position for position in chosen if position != spare] for spare in free)
        if analyser.solver.explains(problem, chosen, budget) and not any(
            analyser.solver.explains(problem, fewer, budget) for fewer in smaller
        ):
            return analyser.showing(analysis, rival, budget)
    except (ValueError, Interrupted):
        pass
    return analysis


def on_show(analysis: Analysis) -> tuple[Hypothesis, ...]:
    """The chosen hypotheses by content, which outlives their positions."""
    positions = analysis.explanation.hypotheses if analysis.explanation else ()
    return tuple(analysis.model.problem.hypotheses[position] for position in positions)

"""Which explanation is on show."""

from dataclasses import replace

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.outcome import Analysis
from pap_solver import Budget, Explanation, Hypothesis, Interrupted, Ranking

BATCH = 10


def ranking_with(analyser: Analyser, analysis: Analysis, count: int, budget: Budget) -> Ranking:
    """The cheapest explanations, among them the one on show, which may be a tie that comes later."""
    ranking, shown = analyser.solver.rank(analysis.model.problem, count, budget), analysis.explanation
    if shown is None or shown in ranking.explanations:
        return ranking
    explanations = sorted([*ranking.explanations, shown], key=lambda explanation: explanation.cost)
    return replace(ranking, explanations=tuple(explanations))


def stepped(
    analyser: Analyser, analysis: Analysis, known: Ranking | None, step: int, budget: Budget
) -> tuple[Analysis, Ranking]:
    """Show the next or the previous alternative. The ranking grows as the user reaches its end."""
    shown = analysis.explanation
    assert shown
    if known is None or (step > 0 and shown == known.explanations[-1] and not known.complete):
        # Each further explanation of a hard model may cost a whole solve, so ask for one at a time.
        wanted = len(known.explanations) + 1 if known else 2
        known = ranking_with(analyser, analysis, wanted, budget)
        if known.timed_out:
            raise Interrupted
    explanations = known.explanations
    following = explanations[(explanations.index(shown) + step) % len(explanations)]
    return analyser.showing(analysis, following, budget), known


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

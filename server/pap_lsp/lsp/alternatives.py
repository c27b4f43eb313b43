"""Which explanation is on show."""

from dataclasses import replace

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.outcome import Analysis
from pap_solver import Budget, Explanation, Hypothesis, Interrupted, Ranking


def extended(
    known: Ranking | None, analyser: Analyser, analysis: Analysis, count: int, budget: Budget
) -> Ranking:
    """At least `count` explanations, with the one on show. Ties that the user has seen keep their order."""
    assert analysis.explanation
    ranking = analyser.solver.rank(analysis.model.problem, count, budget)
    listed = dict.fromkeys(
        [*(known.explanations if known else ()), *ranking.explanations, analysis.explanation]
    )
    return replace(
        ranking,
        explanations=tuple(sorted(listed, key=lambda explanation: explanation.cost)),
        complete=ranking.complete or bool(known and known.complete),
    )


def stepped(
    analyser: Analyser, analysis: Analysis, known: Ranking | None, step: int, budget: Budget
) -> tuple[Analysis, Ranking]:
    """Show the next or the previous alternative. The ranking grows as the user reaches its end."""
    shown = analysis.explanation
    assert shown
    if known is None or (step > 0 and shown == known.explanations[-1] and not known.complete):
        # Each further explanation of a hard model may cost a whole solve, so ask for one at a time.
        wanted = len(known.explanations) + 1 if known else 2
        known = extended(known, analyser, analysis, wanted, budget)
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


def on_show(analysis: Analysis) -> tuple[Hypothesis, ...]:
    """The chosen hypotheses by content, which outlives their positions."""
    positions = analysis.explanation.hypotheses if analysis.explanation else ()
    return tuple(analysis.model.problem.hypotheses[position] for position in positions)

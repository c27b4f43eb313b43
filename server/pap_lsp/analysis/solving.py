"""The questions that the solver answers. They know positions, and no names or places."""

from pap_lsp.analysis.queries import Inquiry, query
from pap_lsp.analysis.result import Ties
from pap_solver import Explanation, Ranking
from pap_solver.blame.causes import Cause, find_cause
from pap_solver.problem import Standing

MOST_TIES = 20
"""Counting stops here, since each further tie takes a search."""


@query
def supports(ask: Inquiry, explanation: Explanation) -> tuple[tuple[int, ...], ...]:
    """For each manifestation, the explanation's hypotheses that give it."""
    return ask.solver.supports(ask.model.problem, explanation.hypotheses, ask.budget)


@query
def explains(ask: Inquiry, hypotheses: tuple[int, ...]) -> bool:
    return ask.solver.explains(ask.model.problem, hypotheses, ask.budget)


@query
def cause(ask: Inquiry, manifestations: tuple[int, ...]) -> Cause:
    """Why these manifestations have no explanation. With none, why the rules contradict each other."""
    ask.forget_other_cases()
    return find_cause(ask.model.problem, manifestations, ask.theory, ask.solver, ask.budget)


@query
def has_tie(ask: Inquiry) -> bool:
    return ask.solver.has_tie(ask.model.problem, ask.budget)


@query
def ranked_so_far(ask: Inquiry) -> Ranking:
    """The list that `ranking` lengthens."""
    return Ranking(tuple(filter(None, [ask.solution.explanation])), complete=False)


def ranking(ask: Inquiry, count: int) -> Ranking:
    """The best explanations, starting with the verdict's. Ties that were listed before keep their order."""
    known, timed_out = ranked_so_far.known(ask), False
    if known is None or not (known.complete or len(known.explanations) >= count):
        found = ask.solver.rank(ask.model.problem, count, ask.budget)
        first = [ask.solution.explanation] if ask.solution.status == "optimal" else []
        every = [*first, *(known.explanations if known else ()), *found.explanations, ask.picked]
        listed = sorted(dict.fromkeys(filter(None, every)), key=lambda each: each.cost)
        known, timed_out = Ranking(tuple(listed), found.complete), found.timed_out
        ask.answers = {**ask.answers, **ranked_so_far.answered(known)}
    is_whole = len(known.explanations) <= count
    return Ranking(known.explanations[:count], known.complete and is_whole, timed_out)


@query
def ties(ask: Inquiry) -> Ties:
    """How many explanations are as good as the verdict's, itself included."""
    if not has_tie(ask):
        return Ties(1, complete=True)
    ranked = ranking(ask, MOST_TIES + 1)
    count = sum(each.cost == ranked.explanations[0].cost for each in ranked.explanations)
    return Ties(max(2, min(count, MOST_TIES)), ranked.complete or count < len(ranked.explanations))


@query
def standings(ask: Inquiry) -> tuple[Standing, ...]:
    if (best := ask.solution.explanation) is None or has_tie(ask):
        return ask.solver.standings(ask.model.problem, ask.budget)
    chosen = set(best.hypotheses)
    return tuple("every" if at in chosen else "none" for at in range(len(ask.model.hypotheses)))


@query
def atom_values(ask: Inquiry, explanation: Explanation | None) -> dict[str, bool]:
    """The atoms that the explanation makes true or false. It leaves the others open."""
    # A plain check should not have to load the solver's insight package.
    from pap_solver.insight.values import forced_values  # noqa: PLC0415

    if explanation is None:
        return {}
    problem = ask.model.problem
    assumed = [problem.hypotheses[position].formula for position in explanation.hypotheses]
    return forced_values(problem.rules, [assumed], ask.budget)[0]

"""What an editor asks after each verdict, though the user has not, and stepping through the alternatives."""

from collections.abc import Callable
from contextlib import suppress

from pap_lsp.analysis import solving
from pap_lsp.analysis.memory import Scope
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry, Query, solve
from pap_lsp.analysis.stages import Stage
from pap_lsp.analysis.troubleshooting.checks import next_checks
from pap_lsp.model.model import Model
from pap_solver import Explanation, Hypothesis, Interrupted

# Nobody has asked, so a hard model must not burn the processor.
_SECONDS = 0.5
# A user is unlikely to step through more. Further ones are found on demand.
_RANKED = 10
# Up to this size, all that follows a verdict normally takes milliseconds.
_SMALL_STATEMENTS = 1000


def is_small(model: Model) -> bool:
    """Shared statements count again for each case, since the work on them is done again."""
    size = 0
    for each in (model, *model.cases):
        size += len(each.rules) + len(each.hypotheses) + len(each.manifestations)
        if size > _SMALL_STATEMENTS:
            return False
    return True


def _follow_up(
    question: Callable[[Inquiry], object],
    is_worthwhile: Callable[[Inquiry], object] = lambda _: True,
    scope: Scope = "problem",
) -> Stage:
    """The stage tries briefly after an optimal verdict, and is not repeated even if that fails."""

    def attempt(ask: Inquiry) -> bool:
        if ask.solution.status == "optimal" and is_worthwhile(ask):
            with suppress(Interrupted), ask.within(_SECONDS):
                question(ask)
        return True

    return Query(attempt, scope)


def _is_worth_ranking(ask: Inquiry) -> bool:
    return solving.has_tie.known(ask) or is_small(ask.model)


FOLLOW_UPS = (
    _follow_up(solving.ties),
    _follow_up(solving.standings, lambda ask: solving.has_tie.known(ask) is not None),
    _follow_up(lambda ask: solving.atom_values(ask, ask.shown), scope="text"),
    _follow_up(lambda ask: solving.ranking(ask, _RANKED), _is_worth_ranking),
    _follow_up(next_checks, _is_worth_ranking, scope="text"),
)
"""The most useful come first."""


def step(ask: Inquiry, by: int) -> None:
    """Show the next or the previous alternative. The ranking grows as the user reaches its end."""
    if ask.solution.status != "optimal" or (shown := ask.shown) is None:
        return
    known = solving.ranked_so_far.known(ask)
    listed = known.explanations if known else (shown,)
    # Each further explanation of a hard model may cost a whole solve, so ask for one at a time.
    is_at_end = shown == listed[-1] and (by > 0 or len(listed) == 1)
    if is_at_end and solving.ranking(ask, len(listed) + 1).timed_out:
        raise Interrupted
    listed = solving.ranked_so_far(ask).explanations
    ask.picked = listed[(listed.index(shown) + by) % len(listed)]
    with suppress(Interrupted):
        solving.supports(ask, ask.picked)
        with ask.within(_SECONDS):
            solving.atom_values(ask, ask.picked)


def keep_on_show(ask: Inquiry, preferred: tuple[Hypothesis, ...]) -> None:
    """Show these hypotheses in place of the solver's choice, if they still are a best explanation."""
    solution, problem = solve.known(ask) or solve(ask), ask.model.problem
    with suppress(ValueError, Interrupted):
        chosen = tuple(sorted(map(problem.hypotheses.index, preferred)))
        if solution.status != "optimal" or problem.cost_of(chosen) != solution.lower_bound:
            return
        # At the minimum cost, only a free hypothesis can be one too many.
        free = [position for position in chosen if not problem.hypotheses[position].cost]
        smaller = (tuple(position for position in chosen if position != spare) for spare in free)
        if solving.explains(ask, chosen) and not any(solving.explains(ask, fewer) for fewer in smaller):
            ask.picked = Explanation(solution.lower_bound, chosen)


def on_show(analysis: Analysis) -> tuple[Hypothesis, ...]:
    """The chosen hypotheses by content, which outlives their positions."""
    positions = analysis.explanation.hypotheses if analysis.explanation else ()
    return tuple(analysis.model.problem.hypotheses[position] for position in positions)

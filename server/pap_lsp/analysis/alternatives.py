"""Stepping through the explanations. The one that the user steps to stays on show while it is a best one."""

from contextlib import suppress

from pap_lsp.analysis import solving
from pap_lsp.analysis.memory import case_name
from pap_lsp.analysis.options import FOLLOW_UP_SECONDS
from pap_lsp.analysis.queries import Inquiry
from pap_solver import Explanation, Interrupted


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
    _prefer(ask, ask.picked)
    with suppress(Interrupted):
        solving.supports(ask, ask.picked)
        with ask.within(FOLLOW_UP_SECONDS):
            solving.atom_values(ask, ask.picked)


def keep_on_show(ask: Inquiry) -> None:
    """Show the hypotheses that the user last saw, if they still are a best explanation."""
    solution, problem = ask.solution, ask.model.problem
    preferred = ask.analyser.preferred.get(case_name(ask.model))
    if preferred is None or solution.status != "optimal":
        return
    with suppress(ValueError, Interrupted):
        chosen = tuple(sorted(map(problem.hypotheses.index, preferred)))
        if chosen and problem.cost_of(chosen) == solution.lower_bound:
            # At the minimum cost, only a free hypothesis can be one too many.
            free = [position for position in chosen if not problem.hypotheses[position].cost]
            smaller = (tuple(position for position in chosen if position != spare) for spare in free)
            if solving.explains(ask, chosen) and not any(solving.explains(ask, fewer) for fewer in smaller):
                ask.picked = Explanation(solution.lower_bound, chosen)
    if ask.shown and not ask.budget.cancelled:
        _prefer(ask, ask.shown)


def _prefer(ask: Inquiry, shown: Explanation) -> None:
    hypotheses = ask.model.problem.hypotheses
    ask.analyser.preferred[case_name(ask.model)] = [hypotheses[at] for at in shown.hypotheses]

"""What an editor asks after each verdict, though the user has not."""

from collections.abc import Callable
from contextlib import suppress

from pap_lsp.analysis import solving
from pap_lsp.analysis.memory import Scope
from pap_lsp.analysis.options import FOLLOW_UP_SECONDS
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import weigh
from pap_lsp.analysis.queries import Inquiry, Query, solve
from pap_lsp.analysis.stages import WARNINGS, Stage, review
from pap_lsp.analysis.troubleshooting.checks import next_checks
from pap_lsp.model.model import Model
from pap_solver import Interrupted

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
            with suppress(Interrupted), ask.within(FOLLOW_UP_SECONDS):
                question(ask)
        return True

    return Query(attempt, scope)


def _is_worth_ranking(ask: Inquiry) -> bool:
    return solving.has_tie.known(ask) or is_small(ask.model)


AFTER_THE_VERDICT = (
    weigh,
    *WARNINGS,
    _follow_up(solving.ties),
    _follow_up(solving.standings, lambda ask: solving.has_tie.known(ask) is not None),
    _follow_up(lambda ask: solving.atom_values(ask, ask.shown), scope="text"),
    _follow_up(lambda ask: solving.ranking(ask, _RANKED), _is_worth_ranking),
    _follow_up(next_checks, _is_worth_ranking, scope="text"),
)
"""The most useful come first."""


def still_to_judge(analysis: Analysis) -> list[Stage]:
    """The stages that may yet fail a problem that has its verdict."""
    stages = (weigh,) if analysis.model.case else (weigh, review)
    return [stage for stage in stages if solve.known(analysis) and stage.known(analysis) is None]

"""Questions about explanations other than the first."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from pap_solver.budget import Budget
from pap_solver.engine.clausal import Key
from pap_solver.engine.reach import Reach
from pap_solver.engine.search import Search
from pap_solver.engine.workspace import Workspace
from pap_solver.problem import Standing


def successors(
    workspace: Workspace, first: list[Key], count: int, budget: Budget
) -> Iterator[list[Key] | None]:
    """Up to `count` irredundant explanations after the cheapest, in cost order, then None if that is all."""
    with closing(Search(workspace, workspace.clausal.goals)) as search:
        latest = first
        for _ in range(count):
            # The cheapest explanation that contains none of the earlier ones is the next irredundant one.
            search.exclude(latest)
            search.floor = workspace.clausal.weight_of(latest)
            search.minimise(budget)
            yield search.best
            if search.best is None:
                return
            latest = search.best
        search.exclude(latest)
        if search.find(budget) is None:
            yield None


@contextmanager
def _scope(search: Search) -> Iterator[int]:
    """A literal to guard clauses that hold only for one question."""
    guard = search.hitter.maxsat.fresh()
    try:
        yield guard
    finally:
        search.hitter.maxsat.add([-guard])


def _find_tie(search: Search, guard: int, wanted: list[int], budget: Budget) -> list[Key] | None:
    """A cheapest explanation in which one of the wanted selector literals holds."""
    assert search.best is not None
    maxsat = search.hitter.maxsat
    with _scope(search) as question:
        maxsat.add([-question, *wanted])
        return search.find_cheapest([guard, question], budget)


def has_tie(search: Search, budget: Budget) -> bool:
    """Whether a cheapest irredundant explanation differs from the search's best."""
    assert search.best is not None
    with _scope(search) as guard:
        return (
            _find_tie(search, guard, [-search.hitter.selector(key) for key in search.best], budget)
            is not None
        )


def standings(search: Search, budget: Budget) -> dict[Key, Standing]:
    """The hypotheses that some cheapest irredundant explanation holds.

    Each question asks for an explanation that changes the answer, so there are at most as many as
    hypotheses. Only a free hypothesis can ride along unneeded, which may take further questions.
    """
    assert search.best is not None
    hitter, weights = search.hitter, search.clausal.weights
    in_some, in_every = set(search.best), set(search.best)
    # A free hypothesis that no patch can break is never needed.
    free = {key for key, weight in weights.items() if not weight}
    if free:
        free &= Reach(search.clausal, hitter.goals).breakable()
    with _scope(search) as guard:

        def record(explanation: list[Key]) -> None:
            in_some.update(explanation)
            in_every.intersection_update(explanation)
            hitter.maxsat.add([-guard, *(-hitter.selector(key) for key in explanation)])

        record(search.best)
        while tie := _find_tie(search, guard, [-hitter.selector(key) for key in sorted(in_every)], budget):
            record(search.shrink(tie, budget))
        # One that costs something and is in no lesson would only add to the cost of a candidate.
        unseen = [key for key in weights if key not in in_some and (key in hitter.selectors or key in free)]
        while unseen:
            wanted = list(map(hitter.selector, unseen))
            if not (tie := _find_tie(search, guard, wanted, budget)):
                break
            record(search.shrink(tie, budget))
            unseen = [key for key in unseen if key not in in_some]
    return {key: "every" if key in in_every else "some" for key in in_some}

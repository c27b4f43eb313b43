"""Questions about explanations other than the first."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key, Literals
from pap_solver.counterexamples.reach import Reach
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.linear.hitter import LinearHitter
from pap_solver.problem import Standing
from pap_solver.search.loop import Search

# A ranking is sought in batches that double, since its caller may stop early. Most want ten at most.
_FIRST_BATCH = 10


def successors(
    workspace: Workspace, first: list[Key], count: int, budget: Budget
) -> Iterator[list[Key] | None]:
    """Up to `count` irredundant explanations after the cheapest, in cost order, then None if that is all."""
    with closing(Search(workspace, workspace.clausal.goals)) as search:
        latest, batch_end = first, 0
        for done in range(count):
            if done == batch_end:
                batch_end = min(count, max(_FIRST_BATCH, 2 * done))
            # The cheapest explanation that contains none of the earlier ones is the next irredundant one.
            search.exclude(latest, ahead=batch_end - done - 1)
            search.floor = max(search.floor, workspace.clausal.weight_of(latest))
            search.minimise(budget)
            yield search.best
            if search.best is None:
                return
            latest = search.best
        search.exclude(latest)
        if search.find(budget) is None:
            yield None


class _Ties:
    """Finds cheapest explanations under clauses over keys, which only grow, and hold until it is closed."""

    def __init__(self, search: Search, budget: Budget) -> None:
        assert search.best is not None
        self._search, self._budget = search, budget
        self._weight = search.clausal.weight_of(search.best)
        maxsat, steps = search.hitter.maxsat, search.steps(budget)
        search.recall(budget)
        # Cores answer only once they have proved the optimum themselves.
        while not search.turns.is_linear and not search.reaches_best(maxsat.lower_bound):
            next(steps)
        search.recall(budget)
        self._linear = LinearHitter(search.clausal) if search.turns.is_linear else None
        self._activation = maxsat.fresh()

    def close(self) -> None:
        self._search.hitter.maxsat.add([-self._activation])

    def require(self, clause: Literals) -> None:
        if self._linear:
            self._linear.add([clause])
        else:
            hitter = self._search.hitter
            hitter.maxsat.add([-self._activation, *hitter.over_selectors(clause)])

    def is_ruled_out(self, key: Key) -> bool:
        """Whether the cores prove the optimum without this hypothesis, which could only add its cost."""
        search = self._search
        return self._linear is None and key not in search.hitter.selectors and search.clausal.weights[key] > 0

    def find(self, without: Collection[Key] = ()) -> list[Key] | None:
        """A cheapest explanation that meets the clauses, and this once lacks these hypotheses."""
        search, budget, hitter = self._search, self._budget, self._search.hitter
        if (linear := self._linear) is None:
            absent = [-hitter.selector(key) for key in without if not self.is_ruled_out(key)]
            while hitter.maxsat.has_model_at_bound([self._activation, *absent], budget):
                if search.explains(chosen := hitter.chosen(), budget):
                    return chosen
            return None
        if without:
            clauses, linear = linear.clauses, LinearHitter(search.clausal, without)
            linear.add(clauses)
        shared = 0
        while not linear.is_exhausted:
            linear.add(search.linear.clauses[shared:])
            shared = len(search.linear.clauses)
            candidate = linear.step(self._weight + 1, budget)
            if candidate is not None and search.accepts(candidate, budget):
                return candidate
        return None


def _not_all(keys: Iterable[Key]) -> Literals:
    return tuple(-key for key in sorted(keys))


def has_tie(search: Search, budget: Budget) -> bool:
    """Whether a cheapest irredundant explanation differs from the search's best."""
    assert search.best is not None
    with closing(_Ties(search, budget)) as ties:
        ties.require(_not_all(search.best))
        return ties.find() is not None


def _witnesses(search: Search, budget: Budget) -> tuple[list[list[Key]], set[Key]]:
    """The hypotheses that every cheapest explanation holds, after enough of those to show it."""
    assert search.best is not None
    found, in_every = [search.best], set(search.best)
    with closing(_Ties(search, budget)) as ties:
        ties.require(_not_all(in_every))
        while (tie := ties.find()) is not None:
            found.append(search.shrink(tie, budget))
            in_every.intersection_update(found[-1])
            ties.require(_not_all(in_every))
    return found, in_every


def standings(search: Search, budget: Budget) -> dict[Key, Standing]:
    """The hypotheses that some cheapest irredundant explanation holds.

    Each question asks for an explanation that changes the answer, so there are at most as many as
    hypotheses. Only a free hypothesis can ride along unneeded, which may take further questions.
    """
    found, in_every = _witnesses(search, budget)
    weights, in_some = search.clausal.weights, set(chain.from_iterable(found))
    if len(found) > 1:
        # A free hypothesis that no patch can break is never needed.
        idle = {key for key, weight in weights.items() if not weight}
        if idle:
            idle -= Reach(search.clausal, search.hitter.goals).breakable()
        with closing(_Ties(search, budget)) as ties:
            unseen = [key for key in weights if key not in idle and not ties.is_ruled_out(key)]
            for explanation in found:
                ties.require(_not_all(explanation))
            while unseen := [key for key in unseen if key not in in_some]:
                ties.require(tuple(unseen))
                if (tie := ties.find()) is None:
                    break
                in_some.update(explanation := search.shrink(tie, budget))
                ties.require(_not_all(explanation))
    return {key: "every" if key in in_every else "some" for key in in_some}


def earliest_tie(search: Search, budget: Budget) -> list[Key]:
    """Make the search's best the cheapest explanation with the least sum of 2 ** position, and return it.

    Which that is depends on the problem alone, and not on what was solved before.
    """
    found, in_every = _witnesses(search, budget)
    positions = {key: position for position, key in enumerate(search.clausal.keys)}
    earliest = set(min(found, key=lambda each: sorted(map(positions.__getitem__, each), reverse=True)))
    if len(found) > 1:
        without: list[Key] = []
        with closing(_Ties(search, budget)) as ties:
            for key in reversed(search.clausal.keys):
                if key in earliest:
                    if key in in_every or (tie := ties.find([*without, key])) is None:
                        continue
                    earliest = set(search.shrink(tie, budget))
                without.append(key)
    search.best = sorted(earliest)
    return search.best

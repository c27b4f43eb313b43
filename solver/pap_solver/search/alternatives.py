"""Questions about explanations other than the first."""

from collections import deque
from collections.abc import Collection, Generator
from contextlib import closing
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key, Literals
from pap_solver.counterexamples.reach import Reach
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.few_sets import MOST_SETS, FewSets
from pap_solver.hitting.store import not_all, visibly_other
from pap_solver.problem import Standing
from pap_solver.search.loop import Search

# A ranking is sought in batches that double, since its caller may stop early. Most want ten at most.
_FIRST_BATCH = 10


def successors(
    workspace: Workspace, first: list[Key], count: int, budget: Budget
) -> Generator[list[Key] | None, None, None]:
    """Up to `count` irredundant explanations after the cheapest, in cost order, then None if that is all."""
    with closing(Search(workspace, workspace.database.goals, to_rank=count + 1)) as search:
        latest, batch_end = first, 0
        for done in range(count):
            if done == batch_end:
                batch_end = min(count, max(_FIRST_BATCH, 2 * done))
            # The cheapest explanation that contains none of the earlier ones is the next irredundant one.
            search.exclude(latest, ahead=batch_end - done - 1)
            deque(search.minimise(budget), maxlen=0)
            yield (found := search.bounds.incumbent)
            if found is None:
                return
            latest = found
        search.exclude(latest)
        if search.any_explanation(budget) is None:
            yield None


class _Ties:
    """Finds cheapest explanations under clauses over keys, which only grow, and hold until it is closed."""

    def __init__(self, search: Search, budget: Budget) -> None:
        assert search.bounds.have_met
        self._search, self._budget = search, budget
        search.prepare(budget)
        hitters = search.hitters
        self._cores = hitters.cores
        # A* finds no ties, and cores find them only once they have proved the optimum themselves.
        while hitters.current is not hitters.linear and self._cores.lower_bound < search.bounds.lower:
            search.step(budget)
        self._linear = hitters.linear.branch() if hitters.current is hitters.linear else None
        self._activation = self._cores.maxsat.variables.fresh()

    def close(self) -> None:
        self._cores.maxsat.sat.add([-self._activation])

    def require(self, clause: Literals) -> None:
        if self._linear:
            self._linear.require(clause)
        else:
            cores, kept = self._cores, (key for key in clause if key < 0 or not self.rules_out(key))
            cores.maxsat.sat.add([-self._activation, *cores.over_selectors(tuple(kept))])

    def rules_out(self, key: Key) -> bool:
        """Whether the cores prove the optimum without this hypothesis, which could only add its cost."""
        search = self._search
        return self._linear is None and key not in self._cores.selectors and search.database.weights[key] > 0

    def find(self, without: Collection[Key] = ()) -> list[Key] | None:
        """An irredundant part of a cheapest explanation that meets the clauses, and lacks these keys."""
        search, budget, cores = self._search, self._budget, self._cores
        if self._linear is None:
            assumed = [
                self._activation,
                *(-cores.selector(key) for key in without if not self.rules_out(key)),
            ]
            while (candidate := cores.choice_at_bound(assumed, budget)) is not None:
                if search.accepts(candidate, cores, budget):
                    return search.shrink(candidate, budget)
            return None
        linear = self._linear.branch(without) if without else self._linear
        while not linear.is_exhausted:
            candidate = linear.step(search.bounds.lower + 1, budget)
            if candidate is not None and search.accepts(candidate, linear, budget):
                return search.shrink(candidate, budget)
        return None


def other_ties(search: Search, optimum: list[Key], budget: Budget) -> Generator[list[Key], None, None]:
    """The other cheapest irredundant explanations, one for each set of visible hypotheses."""
    database, seen = search.database, {search.database.visible(optimum)}
    with closing(_Ties(search, budget)) as ties:
        tie: list[Key] | None = optimum
        while tie is not None:
            if (visible := database.visible(tie)) not in seen:
                seen.add(visible)
                yield tie
            ties.require(not_all(tie))
            if database.hidden:
                ties.require(visibly_other(database, tie))
            tie = ties.find()


def _witnesses(search: Search, optimum: list[Key], budget: Budget) -> tuple[list[list[Key]], set[Key]]:
    """The hypotheses that every cheapest explanation holds, after enough of those to show it."""
    found, in_every = [optimum], set(optimum)
    with closing(_Ties(search, budget)) as ties:
        ties.require(not_all(in_every))
        while (tie := ties.find()) is not None:
            found.append(tie)
            in_every.intersection_update(tie)
            ties.require(not_all(in_every))
    return found, in_every


def standings(search: Search, optimum: list[Key], budget: Budget) -> dict[Key, Standing]:
    """The hypotheses that some cheapest irredundant explanation holds.

    Each question asks for an explanation that changes the answer, so there are at most as many as
    hypotheses. Only a free hypothesis can ride along unneeded, which may take further questions.
    """
    found, in_every = _witnesses(search, optimum, budget)
    database, in_some = search.database, set(chain.from_iterable(found))
    if len(found) > 1:
        # A free hypothesis is never needed, unless it is a fault or a patch can break it.
        idle = {key for key, weight in database.weights.items() if not (weight or key in database.absence_of)}
        if idle:
            idle -= Reach(database, search.store.goals).breakable()
        with closing(_Ties(search, budget)) as ties:
            unseen = [key for key in database.keys if key not in idle and not ties.rules_out(key)]
            unseen = _settle_by_few_sets(search, unseen, in_some, budget)
            for explanation in found:
                ties.require(not_all(explanation))
            while unseen := [key for key in unseen if key not in in_some]:
                ties.require(tuple(unseen))
                if (tie := ties.find()) is None:
                    break
                in_some.update(tie)
                ties.require(not_all(tie))
    return {key: "every" if key in in_every else "some" for key in in_some}


def _settle_by_few_sets(search: Search, keys: list[Key], in_some: set[Key], budget: Budget) -> list[Key]:
    """Those of the keys that may be in a cheapest explanation. Any that are shown to be join `in_some`."""
    database, goals = search.database, search.store.goals
    sets = [each.hypotheses for each in search.store.learned if not each.side_conditions]
    if len(sets) > MOST_SETS:
        return keys
    few, checker = FewSets(sets, database.weights, budget), search.workspace.checker(budget)
    choices = [
        each for each in map(few.cheapest_with, keys) if database.weight_of(each) <= search.bounds.lower
    ]
    # One SAT call usually shows that all of them are consistent.
    are_consistent = not database.faults and checker.has_model(set(chain(*choices)), (), budget)
    explains = checker.entails if are_consistent else checker.explains
    for choice in choices:
        if choice[0] not in in_some and explains(choice, goals, budget):
            in_some.update(search.shrink(choice, budget))
    return [choice[0] for choice in choices]


def earliest_tie(search: Search, optimum: list[Key], budget: Budget) -> list[Key]:
    """The cheapest explanation with the least sum of 2 ** position."""
    found, in_every = _witnesses(search, optimum, budget)
    positions = {key: position for position, key in enumerate(search.database.keys)}
    earliest = set(min(found, key=lambda each: sorted(map(positions.__getitem__, each), reverse=True)))
    if len(found) > 1:
        without: list[Key] = []
        with closing(_Ties(search, budget)) as ties:
            for key in reversed(search.database.keys):
                if key in earliest:
                    if key in in_every or (tie := ties.find([*without, key])) is None:
                        continue
                    earliest = set(tie)
                without.append(key)
    return sorted(earliest)

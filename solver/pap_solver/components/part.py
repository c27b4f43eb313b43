"""Questions to one part's session, asked and answered in the keys and goals of the whole problem."""

from collections.abc import Callable, Generator, Iterable, Sequence
from functools import cached_property
from itertools import compress

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.components.session import Session
from pap_solver.formula import Formula
from pap_solver.problem import Problem, Standing
from pap_solver.search import alternatives
from pap_solver.search.dual_ascent import try_ascent
from pap_solver.search.loop import Search
from pap_solver.search.partial import any_explanation, most_explainable
from pap_solver.search.support import supports


class Part:
    """One version of a part. It keeps its answers, so a part that an edit leaves alone does no more work.

    `keys` and `goals` say what the hypotheses and manifestations of `problem` are in the whole. `earlier` is
    an explanation to keep if it is still among the cheapest.
    """

    def __init__(
        self,
        session: Session,
        problem: Problem,
        keys: Sequence[Key],
        goals: Sequence[Goal],
        earlier: Sequence[Key] = (),
    ) -> None:
        self.session = session
        self.problem = problem
        self.keys = keys
        self.goals = goals
        self.is_thrifty = False
        """Whether to free the session once the usual questions are answered, as there are many parts."""
        self.is_solved = False
        self.lessons_known = 0
        self.best: list[Key] | None = None
        """Once it is solved, a cheapest explanation, or None if there is none."""
        self._earlier = earlier
        self._is_earliest = False
        self._has_tie: bool | None = None
        self._standings: dict[Key, Standing] | None = None
        self._supports: tuple[set[Key], dict[Goal, list[Key]]] | None = None

    @property
    def is_open(self) -> bool:
        return self.session.clausal.problem is self.problem

    def open(self, budget: Budget) -> Session:
        """The session, brought up to this version."""
        if not self.is_open:
            budget.check()
            self.session.update(self.problem, budget)
            for cache in ("_inward", "_outward"):
                vars(self).pop(cache, None)
        return self.session

    def rest(self, budget: Budget) -> None:
        """Call this when the part is solved, and its session is not needed for now."""
        if self.is_thrifty and self.is_open and self.best is not None:
            self.supports(self.best, budget)
            self.has_tie(budget)
            self.session.reset()

    def shown(self) -> set[Formula]:
        """What the explanation on show assumes."""
        held = map(set(self.best or self._earlier).__contains__, self.keys)
        return {formula for formula, _ in compress(self.problem.hypotheses, held)}

    @cached_property
    def _positions(self) -> dict[Goal, int]:
        return {goal: position for position, goal in enumerate(self.goals)}

    @cached_property
    def _inward(self) -> dict[Key, Key]:
        return dict(zip(self.keys, self.session.clausal.keys, strict=True))

    @cached_property
    def _outward(self) -> dict[Key, Key]:
        return dict(zip(self.session.clausal.keys, self.keys, strict=True))

    def inward(self, keys: Iterable[Key]) -> list[Key]:
        """The open session's keys for these."""
        return list(keys if self.keys is self.session.clausal.keys else map(self._inward.__getitem__, keys))

    def outward(self, keys: Iterable[Key]) -> list[Key]:
        return list(keys if self.keys is self.session.clausal.keys else map(self._outward.__getitem__, keys))

    def minimise(self, budget: Budget, on_bound: Callable[[], None] = lambda: None) -> list[Key] | None:
        if not self.is_solved:
            session = self.open(budget)
            if self._earlier and self.explains(self._earlier, budget):
                session.search.offer(self.inward(self._earlier), budget)
            search = session.search

            def ascend() -> None:
                if try_ascent(search, budget):
                    self._has_tie = False

            def step() -> None:
                ascend()
                on_bound()

            was_open = not search.reaches_best(search.lower_bound)
            ascend()
            # The session would test its last explanation, at a SAT call for each goal.
            has_ascended = was_open and search.reaches_best(search.lower_bound)
            best = search.best if has_ascended else session.minimise(budget, step)
            self.best, self.is_solved = None if best is None else self.outward(best), True
            self.lessons_known = len(session.workspace.lessons)
        return self.best

    def _solved_search(self, budget: Budget) -> Search:
        """The search of a part that has an explanation, at its optimum even if the session has rested."""
        assert self.best is not None
        search = self.open(budget).search
        search.best = self.inward(self.best)
        search.floor = search.clausal.weight_of(search.best)
        return search

    def search_aside(self, goals: Iterable[Goal], required: Sequence[Key], budget: Budget) -> Search:
        """A search for another question than the part's own. Its caller must close it."""
        session = self.open(budget)
        own = [session.clausal.goals[self._positions[goal]] for goal in goals]
        return Search(session.workspace, own, self.inward(required))

    def any_explanation(self, goals: Iterable[Goal], budget: Budget) -> list[Key] | None:
        positions = [self._positions[goal] for goal in goals]
        if self.is_solved and (self.best is not None or len(set(positions)) == len(self._positions)):
            return self.best
        chosen = any_explanation(self.open(budget).workspace, positions, budget)
        return None if chosen is None else self.outward(chosen)

    def most_explainable(self, budget: Budget) -> Sequence[Goal]:
        if self.best is not None:
            return self.goals
        return [self.goals[position] for position in most_explainable(self.open(budget).workspace, budget)]

    def explains(self, chosen: Sequence[Key], budget: Budget) -> bool:
        if self.best is not None and set(self.best) == set(chosen):
            return True
        session = self.open(budget)
        return session.workspace.checker(budget).explains(self.inward(chosen), session.clausal.goals, budget)

    def supports(self, chosen: Sequence[Key], budget: Budget) -> dict[Goal, list[Key]]:
        if self._supports is None or self._supports[0] != set(chosen):
            session = self.open(budget)
            is_irredundant = self.best is not None and set(self.best) == set(chosen)
            found = supports(session.workspace, self.inward(chosen), is_irredundant, budget)
            self._supports = set(chosen), dict(zip(self.goals, map(self.outward, found), strict=True))
        return self._supports[1]

    def has_tie(self, budget: Budget) -> bool:
        """This and the questions below are for a part that is solved and has an explanation."""
        if self._has_tie is None:
            self._has_tie = alternatives.has_tie(self._solved_search(budget), budget)
        return self._has_tie

    def take_earliest_tie(self, budget: Budget) -> None:
        if not self._is_earliest and self.has_tie(budget):
            self.best = self.outward(alternatives.earliest_tie(self._solved_search(budget), budget))
            self._is_earliest = True
            # So that the session keeps it after an edit.
            self.session.minimise(budget)
            self.rest(budget)

    def standings(self, budget: Budget) -> dict[Key, Standing]:
        if self._standings is None:
            if self._has_tie is False:
                self._standings = dict.fromkeys(self.best or (), "every")
            else:
                held = alternatives.standings(self._solved_search(budget), budget)
                self._standings = dict(zip(self.outward(held), held.values(), strict=True))
        return self._standings

    def successors(self, count: int, budget: Budget) -> Generator[list[Key] | None, None, None]:
        """As `alternatives.successors`."""
        workspace = self.open(budget).workspace
        for chosen in alternatives.successors(workspace, self.inward(self.best or ()), count, budget):
            yield None if chosen is None else self.outward(chosen)

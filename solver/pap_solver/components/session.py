"""The search on a whole problem or on one component, and the answers that it has given."""

from collections.abc import Collection, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, ClauseDatabase, Goal, Key, Literals
from pap_solver.clauses.encoded import EncodedProblem
from pap_solver.clauses.view import View
from pap_solver.components.connected import ConnectedComponent
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.options import Options
from pap_solver.problem import Standing, Ties
from pap_solver.search import alternatives, partial
from pap_solver.search.bounds import Bounds
from pap_solver.search.dual_ascent import try_ascent
from pap_solver.search.loop import Search
from pap_solver.search.support import supports

Steps = Generator[Bounds, None, None]
"""A search that gives its bounds at first and after each step. Its last incumbent is optimal, or None."""


@dataclass
class _Answers:
    """What is known of one version. It outlives the solvers, if those are evicted."""

    is_solved: bool = False
    optimum: list[Key] | None = None
    sets_known: int = 0
    is_earliest: bool = False
    ties: Ties = field(default_factory=lambda: Ties(1, complete=False))
    standings: dict[Key, Standing] | None = None
    supports: tuple[Sequence[Key], list[list[Key]]] | None = None


class Session:
    """Questions and answers are in the keys and goals of the whole problem."""

    def __init__(self, whole: EncodedProblem, options: Options, view: View | None = None) -> None:
        self._options, self._whole = options, whole
        self._answers = _Answers()
        self._start(view or whole)

    def _start(self, database: ClauseDatabase) -> None:
        self.workspace = Workspace(database, self._options)
        self._search = Search(self.workspace, [])
        self._live_variables: int | None = None

    def close(self) -> None:
        self._search.close()
        self.workspace.close()

    @property
    def keys(self) -> Collection[Key]:
        return self.workspace.database.hypotheses

    @property
    def goals(self) -> Sequence[Goal]:
        return self.workspace.database.goals

    @property
    def is_solved(self) -> bool:
        return self._answers.is_solved

    @property
    def optimum(self) -> list[Key] | None:
        """Once it is solved, a cheapest explanation, or None if there is none."""
        return self._answers.optimum

    @property
    def is_bloated(self) -> bool:
        """Whether removed statements have left so many variables behind that it is best to start afresh."""
        live, top = self._live_variables, self.workspace.database.encoder.top
        return live is not None and top > 2 * live + self._options.stale_variables

    def forget(self) -> None:
        """Drop the answers, since an edit has touched the statements."""
        self._answers = _Answers()

    def follow(self, changes: Changes, budget: Budget) -> None:
        """Follow an edit to the database. If this is interrupted, the session is unusable."""
        self._search.follow(changes, self.workspace.follow(changes, budget))
        if self._live_variables is None or changes.is_large:
            self._live_variables = self.workspace.database.encoder.top

    def solve(self, shown: set[Key], proved: set[Key] | None, budget: Budget) -> Steps:
        """`shown` is kept if it is still a cheapest explanation. `proved` is known to be one."""
        answers = self._answers
        if answers.is_solved:
            budget.sets_reused += answers.sets_known
            bounds = Bounds(self._whole)
            if answers.optimum is not None:
                bounds.close_at(answers.optimum)
            yield bounds
            return
        search = self._open(budget)
        bounds, previous = search.bounds, sorted(filter(shown.__contains__, self.keys))
        budget.sets_reused += search.workspace.cache.count(search.store.goals)
        yield bounds
        was_open, is_unique = not bounds.have_met, proved is None and try_ascent(search, budget)
        # After an ascent, testing the previous explanation would cost far more than the solve did.
        if not (was_open and bounds.have_met):
            self._start_from(previous, proved, budget)
        for _ in search.minimise(budget):
            is_unique = try_ascent(search, budget)
            yield bounds
        answers.is_solved, answers.optimum, answers.sets_known = (
            True,
            bounds.incumbent,
            len(search.workspace.cache),
        )
        answers.ties = Ties(1, complete=is_unique)
        yield bounds
        self._rest(budget)

    def _start_from(self, previous: list[Key], proved: set[Key] | None, budget: Budget) -> None:
        search = self._search
        if proved is not None:
            search.bounds.close_at(sorted(filter(proved.__contains__, self.keys)))
        is_other = previous and set(previous) != set(search.bounds.incumbent or ())
        if is_other and self.workspace.checker(budget).explains(previous, search.store.goals, budget):
            search.offer(previous, budget, wins_ties=True)

    def solve_aside(self, goals: Sequence[Goal], required: Sequence[Key], budget: Budget) -> Steps:
        """Solve another question than the session's own."""
        self._open(budget)
        with closing(Search(self.workspace, self._own(goals), required)) as search:
            budget.sets_reused += self.workspace.cache.count(search.store.goals)
            yield search.bounds
            for _ in search.minimise(budget):
                yield search.bounds

    def any_explanation(self, goals: Sequence[Goal], budget: Budget) -> list[Key] | None:
        if self.is_solved and (self.optimum is not None or set(goals) == set(self.goals)):
            return self.optimum
        self._open(budget)
        return partial.any_explanation(self.workspace, self._own(goals), budget)

    def most_explainable(self, budget: Budget) -> Sequence[Goal]:
        if self.optimum is not None:
            return self.goals
        self._open(budget)
        return [self.goals[position] for position in partial.most_explainable(self.workspace, budget)]

    def explains(self, chosen: Sequence[Key], budget: Budget) -> bool:
        if self._is_optimum(chosen):
            return True
        goals = self._open(budget).store.goals
        return self.workspace.checker(budget).explains(chosen, goals, budget)

    def supports(self, chosen: Sequence[Key], budget: Budget) -> dict[Goal, list[Key]]:
        """The chosen hypotheses must be in the order of their positions."""
        answers = self._answers
        if answers.supports is None or answers.supports[0] != chosen:
            self._open(budget)
            answers.supports = chosen, supports(self.workspace, chosen, self._is_optimum(chosen), budget)
        return dict(zip(self.goals, answers.supports[1], strict=True))

    # The questions below are for a session that is solved, and has an explanation.

    def count_ties(self, most: int, budget: Budget) -> Ties:
        """Count until there are `most`. If this is interrupted, `ties_known` has the count so far."""
        answers = self._answers
        if not answers.ties.complete and answers.ties.count < most:
            count = 1
            with closing(alternatives.other_ties(*self._solved(budget), budget)) as ties:
                for count, _ in enumerate(islice(ties, most - 1), 2):
                    answers.ties = Ties(max(count, answers.ties.count), complete=False)
            answers.ties = Ties(count, complete=count < most)
        return answers.ties

    @property
    def ties_known(self) -> Ties:
        return self._answers.ties

    def take_earliest_tie(self, budget: Budget) -> None:
        answers = self._answers
        if not answers.is_earliest and (self._hides or self.count_ties(2, budget).count > 1):
            search, optimum = self._solved(budget)
            search.bounds.offer(alternatives.earliest_tie(search, optimum, budget), wins_ties=True)
            answers.optimum, answers.is_earliest = search.bounds.incumbent, True
            self._rest(budget)

    def standings(self, budget: Budget) -> dict[Key, Standing]:
        answers = self._answers
        if answers.standings is None:
            if answers.ties == Ties(1, complete=True) and not self._hides:
                answers.standings = dict.fromkeys(self.optimum or (), "every")
            else:
                answers.standings = alternatives.standings(*self._solved(budget), budget)
        return answers.standings

    def successors(self, count: int, budget: Budget) -> Generator[list[Key] | None, None, None]:
        self._open(budget)
        yield from alternatives.successors(self.workspace, self.optimum or [], count, budget)

    def _solved(self, budget: Budget) -> tuple[Search, list[Key]]:
        """The search at its optimum, even if it has been evicted since it was there."""
        search, optimum = self._open(budget), self.optimum
        assert optimum is not None
        search.bounds.close_at(optimum, wins_ties=True)
        return search, optimum

    def _is_optimum(self, chosen: Sequence[Key]) -> bool:
        return self.optimum is not None and set(self.optimum) == set(chosen)

    @property
    def _hides(self) -> bool:
        return not self._whole.hidden.isdisjoint(self.keys)

    def _open(self, budget: Budget) -> Search:
        """The search, on the current version."""
        return self._search

    def _own(self, goals: Sequence[Goal]) -> Sequence[Goal]:
        return goals

    def _rest(self, budget: Budget) -> None:
        """Called when the solvers are not needed for now."""


class ComponentSession(Session):
    """It catches up with its component only when it is asked something that it does not remember."""

    def __init__(self, whole: EncodedProblem, component: ConnectedComponent, options: Options) -> None:
        self.component = component
        self.is_evictable = False
        """Whether to free the solvers once the usual questions are answered, as there are many components."""
        self._view = View(whole)
        self._is_current = False
        super().__init__(whole, options, self._view)

    @property
    def keys(self) -> Collection[Key]:
        return self.component.keys

    @property
    def goals(self) -> Sequence[Goal]:
        return self.component.goals

    def forget(self) -> None:
        super().forget()
        self._is_current = False

    def _open(self, budget: Budget) -> Search:
        if not self._is_current:
            budget.check()
            if self.is_bloated:
                self._evict()
            component = self.component
            clauses: list[Literals] = [*zip(sorted(component.facts)), *component.clauses.values()]
            try:
                self.follow(self._view.update(clauses, self._in_order(self.keys), self.goals, budget), budget)
            except BaseException:
                self._evict()
                raise
            self._is_current = True
        return self._search

    def _own(self, goals: Sequence[Goal]) -> Sequence[Goal]:
        return [self._view.known_goals[goal] for goal in goals]

    def _rest(self, budget: Budget) -> None:
        if self.is_evictable and self._is_current and self.optimum is not None:
            self.supports(self._in_order(self.optimum), budget)
            self.count_ties(2, budget)
            self._evict()

    def _in_order(self, keys: Iterable[Key]) -> list[Key]:
        return sorted(keys, key=self._whole.position_of)

    def _evict(self) -> None:
        self.close()
        self._view, self._is_current = View(self._whole), False
        self._start(self._view)

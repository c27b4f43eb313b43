"""Hyper's loop: a hitter proposes a candidate, and the checker accepts it or adds a constraint."""

from collections.abc import Collection, Iterator, Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, Goal, Key
from pap_solver.counterexamples.patch import LearnedConstraint
from pap_solver.counterexamples.refuter import Refuter
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.hitter import Hitter
from pap_solver.hitting.portfolio import Portfolio
from pap_solver.hitting.store import ConstraintStore, not_all, visibly_other
from pap_solver.options import applies
from pap_solver.search.bounds import Bounds
from pap_solver.search.upper_bounds import LocalSearch, shrunk

# The core-guided hitter gets the rules once doing without has cost about as much as loading them would.
_CLAUSES_PER_CONFLICT = 25_000
_CLAUSES_PER_ROUND = 1000
# Testing a candidate's consistency takes as long as this many conflicts. Entailment takes longer, and more so
# on more clauses.
_EFFORT_FOR_CONSISTENCY, _LEAST_FOR_ENTAILMENT, _MOST_FOR_ENTAILMENT = 10, 40, 190
_CLAUSES_PER_EFFORT = 25
# An attempt of the local search that takes more candidates than this seldom finds a cheap one.
_LOCAL_ROUNDS = 4
# After so many refuted candidates, the sets are taken to be far from complete.
_REFUTED_WHERE_SETS_LACK = 8


class Search:
    """Looks for explanations of some goals that hold the `required` hypotheses. It can be resumed."""

    def __init__(
        self, workspace: Workspace, goals: Sequence[Goal], required: Sequence[Key] = (), to_rank: int = 0
    ) -> None:
        """A ranking says in `to_rank` how many explanations it may list."""
        self.workspace, self.database = workspace, workspace.database
        self.store = ConstraintStore(workspace.cache, goals)
        self.bounds = Bounds(self.database)
        self.hitters = Portfolio(self.database, self.store, workspace.options)
        self._refuter = Refuter(workspace)
        self._required, self._to_rank = set(required), to_rank
        self._local_search = LocalSearch(workspace, self._required)
        self._listed: set[frozenset[Key]] = set()
        self._is_new_version = True
        self._rounds = self._refuted = 0
        for key in required:
            self.store.impose((key,))

    def close(self) -> None:
        self.hitters.cores.close()

    def follow(self, changes: Changes, weakened: Collection[LearnedConstraint]) -> None:
        """Follow an edit, and from then on explain all the goals."""
        self.store.follow(self.database, changes)
        self.bounds, self._is_new_version = self.bounds.after(changes), True
        self._rounds = self._refuted = 0
        if not self.hitters.follow(changes, weakened, self.workspace.wants_retraction):
            self._refuter = Refuter(self.workspace)
        self.bounds.raise_lower(self.hitters.cores.lower_bound)

    def minimise(self, budget: Budget) -> Iterator[None]:
        """Work step by step until the incumbent is a cheapest explanation, or is None for want of any."""
        if not self.bounds.have_met:
            self.prepare(budget)
        while not self.bounds.have_met and self.step(budget):
            yield

    def prepare(self, budget: Budget) -> None:
        """Fill the store with all that takes no search. Call this before `step`."""
        self.store.recall()
        if self._is_new_version:
            for constraint in self._refuter.first_constraints(self.store.goals, self.store.learned, budget):
                self._learn(constraint, budget)
            self.hitters.begin(self._to_rank, self._refuter.has_all_sets)
            self._local_search.begin(self.hitters.effort)
            self._is_new_version = False

    def step(self, budget: Budget) -> bool:
        """Let a hitter work a little. False if it has proved that there is no explanation but those found."""
        hitters, bounds = self.hitters, self.bounds
        hitter = hitters.current
        candidate = hitter.step(limit := self._limit(hitter), budget)
        if hitter.is_exhausted:
            if (proved := bounds.upper if limit is None else limit) is None:
                return False
            bounds.raise_lower(proved)
        bounds.raise_lower(hitter.lower_bound)
        if candidate is not None:
            if self.accepts(candidate, hitter, budget):
                self.offer(candidate, budget)
            elif self._rounds == 1 and hitter is hitters.cores:
                hitters.judge_shape()
        if not (bounds.have_met or hitters.has_head_start) and self._local_search.is_due(hitters.effort):
            self._search_locally(candidate, hitter, budget)
        hitters.note_step(hitter, candidate)
        return True

    def accepts(self, candidate: list[Key], source: Hitter, budget: Budget) -> bool:
        """Whether a hitter's last candidate is an explanation. If not, the store gains the reason."""
        cores = self.hitters.cores
        if (
            source is not cores
            and cores.wants_theory
            and (objection := cores.objection(candidate, budget)) is not None
        ):
            self.store.clauses.append(objection)
            return False
        self._rounds += 1
        budget.candidates += 1
        if cores.has_theory:
            return self._entails(candidate, source, budget)
        if source is cores:
            is_accepted = self._entails(candidate, source, budget) & self._is_consistent(candidate, budget)
        else:
            is_accepted = self._is_consistent(candidate, budget) and self._entails(candidate, source, budget)
        if not is_accepted and (source is cores or self._lacks_sets):
            self._judge_theory()
        return is_accepted

    def offer(self, explanation: list[Key], budget: Budget, wins_ties: bool = False) -> None:
        """Give the bounds an explanation, without its spare hypotheses."""
        explanation = self.shrink(explanation, budget)
        if self._listed:
            self.store.impose(not_all(explanation))
        if not self._is_listed(explanation):
            self.bounds.offer(explanation, wins_ties)
            self.hitters.note_explanation()

    def shrink(self, explanation: list[Key], budget: Budget) -> list[Key]:
        # The bound does not hold for an explanation that differs from a listed one only in what is hidden.
        bound = 0 if self._listed and self.database.hidden else self.bounds.lower
        return shrunk(self.workspace, self.store.goals, self._required, explanation, bound, budget)

    def exclude(self, listed: list[Key], ahead: int = 0) -> None:
        """Go on to the explanation after this one. One tree of branches can find `ahead` more with it."""
        if not self._listed:
            self.store.impose(not_all(listed))
        if self.database.hidden:
            self.store.impose(visibly_other(self.database, listed))
        self._listed.add(self.database.visible(listed))
        self.bounds.advance(self._is_listed, ahead)
        self.bounds.raise_lower(self.database.weight_of(listed))

    def any_explanation(self, budget: Budget) -> list[Key] | None:
        """An explanation at any cost, and perhaps with hypotheses to spare, that has not been listed."""
        self.prepare(budget)
        # A* has the next one in its queue, where the cores would first have to load every set.
        while self.hitters.has_head_start and self.bounds.incumbent is None:
            if not self.step(budget):
                return None
        cores = self.hitters.cores
        while self.bounds.incumbent is None and (chosen := cores.any_choice(budget)) is not None:
            if self.accepts(chosen, cores, budget):
                if not (self._listed and self.database.hidden):
                    return chosen
                self.offer(chosen, budget)
        return self.bounds.incumbent

    def _try_near(self, near: list[Key], budget: Budget) -> list[Key]:
        """Test cheap candidates that keep most of these hypotheses, as MaxHS does. Gives the last one."""
        cores, upper, last = self.hitters.cores, self.bounds.upper, near
        for _ in range(_LOCAL_ROUNDS):
            if (chosen := cores.choice_near(near, budget)) is None:
                break
            if upper is not None and self.database.weight_of(chosen) >= upper:
                break
            if self.accepts(last := chosen, cores, budget):
                self.offer(chosen, budget)
                break
        return last

    def _search_locally(self, candidate: list[Key] | None, source: Hitter, budget: Budget) -> None:
        local, hitters, bounds = self._local_search, self.hitters, self.bounds
        # While the sets are all known, the linear program's rounding gives better explanations.
        if source is hitters.linear and bounds.incumbent and not self._lacks_sets:
            return
        earlier, upper = hitters.effort, bounds.upper
        start, prices = local.start(candidate, bounds.incumbent, source.residuals())
        if bounds.incumbent:
            start = self._try_near(start, budget)
        if bounds.upper == upper:
            found = local.completed(self.store.goals, start, prices, budget)
            if found is not None and self.store.allows(found):
                self.offer(found, budget)
        local.end(earlier, hitters.effort, has_gained=bounds.upper != upper)

    def _limit(self, hitter: Hitter) -> int | None:
        """The weight under which a hitter is to look."""
        if self._listed:
            # A ranking's upper bound rises again, and A* could not take back what it had dropped.
            return None if hitter is self.hitters.best_first else self.bounds.upper
        # Depth-first search would spend its time on expensive candidates, whose sets do not raise the bound.
        deepens = applies(self.workspace.options.iterative_deepening, self._lacks_sets)
        return self.bounds.aim() if deepens and hitter is self.hitters.linear else self.bounds.upper

    @property
    def _lacks_sets(self) -> bool:
        return self._refuted >= _REFUTED_WHERE_SETS_LACK

    def _is_listed(self, explanation: list[Key]) -> bool:
        return bool(self._listed) and self.database.visible(explanation) in self._listed

    def _learn(self, constraint: LearnedConstraint, budget: Budget) -> None:
        budget.sets_found += 1
        self.store.learn(constraint)

    def _entails(self, chosen: list[Key], source: Hitter, budget: Budget) -> bool:
        cores, earlier = self.hitters.cores, len(self.store.learned)
        witness = cores.witness if cores.has_theory else None
        for constraint in self._refuter.refute(self.store.goals, chosen, source.residuals, witness, budget):
            self._learn(constraint, budget)
        effort = _LEAST_FOR_ENTAILMENT + self.database.clause_count // _CLAUSES_PER_EFFORT
        self.hitters.overhead += min(effort, _MOST_FOR_ENTAILMENT)
        self._refuted += (is_refuted := len(self.store.learned) > earlier)
        return not is_refuted

    def _is_consistent(self, chosen: list[Key], budget: Budget) -> bool:
        self.hitters.overhead += _EFFORT_FOR_CONSISTENCY
        conflict = self.workspace.checker(budget).conflict(chosen, self.store.goals, budget)
        if conflict is not None:
            self.store.add_conflict(conflict)
        return conflict is None

    def _judge_theory(self) -> None:
        withheld = sum(1 for each in self.store.learned if each.side_conditions)
        rounds = 0 if self._refuter.has_all_sets else self._rounds + withheld
        wasted = len(self.store.conflicts) * _CLAUSES_PER_CONFLICT + rounds * _CLAUSES_PER_ROUND
        use = self.workspace.options.theory_in_hitter
        self.hitters.cores.wants_theory = applies(use, wasted > self.database.clause_count)

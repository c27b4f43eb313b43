"""Hyper's loop: a hitter proposes a candidate, and the checker accepts it or adds a constraint."""

from collections.abc import Collection, Iterator, Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, Goal, Key
from pap_solver.counterexamples.patch import LearnedConstraint
from pap_solver.counterexamples.refuter import Refuter
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.best_first import BestFirstHitter
from pap_solver.hitting.core_guided import CoreGuidedHitter
from pap_solver.hitting.hitter import Hitter
from pap_solver.hitting.linear.hitter import LinearHitter
from pap_solver.hitting.store import ConstraintStore, not_all, visibly_other
from pap_solver.hitting.turns import Turns, has_equal_weights, is_table
from pap_solver.options import applies
from pap_solver.search.bounds import Bounds
from pap_solver.search.upper_bounds import completed, shrunk

# The core-guided hitter gets the rules once doing without has cost about as much as loading them would.
_CLAUSES_PER_CONFLICT = 25_000
_CLAUSES_PER_ROUND = 1000
# Completing a candidate costs a few rounds, so easy problems are left to finish without it.
_EFFORT_BEFORE_COMPLETION = 1500
# Testing a candidate takes about as long as this many conflicts.
_EFFORT_PER_ROUND = 200
# A repair that takes more candidates than this is seldom cheap. What it learns serves the search anyway.
_REPAIR_ROUNDS = 12
# Where a linear program would rank well, A* gets this many times less work.
_ALLOWANCE_ON_A_TABLE = 10


class Search:
    """Looks for explanations of some goals that hold the `required` hypotheses. It can be resumed."""

    def __init__(self, workspace: Workspace, goals: Sequence[Goal], required: Sequence[Key] = ()) -> None:
        self.workspace, self.database, options = workspace, workspace.database, workspace.options
        self.store = ConstraintStore(workspace.cache, goals)
        self.bounds = Bounds(self.database)
        self.cores = CoreGuidedHitter(self.database, self.store, options)
        self.linear = LinearHitter(self.database, self.store, options)
        hitters: list[Hitter] = (
            [self.cores] if options.linear_program == "never" else [self.cores, self.linear]
        )
        self._turns = Turns(hitters, options)
        self._best_first: BestFirstHitter | None = None
        self._refuter = Refuter(workspace)
        self._required = set(required)
        self._listed: set[frozenset[Key]] = set()
        self._is_new_version = True
        self._rounds = self._overhead = self._last_completion = 0
        for key in required:
            self.store.impose((key,))

    def close(self) -> None:
        self.cores.close()

    def follow(self, changes: Changes, weakened: Collection[LearnedConstraint]) -> None:
        """Follow an edit, and from then on explain all the goals."""
        self.linear.forget()
        self.store.follow(self.database, changes)
        self.bounds, self._is_new_version = self.bounds.after(changes), True
        self._rounds = self._last_completion = 0
        if not self.cores.follow(changes, weakened, self.workspace.wants_retraction):
            self._refuter = Refuter(self.workspace)
        self.bounds.raise_lower(self.cores.lower_bound)

    @property
    def hitter(self) -> Hitter:
        """The hitter whose turn it is. A ranking starts with A*, unless the problem is a table."""
        if self._best_first and not self._best_first.has_given_up and self._turns.current is self.cores:
            return self._best_first
        return self._turns.current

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
            # With no goal there is no set to guide A*.
            if self._listed and self.store.goals and (options := self.workspace.options).best_first:
                allowance = options.best_first_allowance // (_ALLOWANCE_ON_A_TABLE if self._suits_rows else 1)
                self._best_first = BestFirstHitter(self.database.weights, self.store, allowance)
            self._judge_shape()
            self._turns.begin(self._effort)
            self._is_new_version = False

    def step(self, budget: Budget) -> bool:
        """Let a hitter work a little. False if it has proved that there is no explanation but those found."""
        hitter, bounds = self.hitter, self.bounds
        candidate = hitter.step(upper := bounds.upper, budget)
        if hitter.is_exhausted and upper is None:
            return False
        bounds.raise_lower(upper if hitter.is_exhausted and upper is not None else hitter.lower_bound)
        if candidate is not None:
            if self.accepts(candidate, hitter, budget):
                self.offer(candidate, budget)
            elif self._rounds == 1 and hitter is self.cores:
                self._judge_shape()
        if hitter is not self._best_first:
            self._complete_if_due(candidate or [], hitter, budget)
            self._turns.note(self._effort)
        elif (
            self._best_first.has_given_up
            and self._suits_rows
            and not has_equal_weights(self.store.learned, self.database.weights)
        ):
            self._turns.lead_on_a_table(self.linear)
        return True

    def accepts(self, candidate: list[Key], source: Hitter, budget: Budget) -> bool:
        """Whether a hitter's last candidate is an explanation. If not, the store gains the reason."""
        cores = self.cores
        if source is not cores:
            if cores.has_theory and (objection := cores.objection(candidate, budget)) is not None:
                self.store.clauses.append(objection)
                return False
            self._overhead += _EFFORT_PER_ROUND
        self._rounds += 1
        budget.candidates += 1
        if cores.has_theory:
            return self._entails(candidate, source, budget)
        if source is not cores:
            return self._is_consistent(candidate, budget) and self._entails(candidate, source, budget)
        if self._entails(candidate, source, budget) & self._is_consistent(candidate, budget):
            return True
        self._judge_theory()
        return False

    def offer(self, explanation: list[Key], budget: Budget, wins_ties: bool = False) -> None:
        """Give the bounds an explanation, without its spare hypotheses."""
        explanation = self.shrink(explanation, budget)
        if self._listed:
            self.store.impose(not_all(explanation))
        if not self._is_listed(explanation):
            self.bounds.offer(explanation, wins_ties)
            if self._best_first:
                self._best_first.reward()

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
        while self.bounds.incumbent is None and (chosen := self.cores.any_choice(budget)) is not None:
            if self.accepts(chosen, self.cores, budget):
                if not (self._listed and self.database.hidden):
                    return chosen
                self.offer(chosen, budget)
        return self.bounds.incumbent

    def repair(self, near: list[Key], budget: Budget) -> None:
        """Look for an incumbent that keeps most of these hypotheses, and adds the few that they lack."""
        self.prepare(budget)
        for _ in range(_REPAIR_ROUNDS if self.hitter is self.cores else 0):
            if (chosen := self.cores.choice_near(near, budget)) is None:
                return
            if self.accepts(chosen, self.cores, budget):
                self.offer(chosen, budget)
                return

    @property
    def _effort(self) -> int:
        return self.cores.effort + self.linear.effort + self._overhead

    @property
    def _suits_rows(self) -> bool:
        """Whether this is a table, perhaps with uncertain rules. A linear program ranks those well."""
        return self._refuter.has_all_sets or bool(self.database.hidden)

    def _is_listed(self, explanation: list[Key]) -> bool:
        return bool(self._listed) and self.database.visible(explanation) in self._listed

    def _learn(self, constraint: LearnedConstraint, budget: Budget) -> None:
        budget.sets_found += 1
        self.store.learn(constraint)

    def _entails(self, chosen: list[Key], source: Hitter, budget: Budget) -> bool:
        witness = self.cores.witness if self.cores.has_theory else None
        earlier = len(self.store.learned)
        for constraint in self._refuter.refute(self.store.goals, chosen, source.residuals, witness, budget):
            self._learn(constraint, budget)
        return len(self.store.learned) == earlier

    def _is_consistent(self, chosen: list[Key], budget: Budget) -> bool:
        if (
            conflict := self.workspace.checker(budget).conflict(chosen, self.store.goals, budget)
        ) is not None:
            self.store.add_conflict(conflict)
        return conflict is None

    def _judge_shape(self) -> None:
        use, store = self.workspace.options.linear_program, self.store
        if applies(use, is_table(store.learned, len(store.goals), self.database.weights)):
            self._turns.lead_on_a_table(self.linear)

    def _judge_theory(self) -> None:
        withheld = sum(1 for each in self.store.learned if each.side_conditions)
        rounds = 0 if self._refuter.has_all_sets else self._rounds + withheld
        wasted = len(self.store.conflicts) * _CLAUSES_PER_CONFLICT + rounds * _CLAUSES_PER_ROUND
        use = self.workspace.options.theory_in_hitter
        self.cores.wants_theory = applies(use, wasted > self.database.clause_count)

    def _complete_if_due(self, candidate: list[Key], source: Hitter, budget: Budget) -> None:
        """Complete a candidate to an explanation, at intervals of effort that double."""
        bounds, effort = self.bounds, self.cores.maxsat.conflicts + _EFFORT_PER_ROUND * self._rounds
        # Where the sets are all known, rounding gives better explanations than completing would.
        is_rounded = source is self.linear and self._refuter.has_all_sets and bounds.incumbent is not None
        is_due = applies(self.workspace.options.completion, effort >= _EFFORT_BEFORE_COMPLETION)
        if is_due and effort >= 2 * self._last_completion and not (is_rounded or bounds.have_met):
            self._last_completion = max(1, effort)
            goals, residuals = self.store.goals, source.residuals()
            found = completed(self.workspace, goals, self._required, candidate, residuals, budget)
            if found is not None and self.store.allows(found):
                self.offer(found, budget)

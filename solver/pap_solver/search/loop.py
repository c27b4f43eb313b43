"""Hyper's loop: a hitter proposes, the checker refutes, and patches teach the hitters."""

from collections.abc import Callable, Iterator, Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, Goal, Key
from pap_solver.counterexamples.patch import Lesson
from pap_solver.counterexamples.propagation import ForcedLesson, forced_lesson
from pap_solver.counterexamples.refuter import Refuter
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.hitting.best_first import BestFirstHitter
from pap_solver.hitting.core_guided import Hitter
from pap_solver.hitting.linear.hitter import LinearHitter
from pap_solver.hitting.turns import Turns, is_table
from pap_solver.search.upper_bounds import completed, shrunk

# The hitter gets T once doing without has cost about as much as loading it would.
_CLAUSES_PER_CLASH = 25_000
_CLAUSES_PER_ITERATION = 1000
# Completing a candidate costs a few rounds, so easy problems are left to finish without it.
_EFFORT_BEFORE_COMPLETION = 1500
# Refuting a candidate takes about as long as this many conflicts.
_EFFORT_PER_ITERATION = 200
# A step of the core-guided hitter takes as long as this many, just to sort and assume its literals.
_EFFORT_PER_STEP = 10
# A repair that takes more candidates than this is seldom cheap. Its lessons serve the search anyway.
_REPAIR_ROUNDS = 12


class Search:
    """Looks for explanations of some goals. It can be resumed after an interruption."""

    def __init__(
        self,
        workspace: Workspace,
        goals: Sequence[Goal],
        required: Sequence[Key] = (),
        is_retractable: bool = False,
    ) -> None:
        self.workspace = workspace
        self.clausal = workspace.clausal
        self.hitter = Hitter(self.clausal, goals, is_retractable)
        self.linear = LinearHitter(self.clausal)
        self.turns = Turns()
        self.best: list[Key] | None = None
        # A weight under which no explanation lies, but for those set aside. The hitters may lag behind it.
        self.floor = 0
        self.wants_theory = False
        self.iterations = 0
        self.lessons_found = 0
        self._refuter = Refuter(workspace, self.hitter)
        self._required = required
        self._excluded: list[list[Key]] = []
        # In a ranking: the explanations found after `best`, cheapest first, and how many of them are wanted.
        self._runners_up: list[list[Key]] = []
        self._runners_wanted = 0
        self._best_first: BestFirstHitter | None = None
        self._is_new_version = True
        self._goals_are_forced = False
        self._lessons_withheld = 0
        self._overhead = 0
        self._next_completion = _EFFORT_BEFORE_COMPLETION
        for key in required:
            self.hitter.impose((key,))

    def close(self) -> None:
        self.hitter.close()

    def follow(self, changes: Changes, weakened: set[Lesson], is_retractable: bool) -> None:
        """Follow an edit. The caller sets `best` and `floor`."""
        self._is_new_version = True
        self.linear.follow()
        if not self.hitter.follow(changes, weakened, self.workspace.lessons):
            self.hitter.close()
            self.hitter = Hitter(self.clausal, self.clausal.goals, is_retractable)
            self._refuter = Refuter(self.workspace, self.hitter)
            self._overhead, self._next_completion = 0, _EFFORT_BEFORE_COMPLETION
            self.wants_theory &= not changes.is_large

    @property
    def lower_bound(self) -> int:
        return max(self.floor, self.hitter.maxsat.lower_bound)

    def exclude(self, explanation: list[Key], ahead: int = 0) -> None:
        """From now on, look only for explanations that do not contain this one, the cheapest so far.

        One tree of branches can find several, so `ahead` says how many will be wanted after the next.
        """
        if not self._excluded:
            self._best_first = BestFirstHitter(self.clausal.weights, self.linear.clauses)
        if explanation not in self._excluded:
            self._forbid(explanation)
        self.best = self._runners_up.pop(0) if self._runners_up else None
        self._runners_wanted = ahead

    def _forbid(self, explanation: list[Key]) -> None:
        self._excluded.append(explanation)
        clause = tuple(-key for key in explanation)
        self.hitter.impose(clause)
        self.linear.add([clause])

    def minimise(self, budget: Budget, on_bound: Callable[[], None] = lambda: None) -> None:
        """Make `best` a cheapest explanation, or leave it None if there is none."""
        if not self.reaches_best(self.lower_bound):
            for _ in self.steps(budget):
                on_bound()
                if self.reaches_best(self.lower_bound):
                    return

    def steps(self, budget: Budget) -> Iterator[None]:
        """Let the hitters take turns at raising the bound, until no candidate is left."""
        if self._best_first:
            yield from self._best_first_steps(self._best_first, budget)
            if self._best_first.is_exhausted:
                return
            self._best_first = None
        while True:
            self.recall(budget)
            is_linear, candidate = self.turns.is_linear, list[Key]()
            for proposed in self._linear_steps(budget) if is_linear else self._core_steps(budget):
                candidate = candidate if proposed is None else proposed
                # Where the sets are all known, rounding gives better explanations than completing would.
                is_rounded = is_linear and self._goals_are_forced and self.best is not None
                is_needed = not (is_rounded or self.reaches_best(self.floor))
                if is_needed and self._completion_effort >= self._next_completion:
                    self._complete(candidate, budget)
                yield
                bound = self.linear.lower_bound if is_linear else self.hitter.maxsat.lower_bound
                self.turns.note(self._effort, bound)
                if self.turns.is_linear != is_linear:
                    break
            else:
                return

    def _best_first_steps(self, hitter: BestFirstHitter, budget: Budget) -> Iterator[None]:
        if self._is_new_version:
            self.recall(budget)
        while not (hitter.is_exhausted or hitter.has_given_up or self.turns.is_linear):
            budget.check()
            if (cheapest := hitter.step()) is not None:
                self.floor = max(self.floor, self.clausal.weight_of(cheapest))
                if self.accepts(cheapest, budget):
                    self.offer(cheapest, budget)
                    hitter.reward()
                yield

    def _core_steps(self, budget: Budget) -> Iterator[list[Key] | None]:
        for is_optimal in self.hitter.maxsat.descend(budget):
            self.floor = self.lower_bound
            self._overhead += _EFFORT_PER_STEP
            candidate = self.hitter.chosen() if is_optimal else None
            if candidate is not None:
                if self.explains(candidate, budget):
                    self.offer(candidate, budget)
                elif self.iterations == 1:
                    self._judge_shape()
            yield candidate

    def _linear_steps(self, budget: Budget) -> Iterator[list[Key] | None]:
        linear = self.linear
        while True:
            candidate = linear.step(ceiling := self._ceiling, budget)
            if linear.is_exhausted and ceiling is None:
                return
            self.floor = max(self.floor, linear.lower_bound)
            if candidate is not None and self.accepts(candidate, budget):
                self.offer(candidate, budget)
            yield candidate

    @property
    def _ceiling(self) -> int | None:
        """The weight of the dearest explanation that is wanted, if so many have been found."""
        if self.best is None or len(self._runners_up) < self._runners_wanted:
            return None
        return self.clausal.weight_of([self.best, *self._runners_up][self._runners_wanted])

    def find(self, budget: Budget) -> list[Key] | None:
        """Any explanation that is not excluded."""
        if self.best is not None:
            return self.best
        self.recall(budget)
        self._recall_for_cores(budget)
        while self.hitter.maxsat.sat.solve([], budget):
            if self.explains(chosen := self.hitter.chosen(), budget):
                return chosen
        return None

    def offer(self, explanation: list[Key], budget: Budget) -> None:
        """Keep a valid explanation, without its spare hypotheses, if it beats the best so far."""
        weight_of = self.clausal.weight_of
        explanation = self.shrink(explanation, budget)
        if self._excluded:
            self._forbid(explanation)
            found = [explanation] if self.best is None else [self.best, *self._runners_up, explanation]
            self.best, *self._runners_up = sorted(found, key=weight_of)
        elif self.best is None or weight_of(explanation) < weight_of(self.best):
            self.best = explanation

    def shrink(self, explanation: list[Key], budget: Budget) -> list[Key]:
        goals, bound = self.hitter.goals, self.lower_bound
        return shrunk(self.workspace, goals, self._required, explanation, bound, budget)

    @property
    def _effort(self) -> int:
        return self.hitter.maxsat.effort + self.linear.effort + self._overhead

    @property
    def _completion_effort(self) -> int:
        return self.hitter.maxsat.conflicts + _EFFORT_PER_ITERATION * self.iterations

    def reaches_best(self, bound: int) -> bool:
        return self.best is not None and self.clausal.weight_of(self.best) <= bound

    def recall(self, budget: Budget) -> None:
        """Teach the hitter whose turn it is the cached lessons that it lacks."""
        lessons, goals = self.workspace.lessons, self.hitter.goals
        if self._is_new_version:
            covered = {lesson.goal for lesson in lessons.about(goals) if not lesson.escapes}
            for goal in goals:
                if goal not in covered:
                    budget.check()
                    if lesson := forced_lesson(self.clausal, goal, budget):
                        self.lessons_found += 1
                        lessons.add(lesson)
            forced = {lesson.goal for lesson in lessons.about(goals) if isinstance(lesson, ForcedLesson)}
            self._goals_are_forced, self._is_new_version = len(forced) == len(goals), False
            self._judge_shape()
            self.turns.begin(self._effort)
        self.hitter.borrowed_residuals = self.linear.residuals if self.turns.is_linear else None
        needs_clauses = self.turns.is_linear or self._best_first is not None
        if needs_clauses:
            self.linear.add(lesson.hypotheses for lesson in lessons.about(goals) if not lesson.escapes)
            self.linear.add(self.hitter.constraints())
        if not needs_clauses or self.hitter.has_theory:
            self._recall_for_cores(budget)

    def _judge_shape(self) -> None:
        goals = self.hitter.goals
        if is_table(list(self.workspace.lessons.about(goals)), len(goals), self.clausal.weights):
            self.turns.lead_with_linear()

    def _recall_for_cores(self, budget: Budget) -> None:
        """Lessons with escapes are withheld until the hitter holds T."""
        hitter = self.hitter
        if self.wants_theory:
            hitter.load_theory(budget)
        lacking = [
            lesson for lesson in self.workspace.lessons.about(hitter.goals) if lesson not in hitter.lessons
        ]
        self._lessons_withheld = 0 if hitter.has_theory else sum(1 for each in lacking if each.escapes)
        for lesson in lacking:
            if hitter.has_theory or not lesson.escapes:
                budget.check()
                hitter.learn(lesson)

    def repair(self, near: Sequence[Key], budget: Budget) -> None:
        """Look for an upper bound: keep most of these hypotheses, and add the few that they lack."""
        self.recall(budget)
        if self.turns.is_linear:
            return
        held = list(map(self.hitter.selector, near))
        for _ in range(_REPAIR_ROUNDS):
            if not self.hitter.maxsat.has_cheap_model(held, budget):
                return
            if self.explains(chosen := self.hitter.chosen(), budget):
                self.offer(chosen, budget)
                return

    def _complete(self, candidate: list[Key], budget: Budget) -> None:
        self._next_completion = 2 * self._completion_effort
        goals, residuals = self.hitter.goals, self.hitter.residuals()
        found = completed(self.workspace, goals, self._required, candidate, residuals, budget)
        if found is not None and not any(map(set(found).issuperset, self._excluded)):
            self.offer(found, budget)

    def accepts(self, candidate: list[Key], budget: Budget) -> bool:
        """Whether a candidate that comes without a model is an explanation. If not, the hitters learn why."""
        hitter = self.hitter
        if hitter.has_theory:
            if (objection := hitter.objection(candidate, budget)) is None:
                self._overhead += _EFFORT_PER_ITERATION
                return self.explains(candidate, budget)
            self._overhead += _EFFORT_PER_STEP
            self.linear.add([objection])
            return False
        self.iterations += 1
        self._overhead += _EFFORT_PER_ITERATION
        return self._is_consistent(candidate, budget) and not self._refute(candidate, False, budget)

    def explains(self, chosen: list[Key], budget: Budget) -> bool:
        """Whether the last model of the core-guided hitter is an explanation. If not, they learn why."""
        self.iterations += 1
        hitter, refuted = self.hitter, self._refute(chosen, True, budget)
        if not hitter.has_theory:
            refuted |= not self._is_consistent(chosen, budget)
            rounds = 0 if self._goals_are_forced else self.iterations + self._lessons_withheld
            wasted = hitter.clashes * _CLAUSES_PER_CLASH + rounds * _CLAUSES_PER_ITERATION
            if refuted and wasted > self.clausal.clause_count:
                self.wants_theory = True
                self._recall_for_cores(budget)
        return not refuted

    def _refute(self, chosen: list[Key], is_own_model: bool, budget: Budget) -> bool:
        """Teach the hitters lessons that rule the candidate out. False if it entails every goal.

        Unless the candidate is its own model, the core-guided one can wait to recall them in its turn.
        """
        missed: list[Lesson] = []
        if self._goals_are_forced:
            # Then most candidates pass, and the refuter would first build what it needs to find patches.
            checker = self.workspace.checker(budget)
            if not (
                failed := [goal for goal in self.hitter.goals if not checker.entails(chosen, goal, budget)]
            ):
                return False
            forced = filter(None, (forced_lesson(self.clausal, goal, budget) for goal in failed))
            missed = [lesson for lesson in forced if set(chosen).isdisjoint(lesson.hypotheses)]
        earlier = self.lessons_found
        for lesson in missed or self._refuter.refute(chosen, budget):
            self.lessons_found += 1
            self.workspace.lessons.add(lesson)
            if is_own_model:
                self.hitter.learn(lesson)
            if not lesson.escapes:
                self.linear.add([lesson.hypotheses])
        return self.lessons_found > earlier

    def _is_consistent(self, chosen: list[Key], budget: Budget) -> bool:
        checker = self.workspace.checker(budget)
        if checker.is_consistent(chosen, self.hitter.goals, budget):
            return True
        clash = checker.core(chosen)
        self.hitter.learn_clash(clash)
        self.linear.add([tuple(-key for key in clash)])
        return False

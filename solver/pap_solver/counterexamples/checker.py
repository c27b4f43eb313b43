"""The SAT solver that tests candidates against the theory."""

from collections.abc import Iterable, Sequence
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, ClausalProblem, Goal, Key
from pap_solver.clauses.groups import TheoryGroups
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.counterexamples.patch import Lesson, Patch


class Checker:
    """Holds T, and every hypothesis and manifestation behind its selector."""

    def __init__(self, clausal: ClausalProblem, is_retractable: bool, budget: Budget) -> None:
        self.clausal = clausal
        self.sat = RetractableSat(is_retractable)
        self._goals: set[Goal] = set()
        self._reasons: dict[Goal, set[int]] = {}
        self.minimal: dict[Goal, list[Key]] = {}
        """Hypotheses of which no proper part entails the goal. Only a new rule can change that."""
        try:
            self._theory = TheoryGroups(clausal, self.sat, clausal.encoder.fresh)
            self._theory.load(budget)
            self.sat.add_all(self._with_selectors(clausal.keys, clausal.goals), budget)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.sat.close()

    def survives(self, changes: Changes) -> bool:
        return not changes.is_large and self._theory.survives(changes)

    def follow(self, changes: Changes) -> None:
        """Follow an edit that the checker survives. Call `catch_up` before asking it anything."""
        self._theory.follow(changes)
        if changes.clauses_removed:
            self._reasons.clear()
        if changes.clauses_added:
            self.minimal.clear()
        for clause in self._with_selectors(changes.hypotheses_added, changes.goals_added):
            self.sat.add(clause)

    def catch_up(self, budget: Budget) -> None:
        self._theory.load(budget)

    def _with_selectors(self, keys: Iterable[Key], goals: Iterable[Goal]) -> Iterable[Sequence[int]]:
        statements = [self.clausal.hypotheses[key] for key in keys]
        for goal in goals:
            if goal not in self._goals:
                self._goals.add(goal)
                statements += goal.holds, goal.fails
        # Naming the last variable makes every model total.
        if top := self.clausal.encoder.top:
            self.sat.prefer([-top])
        return chain.from_iterable(relaxed.with_selector for relaxed in statements)

    def _literals(self, chosen: Iterable[Key]) -> list[int]:
        hypotheses = self.clausal.hypotheses
        return [hypotheses[key].literal for key in chosen]

    def is_consistent(self, chosen: Iterable[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        """Whether T, these hypotheses and these manifestations have a model."""
        return self.sat.solve([*(goal.holds.literal for goal in goals), *self._literals(chosen)], budget)

    def entails(self, chosen: Iterable[Key], goal: Goal, budget: Budget) -> bool:
        """If so, `reason` tells which hypotheses suffice. If not, `model` is a counterexample."""
        literals = self._literals(chosen)
        if (reason := self._reasons.get(goal)) is not None and reason.issubset(literals):
            return True
        if self.sat.solve([goal.fails.literal, *literals], budget):
            return False
        self._reasons[goal] = set(self.sat.core()).intersection(literals)
        return True

    def reason(self, chosen: Iterable[Key], goal: Goal) -> list[Key]:
        """Those of the hypotheses that the goal was last found to follow from."""
        return self._among(chosen, self._reasons[goal])

    def explains(self, chosen: Sequence[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        return all(self.entails(chosen, goal, budget) for goal in goals) and self.is_consistent(
            chosen, (), budget
        )

    def stay_near(self, model: Sequence[int]) -> None:
        """Have counterexamples differ little from this model."""
        self.sat.prefer(model)
        self.sat.decide_first([])

    def spare_first(self, order: Iterable[Key]) -> None:
        """Have counterexamples satisfy as many hypotheses as they can, the earlier before the later."""
        literals = self._literals(order)
        self.sat.prefer(literals[::-1])
        self.sat.decide_first(list(map(abs, literals)))

    def satisfied(self) -> list[Key]:
        """The hypotheses that the last model puts in force."""
        model = self.model()
        return [key for key, relaxed in self.clausal.hypotheses.items() if relaxed.literal in model]

    def whole_lesson(self, goal: Goal) -> Lesson:
        """The last counterexample, whole, as a patch. This is Hyper's set to hit."""
        model, facts = self.sat.model(), self.clausal.facts
        falsified = [
            key
            for key, relaxed in self.clausal.hypotheses.items()
            if model[abs(literal := relaxed.literal) - 1] != literal and -literal not in facts
        ]
        return Lesson(goal, Patch(model), tuple(falsified))

    def model(self) -> set[int]:
        return set(self.sat.model())

    def core(self, chosen: Iterable[Key]) -> list[Key]:
        """Those of the hypotheses that the last unsatisfiable call used."""
        return self._among(chosen, set(self.sat.core()))

    def _among(self, chosen: Iterable[Key], used: set[int]) -> list[Key]:
        hypotheses = self.clausal.hypotheses
        return [key for key in chosen if hypotheses[key].literal in used]

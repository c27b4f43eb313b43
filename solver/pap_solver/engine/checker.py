"""The SAT solver that tests candidates against the theory."""

from collections.abc import Iterable, Sequence
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.engine.clausal import Changes, ClausalProblem, Goal, Key
from pap_solver.sat import Sat


class Checker:
    """Holds T for good, and every hypothesis and manifestation behind its switch."""

    def __init__(self, clausal: ClausalProblem, budget: Budget) -> None:
        self.clausal = clausal
        self.sat = Sat("minisat-gh")
        self._goals: set[Goal] = set()
        try:
            self.sat.add_all(clausal.theory(), budget)
            self.sat.add_all(self._switched(clausal.keys, clausal.goals), budget)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.sat.close()

    def extend(self, changes: Changes) -> None:
        """Follow an edit that removed no rule."""
        for clause in chain(
            changes.clauses_added, self._switched(changes.hypotheses_added, changes.goals_added)
        ):
            self.sat.add(clause)

    def _switched(self, keys: Iterable[Key], goals: Iterable[Goal]) -> Iterable[Sequence[int]]:
        switches = [self.clausal.hypotheses[key] for key in keys]
        for goal in goals:
            if goal not in self._goals:
                self._goals.add(goal)
                switches += goal.holds, goal.fails
        # Naming the last variable makes every model total.
        if top := self.clausal.encoder.top:
            self.sat.prefer([-top])
        return chain.from_iterable(switch.guarded for switch in switches)

    def _literals(self, chosen: Iterable[Key]) -> list[int]:
        hypotheses = self.clausal.hypotheses
        return [hypotheses[key].literal for key in chosen]

    def is_consistent(self, chosen: Iterable[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        """Whether T, these hypotheses and these manifestations have a model."""
        return self.sat.solve([*(goal.holds.literal for goal in goals), *self._literals(chosen)], budget)

    def entails(self, chosen: Iterable[Key], goal: Goal, budget: Budget) -> bool:
        """If not, `model` is a counterexample."""
        return not self.sat.solve([*self._literals(chosen), goal.fails.literal], budget)

    def explains(self, chosen: Sequence[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        return all(self.entails(chosen, goal, budget) for goal in goals) and self.is_consistent(
            chosen, (), budget
        )

    def model(self) -> set[int]:
        return set(self.sat.model())

    def core(self, chosen: Iterable[Key]) -> list[Key]:
        """Those of the hypotheses that the last unsatisfiable call used."""
        used, hypotheses = set(self.sat.core()), self.clausal.hypotheses
        return [key for key in chosen if hypotheses[key].literal in used]

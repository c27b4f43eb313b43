"""The SAT solver that tests candidates against the rules."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, filterfalse

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, ClauseDatabase, Goal, Key, Literals
from pap_solver.clauses.groups import TheoryGroups
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.counterexamples.patch import LearnedConstraint, Patch


class Checker:
    """Holds the rules, and every hypothesis, manifestation and absence of a fault behind its selector."""

    def __init__(self, database: ClauseDatabase, is_retractable: bool, budget: Budget) -> None:
        self.database = database
        self.sat = RetractableSat(is_retractable)
        self._goals: set[Goal] = set()
        self._reasons: dict[Goal, set[int]] = {}
        try:
            self._theory = TheoryGroups(database, self.sat, database.encoder.fresh)
            self._theory.load(budget)
            self.sat.add_all(self._with_selectors(database.keys, database.goals, database.absences), budget)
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
        for clause in self._with_selectors(
            changes.hypotheses_added, changes.goals_added, changes.faults_added
        ):
            self.sat.add(clause)

    def catch_up(self, budget: Budget) -> None:
        self._theory.load(budget)

    def has_model(self, chosen: Iterable[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        """Whether the rules, these hypotheses and these manifestations can hold, with any faults at all."""
        return self.sat.solve([*(goal.holds.literal for goal in goals), *self._literals(chosen)], budget)

    def conflict(self, chosen: Collection[Key], goals: Iterable[Goal], budget: Budget) -> Literals | None:
        """None if these can hold with every other fault absent, and else a clause over keys that says why."""
        database = self.database
        absent = list(database.absent(chosen))
        if self.sat.solve(
            [*(goal.holds.literal for goal in goals), *self._literals(chosen), *absent], budget
        ):
            return None
        core = set(self.sat.core())
        needed = list(filter(core.__contains__, absent))
        opposed = self._among(chosen, core.difference(needed))
        return (*(-key for key in opposed), *chain.from_iterable(map(database.faults.__getitem__, needed)))

    def unentailed(self, chosen: Iterable[Key], goals: Iterable[Goal], budget: Budget) -> Iterator[Goal]:
        """The goals that do not follow, each while `model` is its counterexample. The rest get a `reason`."""
        held = set(literals := self._literals(chosen))
        for goal in goals:
            if (reason := self._reasons.get(goal)) is None or not reason <= held:
                if self.sat.solve([goal.fails.literal, *literals], budget):
                    yield goal
                else:
                    self._reasons[goal] = held.intersection(self.sat.core())

    def entails(self, chosen: Iterable[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        return next(self.unentailed(chosen, goals, budget), None) is None

    def explains(self, chosen: Collection[Key], goals: Iterable[Goal], budget: Budget) -> bool:
        return self.entails(chosen, goals, budget) and self.conflict(chosen, (), budget) is None

    def reason(self, chosen: Iterable[Key], goals: Iterable[Goal]) -> list[Key]:
        """Those of the hypotheses that the goals were last found to follow from."""
        return self._among(chosen, set[int]().union(*map(self._reasons.__getitem__, goals)))

    def present_faults(
        self, absences: Sequence[int], chosen: Iterable[Key], budget: Budget
    ) -> list[int] | None:
        """The absences that fail in a model of these hypotheses, if there is one. The first fail least."""
        self._decide_first(absences)
        if not self.has_model(chosen, (), budget):
            return None
        return list(filterfalse(self.model().__contains__, absences))

    def faults_needed(self, chosen: Collection[Key], budget: Budget) -> list[Key] | None:
        """Hypotheses for a few more faults, with which these are consistent, if such are soon found."""
        database = self.database

        def cheapest_name(absence: int) -> tuple[bool, int, Key]:
            names = database.faults[absence]
            return min(
                (not all(database.hypotheses[key].clauses), database.weights[key], key) for key in names
            )

        names = {absence: cheapest_name(absence) for absence in database.absent(chosen)}
        present = self.present_faults(sorted(names, key=names.__getitem__, reverse=True), chosen, budget)
        needed = [names[absence][-1] for absence in present or ()]
        return needed if self.conflict([*chosen, *needed], (), budget) is None else None

    def refuted(self, literals: list[int], budget: Budget) -> set[int]:
        """Those of the literals that the rules refute. Each SAT call clears many, or proves all the rest."""
        facts = self.database.facts
        left = [literal for literal in literals if -literal not in facts]
        while left:
            self.sat.add([-(any_holds := self.database.encoder.fresh()), *left])
            self._decide_first(left)
            try:
                model = self.model() if self.sat.solve([any_holds], budget) else None
            finally:
                self.sat.add([-any_holds])
            if model is None:
                break
            left = list(filterfalse(model.__contains__, left))
        return {*left, *(literal for literal in literals if -literal in facts)}

    def stay_near(self, model: Sequence[int]) -> None:
        """Have counterexamples differ little from this model."""
        self.sat.prefer(model)
        self.sat.decide_first([])

    def spare_first(self, order: Iterable[Key]) -> None:
        """Have counterexamples satisfy as many hypotheses as they can, the earlier before the later."""
        self._decide_first(self._literals(order))

    def spare_loosely(self, order: Iterable[Key]) -> None:
        """As `spare_first`, but in whatever order makes the search easy."""
        self.stay_near(self._literals(order))

    def satisfied(self) -> list[Key]:
        """The hypotheses that the last model puts in force."""
        model = self.model()
        return [key for key, relaxed in self.database.hypotheses.items() if relaxed.literal in model]

    def whole_counterexample(self, goal: Goal) -> LearnedConstraint:
        """The last counterexample, whole, as a patch. This is Hyper's set to hit."""
        model, facts = self.sat.model(), self.database.facts
        falsified = [
            key
            for key, relaxed in self.database.hypotheses.items()
            if model[abs(literal := relaxed.literal) - 1] != literal and -literal not in facts
        ]
        return LearnedConstraint(goal, Patch(model), tuple(falsified))

    def model(self) -> set[int]:
        return set(self.sat.model())

    def core(self, chosen: Iterable[Key]) -> list[Key]:
        """Those of the hypotheses that the last unsatisfiable call used."""
        return self._among(chosen, set(self.sat.core()))

    def _decide_first(self, literals: Sequence[int]) -> None:
        self.sat.prefer(literals[::-1])
        self.sat.decide_first(list(map(abs, literals)))

    def _with_selectors(
        self, keys: Iterable[Key], goals: Iterable[Goal], absences: Iterable[int]
    ) -> Iterable[Sequence[int]]:
        database = self.database
        statements = [
            *map(database.hypotheses.__getitem__, keys),
            *map(database.absences.__getitem__, absences),
        ]
        for goal in goals:
            if goal not in self._goals:
                self._goals.add(goal)
                statements += goal.holds, goal.fails
        # Naming the last variable makes every model total.
        if top := database.encoder.top:
            self.sat.prefer([-top])
        return chain.from_iterable(relaxed.with_selector for relaxed in statements)

    def _literals(self, chosen: Iterable[Key]) -> list[int]:
        hypotheses = self.database.hypotheses
        return [hypotheses[key].literal for key in chosen]

    def _among(self, chosen: Iterable[Key], used: set[int]) -> list[Key]:
        hypotheses = self.database.hypotheses
        return [key for key in chosen if hypotheses[key].literal in used]

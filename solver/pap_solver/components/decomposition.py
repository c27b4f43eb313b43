"""Decides whether to solve a problem whole or in parts, and keeps the parts in step with its edits."""

from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from operator import neg

from pap_solver.budget import Budget, paced
from pap_solver.clauses.autarky import Autarky
from pap_solver.clauses.database import Changes, ClausalProblem, Goal, Key
from pap_solver.components import connected as regions
from pap_solver.components.connected import Region, regions_of
from pap_solver.components.part import Part
from pap_solver.components.session import Session
from pap_solver.formula import Compound, Formula, not_
from pap_solver.problem import Problem

# Statements times goals. Below this, the SAT calls that parts would spare cost less than looking for them.
_LEAST_WORK = 50_000
# A part is encoded a second time. That pays for a lone one only if SAT calls on the whole are far dearer.
_LONE_PART_SHARE = 1 / 4
# Looking for parts takes a pass over the problem, which an edit should not pay until the problem has grown.
_GROWTH_BEFORE_LOOKING_AGAIN = 2
# An open batch holds about 1 MB, and saves 10 ms when it is edited.
_MOST_OPEN_BATCHES = 32


class Partition:
    """The parts of the current problem. If it is solved whole, `whole` is the session of its only part.

    Otherwise `whole` only encodes it, and says whether T is consistent.
    """

    def __init__(self) -> None:
        self.whole = Session()
        self.parts: list[Part] = []
        self.is_split = False
        self._clausal: ClausalProblem | None = None
        self._problem: Problem | None = None
        self._is_consistent: bool | None = None
        self._judged_at = (0, 0)
        # Whether an edit has brought mostly new goals, as the next case does.
        self._sees_cases = False
        self._facts: set[int] = set()
        self._autarky = Autarky(self.whole.clausal)
        self._names: dict[int, str] = {}
        self._regions: dict[Part, Region] = {}
        # Parts that edits have undone, whose sessions the next ones take over.
        self._undone: list[Part] = []
        self._repriced: dict[Part, None] = {}
        self._is_current = False

    def close(self) -> None:
        self.whole.close()
        for part in (*self._regions, *self._undone):
            part.session.close()

    def update(self, problem: Problem, budget: Budget) -> None:
        """If this is interrupted, the next call carries on from there."""
        self.whole.update(problem, budget)
        clausal = self.whole.clausal
        if clausal is not self._clausal:
            self._undo(list(self._regions))
            self._clausal, self._names, self._judged_at, self.is_split = clausal, {}, (0, 0), False
            self._is_consistent, self._is_current = None, False
        elif problem is not self._problem:
            changes, self._is_current = self.whole.workspace.changes, False
            if changes.clauses_removed if self._is_consistent is False else changes.clauses_added:
                self._is_consistent = None
            if self.is_split:
                self._follow(changes)
            self._sees_cases |= 2 * len(changes.goals_added) > len(clausal.goals)
        self._problem = problem
        if not self._is_current:
            self._divide(budget)
            self._is_current = True

    def is_consistent(self, budget: Budget, assumed: Sequence[Key] = ()) -> bool:
        """Whether T and these hypotheses have a model."""
        if assumed:
            return self.whole.workspace.checker(budget).is_consistent(assumed, (), budget)
        if self._is_consistent is None:
            self._is_consistent = self.whole.workspace.checker(budget).is_consistent((), (), budget)
        return self._is_consistent

    def is_known_inconsistent(self, budget: Budget) -> bool:
        """Ask this before the parts, whose answers hold only if the rules outside them are consistent."""
        return self.is_split and not self.is_consistent(budget)

    def share_keys(self, keys: Sequence[Key]) -> tuple[list[list[Key]], list[Key]]:
        """Those of the keys that are in each part, and those that are in none."""
        if not self.is_split:
            return [list(keys)], []
        wanted = set(keys)
        shares = [list(filter(wanted.__contains__, part.keys)) for part in self.parts]
        return shares, sorted(wanted.difference(*shares))

    def share_goals(self, positions: Iterable[int]) -> list[list[Goal]]:
        """Those of the manifestations that are in each part."""
        wanted = {self.whole.clausal.goals[position] for position in positions}
        return [list(dict.fromkeys(filter(wanted.__contains__, part.goals))) for part in self.parts]

    def _follow(self, changes: Changes) -> None:
        """Undo the parts that the edit touches."""
        clausal = self.whole.clausal
        autarky = self._autarky
        variables = set(autarky.entrances(changes.clauses_removed))
        autarky.follow(changes)
        moved_facts: set[int] = set()
        if changes.facts_lost or changes.gained_facts:
            moved_facts, self._facts = self._facts ^ clausal.facts, clausal.facts.copy()
            for literal in chain(moved_facts, map(neg, moved_facts)):
                variables.update((abs(literal),), autarky.entrances(clausal.rules_with.get(literal, ())))
        self._undo_touching(variables)
        keys, goals = set(changes.hypotheses_removed), set(changes.goals_removed)
        self._undo(
            [
                part
                for part, region in self._regions.items()
                if not moved_facts.isdisjoint(region.facts)
                or (keys and not keys.isdisjoint(region.keys))
                or (goals and not goals.isdisjoint(region.goals))
            ]
        )
        if repriced := changes.weights_moved.keys():
            self._repriced |= {part: None for part in self._regions if not repriced.isdisjoint(part.keys)}

    def _undo(self, parts: list[Part]) -> None:
        for part in parts:
            del self._regions[part]
            self._repriced.pop(part, None)
        self._undone += parts

    def _divide(self, budget: Budget) -> None:
        clausal = self.whole.clausal
        found: list[Region] = []
        if self.is_split:
            found = self._loose_regions(budget)
        elif self._is_due_for_judging():
            self._autarky = Autarky(clausal)
            found = self._loose_regions(budget)
            self.is_split = _is_worth_splitting(found, self._size)
            self._judged_at, self._facts = (self._size, len(clausal.goals)), clausal.facts.copy()
        if self.is_split:
            self._make_parts(found, budget)
            self.parts = sorted(self._regions, key=lambda part: self._regions[part].size)
        else:
            self.parts = [Part(self.whole, clausal.problem, clausal.keys, clausal.goals)]
        while self._undone:
            self._undone.pop().session.close()

    def _loose_regions(self, budget: Budget) -> list[Region]:
        """Regions for the goals that have none. Parts that these turn out to reach are undone."""
        clausal = self.whole.clausal
        self._undo_touching(self._autarky.settle(budget))
        while True:
            placed = set(chain.from_iterable(region.goals for region in self._regions.values()))
            loose = [goal for goal in dict.fromkeys(clausal.goals) if goal not in placed]
            found = regions_of(clausal, self._autarky, loose, budget)
            if not (placed and self._undo_touching(set[int]().union(*(each.variables for each in found)))):
                return found

    def _undo_touching(self, variables: set[int]) -> bool:
        touched = [
            part for part, region in self._regions.items() if not variables.isdisjoint(region.variables)
        ]
        self._undo(touched)
        return bool(touched)

    @property
    def _size(self) -> int:
        clausal = self.whole.clausal
        return clausal.clause_count + len(clausal.keys) + len(clausal.goals)

    def _is_due_for_judging(self) -> bool:
        size, goals = self._size, len(self.whole.clausal.goals)
        is_laborious = size * goals > _LEAST_WORK or (self._sees_cases and size > regions.BATCH_SIZE)
        if not goals or (goals <= regions.BATCH_GOALS and not is_laborious):
            return False
        then = [_GROWTH_BEFORE_LOOKING_AGAIN * each for each in self._judged_at]
        return size > then[0] or goals > then[1] + regions.BATCH_GOALS

    def _make_parts(self, found: Sequence[Region], budget: Budget) -> None:
        clausal = self.whole.clausal
        problem, atoms = clausal.problem, clausal.encoder.atoms
        self._names.update(islice(zip(atoms.values(), atoms, strict=True), len(self._names), None))
        key_position = dict(zip(clausal.keys, count())).__getitem__
        goal_position = dict(zip(clausal.goals, count())).__getitem__

        def own_problem(region: Region, rules: tuple[Formula, ...]) -> Problem:
            """Statements keep their order, on which the choice among ties depends."""
            region.keys = sorted(region.keys, key=key_position)
            region.goals = sorted(region.goals, key=goal_position)
            hypotheses = map(problem.hypotheses.__getitem__, map(key_position, region.keys))
            manifestations = map(problem.manifestations.__getitem__, map(goal_position, region.goals))
            return Problem(rules, tuple(hypotheses), tuple(manifestations))

        for old, region in list(self._regions.items()):
            if old in self._repriced or region.keys != sorted(region.keys, key=key_position):
                own = own_problem(region, old.problem.rules)
                self._regions[self._part(own, self._regions.pop(old), old, old.shown())] = region
        self._repriced = {}

        former = {formula: part for part in self._undone for formula in part.problem.manifestations}
        shown = set[Formula]().union(*(part.shown() for part in self._undone))
        for region in sorted(found, key=lambda region: -region.size):
            budget.check()
            own = own_problem(region, self._rules(region, budget))
            kin = [old for old in dict.fromkeys(map(former.get, own.manifestations)) if old in self._undone]
            if donor := max(filter(None, kin), key=lambda old: len(old.problem.rules), default=None):
                self._undone.remove(donor)
            part = self._part(own, region, donor, shown)
            part.is_thrifty = len(found) > _MOST_OPEN_BATCHES and region.size <= regions.BATCH_SIZE
            self._regions[part] = region

    def _part(self, own: Problem, region: Region, donor: Part | None, shown: set[Formula]) -> Part:
        session = donor.session if donor else Session()
        # A session that goes on with the same goals keeps its explanation by itself.
        if donor and donor.is_open and donor.problem.manifestations == own.manifestations:
            shown = set()
        earlier = [
            key
            for key, each in zip(region.keys, own.hypotheses, strict=True)
            if shown and each.formula in shown
        ]
        return Part(session, own, region.keys, region.goals, earlier)

    def _rules(self, region: Region, budget: Budget) -> tuple[Formula, ...]:
        """The region's clauses as formulas, less the literals that facts falsify, and the facts it needs."""
        names, atoms = self._names, self.whole.clausal.encoder.atoms
        formulas: dict[int, Formula] = {}
        for variable in region.variables:
            if (name := names.get(variable)) is None:
                name = f"#{variable}"
                while name in atoms:
                    name += "#"
            formulas[variable], formulas[-variable] = name, not_(name)
        rules: list[Formula] = [
            names[fact] if fact > 0 else not_(names[-fact])
            for fact in sorted(region.facts)
            if abs(fact) in names
        ]
        for clause in paced(region.clauses, budget):
            rules.append(Compound("or", tuple([formulas[each] for each in clause if each in formulas])))
        return tuple(rules)


def _is_worth_splitting(found: Sequence[Region], size: int) -> bool:
    *others, largest = sorted(found, key=lambda region: region.size)
    return (
        largest.size <= _LONE_PART_SHARE * size
        or sum(region.size for region in others) > regions.BATCH_SIZE
        or sum(len(region.goals) for region in others) > regions.BATCH_GOALS
    )

"""Finds the statements that bear on each goal, and groups the goals that share none.

Two statements are linked if they share a variable that is not a fact. Given that T is consistent, hypotheses
explain the goals just if those of each connected component explain its own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from pap_solver.budget import Budget
from pap_solver.engine.clausal import ClausalProblem, Goal, Key, Literals

# Within a batch each goal costs SAT calls over all of it, and each batch costs about 1 ms to set up. The sum
# is least near these sizes, and flat around them.
BATCH_GOALS = 32
BATCH_SIZE = 600
# About 5 ms of work.
_VARIABLES_BETWEEN_CHECKS = 2000


@dataclass(eq=False)
class Region:
    """One connected component, or a batch of small ones. It holds no clause that a fact satisfies."""

    goals: list[Goal] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    clauses: list[Literals] = field(default_factory=list)
    variables: set[int] = field(default_factory=set)
    facts: set[int] = field(default_factory=set)
    """Those on which its hypotheses and goals depend."""

    @property
    def size(self) -> int:
        return len(self.goals) + len(self.keys) + len(self.clauses)

    def has_room_for(self, other: "Region") -> bool:
        return len(self.goals) + len(other.goals) <= BATCH_GOALS and self.size + other.size <= BATCH_SIZE

    def absorb(self, other: "Region") -> None:
        self.goals += other.goals
        self.keys += other.keys
        self.clauses += other.clauses
        self.variables |= other.variables
        self.facts |= other.facts


def literals_of(goal: Goal) -> Iterator[int]:
    return chain(*goal.holds.clauses, *goal.fails.clauses)


def regions_of(clausal: ClausalProblem, goals: Sequence[Goal], budget: Budget) -> list[Region]:
    """Regions that hold these goals, to which no other goal may be linked."""
    regions: list[Region] = []
    batch = None
    for component in _components(clausal, goals, budget):
        if batch and batch.has_room_for(component):
            batch.absorb(component)
        else:
            regions.append(component)
            batch = component if component.size < BATCH_SIZE else batch
    return regions


def _components(clausal: ClausalProblem, goals: Sequence[Goal], budget: Budget) -> Iterator[Region]:
    goals_with: defaultdict[int, list[Goal]] = defaultdict(list)
    for goal in goals:
        for variable in set(map(abs, literals_of(goal))):
            goals_with[variable].append(goal)
    placed: set[Goal] = set()
    for goal in goals:
        if goal not in placed:
            budget.check()
            yield (component := _component(clausal, goal, goals_with, budget))
            placed.update(component.goals)


def _component(
    clausal: ClausalProblem, start: Goal, goals_with: dict[int, list[Goal]], budget: Budget
) -> Region:
    facts, rules_with, hypotheses_with = clausal.facts, clausal.rules_with, clausal.hypotheses_with
    region, goals, keys = Region(), {start: None}, dict[Key, None]()
    variables, order = region.variables, list[int]()
    # By identity, as hashing a long clause at each of its literals would be quadratic.
    met: set[int] = set()

    def link(literals: Iterable[int]) -> None:
        for literal in literals:
            if literal in facts or -literal in facts:
                region.facts.add(literal if literal in facts else -literal)
            elif (variable := abs(literal)) not in variables:
                variables.add(variable)
                order.append(variable)

    link(literals_of(start))
    for done, variable in enumerate(order, 1):
        if not done % _VARIABLES_BETWEEN_CHECKS:
            budget.check()
        for literal in (variable, -variable):
            for clause in rules_with.get(literal, ()):
                if id(clause) not in met:
                    met.add(id(clause))
                    if facts.isdisjoint(clause):
                        region.clauses.append(clause)
                        for other in clause:
                            if abs(other) not in variables and -other not in facts:
                                variables.add(abs(other))
                                order.append(abs(other))
            for key, _ in hypotheses_with.get(literal, ()):
                if key not in keys:
                    keys[key] = None
                    link(chain(*clausal.hypotheses[key].clauses))
        for goal in goals_with.get(variable, ()):
            if goal not in goals:
                goals[goal] = None
                link(literals_of(goal))
    region.goals, region.keys = list(goals), list(keys)
    return region

"""Finds the statements that bear on each goal, and groups the goals that share none.

Two statements are linked if they share a variable that is not a fact, except that a clause of the autarky is
reached only through its owner. Given that T is consistent, hypotheses explain the goals just if those of each
connected component explain its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from pap_solver.budget import Budget, paced
from pap_solver.clauses.autarky import Autarky
from pap_solver.clauses.database import ClausalProblem, Goal, Key, Literals

# Within a batch each goal costs SAT calls over all of it, and each batch costs about 1 ms to set up. The sum
# is flat from 8 goals to 64.
BATCH_GOALS = 32
# Statements: room for that many goals with a small component each.
BATCH_SIZE = 600
# About 5 ms of work.
_STEPS_BETWEEN_CHECKS = 4000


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


def regions_of(
    clausal: ClausalProblem, autarky: Autarky, goals: Sequence[Goal], budget: Budget
) -> list[Region]:
    """Regions that hold these goals, as if there were no others."""
    regions: list[Region] = []
    batch = None
    for component in _components(clausal, autarky, goals, budget):
        if batch and batch.has_room_for(component):
            batch.absorb(component)
        else:
            regions.append(component)
            batch = component if component.size < BATCH_SIZE else batch
    return regions


def _components(
    clausal: ClausalProblem, autarky: Autarky, goals: Sequence[Goal], budget: Budget
) -> list[Region]:
    """Links through the autarky go one way, so a search can run into earlier components, which it joins."""
    homes: dict[int, Region] = {}
    joined: dict[Region, Region] = {}
    components = []

    def leader(region: Region) -> Region:
        while (parent := joined.get(region)) is not None:
            joined[region] = joined.get(parent, parent)
            region = joined[region]
        return region

    for goal in goals:
        budget.check()
        component, neighbours = _explore(clausal, autarky, goal, homes, budget)
        components.append(component)
        for neighbour in neighbours:
            if (other := leader(neighbour)) is not (own := leader(component)):
                joined[own] = other
    for component in components:
        if component in joined:
            leader(component).absorb(component)
    return [component for component in components if component not in joined]


def _explore(
    clausal: ClausalProblem, autarky: Autarky, goal: Goal, homes: dict[int, Region], budget: Budget
) -> tuple[Region, list[Region]]:
    """What the goal reaches that has no home yet, and the homes of the variables where it stopped."""
    facts, rules_with, hypotheses_with = clausal.facts, clausal.rules_with, clausal.hypotheses_with
    region, keys, neighbours = Region([goal]), dict[Key, None](), dict[Region, None]()
    variables, owners, order = region.variables, autarky.owners, list[int]()
    # By identity, as hashing a long clause at each of its literals would be quadratic.
    met: set[int] = set()

    def link(literal: int) -> None:
        if literal in facts or -literal in facts:
            region.facts.add(literal if literal in facts else -literal)
        elif (home := homes.get(variable := abs(literal))) is None:
            homes[variable] = region
            variables.add(variable)
            order.append(variable)
        elif home is not region:
            neighbours[home] = None

    for literal in chain.from_iterable(paced(goal.holds.clauses + goal.fails.clauses, budget)):
        link(literal)
    next_check = _STEPS_BETWEEN_CHECKS
    for done, variable in enumerate(order):
        if done + len(met) > next_check:
            budget.check()
            next_check = done + len(met) + _STEPS_BETWEEN_CHECKS
        for literal in (variable, -variable):
            for clause in rules_with.get(literal, ()):
                if id(clause) not in met and owners.get(id(clause), variable) == variable:
                    met.add(id(clause))
                    if facts.isdisjoint(clause):
                        region.clauses.append(clause)
                        for other in clause:
                            if abs(other) not in variables and -other not in facts:
                                link(other)
            for key, _ in hypotheses_with.get(literal, ()):
                if key not in keys:
                    keys[key] = None
                    for other in chain.from_iterable(paced(clausal.hypotheses[key].clauses, budget)):
                        link(other)
    region.keys = list(keys)
    return region, list(neighbours)

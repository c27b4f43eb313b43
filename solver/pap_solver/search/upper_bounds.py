"""Explanations that need not be cheapest: those of a local search, and one with nothing to spare."""

from collections.abc import Mapping, Sequence, Set
from random import Random

from pap_solver.budget import Budget
from pap_solver.clauses.database import Goal, Key
from pap_solver.counterexamples.checker import Checker
from pap_solver.counterexamples.workspace import Workspace
from pap_solver.options import applies

# An attempt costs a few rounds, so easy problems are left to finish without one.
_EFFORT_BEFORE_FIRST_ATTEMPT = 1500
# The hitters then work this many times as long as the last attempt did, and longer as attempts keep failing.
_WAIT_PER_EFFORT = 6
# Apart from its SAT calls, completing takes as long as this many conflicts, and one for so many hypotheses.
_EFFORT_PER_COMPLETION, _KEYS_PER_CONFLICT = 50, 10


class LocalSearch:
    """Says when and where to look for a better incumbent, and completes what is found there."""

    def __init__(self, workspace: Workspace, required: Set[Key]) -> None:
        self._workspace, self._required = workspace, required
        self._random = Random(0)
        self.begin(0)

    def begin(self, effort: int) -> None:
        """Start on a new version of the problem, after so much effort of the hitters."""
        self._due_at, self._failures, self._own_effort = effort + _EFFORT_BEFORE_FIRST_ATTEMPT, 0, 0

    def is_due(self, effort: int) -> bool:
        return applies(self._workspace.options.completion, effort >= self._due_at)

    def start(
        self, candidate: list[Key] | None, incumbent: list[Key] | None, residuals: Mapping[Key, int]
    ) -> tuple[list[Key], Mapping[Key, int]]:
        """The candidate or a random part of the incumbent, in turn, and prices for what may be added."""
        if not incumbent or (candidate is not None and not self._failures % 2):
            return list(candidate or ()), residuals
        pick, weights = self._random.randrange, self._workspace.database.weights
        part = self._random.sample(incumbent, pick(len(incumbent) // 2, len(incumbent)))
        return part, {key: weight * self._random.getrandbits(10) for key, weight in weights.items()}

    def completed(
        self, goals: Sequence[Goal], chosen: list[Key], prices: Mapping[Key, int], budget: Budget
    ) -> list[Key] | None:
        """Add to these all the hypotheses that fit, cheapest first. If that explains, those that it used."""
        checker = self._workspace.checker(budget)
        earlier = checker.sat.effort
        found = _completed(checker, goals, self._required, chosen, prices, budget)
        sorting = len(prices) // _KEYS_PER_CONFLICT
        self._own_effort = checker.sat.effort - earlier + _EFFORT_PER_COMPLETION + sorting
        return found

    def end(self, earlier: int, effort: int, has_gained: bool) -> None:
        """Plan the next attempt, after one during which the hitters' effort rose from `earlier`."""
        self._failures = 0 if has_gained else self._failures + 1
        spent, self._own_effort = effort - earlier + self._own_effort, 0
        self._due_at = effort + spent * (_WAIT_PER_EFFORT + self._failures // 2)


def _completed(
    checker: Checker,
    goals: Sequence[Goal],
    required: Set[Key],
    chosen: list[Key],
    prices: Mapping[Key, int],
    budget: Budget,
) -> list[Key] | None:
    checker.spare_first(sorted(checker.database.keys, key=prices.__getitem__))
    while not checker.has_model([*required, *chosen], goals, budget):
        if not (conflict := checker.core(chosen)):
            return None
        chosen = [key for key in chosen if key != conflict[-1]]
    generous = checker.satisfied()
    if not checker.entails(generous, goals, budget):
        return None
    used = sorted({*required, *checker.reason(generous, goals)})
    needed = checker.faults_needed(used, budget) if checker.database.faults else []
    return None if needed is None else used + needed


def shrunk(
    workspace: Workspace,
    goals: Sequence[Goal],
    required: Set[Key],
    explanation: list[Key],
    lower_bound: int,
    budget: Budget,
) -> list[Key]:
    """A part of the explanation of which no proper part explains. The most expensive members go first."""
    checker, database = workspace.checker(budget), workspace.database
    weights = database.weights
    # Nothing can be dropped that would take the cost below the bound.
    slack = database.weight_of(explanation) - lower_bound
    droppable = [key for key in explanation if weights[key] <= slack and key not in required]
    needed = workspace.cache.sole_hitters(explanation, goals) | required if droppable else set()
    for key in sorted(droppable, key=weights.__getitem__, reverse=True):
        if weights[key] <= slack and key not in needed and key in explanation:
            if (part := _part_without(checker, goals, explanation, key, needed, budget)) is None:
                needed.add(key)
            else:
                explanation, slack = part, database.weight_of(part) - lower_bound
    return explanation


def _part_without(
    checker: Checker,
    goals: Sequence[Goal],
    explanation: list[Key],
    key: Key,
    needed: set[Key],
    budget: Budget,
) -> list[Key] | None:
    """A part of the explanation that lacks this key and still explains, if there is one.

    Without a fault the rest may be inconsistent. A part must then also lack a member of that conflict.
    """
    pending, seen = [frozenset((key,))], set()
    while pending:
        dropped = pending.pop()
        rest = [each for each in explanation if each not in dropped]
        if dropped not in seen and checker.entails(rest, goals, budget):
            if checker.database.absence_of.keys().isdisjoint(dropped):
                return rest
            if (conflict := checker.conflict(rest, (), budget)) is None:
                return rest
            pending += [dropped | {-each} for each in conflict if each < 0 and -each not in needed]
        seen.add(dropped)
    return None

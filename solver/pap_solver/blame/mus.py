"""Minimal unsatisfiable subsets (MUS) of groups of clauses, by deletion with model rotation."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from pap_solver.budget import Budget, Interrupted, paced
from pap_solver.encoding import Cnf
from pap_solver.sat import Sat

# Stands for the member of a clause that is given.
_ALWAYS = -1


class Mus(NamedTuple):
    """Ascending positions of groups that conflict. `minimal` is false if time ran out while shrinking."""

    members: tuple[int, ...]
    minimal: bool


def find_mus(groups: Sequence[Cnf], hard: Cnf, budget: Budget) -> Mus | None:
    """Some of the groups that cannot hold together with `hard`, or None if all can.

    It tries to do without each member of a core in turn, from the last, so it prefers early groups.
    Raises `Interrupted` only if time runs out before any conflict is proved.
    """
    # Each SAT call takes time for every variable up to the largest, so a part of a theory is numbered anew.
    numbers: defaultdict[int, int] = defaultdict(count(1).__next__)
    *groups, hard = (
        [tuple(numbers[each] if each > 0 else -numbers[-each] for each in clause) for clause in group]
        for group in paced([*groups, hard], budget)
    )
    # Each group gets a selector, from this variable on.
    first = len(numbers) + 1
    with Sat() as sat:
        sat.add_all(hard, budget)
        guarded = ((-selector, *clause) for selector, group in enumerate(groups, first) for clause in group)
        sat.add_all(guarded, budget)
        if sat.solve(range(first, first + len(groups)), budget):
            return None
        untried, needed = sorted(selector - first for selector in sat.core()), set[int]()
        rotation = _Rotation({member: groups[member] for member in untried}, hard)
        with suppress(Interrupted):
            while untried:
                *others, last = untried
                if sat.solve([first + member for member in others], budget):
                    for member in rotation.also_needed(last, sat.model(), needed, budget):
                        sat.add((first + member,))
                    untried = [member for member in others if member not in needed]
                else:
                    kept = sorted(selector - first for selector in sat.core())
                    for member in set(untried).difference(kept):
                        sat.add((-first - member,))
                        rotation.dropped.add(member)
                    untried = kept
        return Mus(tuple(sorted(needed.union(untried))), minimal=not untried)


class _Rotation:
    """Model rotation: an assignment that fails one member alone proves it needed, and so may its neighbours.

    It saves a SAT call for each link of a chain of rules, which would make long chains quadratic.
    """

    def __init__(self, groups: dict[int, Cnf], hard: Cnf) -> None:
        self.dropped: set[int] = set()
        self.groups = groups
        self.containing: dict[int, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for member, clauses in (*groups.items(), (_ALWAYS, hard)):
            for clause in clauses:
                for literal in clause:
                    self.containing[literal].append((member, clause))

    def also_needed(self, member: int, model: list[int], needed: set[int], budget: Budget) -> list[int]:
        """Add to `needed` this member, which alone fails in the model, and others. Returns the new ones."""
        true = set(model)
        found = [member]
        needed.add(member)
        # Each frame holds the flip that led to it, and the flips left to try from there.
        frames = [(0, self._repairs(member, true))]
        while frames:
            arrival, repairs = frames[-1]
            if not repairs:
                frames.pop()
                _flip(true, -arrival)
                continue
            if (literal := repairs.pop()) == -arrival:
                continue
            _flip(true, literal)
            if (failed := self._only_failure(-literal, true, needed)) is None:
                _flip(true, -literal)
                continue
            budget.check()
            needed.add(failed)
            found.append(failed)
            frames.append((literal, self._repairs(failed, true)))
        return found

    def _repairs(self, member: int, true: set[int]) -> list[int]:
        """The literals that every failed clause of the member has."""
        failed = [set(clause) for clause in self.groups[member] if true.isdisjoint(clause)]
        return sorted(set.intersection(*failed)) if failed else []

    def _only_failure(self, falsified: int, true: set[int], needed: set[int]) -> int | None:
        failed = None
        for member, clause in self.containing[falsified]:
            if member != failed and member not in self.dropped and true.isdisjoint(clause):
                if failed is not None or member == _ALWAYS or member in needed:
                    return None
                failed = member
        return failed


def _flip(true: set[int], literal: int) -> None:
    true.discard(-literal)
    true.add(literal)

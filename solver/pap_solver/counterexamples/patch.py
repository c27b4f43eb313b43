"""Patches, and the constraint that each one puts on every explanation.

A patch is a partial assignment that falsifies a manifestation. Overwrite any model X of the rules T and
an explanation with it: the result falsifies the manifestation, so it violates a clause of T or of the
explanation. That clause is one that the patch *breaks*: it falsifies a literal there and satisfies none.
"""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pap_solver.clauses.blocked import Blocked, is_stuck
from pap_solver.clauses.database import RULE, ClauseDatabase, Goal, Key, Literals

# A search by bisection takes about as long as scanning this many literals.
_BISECTION_COST = 20


class Patch:
    """A set of literals, given in the order of their variables and stored compactly."""

    __slots__ = ("_literals",)

    def __init__(self, literals: list[int]) -> None:
        self._literals = array("i", literals)

    def __contains__(self, literal: object) -> bool:
        assert isinstance(literal, int)
        position = bisect_left(self._literals, abs(literal), key=abs)
        return position < len(self._literals) and self._literals[position] == literal

    def __len__(self) -> int:
        return len(self._literals)

    def among(self, literals: Collection[int]) -> list[int]:
        """Those of the literals that the patch sets."""
        if len(literals) * _BISECTION_COST < len(self._literals):
            return [literal for literal in literals if literal in self]
        return list(filter(literals.__contains__, self._literals))


class PatchTooLarge(Exception):
    """A patch outgrew the limit set for it."""


class SideCondition(NamedTuple):
    """A broken clause, which X violates if its hypothesis is chosen and the `rest` of it is false."""

    hypothesis: Key
    rest: Literals


@dataclass(eq=False)
class LearnedConstraint:
    """Every explanation of `goal` holds one of `hypotheses`, or each of its models takes a side condition.

    Without side conditions this is a plain set to hit. Edits amend it in place.
    """

    goal: Goal
    patch: Patch
    hypotheses: tuple[Key, ...]
    side_conditions: tuple[SideCondition, ...] = ()
    needs_repairs: bool = False
    """Whether the patch may break blocked clauses, and so holds only while they can be repaired."""


def broken_rest(clause: Literals, patch: Container[int], facts: set[int]) -> Literals | None:
    """None if the patch cannot make the clause false, else the literals that X must falsify for that."""
    rest, touched = [], False
    for literal in clause:
        if literal in patch:
            return None
        if -literal in facts:
            continue
        if -literal in patch:
            touched = True
        elif literal in facts:
            return None
        else:
            rest.append(literal)
    return tuple(rest) if touched else None


def cut_patch(
    database: ClauseDatabase,
    blocked: Blocked,
    goal: Goal,
    counterexample: set[int],
    witness: set[int] | None = None,
    limit: int | None = None,
) -> LearnedConstraint:
    """Cut a patch out of a counterexample, taking only what the failure of the goal forces.

    With `witness`, a model of the candidate, the patch leaves alone the clauses that a literal of both
    models satisfies, and these become side conditions. Without one it breaks no rule.
    """
    facts, rules_with, hypotheses_with = database.facts, database.rules_with, database.hypotheses_with
    shared = facts if witness is None else witness & counterexample
    blocking, needs_repairs = blocked.blocking, False
    patch: set[int] = set()
    pending: list[int] = []
    left_alone: list[tuple[Key, Literals]] = []

    def satisfy(clause: Literals) -> bool:
        choice = 0
        for literal in clause:
            if literal in counterexample and (not choice or -literal not in hypotheses_with):
                choice = literal
        if choice:
            patch.add(choice)
            if choice not in facts:
                pending.append(-choice)
        return bool(choice)

    for clause in goal.fails.clauses:
        if patch.isdisjoint(clause):
            satisfy(clause)
    while pending:
        if limit is not None and len(patch) > limit:
            raise PatchTooLarge
        falsified = pending.pop()
        for clause in rules_with.get(falsified, ()):
            if patch.isdisjoint(clause):
                if blocking and (own := blocking.get(clause)):
                    needs_repairs = True
                    # A side condition could rest on a literal that a repair flips.
                    if is_stuck(own, patch):
                        satisfy(clause)
                elif shared.isdisjoint(clause):
                    satisfy(clause)
                elif witness is not None:
                    left_alone.append((RULE, clause))
        for key, clause in hypotheses_with.get(falsified, ()):
            if not patch.isdisjoint(clause):
                continue
            if witness is None:
                if not facts.isdisjoint(clause) or satisfy(clause):
                    continue
            elif database.hypotheses[key].literal in shared and shared.isdisjoint(clause) and satisfy(clause):
                continue
            left_alone.append((key, clause))

    hypotheses: dict[Key, None] = {}
    side_conditions: dict[SideCondition, None] = {}
    for key, clause in left_alone:
        if (rest := broken_rest(clause, patch, facts)) is None:
            continue
        if key != RULE and (witness is None or not rest):
            hypotheses[key] = None
        else:
            side_conditions[SideCondition(key, rest)] = None
    return LearnedConstraint(
        goal, Patch(sorted(patch, key=abs)), tuple(hypotheses), tuple(side_conditions), needs_repairs
    )


def invalidated(
    database: ClauseDatabase, constraints: Iterable[LearnedConstraint], changed: list[Literals], new: Blocked
) -> Iterator[LearnedConstraint]:
    """The constraints that may not hold, now that these clauses are repaired otherwise or not at all."""
    touched_by: defaultdict[int, list[Literals]] = defaultdict(list)
    for clause in changed:
        for literal in new.blocking.get(clause, clause):
            touched_by[-literal].append(clause)
    unsteady = {-literal for literal in new.steady | database.facts}
    for constraint in constraints:
        patch = constraint.patch
        touched = (clause for literal in patch.among(touched_by) for clause in touched_by[literal])
        if (
            constraint.side_conditions
            or patch.among(unsteady)
            or any(
                is_stuck(new.blocking.get(clause, ()), patch)
                and broken_rest(clause, patch, database.facts) is not None
                for clause in touched
            )
        ):
            yield constraint

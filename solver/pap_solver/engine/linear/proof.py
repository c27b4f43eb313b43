"""Carries a bound that branching proved across an edit, by naming the few cases that it no longer covers."""

from collections.abc import Collection
from dataclasses import dataclass

from pap_solver.engine.clausal import Key, Literals

# Each case is a subtree of its own, so with many of them a plain search is smaller.
_MOST_CASES = 8
# Finding what became of a clause takes a pass over the new ones, so this bounds the time spent.
_MOST_CHANGED_CLAUSES = 100


@dataclass(frozen=True)
class Proof:
    """No choice of keys that meets these clauses weighs less than `bound`, at these weights."""

    bound: int
    clauses: frozenset[Literals]
    weights: dict[Key, int]


@dataclass(frozen=True)
class Shortcut:
    """A choice that weighs less than `bound` makes all the literals of some case true."""

    bound: int
    cases: list[Literals]


def shortcut(proof: Proof, clauses: Collection[Literals], weights: dict[Key, int]) -> Shortcut | None:
    """What the proof says of these clauses and weights, unless they differ too much.

    A choice escapes the proof only by holding a key that became lighter, or by violating an old clause.
    If a new clause is that one and a few more literals, violating it takes one of those.
    """
    lost = sorted(proof.clauses.difference(clauses))
    gained = [set(clause) for clause in clauses if clause not in proof.clauses]
    if len(lost) * len(gained) > _MOST_CHANGED_CLAUSES**2:
        return None
    cases: set[Literals] = {(key,) for key, weight in weights.items() if weight < proof.weights.get(key, 0)}
    for clause in lost:
        if any(literal < 0 and -literal not in weights for literal in clause):
            continue
        extra = min((each.difference(clause) for each in gained), key=len, default=None)
        if extra is not None and len(extra) <= 2:
            cases.update((literal,) for literal in extra)
        else:
            cases.add(tuple(-literal for literal in clause if abs(literal) in weights))
    return Shortcut(proof.bound, sorted(cases)) if len(cases) <= _MOST_CASES else None

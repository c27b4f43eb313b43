"""Carries a bound that branching proved across an edit, by naming the few cases that it no longer covers."""

from typing import NamedTuple

from pap_solver.clauses.database import Key, Literals

# Each case is a subtree of its own, so with many of them a plain search is smaller.
_MOST_CASES = 8
# An edit to one rule adds no more than this to a set, so a clause with more is unlikely to be the same set.
_MOST_EXTRA_LITERALS = 2
# Finding what became of a clause takes a pass over the new ones, so this bounds the time spent.
_MOST_CHANGED_CLAUSES = 100


class Proof(NamedTuple):
    """No choice of keys that meets these clauses weighs less than `bound`, at these weights."""

    bound: int
    clauses: frozenset[Literals]
    weights: dict[Key, int]


class Shortcut(NamedTuple):
    """A choice that weighs less than `bound` makes all the literals of some case true."""

    bound: int
    cases: list[Literals]


def shortcut(proof: Proof, clauses: set[Literals], weights: dict[Key, int]) -> Shortcut | None:
    """What the proof says of these clauses and weights, unless they differ too much.

    A choice escapes the proof only by holding a key that became lighter, or by violating an old clause.
    If a new clause is that one and a few more literals, violating it takes one of those.
    """
    lost = sorted(proof.clauses - clauses)
    gained = list(map(set, sorted(clauses - proof.clauses))) if lost else []
    if len(lost) * len(gained) > _MOST_CHANGED_CLAUSES**2:
        return None
    changed = () if weights == proof.weights else weights.items()
    cases: set[Literals] = {(key,) for key, weight in changed if weight < proof.weights.get(key, 0)}
    for clause in lost:
        if any(literal < 0 and -literal not in weights for literal in clause):
            continue
        extra = min((each.difference(clause) for each in gained), key=len, default=None)
        if extra is not None and len(extra) <= _MOST_EXTRA_LITERALS:
            cases.update((literal,) for literal in extra)
        else:
            cases.add(tuple(-literal for literal in clause if abs(literal) in weights))
    return Shortcut(proof.bound, sorted(cases)) if len(cases) <= _MOST_CASES else None

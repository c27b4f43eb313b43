"""A situation in which a manifestation is still false, told by the atoms that matter."""

from collections import deque
from typing import NamedTuple

from pap_solver.blame.patches import ClauseIndex, Owner
from pap_solver.blame.theory import EncodedRule, Theory
from pap_solver.budget import Budget
from pap_solver.clauses.database import Relaxed
from pap_solver.lowering import is_hidden


class Value(NamedTuple):
    """`rule` is the position of the rule that makes the atom matter, if one does.

    It is a `loose_end` if no rule or hypothesis could give it the other value.
    """

    atom: str
    value: bool
    rule: int | None
    loose_end: bool


def situation(index: ClauseIndex, denial: Relaxed, true: set[int], budget: Budget) -> tuple[Value, ...]:
    """The part of a model or a patch that the denied manifestation rests on, nearest first.

    It follows the denial through the clauses that it touches, and takes one true literal from each.
    """
    reasons: dict[int, Owner | None] = {}
    loose_ends = set()
    pending: deque[tuple[Owner | None, tuple[int, ...]]] = deque((None, clause) for clause in denial.clauses)
    while pending:
        owner, clause = pending.popleft()
        literal = next(filter(true.__contains__, clause), None)
        if literal is None or not reasons.keys().isdisjoint(clause):
            continue
        budget.check()
        reasons[literal] = owner
        # What follows from a known fact holds anyway, so it does not matter.
        if not _is_fact(index.theory, literal):
            pending += (touched := list(index.touched(literal)))
            if not touched:
                loose_ends.add(literal)
    atoms = index.theory.encoder.atoms
    names = dict(zip(atoms.values(), atoms, strict=True))
    rules = index.theory.positions(owner for owner in reasons.values() if isinstance(owner, EncodedRule))
    return tuple(
        Value(
            name, literal > 0, rules[owner] if isinstance(owner, EncodedRule) else None, literal in loose_ends
        )
        for literal, owner in reasons.items()
        if (name := names.get(abs(literal))) is not None and not is_hidden(name)
    )


def _is_fact(theory: Theory, literal: int) -> bool:
    return any((literal,) in rule.clauses for rule in theory.rules_with(literal))

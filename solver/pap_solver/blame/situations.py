"""A situation in which a manifestation is still false, told by the atoms that matter."""

from collections import deque
from typing import NamedTuple

from pap_solver.blame.patches import ClauseIndex
from pap_solver.budget import Budget
from pap_solver.clauses.database import Literals, Relaxed
from pap_solver.lowering import is_hidden


class Value(NamedTuple):
    """An atom's value in a situation. `rule` is the position of the rule that makes it matter, if one does.

    The atom is a `loose_end` if no rule or hypothesis could give it the other value.
    """

    atom: str
    value: bool
    rule: int | None
    loose_end: bool


def situation(index: ClauseIndex, denial: Relaxed, true: set[int], budget: Budget) -> tuple[Value, ...]:
    """The part of a model or a patch that the denied manifestation rests on, nearest first.

    It follows the denial through the clauses that it touches, and takes one true literal from each.
    """
    names = dict(zip(index.theory.encoder.atoms.values(), index.theory.encoder.atoms, strict=True))
    values, taken = [], set[int]()
    pending: deque[tuple[int, Literals]] = deque((-1, clause) for clause in denial.clauses)
    while pending:
        owner, clause = pending.popleft()
        literal = next(filter(true.__contains__, clause), None)
        if literal is None or not taken.isdisjoint(clause):
            continue
        budget.check()
        taken.add(literal)
        # What follows from a known fact holds anyway, so it does not matter.
        is_fact = (literal,) in index.theory.encoded.rules_with.get(literal, ())
        pending += (touched := [] if is_fact else list(index.touched(literal)))
        if (name := names.get(abs(literal))) is not None and not is_hidden(name):
            values.append(Value(name, literal > 0, owner if owner >= 0 else None, not (is_fact or touched)))
    return tuple(values)

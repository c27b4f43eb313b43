"""Propositional formulas as plain immutable values, so that equal content means equal keys."""

from collections.abc import Callable
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

Operator: TypeAlias = Literal["not", "and", "or", "xor", "implies", "iff", "atmost", "atleast", "exactly"]

MAX_DEPTH = 150
"""Deepest nesting of a formula. Chains are flat, so code may recurse over formulas."""


class Compound(NamedTuple):
    """An operator and its operands.

    A chain of one operator is one node: `implies` nests to the right, `xor` and `iff` associate.
    `bound` is the k of a counting operator.
    """

    op: Operator
    args: "tuple[Formula, ...]"
    bound: int = 0


Formula: TypeAlias = str | Compound
"""An atom, given by its name, or a compound."""

TRUE = Compound("and", ())
FALSE = Compound("or", ())


def not_(operand: Formula) -> Compound:
    return Compound("not", (operand,))


def and_(*operands: Formula) -> Compound:
    return Compound("and", operands)


def or_(*operands: Formula) -> Compound:
    return Compound("or", operands)


def xor(*operands: Formula) -> Compound:
    return Compound("xor", operands)


def implies(premise: Formula, conclusion: Formula) -> Compound:
    return Compound("implies", (premise, conclusion))


def iff(left: Formula, right: Formula) -> Compound:
    return Compound("iff", (left, right))


def at_most(bound: int, *operands: Formula) -> Compound:
    return Compound("atmost", operands, bound)


def at_least(bound: int, *operands: Formula) -> Compound:
    return Compound("atleast", operands, bound)


def exactly(bound: int, *operands: Formula) -> Compound:
    return Compound("exactly", operands, bound)


def is_literal(formula: Formula) -> bool:
    return isinstance(formula, str) or (formula.op == "not" and isinstance(formula.args[0], str))


def atoms_of(formula: Formula) -> list[str]:
    """Every occurrence of an atom, from left to right."""
    atoms, pending = [], [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            atoms.append(node)
        else:
            pending += reversed(node.args)
    return atoms


def evaluate(formula: Formula, is_true: Callable[[str], bool]) -> bool:
    """The formula's value under a total assignment."""
    if isinstance(formula, str):
        return is_true(formula)
    values = (is_true(each) if isinstance(each, str) else evaluate(each, is_true) for each in formula.args)
    match formula.op:
        case "not":
            return not next(values)
        case "and":
            return all(values)
        case "or":
            return any(values)
        case "xor":
            return sum(values) % 2 == 1
        case "implies":
            return not all(islice(values, len(formula.args) - 1)) or next(values)
        case "iff":
            return list(values).count(False) % 2 == 0
        case "atmost":
            return sum(values) <= formula.bound
        case "atleast":
            return sum(values) >= formula.bound
        case "exactly":
            return sum(values) == formula.bound

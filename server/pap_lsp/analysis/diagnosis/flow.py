"""Which atoms lead into a rule and which come out of it, going by how it is written."""

from collections.abc import Iterator
from typing import NamedTuple

from pap_solver.formula import FALSE, Formula

_COUNTS = {"atmost": "at most", "atleast": "at least", "exactly": "exactly"}


class Flow(NamedTuple):
    """Atoms, each with whether it is negated, and a word for how the inputs combine."""

    inputs: dict[str, bool]
    outputs: dict[str, bool]
    word: str = ""


def flow_of(rule: Formula) -> Flow:
    if isinstance(rule, str) or rule.op == "and" or (rule.op == "not" and isinstance(rule.args[0], str)):
        return Flow({}, negations(rule), "fact")
    if rule.op in ("implies", "iff"):
        inputs, outputs = negations(*rule.args[:-1]), negations(rule.args[-1])
        if rule.op == "iff" or rule.args[-1] == FALSE:
            return Flow(inputs, outputs, "just if" if rule.op == "iff" else "never")
        premise = rule.args[0]
        words = {"and": "all of", "or": "any of"}
        return Flow(inputs, outputs, "" if isinstance(premise, str) else words.get(premise.op, ""))
    if rule.op == "or":
        atoms = negations(rule)
        return Flow(
            {atom: False for atom, negated in atoms.items() if negated},
            {atom: False for atom, negated in atoms.items() if not negated},
        )
    word = (
        f"{_COUNTS[rule.op]} {rule.bound}" if rule.op in _COUNTS else "never" if rule.op == "not" else "xor"
    )
    return Flow(negations(*rule.args), {}, word)


def negations(*formulas: Formula) -> dict[str, bool]:
    """Each atom, and whether it is written under a negation."""
    return dict(pair for formula in formulas for pair in _signed(formula, False))


def _signed(formula: Formula, negated: bool) -> Iterator[tuple[str, bool]]:
    if isinstance(formula, str):
        yield formula, negated
    else:
        for operand in formula.args:
            yield from _signed(operand, negated != (formula.op == "not"))

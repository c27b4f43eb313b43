"""The direction of a rule: which atoms lead into it, and which come out of it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pap_solver.formula import FALSE, Formula

_PREMISES = {"and": "all of", "or": "any of"}
_CONSTRAINTS = {
    "not": "never",
    "xor": "xor",
    "atmost": "at most {}",
    "atleast": "at least {}",
    "exactly": "exactly {}",
}


class Flow(NamedTuple):
    """Atoms, each with whether it is negated, and a word for how the inputs combine."""

    inputs: dict[str, bool]
    outputs: dict[str, bool]
    word: str = ""


def flow_of(rule: Formula) -> Flow:
    if isinstance(rule, str) or atom_of(rule) is not None:
        return Flow({}, negations(rule), "fact")
    if rule.op == "and":
        parts = [flow_of(part) for part in rule.args]
        inputs = dict(pair for part in parts for pair in part.inputs.items())
        outputs = dict(pair for part in parts for pair in part.outputs.items())
        return Flow(inputs, outputs, "" if inputs else "fact")
    if rule.op == "implies":
        return _implication(rule.args[:-1], rule.args[-1])
    if rule.op == "iff":
        if all(map(atom_of, rule.args)):
            return Flow(negations(rule), negations(rule), "just if")
        # A lone literal beside a longer formula is being defined.
        *others, defined = rule.args if atom_of(rule.args[-1]) is not None else rule.args[::-1]
        return Flow(negations(*others), negations(defined), "just if")
    if rule.op == "or":
        atoms = negations(rule)
        return Flow(
            {atom: False for atom, negated in atoms.items() if negated},
            {atom: False for atom, negated in atoms.items() if not negated},
        )
    return Flow(negations(*rule.args), {}, _CONSTRAINTS[rule.op].format(rule.bound))


def concludes(rule: Formula, atom: str) -> bool:
    """Whether the rule reads as a way for the atom to be true."""
    return flow_of(rule).outputs.get(atom) is False


def _implication(premises: Sequence[Formula], conclusion: Formula) -> Flow:
    inputs = negations(*premises)
    if conclusion == FALSE:
        return Flow(inputs, {}, "never")
    if not isinstance(conclusion, str) and conclusion.op in ("implies", "iff"):
        inner = flow_of(conclusion)
        return Flow(inputs | inner.inputs, inner.outputs)
    word = "" if isinstance(premises[0], str) else _PREMISES.get(premises[0].op, "")
    return Flow(inputs, negations(conclusion), word)


def atom_of(formula: Formula) -> str | None:
    """The atom of a literal; None for any other formula."""
    inner = formula.args[0] if not isinstance(formula, str) and formula.op == "not" else formula
    return inner if isinstance(inner, str) else None


def negations(*formulas: Formula) -> dict[str, bool]:
    """Each atom, and whether it is written under a negation."""
    return dict(pair for formula in formulas for pair in _signed(formula, False))


def _signed(formula: Formula, negated: bool) -> Iterator[tuple[str, bool]]:
    if isinstance(formula, str):
        yield formula, negated
    else:
        for operand in formula.args:
            yield from _signed(operand, negated != (formula.op == "not"))

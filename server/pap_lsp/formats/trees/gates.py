"""Turns a gate's element into a formula, and finds the events that make a tree non-coherent."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from pap_lsp.formats.reading import new_compound
from pap_lsp.formats.trees.elements import Element, require_leaf, shown, truth, whole_number
from pap_lsp.source import limits
from pap_solver.formula import FALSE, TRUE, Compound, Formula, Operator, atoms_of, not_

REFERENCES = frozenset(("event", "gate", "basic-event", "house-event"))
CONSTANTS = ("constant", "true", "false")

_CHAINS: dict[str, Operator] = {
    "and": "and",
    "or": "or",
    "xor": "xor",
    "iff": "iff",
    "nand": "and",
    "nor": "or",
}
_CONNECTIVES = frozenset((*_CHAINS, "not", "imply", "atleast", "cardinality"))


def formula_of(
    element: Element, atom_of: Callable[[Element], str], depth: int = 2, ranges: int = 0
) -> Formula:
    """`atom_of` resolves a reference. The gate's own `<->` is the first level. Raises `Rejected`."""
    tag, children = element.tag, element.children
    if tag in REFERENCES or tag in CONSTANTS:
        require_leaf(element)
        return atom_of(element) if tag in REFERENCES else TRUE if truth(element) else FALSE
    is_chain = tag in ("and", "or") and len(children) > 1 and depth <= limits.MAX_NESTING
    if is_chain and all(map(_is_name, children)):
        # Nearly every gate is of this kind.
        return new_compound(Compound, (_CHAINS[tag], tuple(map(atom_of, children)), 0))
    _check_connective(element)
    least, most = _bounds(element) if tag in ("atleast", "cardinality") else (0, 0)
    is_range = 0 < least < most < len(element.children)
    depth, ranges = depth + (is_range or tag in ("nand", "nor")), ranges + is_range
    if depth > limits.MAX_NESTING or ranges > limits.MAX_NESTED_RANGES:
        is_of_ranges = ranges > limits.MAX_NESTED_RANGES
        limit = f"{limits.MAX_NESTED_RANGES} ranges" if is_of_ranges else f"{limits.MAX_NESTING} levels"
        message = f"This formula is nested deeper than the limit of {limit}. Make a part of it a gate."
        raise element.error(message, code="limit")
    children = _chained(element) if tag in ("and", "or", "xor") else children
    operands = tuple([formula_of(child, atom_of, depth + 1, ranges) for child in children])
    if tag in _CHAINS:
        chain = Compound(_CHAINS[tag], operands) if len(operands) > 1 else operands[0]
        return not_(chain) if tag in ("nand", "nor") else chain
    if tag in ("not", "imply"):
        return Compound("not" if tag == "not" else "implies", operands)
    if is_range:
        return Compound("and", (Compound("atleast", operands, least), Compound("atmost", operands, most)))
    if most >= len(operands):
        return Compound("atleast", operands, least)
    return Compound("exactly" if least else "atmost", operands, most)


def reached_by_negation(formulas: Mapping[str, Formula]) -> set[str]:
    """The atoms whose absence can help to bring a gate about, given each gate's formula."""
    pending = [atom for formula in formulas.values() for part in _negated(formula) for atom in atoms_of(part)]
    reached: set[str] = set()
    while pending:
        if (atom := pending.pop()) not in reached:
            reached.add(atom)
            pending += atoms_of(formulas[atom]) if atom in formulas else ()
    return reached


def _negated(formula: Formula) -> Iterator[Formula]:
    """The outermost parts that stand under something other than and, or and atleast."""
    if isinstance(formula, str):
        return
    if formula.op == "implies":
        yield formula.args[0]
        yield from _negated(formula.args[1])
    elif formula.op in ("and", "or", "atleast"):
        for operand in formula.args:
            if not isinstance(operand, str):
                yield from _negated(operand)
    else:
        yield formula


def _is_name(element: Element) -> bool:
    return element.tag in REFERENCES and not element.children


def _check_connective(element: Element) -> None:
    if element.tag not in _CONNECTIVES:
        message = (
            f"{shown(element)} is not supported in a gate. Open-PSA has and, or, not, xor, iff, nand, nor, "
            "imply, atleast, cardinality and constant."
        )
        raise element.error(message, code="unsupported")
    count, needed = len(element.children), {"not": 1, "imply": 2}.get(element.tag)
    if needed and count != needed:
        raise element.error(f"{shown(element)} takes {needed} input{'s' * (needed > 1)}, but has {count}.")
    if not count:
        raise element.error(f"{shown(element)} has no inputs.")


def _chained(element: Element) -> Sequence[Element]:
    """The operands, through any nesting of the same connective, since some tools write only pairs."""
    operands, pending = [], [element]
    while pending:
        if (operand := pending.pop()).tag == element.tag and operand.children:
            pending += reversed(operand.children)
        else:
            operands.append(operand)
    return operands


def _bounds(element: Element) -> tuple[int, int]:
    """The fewest and the most inputs that may hold."""
    count, least = len(element.children), whole_number(element, "min")
    if "total" in element.attributes and whole_number(element, "total") != count:
        message = "'total' is not in Open-PSA, and is not supported. List each of the inputs that it counts."
        raise element.error(message, "total", "unsupported")
    has_most = element.tag == "cardinality" or "max" in element.attributes
    most = whole_number(element, "max") if has_most else count
    if least > min(count, most):
        cause = f"it has only {count}" if least > count else f"at most {most}"
        raise element.error(f"{shown(element)} can never hold: it needs {least} inputs, but {cause}.", "min")
    if count > limits.MAX_COUNTED:
        message = f"This counts more inputs than the limit of {limits.MAX_COUNTED:,}."
        raise element.error(message, code="limit")
    for bound in (least, most):
        if excess := limits.counting_excess(bound, count, "inputs"):
            raise element.error(excess, code="limit")
    return least, most

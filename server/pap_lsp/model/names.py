"""The one resolver: which statements a name stands for."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias
from weakref import WeakKeyDictionary

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.statements import Kind, Statement
from pap_lsp.model.model import Model
from pap_solver.formula import Formula

_Index: TypeAlias = dict[Formula, list[int]]
_indexes: WeakKeyDictionary[Model, dict[Kind, tuple[_Index, _Index]]] = WeakKeyDictionary()


def resolve(model: Model, kind: Kind, name: Formula) -> list[int]:
    """The positions of the statements with this name, or else of labelled ones with this formula.

    The cheapest comes first, as that is the one which an explanation would hold.
    """
    by_name, by_formula = _index(model, kind)
    positions = by_name.get(name) or by_formula.get(name, [])
    if kind == "hypothesis":
        return sorted(positions, key=lambda position: model.problem.hypotheses[position].cost)
    return positions


def resolve_typed(model: Model, kind: Kind, text: str) -> list[int]:
    """As `resolve`, for a name from a command line: a formula, or a name without the quotes that it needs."""
    parsed = parse(f"rule {text}", format="pap")
    readings = (normalize(text), *(parsed.problem.rules if parsed.valid else ()))
    return next(filter(None, (resolve(model, kind, reading) for reading in readings)), [])


def labelled(files: Iterable[Document], label: str) -> Statement | None:
    """The first statement with this label."""
    return next(filter(None, (file.labelled(label) for file in files)), None)


def _index(model: Model, kind: Kind) -> tuple[_Index, _Index]:
    known = _indexes.setdefault(model, {})
    if kind not in known:
        by_name: _Index = defaultdict(list)
        by_formula: _Index = defaultdict(list)
        for position, (label, formula) in enumerate(
            zip(model.labels(kind), model.formulas(kind), strict=True)
        ):
            by_name[formula if label is None else label].append(position)
            if label is not None:
                by_formula[formula].append(position)
        known[kind] = by_name, by_formula
    return known[kind]

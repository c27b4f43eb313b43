"""Signature help: the parameters of the component that an instance is being given arguments for."""

from itertools import accumulate
from typing import NamedTuple

from pap_lsp.formats.notation import print_name
from pap_lsp.formats.pap.tokens import Token
from pap_lsp.formats.statements import Component
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.slots import arguments_before, parameter_named, statement_before


class CallSignature(NamedTuple):
    """`parameters` has the columns of each in `text`, and `active` is a place among them."""

    text: str
    doc: str
    parameters: list[tuple[int, int]]
    active: int | None = None


def signature_of(component: Component) -> CallSignature:
    lead, names = f"{print_name(component.name)}(", [print_name(name) for name, _ in component.parameters]
    starts = accumulate((len(name) + len(", ") for name in names), initial=len(lead))
    columns = [(start, start + len(name)) for start, name in zip(starts, names, strict=False)]
    return CallSignature(f"{lead}{', '.join(names)})", component.doc, columns)


def signature_at(cursor: Cursor) -> CallSignature | None:
    before = statement_before(cursor.file, cursor.line, cursor.column)
    if (arguments := arguments_before(before)) is None or before[3].value not in cursor.scopes.components:
        return None
    component = cursor.scopes.components[before[3].value]
    names = [name for name, _ in component.parameters]
    named = parameter_named(arguments[-1])
    wanted = still_to_give(component, arguments) if named is None else [named]
    active = next((names.index(each) for each in wanted if each in names), None)
    return signature_of(component)._replace(active=active)


def still_to_give(component: Component, arguments: list[list[Token]]) -> list[str]:
    """The parameters that no argument before the last one is for."""
    given = list(map(parameter_named, arguments[:-1]))
    return [name for name, _ in component.parameters[given.count(None) :] if name not in given]

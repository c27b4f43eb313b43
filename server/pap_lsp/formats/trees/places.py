"""Finds, on demand, where a tree's statement and its atoms are written, and what documents it."""

from collections.abc import Sequence

from pap_lsp.formats.statements import Occurrence, Parts
from pap_lsp.formats.trees.definitions import Definition, doc_of
from pap_lsp.formats.trees.elements import Element
from pap_lsp.formats.trees.expressions import Chances
from pap_lsp.formats.trees.gates import formula_of
from pap_lsp.formats.trees.names import Names
from pap_solver.formula import atoms_of

# A hover has room for about this many names.
_MEMBERS_SHOWN = 10


def of_event(events: Names, event: Definition, chances: Chances | None = None) -> Parts:
    return _parts(event, event.atom, _lines(events.doc(event), _mission_time(chances)))


def of_top_event(events: Names, top: Definition) -> Parts:
    return _parts(top, top.atom, events.doc(top) or doc_of(top.scope.element))


def of_gate(events: Names, gate: Definition) -> Parts:
    """The formula is built again with a number for each reference, which puts them in the rule's order."""
    inputs: list[Occurrence] = []

    def numbered(reference: Element) -> str:
        found = events.find(reference, gate.scope)
        atom = found.atom if found else str(reference.name)
        inputs.append(Occurrence(atom, reference.span("name")))
        return str(len(inputs) - 1)

    order = atoms_of(formula_of(gate.parts[0], numbered))
    return _parts(gate, gate.atom, events.doc(gate), [inputs[int(number)] for number in order])


def of_member(events: Names, member: Definition, group: Definition, causes: Sequence[str]) -> Parts:
    """Its causes are not written anywhere, so each is placed at the group's name."""
    span = group.name_span
    return _parts(member, member.atom, events.doc(member), [Occurrence(cause, span) for cause in causes])


def of_common_cause(
    events: Names, name: str, chances: Chances, group: Definition, *members: Definition
) -> Parts:
    time = _mission_time(chances)
    if len(members) == 1:
        meaning = f"{members[0].atom} fails on its own, not by a common cause of {group.atom}"
        return _parts(members[0], name, _lines(events.doc(members[0]), meaning, time))
    names = [member.atom for member in members[:_MEMBERS_SHOWN]]
    last = f"{len(members) - len(names):,} more" if len(members) > len(names) else names.pop()
    meaning = f"{', '.join(names)} and {last} fail together, by a common cause of {group.atom}"
    return _parts(group, name, _lines(doc_of(group.element), meaning, time))


def _mission_time(chances: Chances | None) -> str:
    return "" if not chances or chances.hours is None else f"Mission time: {chances.hours:,f} h"


def _lines(*lines: str) -> str:
    return "\n".join(filter(None, lines))


def _parts(owner: Definition, atom: str, doc: str, others: Sequence[Occurrence] = ()) -> Parts:
    name = owner.name_span
    return Parts(
        owner.element.source.whole_span(owner.element), name, (Occurrence(atom, name), *others), doc=doc
    )

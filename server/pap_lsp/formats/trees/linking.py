"""Turns a model's tree files into a rule for each gate and a hypothesis for each basic event."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import localcontext
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, combinations

from pap_lsp.formats.document import Document
from pap_lsp.formats.importing import Arguments, DocumentBuilder
from pap_lsp.formats.notation import excerpt, listed, quoted
from pap_lsp.formats.registry import Imported
from pap_lsp.formats.statements import Entry, Kind, Parts
from pap_lsp.formats.trees import groups, places
from pap_lsp.formats.trees.definitions import Definition, TreeFile
from pap_lsp.formats.trees.elements import Element, shown, truth
from pap_lsp.formats.trees.expressions import ARITHMETIC, Chances
from pap_lsp.formats.trees.forest import AlreadyReported, Forest
from pap_lsp.formats.trees.gates import CONSTANTS, formula_of, reached_by_negation
from pap_lsp.formats.trees.names import Names
from pap_lsp.formats.trees.quantities import Quantities
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_GROUP_INPUTS
from pap_lsp.source.spans import FILE_START
from pap_solver.budget import Budget
from pap_solver.fault_model import Assumable
from pap_solver.formula import Formula, atoms_of, iff, not_, or_


def link(files: Sequence[Imported[TreeFile]], budget: Budget) -> list[Document]:
    builders = [DocumentBuilder(file.path, "tree", file.content.text) for file in files]
    for file, builder in zip(files, builders, strict=True):
        for error in file.content.errors:
            builder.report(error)
    with localcontext(ARITHMETIC):
        tops = _Linker(Forest(files, builders, budget)).add_statements()
    if files[0].is_root and files[1:]:
        message = f"This tree is read together with {listed([file.path for file in files[1:]], quoted)}."
        builders[0].report(SourceDiagnostic("tree", message, FILE_START, is_note=True))
    return [builder.build(has_cases=len(tops) > 1) for builder in builders]


class _Linker:
    """It resolves the gates first, since a mission time depends on which files refer to each other."""

    def __init__(self, forest: Forest) -> None:
        self._forest, self._events = forest, forest.events
        self._root = next((file.content for file in forest.files.values() if file.is_root), None)
        self._formulas: dict[str, Formula] = {}
        for gate in forest.of_kind["gate"]:
            if (formula := forest.attempt(self._formula, gate)) is not None:
                self._formulas[gate.atom] = formula
        inputs = {atom: atoms_of(formula) for atom, formula in self._formulas.items()}
        forest.refuse_cycles(forest.events, inputs)
        self._used = set(chain.from_iterable(inputs.values()))
        self._quantities = Quantities(forest)
        given = (each.parts for each in forest.of_kind["basic event"])
        self._has_probabilities = bool(forest.groups) or any(given)
        # These three describe the common-cause groups that are measured so far.
        self._levels: dict[Definition, dict[int, Chances]] = {}
        self._member_totals: dict[Element, Fraction] = {}
        self._group_inputs = 0
        # For each doubt about a probability, this has the definitions that it concerns.
        self._doubted: dict[str, list[Definition]] = defaultdict(list)

    def add_statements(self) -> list[Definition]:
        """Return the top events. Checking comes first, so that an error need not wait for the statements."""
        forest, events = self._forest, self._events
        tops = self._top_events()
        weights = {
            event: forest.attempt(self._quantities.event_chances, event)
            for event in forest.of_kind["basic event"]
        }
        for event in forest.of_kind["house event"]:
            forest.attempt(self._add_house_event, event)
        # All groups are measured against the limit before any is expanded.
        for group in forest.groups:
            forest.attempt(self._measure, group)
        for group in self._levels if self._group_inputs <= MAX_GROUP_INPUTS else ():
            forest.attempt(self._expand, group)
        for repeat, kept in (*events.repeats, *forest.parameters.repeats):
            forest.attempt(partial(self._check_repeat, kept), repeat)
        if forest.is_whole and self._has_probabilities:
            self._check_probabilities_are_complete()
        is_valid = forest.is_whole and not forest.error_count
        # A model that includes a wrong tree still needs its names, for completion.
        if is_valid or not self._root:
            for atom, formula in self._formulas.items():
                gate = events.by_atom[atom]
                self._add(gate, "rule", iff(atom, formula), places.of_gate, gate)
            for event, chance in weights.items():
                if chance or not self._has_probabilities:
                    for each in self._hypotheses(event, event.atom, chance, event.atom in self._negated):
                        self._add(event, "hypothesis", each, places.of_event, event, chance)
        if is_valid:
            for top in tops:
                self._add(top, "manifestation", top.atom, places.of_top_event, top)
            self._warn()
        return tops

    def _formula(self, gate: Definition) -> Formula:
        if not (body := gate.body()):
            raise gate.element.error(f"The {gate.title} has no formula.", "name")
        return formula_of(body, partial(self._forest.atom_of, gate))

    def _top_events(self) -> list[Definition]:
        """What a tree on its own must explain: the event that it names, or else each gate that none uses."""
        forest, root = self._forest, self._root
        for file in forest.files.values():
            for top in file.content.tops:
                forest.attempt(lambda top: forest.resolve(top, top.element), top)
            for again in file.content.tops[1:]:
                forest.report(again, again.element.error("A file has one toplevel."), file.content.tops[0])
        if not root or root.tops:
            return root.tops if root else []
        unused = (gate for gate in forest.of_kind["gate"] if gate.atom not in self._used)
        return [gate for gate in unused if gate.element.source is root.source]

    def _warn(self) -> None:
        forest = self._forest
        for file in forest.files.values():
            if left_out := file.content.left_out:
                message = "Event trees and initiating events are left out. Only fault trees are read."
                forest.doubt(left_out[0], message)
        if references := forest.mislabelled:
            message = (
                f"{excerpt(str(references[0].name), 80)} is a gate, though written here as a basic event."
            )
            forest.doubt(references[0], message, len(references) - 1)
        for doubt, (first, *others) in self._doubted.items():
            forest.doubt(first.element, f"The probability of {excerpt(first.atom, 80)} {doubt}.", len(others))
        if not self._has_probabilities and (events := forest.of_kind["basic event"]):
            message = (
                "No basic event has a probability, so each costs 1, and the answer is the shortest cut set, "
                "not the likeliest. If another file has the probabilities, name or include it too."
            )
            forest.doubt(events[0].element, message)

    def _add(
        self,
        owner: Definition,
        kind: Kind,
        entry: Entry,
        locate: Callable[[Names, *Arguments], Parts],
        *arguments: *Arguments,
    ) -> None:
        self._forest.budget.check()
        builder = self._forest.builders[owner.element.source]
        builder.add(kind, entry, owner.element.line, locate, self._events, *arguments)

    def _hypotheses(
        self, owner: Definition, atom: str, chance: Chances | None, is_negated: bool
    ) -> list[Assumable]:
        """The event, and its absence too if a negation reaches it."""
        if chance is None:
            return [Assumable(atom, is_basic_event=True), *[Assumable(not_(atom))] * is_negated]
        if chance.doubt:
            self._doubted[chance.doubt].append(owner)
        # The two must add up to exactly 1, so the smaller is the one that keeps its digits.
        occurs = 1 - chance.does_not if is_negated and chance.does_not < chance.occurs else chance.occurs
        event = Assumable(atom, occurs, "probability", is_basic_event=True)
        return [event, Assumable(not_(atom), 1 - occurs, "probability")] if is_negated else [event]

    def _add_house_event(self, event: Definition) -> None:
        self._add(event, "rule", event.atom if _is_set(event) else not_(event.atom), places.of_event, event)

    def _measure(self, owner: Definition) -> None:
        if self._group_inputs <= MAX_GROUP_INPUTS:
            group = groups.read_group(owner.element, owner.parts, self._quantities.value)
            self._group_inputs += group.inputs
            groups.check_size(owner.element, self._group_inputs)
            self._levels[owner] = group.levels
            self._member_totals |= dict.fromkeys(groups.members_of(owner.element), group.total)

    def _expand(self, group: Definition) -> None:
        """Each member becomes a gate over the events that strike a set of members holding it."""
        written = groups.members_of(group.element)
        # A member is missing if another definition has its name, which is an error.
        if not all(each in self._members for each in written):
            raise AlreadyReported
        causes: dict[Definition, list[str]] = {self._members[each]: [] for each in written}
        for level, chance in self._levels[group].items():
            for number, struck in enumerate(combinations(causes, level), 1):
                atoms, owner = [member.atom for member in struck], struck[0] if level == 1 else group
                name = groups.event_name(group.atom, atoms, level == len(causes), number)
                if name in self._taken:
                    message = f"This group's event {excerpt(name, 80)} has a name that is already in use."
                    raise group.element.error(message, "name")
                self._taken.add(name)
                for member in struck:
                    causes[member].append(name)
                for each in self._hypotheses(owner, name, chance, not self._negated.isdisjoint(atoms)):
                    self._add(owner, "hypothesis", each, places.of_common_cause, name, chance, group, *struck)
        for member, names in causes.items():
            rule = iff(member.atom, or_(*names) if len(names) > 1 else names[0])
            self._add(member, "rule", rule, places.of_member, member, group, names)

    def _check_repeat(self, kept: Definition, repeat: Definition) -> None:
        """Files may repeat each other, and a member's own definition may repeat its group's distribution."""
        is_member = (kept.kind, repeat.kind) == ("common-cause member", "basic event")
        if repeat.kind == kept.kind == "common-cause member":
            message = f"{excerpt(repeat.atom, 80)} is a member of a common-cause group already."
        elif repeat.kind != kept.kind and not is_member:
            message = f"{excerpt(repeat.atom, 80)} is defined both as a {repeat.kind} and as a {kept.kind}."
        elif repeat.element.source is kept.element.source and not is_member:
            message = f"The {repeat.title} is defined twice."
        elif not repeat.parts or self._meaning(repeat) == self._kept_meaning(kept):
            return
        elif is_member:
            message = (
                f"The {repeat.title} has a probability other than its common-cause group's distribution."
            )
        else:
            message = f"The {repeat.title} is defined in another file too, and differently."
        self._forest.report(repeat, repeat.element.error(message, "name"), kept)

    def _meaning(self, definition: Definition) -> object:
        if definition.kind == "gate":
            return self._formula(definition)
        if definition.kind == "parameter":
            return self._quantities.parameter_value(definition).number
        if definition.kind == "house event":
            return _is_set(definition)
        if definition.kind == "basic event":
            return (chance := self._quantities.event_chances(definition)) and chance.occurs
        if definition.element not in self._member_totals:
            raise AlreadyReported
        return self._member_totals[definition.element]

    def _kept_meaning(self, kept: Definition) -> object:
        try:
            return self._meaning(kept)
        except Rejected:
            raise AlreadyReported from None

    def _check_probabilities_are_complete(self) -> None:
        """On its own, a tree's answer does not depend on an event that no gate uses."""
        for event in self._forest.of_kind["basic event"]:
            if not event.parts and (event.atom in self._used or not self._root):
                message = (
                    f"The {event.title} has no probability, but other events have. "
                    'Give it one, such as <float value="0.01"/>.'
                )
                self._forest.report(event, event.element.error(message, "name", "mixed-weights"))

    @cached_property
    def _negated(self) -> set[str]:
        return reached_by_negation(self._formulas)

    @cached_property
    def _members(self) -> dict[Element, Definition]:
        return {member.element: member for member in self._forest.of_kind["common-cause member"]}

    @cached_property
    def _taken(self) -> set[str]:
        return set(self._forest.events.by_atom)


def _is_set(house_event: Definition) -> bool:
    if not (body := house_event.body()):
        return False
    if body.tag not in (*CONSTANTS, "bool"):
        message = f'A house event is set with <constant value="true"/> or "false", not with {shown(body)}.'
        raise body.error(message, code="unsupported")
    return truth(body)

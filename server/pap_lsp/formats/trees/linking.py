"""Turns a model's tree files into a rule for each gate and a hypothesis for each basic event."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain

from pap_lsp.formats.document import Document
from pap_lsp.formats.importing import DocumentBuilder, Imported
from pap_lsp.formats.notation import excerpt, listed, quoted
from pap_lsp.formats.statements import Parts
from pap_lsp.formats.trees import groups, places
from pap_lsp.formats.trees.definitions import Definition, TreeFile
from pap_lsp.formats.trees.elements import Element, shown, truth
from pap_lsp.formats.trees.expressions import Chances, chances
from pap_lsp.formats.trees.forest import AlreadyReported, Forest
from pap_lsp.formats.trees.gates import CONSTANTS, formula_of, reached_by_negation
from pap_lsp.formats.trees.quantities import Quantities
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_GROUP_INPUTS
from pap_lsp.source.spans import FILE_START
from pap_solver.budget import Budget
from pap_solver.formula import Formula, atoms_of, iff, not_, or_


def link(files: Sequence[Imported[TreeFile]], budget: Budget) -> list[Document]:
    builders = {file.path: DocumentBuilder(file.path, "tree", file.content.text) for file in files}
    forest = Forest(files, budget)
    _Linker(forest, builders).add_statements()
    for file in files:
        for error in file.content.errors:
            builders[file.path].report(error)
    for error in forest.errors:
        builders[error.path].report(error)
    if files[0].is_root and files[1:]:
        message = f"This tree is read together with {listed([file.path for file in files[1:]], quoted)}."
        builders[files[0].path].report(SourceDiagnostic("tree", message, FILE_START, is_note=True))
    return [builder.build() for builder in builders.values()]


class _Linker:
    def __init__(self, forest: Forest, builders: dict[str, DocumentBuilder]) -> None:
        self._forest, self._events = forest, forest.events
        self._builders = {source: builders[file.path] for source, file in forest.files.items()}
        self._root = next((file.content for file in forest.files.values() if file.is_root), None)
        self._formulas: dict[str, Formula] = {}
        for gate in forest.of_kind["gate"]:
            if (formula := forest.attempt(self._formula, gate)) is not None:
                self._formulas[gate.atom] = formula
        inputs = {atom: atoms_of(formula) for atom, formula in self._formulas.items()}
        forest.refuse_cycles(forest.events, inputs)
        self._used = set(chain.from_iterable(inputs.values()))
        self._quantities = Quantities(forest)
        self._group_inputs = 0
        self._member_totals: dict[Element, Fraction] = {}
        self._doubted: dict[str, list[Definition]] = defaultdict(list)

    def add_statements(self) -> None:
        """Checking comes first, so that an error's report does not wait for a large tree's statements."""
        forest = self._forest
        tops = self._top_events()
        weights = {
            event: forest.attempt(self._quantities.event_chances, event)
            for event in forest.of_kind["basic event"]
            if event.parts or not self._has_probabilities
        }
        for event in forest.of_kind["house event"]:
            forest.attempt(self._add_house_event, event)
        self._add_groups()
        for repeat, kept in (*forest.events.repeats, *forest.parameters.repeats):
            forest.attempt(partial(self._check_repeat, kept), repeat)
        if forest.is_whole:
            self._check_probabilities_are_complete()
        is_valid = forest.is_whole and not forest.errors
        # A model that includes a wrong tree still needs its names, for completion.
        if is_valid or not self._root:
            for atom, formula in self._formulas.items():
                gate = self._events.by_atom[atom]
                self._add_rule(gate, iff(atom, formula), partial(places.of_gate, self._events, gate))
            for event, chance in weights.items():
                if chance or not self._has_probabilities:
                    locate = partial(places.of_event, self._events, event, chance)
                    self._add_hypotheses(event, event.atom, chance, event.atom in self._negated, locate)
        if is_valid:
            for top in tops:
                locate = partial(places.of_top_event, self._events, top)
                case = top.atom if len(tops) > 1 else None
                self._builder(top).add("manifestation", top.atom, top.element.line, locate, case=case)
            self._warn()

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
        """Warn once of each thing that may make the answer differ from what the tree's author meant."""
        for file in self._forest.files.values():
            if left_out := file.content.left_out:
                message = "Event trees and initiating events are left out. Only fault trees are read."
                self._doubt(left_out[0], message)
        if references := self._forest.mislabelled:
            message = (
                f"{excerpt(str(references[0].name), 80)} is a gate, though written here as a basic event."
            )
            self._doubt(references[0], message + _and_more(len(references) - 1))
        for doubt, (first, *others) in self._doubted.items():
            more = _and_more(len(others))
            self._doubt(first.element, f"The probability of {excerpt(first.atom, 80)} {doubt}.{more}")
        if not self._has_probabilities and (events := self._forest.of_kind["basic event"]):
            message = (
                "No basic event has a probability, so each costs 1, and the answer is the shortest cut set, "
                "not the likeliest. If another file has the probabilities, name or include it too."
            )
            self._doubt(events[0].element, message)

    def _doubt(self, element: Element, message: str) -> None:
        self._builders[element.source].doubt(element.span("name"), message)

    def _builder(self, owner: Definition) -> DocumentBuilder:
        self._forest.budget.check()
        return self._builders[owner.element.source]

    def _add_house_event(self, event: Definition) -> None:
        fact = event.atom if _is_set(event) else not_(event.atom)
        self._add_rule(event, fact, partial(places.of_event, self._events, event))

    def _add_groups(self) -> None:
        """All groups are measured against the limit before any is expanded."""
        measured = {group: self._forest.attempt(self._levels, group) for group in self._forest.groups}
        for group, levels in measured.items():
            if levels and self._group_inputs <= MAX_GROUP_INPUTS:
                self._forest.attempt(partial(self._expand, levels), group)

    def _levels(self, owner: Definition) -> dict[int, Chances]:
        if self._group_inputs > MAX_GROUP_INPUTS:
            raise AlreadyReported
        group = groups.read_group(owner.element, owner.parts)
        levels = groups.level_chances(group, self._quantities.value)
        self._group_inputs += groups.inputs_of(group, levels)
        groups.check_size(group, self._group_inputs)
        distribution = self._quantities.value(group.distribution)
        total = chances(distribution, "The group's distribution", group.distribution).occurs
        self._member_totals |= dict.fromkeys(group.members, total)
        return levels

    def _expand(self, levels: dict[int, Chances], group: Definition) -> None:
        listed = groups.members_of(group.element)
        members = [self._members[each] for each in listed if each in self._members]
        if len(members) < len(listed):
            raise AlreadyReported
        causes: list[list[str]] = [[] for _ in members]
        for cause in groups.common_causes(group.atom, [member.atom for member in members], levels):
            self._forest.budget.check()
            if cause.name in self._taken:
                message = f"This group's event {excerpt(cause.name, 80)} has a name that is already in use."
                raise group.element.error(message, "name")
            self._taken.add(cause.name)
            struck = [members[position] for position in cause.members]
            for position in cause.members:
                causes[position].append(cause.name)
            is_negated = any(member.atom in self._negated for member in struck)
            locate = partial(places.of_common_cause, self._events, cause, group, struck)
            self._add_hypotheses(
                struck[0] if len(struck) == 1 else group, cause.name, cause.chances, is_negated, locate
            )
        for member, names in zip(members, causes, strict=True):
            rule = iff(member.atom, or_(*names) if len(names) > 1 else names[0])
            self._add_rule(member, rule, partial(places.of_member, self._events, member, group, names))

    def _add_rule(self, owner: Definition, formula: Formula, locate: Callable[[], Parts]) -> None:
        self._builder(owner).add("rule", formula, owner.element.line, locate)

    def _add_hypotheses(
        self,
        owner: Definition,
        atom: str,
        chance: Chances | None,
        is_negated: bool,
        locate: Callable[[], Parts],
    ) -> None:
        add, line = self._builder(owner).add, owner.element.line
        if chance and chance.doubt:
            self._doubted[chance.doubt].append(owner)
        probability = chance and chance.occurs
        if chance and is_negated and chance.does_not < chance.occurs:
            # The two must add up to exactly 1, so the smaller is the one that keeps its digits.
            probability = 1 - chance.does_not
        add("hypothesis", atom, line, locate, probability=probability, is_basic_event=True)
        if is_negated:
            rest = None if probability is None else 1 - probability
            add("hypothesis", not_(atom), line, locate, probability=rest)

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
        events = self._forest.of_kind["basic event"]
        bare = [each for each in events if not each.parts and (each.atom in self._used or not self._root)]
        for event in bare if self._has_probabilities else ():
            message = (
                f"The {event.title} has no probability, but other events have. "
                'Give it one, such as <float value="0.01"/>.'
            )
            self._forest.report(event, event.element.error(message, "name", "mixed-weights"))

    @cached_property
    def _has_probabilities(self) -> bool:
        return bool(self._forest.groups) or any(event.parts for event in self._forest.of_kind["basic event"])

    @cached_property
    def _negated(self) -> set[str]:
        return reached_by_negation(self._formulas)

    @cached_property
    def _members(self) -> dict[Element, Definition]:
        return {member.element: member for member in self._forest.of_kind["common-cause member"]}

    @cached_property
    def _taken(self) -> set[str]:
        return set(self._forest.events.by_atom)


def _and_more(count: int) -> str:
    return f" The same goes for {count:,} more." if count else ""


def _is_set(house_event: Definition) -> bool:
    if not (body := house_event.body()):
        return False
    if body.tag not in (*CONSTANTS, "bool"):
        message = f'A house event is set with <constant value="true"/> or "false", not with {shown(body)}.'
        raise body.error(message, code="unsupported")
    return truth(body)

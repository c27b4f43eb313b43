"""A model's tree files to statements: a rule for each gate, and a hypothesis for each basic event."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain

from pap_lsp.formats.document import Document
from pap_lsp.formats.importing import DocumentBuilder, Imported
from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.statements import Parts
from pap_lsp.formats.trees import groups, places
from pap_lsp.formats.trees.definitions import Definition, TreeFile
from pap_lsp.formats.trees.expressions import Chances, chances
from pap_lsp.formats.trees.forest import Forest, Spoilt
from pap_lsp.formats.trees.gates import formula_of, reached_by_negation
from pap_lsp.formats.trees.markup import Element, Flaw, shown, truth
from pap_lsp.formats.trees.quantities import Quantities
from pap_lsp.source.limits import MAX_GROUP_INPUTS
from pap_solver.budget import Budget
from pap_solver.formula import Formula, atoms_of, iff, not_, or_


def link(files: Sequence[Imported[TreeFile]], budget: Budget) -> list[Document]:
    builders = {file.path: DocumentBuilder(file.path, "tree", file.content.text) for file in files}
    forest = Forest(files, budget)
    _Linker(forest, builders).add_statements()
    for file in files:
        for diagnostic in file.content.diagnostics:
            builders[file.path].report(diagnostic)
    for diagnostic in forest.diagnostics:
        builders[diagnostic.path].report(diagnostic)
    return [builder.build() for builder in builders.values()]


class _Linker:
    def __init__(self, forest: Forest, builders: dict[str, DocumentBuilder]) -> None:
        self._forest, self._events = forest, forest.events
        self._builders = {markup: builders[file.path] for markup, file in forest.files.items()}
        self._is_alone = any(file.is_root for file in forest.files.values())
        self._formulas: dict[str, Formula] = {}
        # Resolving may declare basic events, so the gates are listed first.
        for gate in list(forest.of_kind("gate")):
            if (formula := forest.attempt(self._formula, gate)) is not None:
                self._formulas[gate.atom] = formula
        inputs = {atom: atoms_of(formula) for atom, formula in self._formulas.items()}
        forest.in_order(forest.events, {atom: filter(inputs.__contains__, inputs[atom]) for atom in inputs})
        self._used = set(chain.from_iterable(inputs.values()))
        self._negated = reached_by_negation(self._formulas)
        self._quantities = Quantities(forest)
        self._group_inputs = 0
        self._member_totals: dict[Element, Fraction] = {}

    def add_statements(self) -> None:
        forest = self._forest
        for gate in forest.of_kind("gate"):
            forest.attempt(self._add_gate, gate)
        for event in forest.of_kind("house event"):
            forest.attempt(self._add_house_event, event)
        for event in forest.of_kind("basic event"):
            forest.attempt(self._add_basic_event, event)
        self._add_groups()
        for repeat, kept in (*forest.events.repeats, *forest.parameters.repeats):
            forest.attempt(partial(self._check_repeat, kept), repeat)
        if forest.is_whole:
            self._check_probabilities_are_complete()
        if self._is_alone:
            self._add_top_gates()

    def _formula(self, gate: Definition) -> Formula:
        def atom_of(reference: Element) -> str:
            found = self._forest.resolve(gate, reference)
            return found.atom if found else str(reference.name)

        if not (body := gate.body()):
            raise Flaw(f"The {gate.title} has no formula.", gate.element, "name")
        return formula_of(body, atom_of)

    def _add_gate(self, gate: Definition) -> None:
        if gate.atom in self._formulas:
            locate = partial(places.of_gate, self._events, gate)
            self._add_rule(gate, iff(gate.atom, self._formulas[gate.atom]), locate)

    def _add_top_gates(self) -> None:
        tops = [gate for gate in self._forest.of_kind("gate") if gate.atom not in self._used]
        for top in tops if not self._forest.diagnostics else ():
            self._forest.budget.check()
            locate, case = partial(places.of_top_gate, self._events, top), top.atom if len(tops) > 1 else None
            self._builders[top.markup].add("manifestation", top.atom, top.element.line, locate, case=case)

    def _add_house_event(self, event: Definition) -> None:
        fact = event.atom if _is_set(event) else not_(event.atom)
        self._add_rule(event, fact, partial(places.of_event, self._events, event))

    def _add_basic_event(self, event: Definition) -> None:
        if event.parts or not self._has_probabilities:
            chance = self._quantities.event_chances(event)
            locate = partial(places.of_event, self._events, event, chance)
            self._add_hypotheses(event, event.atom, chance, event.atom in self._negated, locate)

    def _add_groups(self) -> None:
        """All are measured against the limit before any is expanded."""
        measured = {group: self._forest.attempt(self._levels, group) for group in self._forest.groups}
        for group, levels in measured.items():
            if levels and self._group_inputs <= MAX_GROUP_INPUTS:
                self._forest.attempt(partial(self._expand, levels), group)

    def _levels(self, owner: Definition) -> dict[int, Chances]:
        if self._group_inputs > MAX_GROUP_INPUTS:
            raise Spoilt
        group = groups.read_group(owner.element, owner.parts)
        levels = groups.level_chances(group, partial(self._quantities.value, owner))
        self._group_inputs += groups.inputs_of(group, levels)
        groups.check_size(group, self._group_inputs)
        distribution = self._quantities.value(owner, group.distribution)
        total = chances(distribution, "The group's distribution", group.distribution).occurs
        self._member_totals |= dict.fromkeys(group.members, total)
        return levels

    def _expand(self, levels: dict[int, Chances], group: Definition) -> None:
        listed = groups.members_of(group.element)
        members = [self._members[each] for each in listed if each in self._members]
        if len(members) < len(listed):
            raise Spoilt
        causes: list[list[str]] = [[] for _ in members]
        for cause in groups.common_causes(group.atom, [member.atom for member in members], levels):
            self._forest.budget.check()
            if cause.name in self._taken:
                message = f"This group's event {excerpt(cause.name, 80)} has a name that is already in use."
                raise Flaw(message, group.element, "name")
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
        self._builders[owner.markup].add("rule", formula, owner.element.line, locate)

    def _add_hypotheses(
        self,
        owner: Definition,
        atom: str,
        chance: Chances | None,
        is_negated: bool,
        locate: Callable[[], Parts],
    ) -> None:
        add, line = self._builders[owner.markup].add, owner.element.line
        add("hypothesis", atom, line, locate, probability=chance and chance.occurs)
        if is_negated:
            # Reports lead with the failures, unless it is the event's absence that is rare.
            probability, is_usual = chance and chance.does_not, not chance or chance.does_not >= chance.occurs
            add("hypothesis", not_(atom), line, locate, probability=probability, is_default=is_usual)

    def _check_repeat(self, kept: Definition, repeat: Definition) -> None:
        """Files may repeat each other, and a member's own definition may repeat its group's distribution."""
        is_member = (kept.kind, repeat.kind) == ("common-cause member", "basic event")
        if repeat.kind == kept.kind == "common-cause member":
            message = f"{excerpt(repeat.atom, 80)} is a member of a common-cause group already."
        elif repeat.kind != kept.kind and not is_member:
            message = f"{excerpt(repeat.atom, 80)} is defined both as a {repeat.kind} and as a {kept.kind}."
        elif repeat.markup is kept.markup and not is_member:
            message = f"The {repeat.title} is defined twice."
        elif not repeat.parts or self._meaning(repeat) == self._kept_meaning(kept):
            return
        elif is_member:
            message = (
                f"The {repeat.title} has a probability other than its common-cause group's distribution."
            )
        else:
            message = f"The {repeat.title} is defined in another file too, and differently."
        self._forest.report(repeat, Flaw(message, repeat.element, "name"), kept)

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
            raise Spoilt
        return self._member_totals[definition.element]

    def _kept_meaning(self, kept: Definition) -> object:
        try:
            return self._meaning(kept)
        except Flaw:
            raise Spoilt from None

    def _check_probabilities_are_complete(self) -> None:
        """On its own, a tree's answer does not depend on an event that no gate uses."""
        events = self._forest.of_kind("basic event")
        bare = [each for each in events if not each.parts and (each.atom in self._used or not self._is_alone)]
        for event in bare if self._has_probabilities else ():
            message = (
                f"The {event.title} has no probability, but other events have. "
                'Give it one, such as <float value="0.01"/>.'
            )
            self._forest.report(event, Flaw(message, event.element, "name", "mixed-weights"))

    @cached_property
    def _has_probabilities(self) -> bool:
        return bool(self._forest.groups) or any(event.parts for event in self._forest.of_kind("basic event"))

    @cached_property
    def _members(self) -> dict[Element, Definition]:
        return {member.element: member for member in self._forest.of_kind("common-cause member")}

    @cached_property
    def _taken(self) -> set[str]:
        return set(self._forest.events.by_atom)


def _is_set(house_event: Definition) -> bool:
    if not (body := house_event.body()):
        return False
    if body.tag not in ("constant", "bool"):
        message = f'A house event is set with <constant value="true"/> or "false", not with {shown(body)}.'
        raise Flaw(message, body, code="unsupported")
    return truth(body)

"""Checks components and the arguments of their instances, and measures what they would expand to."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import excerpt, is_decimal, print_cost
from pap_lsp.formats.pap.blocks import misuse, unknown_name
from pap_lsp.formats.pap.near_misses import change_to
from pap_lsp.formats.statements import (
    ALL_KINDS,
    Argument,
    Component,
    Entry,
    Instance,
    Kind,
    formula_of,
    placed,
)
from pap_lsp.formats.weights import Weight
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic, past_limit
from pap_lsp.source.spans import Related
from pap_solver.formula import Formula
from pap_solver.problem import Cost


class Size:
    """The size of a component once expanded, which is known without expanding it.

    `names` counts local names, each of which grows by the instance's name. `uses` and `depths` say how often
    and how deep each parameter occurs, since the size of its argument is not known yet.
    """

    def __init__(self) -> None:
        self.statements = self.characters = self.names = self.depth = 0
        self.uses: dict[str, int] = {}
        self.depths: dict[str, int] = {}

    def add_formula(
        self, formula: Formula, parameters: Collection[str], times: int = 1, depth: int = 0
    ) -> None:
        self.characters += times
        self.depth = max(self.depth, depth)
        if not isinstance(formula, str):
            for operand in formula.args:
                self.add_formula(operand, parameters, times, depth + 1)
        elif formula in parameters:
            self.uses[formula] = self.uses.get(formula, 0) + times
            self.depths[formula] = max(self.depths.get(formula, 0), depth)
        else:
            self.characters += times * len(formula)
            self.names += times

    def add_call(self, call: "Call", parameters: Collection[str]) -> None:
        inner = call.template.size
        self.statements += inner.statements + 1
        self.characters += inner.characters + inner.names * (len(call.name) + 1)
        self.names += inner.names
        self.depth = max(self.depth, inner.depth)
        for parameter, times in inner.uses.items():
            argument = call.arguments[parameter]
            assert not isinstance(argument, int | Fraction)
            self.add_formula(argument, parameters, times, inner.depths[parameter])


class BodyLine(NamedTuple):
    """One statement in a component. `offset` counts lines from the component's first."""

    component: str
    offset: int
    label: str | None
    entries: Sequence[tuple[Kind, Entry]]
    parameters: Sequence[Weight]


class Origin(NamedTuple):
    """Where a copy comes from. `member` is a mode's position, and `prefix` names any inner instances."""

    line: BodyLine
    member: int
    prefix: str = ""


class Template:
    """A component, ready to be copied. It holds no place, so it outlives edits elsewhere in its file.

    `roles` says of each parameter that is used whether it is a "formula", a "cost" or a "probability".
    """

    def __init__(self, parameters: tuple[str, ...]) -> None:
        self.parameters = parameters
        self.parts: list[BodyLine | Call] = []
        self.roles: dict[str, str] = {}
        self.size, self.levels = Size(), 1

    @cached_property
    def origins(self) -> Mapping[Kind, Sequence[Origin]]:
        """One for each statement that an instance makes. Ask only if `size` is within the limits."""
        origins: dict[Kind, list[Origin]] = {kind: [] for kind in ALL_KINDS}
        for part in self.parts:
            if isinstance(part, Call):
                for kind, inner in part.template.origins.items():
                    origins[kind] += (each._replace(prefix=part.prefix_of(each)) for each in inner)
            else:
                # Only modes are several of one kind, and they follow their rule.
                for position, (kind, _) in enumerate(part.entries):
                    origins[kind].append(Origin(part, max(position - 1, 0)))
        return origins


class Call(NamedTuple):
    """An instance whose arguments have been checked. Those that its component never uses are left out."""

    name: str
    template: Template
    arguments: Mapping[str, Formula | Cost]

    def prefix_of(self, origin: Origin) -> str:
        """What starts the local names in this instance's copy."""
        return f"{self.name}.{origin.prefix}"

    def label_of(self, origin: Origin) -> str | None:
        return None if origin.line.label is None else self.prefix_of(origin) + origin.line.label


class ComponentTable:
    """The components of one model. Each is checked once, so that a diagnostic in a body shows once."""

    def __init__(self, documents: Mapping[str, Document], earlier: "ComponentTable | None") -> None:
        self.declared: dict[str, Component] = {}
        self.diagnostics: list[SourceDiagnostic] = []
        self._documents = documents
        self._templates: dict[str, Template | None] = {}
        self._trail: list[str] = []
        self._by_content: dict[object, Template] = {}
        self._earlier = earlier._by_content if earlier else {}
        for document in documents.values():
            for component in filter(attrgetter("name"), document.components):
                if (first := self.declared.setdefault(component.name, component)) is not component:
                    self.diagnostics.append(repeated("a component", component, first))
        for name in self.declared:
            self._template(name)

    def template_of(self, name: str) -> Template | None:
        """The result is None if there is no such component, or it has an error."""
        return self._templates.get(name)

    def call(self, instance: Instance, path: str, line: int, around: Template | None = None) -> Call | None:
        """The instance's spans count from its line. An error goes in `diagnostics`, and gives None."""
        try:
            template = self._callee(instance)
            return Call(instance.name, template, _bound(instance, template, around)) if template else None
        except Rejected as rejection:
            self.diagnostics.append(rejection.diagnostic.placed(path, line))
            return None

    def _callee(self, instance: Instance) -> Template | None:
        name, span = instance.component, instance.component_span
        if name not in self.declared:
            raise unknown_name(f"There is no component {excerpt(name)}.", name, list(self.declared), span)
        if name in self._trail:
            circle = " -> ".join(map(excerpt, [*self._trail[self._trail.index(name) :], name]))
            raise misuse(f"A component cannot hold itself: {circle}.", span)
        template = None if len(self._trail) >= limits.MAX_COMPONENT_DEPTH else self._template(name)
        if len(self._trail) + (template.levels if template else 1) > limits.MAX_COMPONENT_DEPTH:
            message = f"Components are nested deeper than the limit of {limits.MAX_COMPONENT_DEPTH} levels."
            raise past_limit(message, span)
        return template

    def _template(self, name: str) -> Template | None:
        if name not in self._templates:
            self._trail.append(name)
            self._templates[name] = self._compile(self.declared[name])
            self._trail.pop()
        return self._templates[name]

    def _compile(self, component: Component) -> Template | None:
        document, first, last = self._documents[component.path], component.span.line, component.span.end_line
        template, known = Template(tuple(name for name, _ in component.parameters)), len(self.diagnostics)
        parts: dict[int, BodyLine | Call | None] = {}
        for line, statements in groupby(document.statements(first, last), attrgetter("line")):
            written = list(statements)
            entries = [(each.kind, each.value) for each in written]
            parts[line] = BodyLine(
                component.name, line - first, written[0].label, entries, document.parameters_on(line)
            )
        names: dict[str, Instance] = {}
        for unplaced, line in document.items.instances.with_lines(first, last + 1):
            instance = placed(unplaced, component.path, line)
            if (earlier := names.setdefault(instance.name, instance)) is not instance:
                self.diagnostics.append(repeated("an instance", instance, earlier))
            parts[line] = self.call(unplaced, component.path, line, template)
        for line in sorted(parts):
            if part := parts[line]:
                self._add(part, template, component)
        is_broken = any(first <= diagnostic.span.line <= last for diagnostic in document.diagnostics)
        if None in parts.values() or len(self.diagnostics) > known or is_broken:
            return None
        calls = (part.template for part in template.parts if isinstance(part, Call))
        content = (tuple(document.lines[first : last + 1]), *calls)
        return self._by_content.setdefault(content, self._earlier.get(content, template))

    def _add(self, part: BodyLine | Call, template: Template, component: Component) -> None:
        size, parameters = template.size, template.parameters
        template.parts.append(part)
        if isinstance(part, Call):
            size.add_call(part, parameters)
            template.levels = max(template.levels, part.template.levels + 1)
            roles = part.template.roles.items()
            weights = [(part.arguments[name], role) for name, role in roles if role != "formula"]
        else:
            size.statements += len(part.entries)
            for _, entry in part.entries:
                size.add_formula(formula_of(entry), parameters)
            if part.label:
                size.add_formula(part.label, ())
            weights = [(each.parameter or "", each.word) for each in part.parameters]
        for name, role in [*((name, "formula") for name in size.uses), *weights]:
            if name in parameters and (known := template.roles.setdefault(str(name), role)) != role:
                message = f"The parameter {excerpt(str(name))} is used both as a {known} and as a {role}."
                span = component.parameters[parameters.index(name)].span
                self.diagnostics.append(SourceDiagnostic("component", message, span, component.path))


def repeated(noun: str, again: Component | Instance, first: Component | Instance) -> SourceDiagnostic:
    related = Related(first.path, first.name_span, "It is first used here.")
    message = f"There is already {noun} named {excerpt(again.name)}."
    return SourceDiagnostic("component", message, again.name_span, again.path, (related,))


def _bound(instance: Instance, template: Template, around: Template | None) -> dict[str, Formula | Cost]:
    """The argument of each parameter that is used. Raises `Rejected`."""
    parameters = template.parameters

    def takes() -> str:
        count = (
            f"{len(parameters)} argument{'s' * (len(parameters) > 1)}, {excerpt(', '.join(parameters), 120)}"
        )
        return f"{excerpt(instance.component)} takes {count if parameters else 'no argument'}"

    given: dict[str, Argument] = {}
    for position, argument in enumerate(instance.arguments):
        if argument.parameter is None and position >= len(parameters):
            raise misuse(f"{takes()}, so this one is too many.", argument.span)
        name, span = argument.parameter or (parameters[position], argument.span)
        if name not in parameters:
            unused = [each for each in parameters if each not in given]
            raise unknown_name(
                f"{excerpt(instance.component)} has no parameter {excerpt(name)}.", name, unused, span
            )
        if given.setdefault(name, argument) is not argument:
            raise misuse(f"The parameter {excerpt(name)} already has its argument.", span)
    if missing := [name for name in parameters if name not in given]:
        message = f"{takes()}, and the one for {excerpt(missing[0])} is missing."
        raise misuse(message, instance.component_span)
    for name, role in template.roles.items():
        _check_role(name, role, given[name], around.parameters if around else ())
    return {name: given[name].value for name in template.roles}


def _check_role(parameter: str, role: str, argument: Argument, passed_on: Collection[str]) -> None:
    value, span, stands = argument.value, argument.span, f"{excerpt(parameter)} stands for a {role}"
    if not isinstance(value, int | Fraction):
        if role != "formula" and value not in passed_on:
            raise misuse(f"{stands}, so its argument must be a number.", span)
    elif role == "formula":
        raise misuse(f"{stands}, so its argument cannot be a number.", span)
    elif role == "cost" and not is_decimal(value):
        raise misuse(f"{stands}, so its argument must be a decimal number.", span)
    elif role == "probability" and value > 1:
        fix = change_to(span, f"{print_cost(value)}%") if is_decimal(value) and value <= 100 else None
        raise misuse(f"{stands}, which is at most 1, or 100%.", span, fix)

"""The numbers of a model's trees: mission times, parameters, and the value of any expression."""

from collections.abc import Iterable
from decimal import Decimal
from functools import partial

from pap_lsp.formats.notation import excerpt, print_cost
from pap_lsp.formats.trees.definitions import Definition
from pap_lsp.formats.trees.expressions import Chances, Quantity, chances, evaluate
from pap_lsp.formats.trees.forest import Forest, Spoilt
from pap_lsp.formats.trees.markup import Element, Flaw, Markup
from pap_solver.problem import Cost

DEFAULT_MISSION_HOURS = 8760
"""A year."""


class Quantities:
    """Make it once the gates are resolved, since a mission time spreads along references."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._targets: dict[Element, Definition] = {}
        self._values: dict[Definition, Quantity | None] = {}
        self._hours: dict[Markup, Decimal | None] = {}
        self._written: dict[str, Chances] = {}
        parameters = forest.parameters
        repeated = (repeat for repeat, _ in (*parameters.repeats, *forest.events.repeats))
        for user in (*forest.of_kind("basic event"), *forest.groups, *repeated):
            forest.attempt(self._resolve_parameters, user)
        inputs = {
            atom: forest.attempt(self._resolve_parameters, each) or ()
            for atom, each in parameters.by_atom.items()
        }
        for atom in forest.in_order(parameters, inputs):
            parameter = parameters.by_atom[atom]
            self._values[parameter] = forest.attempt(self.parameter_value, parameter)

    def value(self, user: Definition, expression: Element) -> Quantity:
        """Of an expression in this definition. Raises `Flaw` or `Spoilt`."""
        return evaluate(expression, partial(self._variable, user))

    def event_chances(self, event: Definition) -> Chances | None:
        """Most events have a bare number, and a large tree has few different ones."""
        if not (body := event.body()):
            return None
        text = body.attributes.get("value") if body.tag == "float" and not body.children else None
        if not (found := text and self._written.get(text)):
            found = chances(self.value(event, body), f"The probability of {excerpt(event.atom, 80)}", body)
            if text:
                self._written[text] = found
        return found

    def parameter_value(self, parameter: Definition) -> Quantity:
        if not (body := parameter.body()):
            raise Flaw(f"The {parameter.title} has no value.", parameter.element, "name")
        value = self.value(parameter, body)
        return value._replace(unit=_unit(parameter.element) or value.unit)

    def _resolve_parameters(self, user: Definition) -> list[str]:
        found = []
        for part in user.parts:
            for element in part.descendants() if part.children else (part,):
                if element.tag == "parameter" and (target := self._forest.resolve(user, element)):
                    self._targets[element] = target
                    found.append(target.atom)
        return found

    def _variable(self, user: Definition, reference: Element) -> Quantity:
        self._forest.budget.check()
        if reference.tag == "system-mission-time":
            hours = self._mission_hours(user.markup, reference)
            value = Quantity(hours, unit="hours", hours=hours)
        elif reference in self._targets and (known := self._values.get(self._targets[reference])):
            value = known
        else:
            raise Spoilt
        if value.unit and _unit(reference) not in ("", value.unit):
            message = (
                f"This is in {excerpt(value.unit)}, not in {excerpt(_unit(reference))}, "
                "and units are not converted."
            )
            raise Flaw(message, reference, "unit", "unsupported")
        return value._replace(unit=value.unit or _unit(reference))

    def _mission_hours(self, markup: Markup, place: Element) -> Decimal:
        if markup not in self._hours:
            times = sorted(self._times_for(markup))
            self._hours[markup] = Decimal(print_cost(times[0])) if len(times) == 1 else None
            if len(times) > 1:
                message = (
                    f"The model gives this file the mission times {' and '.join(map(print_cost, times))}, "
                    "but its events can have only one probability. Include it with one time."
                )
                raise Flaw(message, place)
        if (hours := self._hours[markup]) is None:
            raise Spoilt
        return hours

    def _times_for(self, markup: Markup) -> set[Cost]:
        """The file's own. With none, those of the files that it forms one tree with."""
        if own := self._times_given((markup,)):
            return own
        joined, pending = {markup}, [markup]
        while pending:
            pending += (new := self._forest.neighbours[pending.pop()] - joined)
            joined |= new
        return self._times_given(joined) or {DEFAULT_MISSION_HOURS}

    def _times_given(self, markups: Iterable[Markup]) -> set[Cost]:
        settings = (each for markup in markups for each in self._forest.files[markup].settings)
        return {each.time for each in settings if each.time is not None}


def _unit(element: Element) -> str:
    return element.attributes.get("unit", "").strip().lower()

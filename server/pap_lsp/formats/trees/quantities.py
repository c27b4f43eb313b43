"""The numbers of a model's trees: mission times, parameters, and the value of any expression."""

from collections.abc import Iterable
from decimal import Decimal

from pap_lsp.formats.notation import excerpt, print_cost
from pap_lsp.formats.trees.definitions import Definition
from pap_lsp.formats.trees.elements import Element, SourceText
from pap_lsp.formats.trees.expressions import Chances, chances, evaluate, in_declared_unit, unit_name
from pap_lsp.formats.trees.forest import AlreadyReported, Forest
from pap_lsp.formats.trees.units import UNITS, Quantity
from pap_lsp.formats.weights import HOURS_IN_A_YEAR
from pap_solver.problem import Cost


class Quantities:
    """Evaluates expressions. Resolve the gates first, as files that refer to each other share a time."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._targets: dict[Element, Definition] = {}
        self._values: dict[Definition, Quantity | None] = {}
        self._hours: dict[SourceText, Decimal | None] = {}
        self._written: dict[str, Chances] = {}
        parameters = forest.parameters
        repeated = (repeat for repeat, _ in (*parameters.repeats, *forest.events.repeats))
        for user in (*forest.of_kind["basic event"], *forest.groups, *repeated):
            forest.attempt(self._resolve_parameters, user)
        inputs = {
            atom: forest.attempt(self._resolve_parameters, each) or ()
            for atom, each in parameters.by_atom.items()
        }
        for atom in forest.in_order(parameters, inputs):
            parameter = parameters.by_atom[atom]
            self._values[parameter] = forest.attempt(self.parameter_value, parameter)

    def value(self, expression: Element) -> Quantity:
        """Raises `Rejected` or `AlreadyReported`."""
        return evaluate(expression, self._variable)

    def event_chances(self, event: Definition) -> Chances | None:
        """Most events have a bare number, and a large tree has few different ones."""
        if not (body := event.body()):
            return None
        is_bare = body.tag == "float" and not body.children and len(body.attributes) == 1
        text = body.attributes.get("value") if is_bare else None
        if not (found := text and self._written.get(text)):
            found = chances(self.value(body), f"The probability of {excerpt(event.atom, 80)}", body)
            if text:
                self._written[text] = found
        return found

    def parameter_value(self, parameter: Definition) -> Quantity:
        if not (body := parameter.body()):
            raise parameter.element.error(f"The {parameter.title} has no value.", "name")
        return in_declared_unit(self.value(body), parameter.element)

    def _resolve_parameters(self, user: Definition) -> list[str]:
        found = []
        for part in user.parts:
            for element in part.descendants() if part.children else (part,):
                if element.tag == "parameter" and (target := self._forest.resolve(user, element)):
                    self._targets[element] = target
                    found.append(target.atom)
        return found

    def _variable(self, reference: Element) -> Quantity:
        self._forest.budget.check()
        if reference.tag != "parameter":
            hours = self._mission_hours(reference)
            value, declared = Quantity(hours, unit=UNITS["hours"], hours=hours), "hours"
        elif (target := self._targets.get(reference)) and (known := self._values.get(target)):
            value, declared = known, unit_name(target.element)
        else:
            raise AlreadyReported
        if not declared:
            return in_declared_unit(value, reference)
        if unit_name(reference) not in ("", declared):
            message = (
                f"This is in {excerpt(declared)}, not in {excerpt(unit_name(reference))}. "
                "A unit is not converted here: declare it on a parameter."
            )
            raise reference.error(message, "unit", "unsupported")
        return value

    def _mission_hours(self, place: Element) -> Decimal:
        if (source := place.source) not in self._hours:
            times = sorted(self._times_for(source))
            self._hours[source] = Decimal(print_cost(times[0])) if len(times) == 1 else None
            if len(times) > 1:
                message = (
                    f"The model gives this file the mission times {' and '.join(map(print_cost, times))}, "
                    "but its events can have only one probability. Include it with one time."
                )
                raise place.error(message)
        if (hours := self._hours[source]) is None:
            raise AlreadyReported
        return hours

    def _times_for(self, source: SourceText) -> set[Cost]:
        """The file's own mission times. If it has none, it takes those of the files joined to it."""
        if own := self._times_given((source,)):
            return own
        joined, pending = {source}, [source]
        while pending:
            pending += (new := self._forest.neighbours[pending.pop()] - joined)
            joined |= new
        return self._times_given(joined) or {HOURS_IN_A_YEAR}

    def _times_given(self, sources: Iterable[SourceText]) -> set[Cost]:
        settings = (each for source in sources for each in self._forest.files[source].settings)
        return {each.time for each in settings if each.time is not None}

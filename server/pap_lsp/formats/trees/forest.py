"""All of one model's tree files together: the names that they share, and what is wrong among them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from pap_lsp.formats.document import Note
from pap_lsp.formats.importing import DocumentBuilder
from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.registry import Imported
from pap_lsp.formats.trees.definitions import Container, Definition, DefinitionKind, TreeFile
from pap_lsp.formats.trees.elements import Element, SourceText
from pap_lsp.formats.trees.names import Names, in_words, wanted_by
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import Related
from pap_solver.budget import Budget

Result = TypeVar("Result")

# This many names are enough to recognise a cycle by.
_NAMES_SHOWN = 8
# Each search for a similar name passes over all the names.
_MOST_SUGGESTIONS = 5


class AlreadyReported(Exception):
    """This depends on something whose error has been reported."""


class Forest:
    """It resolves references, and passes each error and doubt to the document of its file."""

    def __init__(
        self, files: Sequence[Imported[TreeFile]], builders: Sequence[DocumentBuilder], budget: Budget
    ) -> None:
        self.files: dict[SourceText, Imported[TreeFile]] = {}
        self.builders: dict[SourceText, DocumentBuilder] = {}
        self.budget, self.error_count = budget, 0
        self.events, self.parameters = Names(), Names()
        self.groups: list[Definition] = []
        self.neighbours: dict[SourceText, set[SourceText]] = defaultdict(set)
        """For each file, the others that it shares a name with by a reference."""
        self.is_whole = not any(file.content.errors for file in files)
        """If a file could not be read whole, a name that seems undefined may be in the lost part."""
        self.mislabelled: list[Element] = []
        """References to basic events that turn out to name gates."""
        self._undefined: set[tuple[Names, str]] = set()
        for file, builder in zip(files, builders, strict=True):
            budget.check()
            if source := file.content.source:
                self.files[source], self.builders[source] = file, builder
            for definition in file.content.definitions:
                if definition.kind == "common-cause group":
                    self.groups.append(definition)
                else:
                    (self.parameters if definition.kind == "parameter" else self.events).declare(definition)
        self.of_kind: dict[DefinitionKind, list[Definition]] = defaultdict(list)
        for event in self.events.by_atom.values():
            self.of_kind[event.kind].append(event)
        self._has_basic_events = bool(self.of_kind["basic event"] or self.of_kind["common-cause member"])

    def attempt(self, work: Callable[[Definition], Result], definition: Definition) -> Result | None:
        """The work's result, or None once its error has been reported."""
        self.budget.check()
        try:
            return work(definition) if self.error_count <= MAX_ERRORS else None
        except Rejected as error:
            self.report(definition, error)
        except AlreadyReported:
            pass
        return None

    def report(self, definition: Definition, error: Rejected, other: Definition | None = None) -> None:
        """`other` is a definition that conflicts with this one."""
        if self.error_count <= MAX_ERRORS:
            self.error_count += 1
            related = other and Related(
                self.files[other.element.source].path, other.name_span, "The other is here."
            )
            diagnostic = error.diagnostic._replace(related=(related,) if related else ())
            self.builders[definition.element.source].report(diagnostic)

    def doubt(self, element: Element, message: str, others: int = 0) -> None:
        """Warn of what may make the answer differ from what the tree's author meant."""
        more = f" The same goes for {others:,} more." if others else ""
        self.builders[element.source].notes.append(Note(element.span("name"), message + more, is_doubt=True))

    def resolve(self, user: Definition, reference: Element) -> Definition | None:
        """What a reference in this definition means. Each undefined name is reported once."""
        names = self.parameters if reference.tag == "parameter" else self.events
        if not (found := names.find(reference, user.scope) or self._implied_event(user, reference)):
            self._report_undefined(user, reference, names)
        elif len(self.files) > 1 and (home := found.element.source) is not reference.source:
            self.neighbours[reference.source].add(home)
            self.neighbours[home].add(reference.source)
        if reference.tag == "basic-event" and found and found.kind == "gate":
            self.mislabelled.append(reference)
        return found

    def atom_of(self, gate: Definition, reference: Element) -> str:
        found = self.resolve(gate, reference)
        return found.atom if found else str(reference.name)

    def refuse_cycles(self, names: Names, inputs: Mapping[str, Sequence[str]]) -> None:
        """Report any cycle. Most files list their gates top down or bottom up, which rules one out."""
        for order in (list(inputs), list(inputs)[::-1]):
            seen: set[str] = set()
            for atom in order:
                seen.add(atom)
                if not seen.isdisjoint(inputs[atom]):
                    break
            else:
                return
        self.in_order(names, {atom: filter(inputs.__contains__, each) for atom, each in inputs.items()})

    def in_order(self, names: Names, inputs: Mapping[str, Iterable[str]]) -> list[str]:
        """The atoms, each after its inputs. If there is a cycle, it is reported and none are given."""
        try:
            return list(TopologicalSorter(inputs).static_order())
        except CycleError as error:
            cycle = error.args[1][:0:-1]
        ranks = {atom: rank for rank, atom in enumerate(inputs)}
        start = cycle.index(min(cycle, key=ranks.__getitem__))
        cycle = cycle[start:] + cycle[:start]
        steps = [excerpt(atom, 80)[1:-1] for atom in cycle[:_NAMES_SHOWN]]
        steps += [f"{len(cycle) - _NAMES_SHOWN:,} more"] * (len(cycle) > _NAMES_SHOWN)
        first = names.by_atom[cycle[0]]
        message = f"The {first.title} depends on itself, in the cycle {' -> '.join(steps)} -> {steps[0]}."
        self.report(first, first.element.error(message, "name"))
        return []

    def _implied_event(self, user: Definition, reference: Element) -> Definition | None:
        """The standard lets basic events go undefined. But if others are defined, this one is a typo."""
        if (
            self._has_basic_events
            or not self.is_whole
            or wanted_by(reference) not in ("event", "basic-event")
        ):
            return None
        outermost = Container("", False, user.scope.element)
        event = Definition("basic event", str(reference.name), outermost, reference, ())
        self.events.declare(event)
        self.of_kind["basic event"].append(event)
        return event

    def _report_undefined(self, user: Definition, reference: Element, names: Names) -> None:
        name = str(reference.name)
        if not self.is_whole or (key := (names, name)) in self._undefined:
            return
        self._undefined.add(key)
        near = names.near(name) if len(self._undefined) <= _MOST_SUGGESTIONS else None
        advice = (
            f"Did you mean {excerpt(near, 80)}?"
            if near
            else "Define it, or name or include the file that does."
        )
        message = f"The {in_words(wanted_by(reference))} {excerpt(name, 80)} is not defined. {advice}"
        self.report(user, reference.error(message, "name"))

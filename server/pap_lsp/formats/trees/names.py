"""The names that all of a model's trees share, and what a reference means where it stands."""

from collections.abc import Iterator

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.trees.definitions import Container, Definition, DefinitionKind, doc_of
from pap_lsp.formats.trees.elements import Element, required

_ALLOWED: dict[str, tuple[DefinitionKind, ...]] = {
    "event": ("gate", "basic event", "common-cause member", "house event"),
    "toplevel": ("gate", "basic event"),
    "gate": ("gate",),
    "basic-event": ("basic event", "common-cause member"),
    "house-event": ("house event",),
    "parameter": ("parameter",),
}


class Names:
    """One namespace. Events have one, and parameters another.

    `repeats` pairs each definition that is not used with the one of the same name that is.
    """

    def __init__(self) -> None:
        self.by_atom: dict[str, Definition] = {}
        self.repeats: list[tuple[Definition, Definition]] = []
        self._atom_at: dict[str, str] = {}
        self._unindexed: list[Definition] = []
        self._has_paths = False
        self._repeated_docs: dict[str, str] = {}

    def declare(self, definition: Definition) -> None:
        self._unindexed.append(definition)
        self._has_paths |= "." in definition.atom
        if (first := self.by_atom.setdefault(definition.atom, definition)) is definition:
            return
        if _precedence(definition) > _precedence(first):
            first, definition = definition, first
            self.by_atom[first.atom] = first
        self.repeats.append((definition, first))
        if doc := doc_of(definition.element):
            self._repeated_docs.setdefault(definition.atom, doc)

    def doc(self, definition: Definition) -> str:
        """A label may be in the file with the gates, and the probability in another."""
        return doc_of(definition.element) or self._repeated_docs.get(definition.atom, "")

    def find(self, reference: Element, scope: Container) -> Definition | None:
        """Raises `Rejected` if the name is only that of something of another kind.

        Some tools write every input as a basic event, so such a reference may name a gate.
        """
        name = reference.name or required(reference, "name")
        wanted = wanted_by(reference) if reference.attributes else reference.tag
        other = None
        # Most trees have neither private names nor dotted ones, and so need no index of full paths.
        for atom in self._candidates(name, scope) if self._has_paths or "." in name else (name,):
            if atom and (found := self.by_atom.get(atom)):
                if found.kind in _ALLOWED[wanted]:
                    return found
                other = other or found
        if other and (other.kind, wanted) == ("gate", "basic-event"):
            return other
        if other:
            message = f"{excerpt(name, 80)} is a {other.kind}, but here it is used as a {in_words(wanted)}."
            raise reference.error(message, "name")
        return None

    def near(self, name: str) -> str | None:
        """The atom that an undefined name may mean: a private one, or one in another letter case."""
        folded = name.casefold()
        alike = (atom for atom, each in self.by_atom.items() if str(each.element.name).casefold() == folded)
        return next(alike, None)

    def _candidates(self, name: str, scope: Container) -> Iterator[str | None]:
        """Try the name in this container, as a public name, as a full path, then in each outer one."""
        for each in self._unindexed:
            self._atom_at.setdefault(each.full_path, each.atom)
        self._unindexed.clear()
        yield self._atom_at.get(scope.path + name)
        yield name
        yield self._atom_at.get(name)
        path = scope.path
        while path := path[: path.rfind(".", 0, -1) + 1]:
            yield self._atom_at.get(path + name)


def wanted_by(reference: Element) -> str:
    """The reference's tag, or the type that an <event> gives."""
    if reference.tag != "event" or "type" not in reference.attributes:
        return reference.tag
    if (wanted := required(reference, "type").lower()) not in ("gate", "basic-event", "house-event"):
        message = f"An event's type is gate, basic-event or house-event, not {excerpt(wanted)}."
        raise reference.error(message, "type")
    return wanted


def in_words(tag: str) -> str:
    return "top event" if tag == "toplevel" else tag.replace("-", " ")


def _precedence(definition: Definition) -> tuple[bool, bool]:
    """A group's member outranks a basic event, and a definition with a value outranks a bare one."""
    return definition.kind == "common-cause member", bool(definition.parts)

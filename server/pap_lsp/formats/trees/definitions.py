"""What one file defines, and in which containers. What its references mean depends on the other files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.trees.groups import members_of
from pap_lsp.formats.trees.markup import (
    Element,
    Flaw,
    Markup,
    parse_markup,
    required,
    shown,
    text_of,
    tidy,
)
from pap_lsp.source.decoding import Undecodable
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_ERRORS, MAX_TREE_NAME
from pap_lsp.source.spans import Span
from pap_solver.budget import Budget

DefinitionKind: TypeAlias = Literal[
    "gate", "basic event", "house event", "parameter", "common-cause group", "common-cause member"
]

_KINDS: dict[str, DefinitionKind] = {
    "define-gate": "gate",
    "define-basic-event": "basic event",
    "define-house-event": "house event",
    "define-parameter": "parameter",
    "define-ccf-group": "common-cause group",
}
_NAMED_CONTAINERS = ("define-fault-tree", "define-component")
_LABELS = ("label", "description")
_NOTES = (*_LABELS, "attributes")
_UNSUPPORTED = {
    "define-event-tree": "An event tree",
    "define-initiating-event": "An event tree's initiating event",
    "define-initiating-event-group": "An event tree's group of initiating events",
    "define-rule": "An event tree's rule",
    "define-consequence": "An event tree's consequence",
    "define-consequence-group": "An event tree's group of consequences",
    "define-substitution": "A substitution",
    "define-alignment": "An alignment",
    "define-mission": "An alignment",
    "define-extern-library": "An extern library",
    "define-extern-function": "An extern function",
}


class Scope(NamedTuple):
    """A container. `path` is dotted and ends with a dot, but is empty outside all fault trees."""

    path: str
    is_private: bool
    element: Element


@dataclass(slots=True, eq=False)
class Definition:
    """`atom` is a public element's name, or a private one's full path.

    `parts` are the element's children but for its notes.
    """

    kind: DefinitionKind
    atom: str
    scope: Scope
    element: Element
    parts: Sequence[Element]
    markup: Markup

    @property
    def full_path(self) -> str:
        return f"{self.scope.path}{self.element.name}"

    @property
    def title(self) -> str:
        return f"{self.kind} {excerpt(self.atom, 80)}"

    @property
    def name_span(self) -> Span:
        return self.markup.value_span(self.element, "name")

    def body(self) -> Element | None:
        """Its formula, probability or value. Raises `Flaw` if there are several."""
        if len(self.parts) > 1:
            what = "formula" if self.kind == "gate" else "value"
            advice = " Join them with <and> or <or>." * (self.kind == "gate")
            raise Flaw(f"The {self.title} has more than one {what}.{advice}", self.parts[1])
        return self.parts[0] if self.parts else None


class TreeFile(NamedTuple):
    """`markup` is None if the file is not well-formed. After an error, definitions may be missing."""

    text: str
    markup: Markup | None
    definitions: Sequence[Definition]
    diagnostics: Sequence[SourceDiagnostic]


def read(content: bytes | str, path: str, budget: Budget) -> TreeFile:
    text = ""
    try:
        text, is_legacy = text_of(content, path, budget)
        markup = parse_markup(text, is_legacy, budget)
    except Rejected as rejection:
        shown_text = rejection.text if isinstance(rejection, Undecodable) else text
        return TreeFile(shown_text, None, (), (rejection.diagnostic,))
    definitions, flaws = _definitions(markup, budget)
    return TreeFile(text, markup, definitions, [diagnostic_of(flaw, markup) for flaw in flaws])


def diagnostic_of(flaw: Flaw, markup: Markup) -> SourceDiagnostic:
    return SourceDiagnostic(flaw.code, flaw.message, markup.value_span(flaw.element, flaw.attribute))


def doc_of(element: Element) -> str:
    """Its label, and then its attributes, each on a line."""
    notes = element.children
    labels = [note.text for note in notes if note.tag in _LABELS]
    attributes = [
        f"{each.name}: {tidy(each.attributes.get('value', each.text))}".removesuffix(": ")
        for note in notes
        if note.tag == "attributes"
        for each in note.children
        if each.name
    ]
    return "\n".join(filter(None, labels + attributes))


def _definitions(markup: Markup, budget: Budget) -> tuple[list[Definition], list[Flaw]]:
    definitions, flaws = list[Definition](), list(_misread_text(markup))
    scope = Scope("", False, markup.root)
    pending = [(child, scope) for child in reversed(markup.root.children)]
    while pending and len(flaws) <= MAX_ERRORS:
        budget.check()
        element, scope = pending.pop()
        try:
            if kind := _KINDS.get(element.tag):
                definitions.append(_definition(kind, element, scope, markup))
                if kind == "common-cause group":
                    own = scope._replace(is_private=_is_private(element, scope))
                    definitions += (
                        _definition("common-cause member", member, own, markup)
                        for member in members_of(element)
                    )
            elif element.tag == "model-data" or element.tag in _NAMED_CONTAINERS:
                inner = scope if element.tag == "model-data" else _inside(element, scope)
                pending += ((child, inner) for child in reversed(element.children))
            elif element.tag not in _NOTES:
                raise Flaw(_why_unsupported(element), element, code="unsupported")
        except Flaw as flaw:
            flaws.append(flaw)
    return definitions, flaws


def _definition(kind: DefinitionKind, element: Element, scope: Scope, markup: Markup) -> Definition:
    name = _name(element, scope)
    atom = scope.path + name if _is_private(element, scope) else name
    parts = [child for child in element.children if child.tag not in _NOTES]
    return Definition(kind, atom, scope, element, tuple(parts), markup)


def _inside(container: Element, scope: Scope) -> Scope:
    return Scope(f"{scope.path}{_name(container, scope)}.", _is_private(container, scope), container)


def _name(element: Element, scope: Scope) -> str:
    name = required(element, "name")
    if len(scope.path) + len(name) > MAX_TREE_NAME:
        message = f"With its containers, this name passes the limit of {MAX_TREE_NAME:,} characters."
        raise Flaw(message, element, code="limit")
    return name


def _is_private(element: Element, scope: Scope) -> bool:
    if not (role := element.attributes.get("role", "").strip()):
        return scope.is_private
    if role.lower() not in ("private", "public"):
        raise Flaw(f"A role is private or public, not {excerpt(role)}.", element, "role")
    return role.lower() == "private"


def _why_unsupported(element: Element) -> str:
    if element.tag == "include":
        return "An <include> is not supported. Remove it, and include both files from a .pap model."
    if construct := _UNSUPPORTED.get(element.tag):
        return (
            f"{construct} ({shown(element)}) is not supported, and the answer could be wrong without it. "
            "Move it to another file to solve the fault trees alone."
        )
    return f"{shown(element)} is not supported here, where Open-PSA expects a definition or a container."


def _misread_text(markup: Markup) -> Iterator[Flaw]:
    """The first text that would be lost, and the first name that depends on a guess at the code page."""
    if stray := next((each for each in markup.with_text if each.tag not in (*_LABELS, "attribute")), None):
        message = (
            f"The text {excerpt(stray.text)} means nothing in {shown(stray)}. "
            'A description goes in a <label>, and a number is written <float value="0.01"/>.'
        )
        yield Flaw(message, stray)
    named = (
        (each for each in markup.root.descendants() if each.tag != "attribute") if markup.is_legacy else ()
    )
    if guessed := next((each for each in named if each.name and not each.name.isascii()), None):
        message = (
            "This file is not in UTF-8, and does not say which code page it is in, so this name is unclear. "
            'Save it as UTF-8, or start it with <?xml version="1.0" encoding="windows-1252"?> or the like.'
        )
        yield Flaw(message, guessed, "name", "encoding")

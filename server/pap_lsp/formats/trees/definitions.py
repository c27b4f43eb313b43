"""What one file defines, and in which containers. What its references mean depends on the other files."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.registry import suffix_of
from pap_lsp.formats.trees.elements import Element, SourceText, required, shown, tidy
from pap_lsp.formats.trees.galileo import parse_galileo
from pap_lsp.formats.trees.groups import members_of
from pap_lsp.formats.trees.markup import parse_markup, text_of
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_ERRORS, MAX_TREE_NAME
from pap_lsp.source.spans import FILE_START, Span, split_lines
from pap_solver.budget import Budget

DefinitionKind: TypeAlias = Literal[
    "gate",
    "basic event",
    "house event",
    "parameter",
    "common-cause group",
    "common-cause member",
    "top event",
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
# No gate depends on these.
_EVENT_TREE_PARTS = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-rule",
    "define-consequence",
    "define-consequence-group",
)
_UNSUPPORTED = {
    "define-substitution": "A substitution",
    "define-alignment": "An alignment",
    "define-mission": "An alignment",
    "define-extern-library": "An extern library",
    "define-extern-function": "An extern function",
}


class Container(NamedTuple):
    """A fault tree or a component, or else the root. Its `path` ends with a dot, but the root's is empty."""

    path: str
    is_private: bool
    element: Element


@dataclass(slots=True, eq=False)
class Definition:
    """`atom` is a public element's name, or a private one's full path.

    `parts` are the element's children, without its labels and attributes.
    """

    kind: DefinitionKind
    atom: str
    scope: Container
    element: Element
    parts: Sequence[Element]

    @property
    def full_path(self) -> str:
        return f"{self.scope.path}{self.element.name}"

    @property
    def title(self) -> str:
        return f"{self.kind} {excerpt(self.atom, 80)}"

    @property
    def name_span(self) -> Span:
        return self.element.span("name")

    def body(self) -> Element | None:
        """Its formula, probability or value. Raises `Rejected` if there are several."""
        if len(self.parts) > 1:
            what = "formula" if self.kind == "gate" else "value"
            advice = " Join them with <and> or <or>." * (self.kind == "gate")
            raise self.parts[1].error(f"The {self.title} has more than one {what}.{advice}")
        return self.parts[0] if self.parts else None


@dataclass(eq=False)
class TreeFile:
    """After an error, definitions may be missing."""

    text: str
    source: SourceText | None = None
    definitions: list[Definition] = field(default_factory=list)
    errors: list[SourceDiagnostic] = field(default_factory=list)
    tops: list[Definition] = field(default_factory=list)
    """The events that Galileo's `toplevel` names. Open-PSA names none."""
    left_out: list[Element] = field(default_factory=list)
    """These are its event trees and their parts, which are not read."""


def read(content: bytes | str, path: str, budget: Budget) -> TreeFile:
    file = TreeFile("")
    try:
        file.text, is_legacy = text_of(content, path, budget)
        text = "\n".join(split_lines(file.text)) if "\r" in file.text else file.text
        if not (start := text.lstrip("\ufeff \t\n")[:8].lower()):
            raise Rejected("This file is empty, so it holds no fault tree.", FILE_START)
        if start == "toplevel" or (suffix_of(path) == ".dft" and not start.startswith("<")):
            root, file.errors = parse_galileo(text, budget)
        else:
            root = parse_markup(text, budget)
            file.errors += islice(_lost_text(root.source.texts), 1)
    except Rejected as rejection:
        return TreeFile(rejection.text or file.text, errors=[rejection.diagnostic])
    file.source = root.source
    file.errors += islice(_names_in_unknown_code_page(root) if is_legacy else (), 1)
    _collect(root, file, budget)
    return file


def doc_of(element: Element) -> str:
    """The element's label and then its attributes, each on a line."""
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


def _collect(root: Element, file: TreeFile, budget: Budget) -> None:
    pending = [(iter(root.children), Container("", False, root))]
    while pending and len(file.errors) <= MAX_ERRORS:
        budget.check()
        children, scope = pending[-1]
        if (element := next(children, None)) is None:
            pending.pop()
            continue
        try:
            if kind := _KINDS.get(element.tag):
                file.definitions.append(_definition(kind, element, scope))
                if kind == "common-cause group":
                    own = scope._replace(is_private=_is_private(element, scope))
                    members = members_of(element)
                    file.definitions += (_definition("common-cause member", each, own) for each in members)
            elif element.tag == "model-data" or element.tag in _NAMED_CONTAINERS:
                inner = scope if element.tag == "model-data" else _inside(element, scope)
                pending.append((iter(element.children), inner))
            elif element.tag == "toplevel":
                file.tops.append(_definition("top event", element, scope))
            elif element.tag in _EVENT_TREE_PARTS:
                file.left_out.append(element)
            elif element.tag not in _NOTES:
                raise element.error(_why_unsupported(element), code="unsupported")
        except Rejected as error:
            file.errors.append(error.diagnostic)


def _definition(kind: DefinitionKind, element: Element, scope: Container) -> Definition:
    name = _name(element, scope)
    is_private = _is_private(element, scope) if element.attributes else scope.is_private
    atom = scope.path + name if is_private else name
    parts = element.children
    if len(parts) != 1 or parts[0].tag in _NOTES:
        parts = [child for child in parts if child.tag not in _NOTES]
    return Definition(kind, atom, scope, element, parts)


def _inside(container: Element, scope: Container) -> Container:
    return Container(f"{scope.path}{_name(container, scope)}.", _is_private(container, scope), container)


def _name(element: Element, scope: Container) -> str:
    name = element.name or required(element, "name")
    if len(scope.path) + len(name) > MAX_TREE_NAME:
        message = f"With its containers, this name passes the limit of {MAX_TREE_NAME:,} characters."
        raise element.error(message, code="limit")
    return name


def _is_private(element: Element, scope: Container) -> bool:
    if not (role := element.attributes.get("role", "").strip()):
        return scope.is_private
    if role.lower() not in ("private", "public"):
        raise element.error(f"A role is private or public, not {excerpt(role)}.", "role")
    return role.lower() == "private"


def _why_unsupported(element: Element) -> str:
    if element.tag == "include":
        return "An <include> is not supported. Remove it, and name both files, or include both from a model."
    if construct := _UNSUPPORTED.get(element.tag):
        return (
            f"{construct} ({shown(element)}) is not supported, and the answer could be wrong without it. "
            "Move it to another file to solve the fault trees alone."
        )
    return f"{shown(element)} is not supported here, where Open-PSA expects a definition or a container."


def _lost_text(with_text: Iterable[Element]) -> Iterator[SourceDiagnostic]:
    for element in with_text:
        if element.tag not in (*_LABELS, "attribute"):
            message = (
                f"The text {excerpt(element.text)} means nothing in {shown(element)}. "
                'A description goes in a <label>, and a number is written <float value="0.01"/>.'
            )
            yield element.error(message).diagnostic


def _names_in_unknown_code_page(root: Element) -> Iterator[SourceDiagnostic]:
    for element in root.descendants():
        if element.tag != "attribute" and element.name and not element.name.isascii():
            message = (
                "This file is not in UTF-8, and does not say which code page it is in, so this name is "
                "unclear. Save it as UTF-8."
            )
            yield element.error(message, "name", "encoding").diagnostic

"""Completion of keywords, names and include paths. The effort is bounded however large the model."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_cost, print_name, quote
from pap_lsp.formats.registry import format_of
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.roles import role_of
from pap_lsp.ide.slots import Slot, slot_at
from pap_lsp.model.mentions import mentions_on
from pap_lsp.model.model import Model
from pap_lsp.model.uses import blocks_of, lines_holding, loosely, statements_in
from pap_lsp.source.spans import Edit, Span
from pap_solver import Budget
from pap_solver.formula import atoms_of

_MOST_CANDIDATES = 200
_MOST_LINES = 1000
_MOST_MENTIONS = 10_000
_MEANINGS = {
    "rule": "what is known to hold",
    "hypothesis": "what may be assumed, at a cost",
    "manifestation": "what must be explained",
    "include": "the statements of another file",
    "expect": "a check on the answer",
    "atmost": "atmost(k, a, b, ...)",
    "atleast": "atleast(k, a, b, ...)",
    "exactly": "exactly(k, a, b, ...)",
}


class Candidate(NamedTuple):
    """`name` is what typed text is matched with, and `text` how it is written."""

    kind: str
    name: str
    text: str
    detail: str


class Completion(NamedTuple):
    """An editor offers it for as long as what is typed matches `filter_text`."""

    kind: str
    label: str
    detail: str
    filter_text: str
    edit: Edit


def complete(cursor: Cursor, budget: Budget) -> tuple[list[Completion], bool]:
    """What may be written at the cursor, best first, and whether typing more could bring others."""
    if (slot := slot_at(cursor.file, cursor.line, cursor.column)) is None:
        return [], False
    names = list(_SOURCES[slot.wanted](cursor.model, slot, budget)) if slot.wanted else []
    words = filter(loosely(slot.typed), slot.keywords)
    offered = names[:_MOST_CANDIDATES] + [Candidate("keyword", w, w, _MEANINGS.get(w, "")) for w in words]
    is_partial = len(names) > _MOST_CANDIDATES or (slot.wanted == "atom" and not _is_small(cursor.model))
    return [_completion(each, slot, cursor.column) for each in offered], is_partial


def _completion(candidate: Candidate, slot: Slot, column: int) -> Completion:
    kind, name, text, detail = candidate
    span = slot.span
    if kind == "file":
        text = quote(name)
    elif kind == "folder":
        # The path goes on, so the cursor stays before the closing quote.
        text, span = quote(name)[:-1], span._replace(end_column=max(span.end_column - 1, column))
    filter_text = quote(name) if slot.is_quoted else name
    return Completion(kind, shortened(candidate.text), detail, filter_text, Edit(span, text))


def _is_small(model: Model) -> bool:
    """Whether all its atoms are looked at, rather than those on lines that hold the typed text."""
    return sum(len(file.lines) for file in model.documents.values()) <= _MOST_LINES


def _atoms(model: Model, slot: Slot, budget: Budget) -> Iterator[Candidate]:
    files, matches = model.documents.values(), loosely(slot.typed)
    names: dict[str, None] = {}
    for file in files:
        budget.check()
        lines = range(len(file.lines)) if _is_small(model) else lines_holding(file, slot.typed)
        written = _atoms_on(file, islice(lines, _MOST_LINES), slot if file is model.root else None)
        names |= dict.fromkeys(islice(filter(matches, written), _MOST_MENTIONS))
        if len(names) > _MOST_MENTIONS:
            break
    for name in _best(names, slot.typed):
        role = role_of(files, name)
        if model.root.traits.is_native:
            yield Candidate(role, name, print_name(name), role)
        elif model.root.reader.needle(name) == name:
            # A format that numbers its atoms has no names to complete.
            yield Candidate(role, name, name, role)


def _atoms_on(file: Document, lines: Iterable[int], slot: Slot | None) -> Iterator[str]:
    """Without the word in the slot, which is no atom yet, nor words that may be half a keyword."""
    if file.traits.is_native:
        for mention in mentions_on(file, lines):
            is_typed = slot and _overlap(mention.span, slot.span)
            if mention.symbol.space == "atom" and mention.keyword not in ("", "expect") and not is_typed:
                yield mention.symbol.name
        return
    for block in blocks_of(file, lines):
        typed = slot.typed if slot and slot.span.line in block else None
        for statement in statements_in(file, block):
            yield from (atom for atom in atoms_of(statement.formula) if atom != typed)


def _hypotheses(model: Model, slot: Slot, budget: Budget) -> Iterator[Candidate]:
    """Those that the `expect` does not list yet."""
    root, matches = model.root, loosely(slot.typed)
    others = (each for each in mentions_on(root, [slot.span.line]) if not _overlap(each.span, slot.span))
    listed = {each.symbol.name for each in others if each.listed}
    found: dict[str, Statement] = {}
    for hypothesis in model.hypotheses:
        budget.check()
        name = hypothesis.formula if hypothesis.label is None else hypothesis.label
        name = name if isinstance(name, str) else hypothesis.name
        is_crowded_out = len(found) > _MOST_CANDIDATES and not name.lower().startswith(slot.typed.lower())
        if name not in listed and not is_crowded_out and matches(name):
            found[name] = hypothesis
        if len(found) > _MOST_LINES:
            break
    for name in _best(found, slot.typed):
        detail = f"hypothesis, cost {print_cost(found[name].cost or 0)}"
        yield Candidate("hypothesis", name, found[name].reference, detail)


def _paths(model: Model, slot: Slot, budget: Budget) -> Iterator[Candidate]:
    """Models and folders in the folder that is typed so far, each with the whole of its path."""
    file = model.root
    lead, slash, typed = slot.typed.rpartition("/")
    folder = os.path.join(os.path.dirname(file.path), lead + slash)
    matches, names = loosely(typed), []
    with suppress(OSError, ValueError), os.scandir(folder or os.curdir) as children:
        for child in children:
            budget.check()
            is_hidden = child.name.startswith(".") and not typed.startswith(".")
            if matches(child.name) and not is_hidden and child.name.isprintable():
                if os.path.isdir(child):
                    names.append(child.name + "/")
                elif format_of(child.name) and os.path.abspath(child) != os.path.abspath(file.path):
                    names.append(child.name)
    for name in _best(names, typed):
        kind = "folder" if name.endswith("/") else "file"
        yield Candidate(kind, lead + slash + name, name, kind)


_SOURCES = {"atom": _atoms, "hypothesis": _hypotheses, "path": _paths}


def _best(names: Iterable[str], typed: str) -> list[str]:
    """Those that start with the typed text, then those that hold it, then the rest. One more than fits."""
    part = typed.lower()
    ranked = sorted(
        names, key=lambda name: (not name.lower().startswith(part), part not in name.lower(), name)
    )
    return ranked[: _MOST_CANDIDATES + 1]


def _overlap(span: Span, typed: Span) -> bool:
    return span.line == typed.line and span.column == typed.column < typed.end_column

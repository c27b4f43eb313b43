"""The names and paths that could complete what is typed. The effort is bounded however large the model."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_cost, print_name
from pap_lsp.formats.registry import format_of
from pap_lsp.formats.statements import Statement
from pap_lsp.lsp.text.mentions import mentions_on
from pap_lsp.lsp.text.roles import role_of
from pap_lsp.lsp.text.slots import Slot
from pap_lsp.model.model import Model
from pap_lsp.model.uses import blocks_of, lines_holding, loosely, statements_in
from pap_lsp.source.spans import Span
from pap_solver import Budget
from pap_solver.formula import atoms_of

MOST_CANDIDATES = 200
_MOST_LINES = 1000
_MOST_MENTIONS = 10_000


@dataclass(frozen=True)
class Candidate:
    """`name` is what typed text is matched with, and `text` how it is written."""

    kind: str
    name: str
    text: str
    detail: str


def is_small(model: Model) -> bool:
    """Whether all its atoms are looked at, rather than those on lines that hold the typed text."""
    return sum(len(file.lines) for file in model.documents.values()) <= _MOST_LINES


def atoms(model: Model, slot: Slot) -> Iterator[Candidate]:
    files, matches = model.documents.values(), loosely(slot.typed)
    names: dict[str, None] = {}
    for file in files:
        lines = range(len(file.lines)) if is_small(model) else lines_holding(file, slot.typed)
        written = _atoms_on(file, islice(lines, _MOST_LINES), slot if file is model.root else None)
        names |= dict.fromkeys(islice(filter(matches, written), _MOST_MENTIONS))
        if len(names) > _MOST_MENTIONS:
            break
    for name in _best(names, slot.typed):
        role = role_of(files, name)
        yield Candidate(role, name, print_name(name) if model.root.format == "pap" else name, role)


def _atoms_on(file: Document, lines: Iterable[int], slot: Slot | None) -> Iterator[str]:
    """Without the word in the slot, which is no atom yet, nor words that may be half a keyword."""
    if file.format == "pap":
        for mention in mentions_on(file, lines):
            is_typed = slot and _overlap(mention.span, slot.span)
            if mention.symbol.space == "atom" and mention.keyword not in ("", "expect") and not is_typed:
                yield mention.symbol.name
        return
    for block in blocks_of(file, lines):
        typed = slot.typed if slot and slot.span.line in block else None
        for statement in statements_in(file, block):
            yield from (atom for atom in atoms_of(statement.formula) if atom != typed)


def hypotheses(model: Model, slot: Slot, budget: Budget) -> Iterator[Candidate]:
    """Those that the `expect` does not list yet."""
    root, matches = model.root, loosely(slot.typed)
    others = (each for each in mentions_on(root, [slot.span.line]) if not _overlap(each.span, slot.span))
    listed = {each.symbol.name for each in others if each.listed}
    found: dict[str, Statement] = {}
    for hypothesis in model.hypotheses:
        budget.check()
        name = hypothesis.formula if hypothesis.label is None else hypothesis.label
        name = name if isinstance(name, str) else hypothesis.name
        is_crowded_out = len(found) > MOST_CANDIDATES and not name.lower().startswith(slot.typed.lower())
        if name not in listed and not is_crowded_out and matches(name):
            found[name] = hypothesis
        if len(found) > _MOST_LINES:
            break
    for name in _best(found, slot.typed):
        detail = f"hypothesis, cost {print_cost(found[name].cost or 0)}"
        yield Candidate("hypothesis", name, found[name].reference, detail)


def paths(file: Document, slot: Slot) -> Iterator[Candidate]:
    """Models and folders in the folder that is typed so far, each with the whole of its path."""
    lead, slash, typed = slot.typed.rpartition("/")
    folder = os.path.join(os.path.dirname(file.path), lead + slash)
    matches, names = loosely(typed), []
    with suppress(OSError, ValueError), os.scandir(folder or os.curdir) as children:
        for child in children:
            is_hidden = child.name.startswith(".") and not typed.startswith(".")
            if matches(child.name) and not is_hidden and child.name.isprintable():
                if os.path.isdir(child):
                    names.append(child.name + "/")
                elif format_of(child.name) and os.path.abspath(child) != os.path.abspath(file.path):
                    names.append(child.name)
    for name in _best(names, typed):
        kind = "folder" if name.endswith("/") else "file"
        yield Candidate(kind, lead + slash + name, name, kind)


def _best(names: Iterable[str], typed: str) -> list[str]:
    """Those that start with the typed text, then those that hold it, then the rest. One more than fits."""
    part = typed.lower()
    ranked = sorted(
        names, key=lambda name: (not name.lower().startswith(part), part not in name.lower(), name)
    )
    return ranked[: MOST_CANDIDATES + 1]


def _overlap(span: Span, typed: Span) -> bool:
    return span.line == typed.line and span.column == typed.column < typed.end_column

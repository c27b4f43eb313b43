"""Completion of keywords, names, paths and include settings. The effort is bounded on any model."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, compress, count, islice, pairwise, repeat, takewhile
from operator import contains, eq
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.editable import EditableDocument
from pap_lsp.formats.import_settings import SETTING_NOUNS
from pap_lsp.formats.importing import ImportedDocument
from pap_lsp.formats.notation import print_formula, print_name, quote
from pap_lsp.formats.parsing import FileParser, Unlinked
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.formats.statements import Component
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.matching import loosely
from pap_lsp.ide.roles import formulas_of, role_of
from pap_lsp.ide.signatures import signature_of, still_to_give
from pap_lsp.ide.slots import Slot, arguments_before, parameter_named, slot_at
from pap_lsp.model.mentions import mentions_on
from pap_lsp.model.model import Model
from pap_lsp.model.names import Block, Symbol, owner_of
from pap_lsp.source.disk import Disk, stamp
from pap_lsp.source.spans import Edit, Span
from pap_solver import Budget
from pap_solver.formula import atoms_of

# Nobody scrolls through this many, and they are few enough to send at each key.
_MOST_CANDIDATES = 200
# Each of these takes some tens of milliseconds to read.
_MOST_LINES = 1000
_MOST_NAMES = 10_000
# In evidence, names are ranked by tier: a tree's top gates (0), its other gates and a table's symptoms (1),
# the model's own atoms (2), and last the imported faults (3).
_IMPORTED_TIERS, _OWN_TIER = (0, 1, 3), 2
# VS Code shows about this many characters of a label, and this many are kept of a shared start.
_VISIBLE_LABEL, _LABEL_LEAD = 40, 14

_MEANINGS = {
    "rule": "what is known to hold",
    "hypothesis": "what may be assumed, with a cost or a probability",
    "manifestation": "what must be explained",
    "include": "the statements of another file, a fault tree or a table",
    "expect": "a check on the answer",
    "observed": "what was seen, and needs no explaining",
    "modes": "hypotheses of which exactly one holds",
    "case": "one incident, solved with the statements outside cases",
    "component": "statements to copy for each like part",
    "instance": "a copy of a component",
    "query": "a formula whose probability to show",
    "check": "what someone can find out, and at what cost",
    "repair": "one action that mends some faults",
    "confidence": "how often such a report is right",
    "atmost": "atmost(k, a, b, ...)",
    "atleast": "atleast(k, a, b, ...)",
    "exactly": "exactly(k, a, b, ...)",
    "time": "the mission time, in hours",
    "sheet": "the sheet to read",
    "fault": "the columns that name a fault",
    "symptom": "the columns that hold symptoms",
    "header": "the number of the header's row",
    "split": "the fault columns whose cells are lists",
    "matrix": "the columns that are each one symptom",
    "action": "the columns that say what to do",
    "rate": "the column of failure rates",
    "share": "the column of each mode's share of the rate",
    "unit": "the unit of the rates",
    "occurrence": "the column of occurrence ranks",
    "scale": "the probability of each rank",
    "frequencies": "each row is one incident",
    "ties": "the column that decides which tie is shown",
    "of": "the posterior of a query, hypothesis or atom",
}

_imported: WeakKeyDictionary[Document, list[tuple[list[str], list[str]]]] = WeakKeyDictionary()


class Suggestion(NamedTuple):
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
    whole: str = ""
    """The name in full, if the label leaves some of it out."""


def complete(cursor: Cursor, budget: Budget) -> tuple[list[Completion], bool]:
    """What may be written at the cursor, best first, and whether typing more could bring others."""
    if (slot := slot_at(cursor.file, cursor.line, cursor.column)) is None:
        return [], False
    names = list(_SOURCES[slot.wanted](cursor, slot, budget)) if slot.wanted else []
    words = filter(loosely(slot.typed), slot.keywords)
    offered = names[:_MOST_CANDIDATES] + [Suggestion("keyword", w, w, _MEANINGS.get(w, "")) for w in words]
    is_partial = slot.wanted in ("atom", "argument", "subject") and not _is_small(cursor.model)
    is_partial |= len(names) > _MOST_CANDIDATES or (slot.is_quoted and slot.wanted != "path")
    labels = _distinct_labels([each.text for each in offered])
    return [_completion(each, labels[each.text], slot, cursor.column) for each in offered], is_partial


def _distinct_labels(texts: list[str]) -> dict[str, str]:
    """An editor cuts a long label off, so a prefix that it shares with another is shortened."""
    shared = dict.fromkeys(texts, 0)
    for pair in pairwise(sorted(shared)):
        length = sum(takewhile(bool, map(eq, *pair)))
        shared |= {text: max(shared[text], length) for text in pair}
    labels = {}
    for text, length in shared.items():
        resume = max(text.rfind(" ", 0, length) + 1, length - _LABEL_LEAD)
        is_hidden = len(text) > _VISIBLE_LABEL and resume > _LABEL_LEAD + 1
        labels[text] = shortened(f"{text[:_LABEL_LEAD]}…{text[resume:]}" if is_hidden else text)
    return labels


def _completion(candidate: Suggestion, label: str, slot: Slot, column: int) -> Completion:
    kind, name, text, detail = candidate
    span, filter_text = slot.span, quote(name) if slot.is_quoted else name
    if kind == "file":
        text = quote(name)
    elif kind == "folder":
        # The path goes on, so the cursor stays before the closing quote.
        text, span = quote(name)[:-1], span._replace(end_column=max(span.end_column - 1, column))
    elif slot.is_quoted and not filter_text.startswith(slot.written):
        # Editors drop what lacks the typed letters in order, and rank the rest by their own measure. With
        # the typed text in front all match alike, and the list is asked for again as more is typed.
        filter_text = f"{slot.written} {name}"
    return Completion(kind, label, detail, filter_text, Edit(span, text), name * (label != candidate.text))


def _is_small(model: Model) -> bool:
    """Whether all its atoms are looked at, rather than those on lines that hold the typed text."""
    return sum(len(file.lines) for file in model.documents.values()) <= _MOST_LINES


def _matcher(slot: Slot) -> Callable[[str], object]:
    """In quotes a name must hold each typed word, in any order, and elsewhere the typed letters in order."""
    words = slot.typed.lower().split()
    if slot.is_quoted:
        return lambda name: all(word in name.lower() for word in words)
    return loosely(slot.typed)


def _best(names: Iterable[str], typed: str, tier: Callable[[str], int] = lambda _: 0) -> list[str]:
    """Rank by tier, then by how early the typed text comes. One name past the limit shows it is passed."""
    part = typed.lower()

    def rank(name: str) -> tuple[object, ...]:
        text = name.lower()
        return tier(name), not text.startswith(part), f" {part}" not in f" {text}", part not in text, name

    return sorted(names, key=rank)[: _MOST_CANDIDATES + 1]


def _atoms(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """The atoms, parameters and instances in scope. After `instance.`, they are those of that instance."""
    scopes, file, matches = cursor.scopes, cursor.file, _matcher(slot)
    *passed, last = scopes.readings(slot.typed, cursor.block)[0]
    block = scopes.block_of(last, cursor.block)
    if passed and block is None:
        return
    qualified = "".join(f"{each.name}." for each in passed).__add__
    written = map(qualified, _written(cursor, slot, block, bool(passed), budget))
    tiers = dict.fromkeys(islice(filter(matches, written), _MOST_NAMES), _OWN_TIER)
    tiers |= {} if isinstance(block, Component) else _in_imports(cursor.model, slot)
    local = {qualified(name): name for name in scopes.instance_names(last.owner)}
    instances = {
        name: local[name] for name in islice(filter(matches, local), _MOST_NAMES) if name not in tiers
    }
    is_seen = bool(slot.before) and slot.before[0].is_symbol("manifestation", "observed", "check")

    for name in _best([*tiers, *instances], slot.typed, lambda name: tiers.get(name, _OWN_TIER) * is_seen):
        kind: str
        if name in instances:
            component = scopes.instances(Symbol("instance", instances[name], last.owner), block)[0].component
            kind, detail = "instance", f"instance of {print_name(component)}" if component else "instance"
        else:
            symbol = scopes.readings(name, cursor.block)[0][-1]
            kind = detail = "parameter" if symbol.space == "parameter" else role_of(scopes, symbol)
        if (text := file.spelling(name)) is not None:
            yield Suggestion(kind, name, text, detail)


def _written(cursor: Cursor, slot: Slot, block: Block, is_outside: bool, budget: Budget) -> Iterator[str]:
    """The atoms that the block can name, as it writes them. Its parameters mean nothing outside it."""
    model, owner = cursor.model, owner_of(block)
    for file in model.documents.values():
        budget.check()
        lines: Iterable[int]
        if isinstance(block, Component):
            lines = range(block.span.line, block.span.end_line + 1) if file.path == block.path else ()
        elif not isinstance(file, EditableDocument):
            continue
        else:
            longest = max(slot.typed.split(), key=len, default="")
            lines = range(len(file.lines)) if _is_small(model) else file.lines_holding(longest)
            lines = (line for line in lines if owner_of(file.block_at(line)) is None)
        lines, is_here = islice(lines, _MOST_LINES), file is model.root
        if not file.traits.is_native:
            for run in file.chunks_of(lines):
                typed = slot.typed if is_here and slot.span.line in run else None
                yield from (
                    a for each in file.statements_in(run) for a in atoms_of(each.formula) if a != typed
                )
            continue
        for mention in mentions_on(file, lines, cursor.scopes):
            space, _, its_owner = mention.symbol
            is_offered = space == "atom" or (space == "parameter" and its_owner == owner and not is_outside)
            # The word being typed is no atom yet, and one on a line with no keyword may be half a keyword.
            if (
                is_offered
                and mention.keyword not in ("", "expect", "query", "check", "repair")
                and not (is_here and _is_typed(mention.whole.span, slot))
            ):
                yield mention.whole.name


def _in_imports(model: Model, slot: Slot) -> dict[str, int]:
    """The matching names of trees and tables, with their tiers. A long list is searched at C speed."""
    found: dict[str, int] = {}
    typed = slot.typed.lower()
    for file in (each for each in model.documents.values() if isinstance(each, ImportedDocument)):
        for tier, (names, lowered) in zip(_IMPORTED_TIERS, _names_by_tier(file), strict=True):
            is_short = len(names) <= _MOST_LINES
            matching = filter(_matcher(slot), names) if is_short else _holding(names, lowered, typed)
            found |= dict.fromkeys(matching, tier)
    return found


def _holding(names: list[str], lowered: list[str], typed: str) -> Iterator[str]:
    """Enough of the names that start with the typed text, and of those that hold each of its words."""
    for word in typed.split():
        holds = list(map(contains, lowered, repeat(word)))
        names, lowered = list(compress(names, holds)), list(compress(lowered, holds))
    starting = compress(names, map(str.startswith, lowered, repeat(typed)))
    return chain(islice(starting, _MOST_LINES), names[:_MOST_LINES])


def _names_by_tier(file: ImportedDocument) -> list[tuple[list[str], list[str]]]:
    """Each list of names, and the same in lower case."""
    if file not in _imported:
        faults = formulas_of(file, "hypothesis")
        tiers: tuple[list[str], ...] = ([], [], [])
        for atom, holders in file.holders.items():
            is_top = not file.cells and len(holders) == 1
            tiers[2 if atom in faults else 0 if is_top else 1].append(atom)
        _imported[file] = [(names, list(map(str.lower, names))) for names in tiers]
    return _imported[file]


def _arguments(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """The parameters that have no argument yet. Atoms are offered too, until an argument is named."""
    arguments = arguments_before(slot.before) or []
    if component := cursor.scopes.components.get(slot.before[3].value):
        for name in filter(_matcher(slot), still_to_give(component, arguments)):
            yield Suggestion(
                "parameter", name, f"{print_name(name)}: ", f"parameter of {print_name(component.name)}"
            )
    if not any(map(parameter_named, arguments)):
        yield from _atoms(cursor, slot, budget)


def _components(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    components = cursor.scopes.components
    others = (name for name in components if name and name != owner_of(cursor.block))
    for name in _best(filter(_matcher(slot), others), slot.typed):
        yield Suggestion("component", name, print_name(name), shortened(signature_of(components[name]).text))


def _weights(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """In a component, a parameter may stand for a number."""
    if isinstance(block := cursor.block, Component):
        for name in filter(_matcher(slot), dict(block.parameters)):
            yield Suggestion("parameter", name, print_name(name), "parameter")


def _hypotheses(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """The hypotheses of the case around the cursor that the `expect` or `repair` does not list yet."""
    model, matches = cursor.model.case_at(cursor.line) or cursor.model, _matcher(slot)
    others = mentions_on(cursor.file, [slot.span.line], cursor.scopes)
    listed = {each.whole.name for each in others if each.listed and not _is_typed(each.whole.span, slot)}
    found: dict[str, int] = {}
    for position, label, formula in zip(count(), model.labels("hypothesis"), model.formulas("hypothesis")):
        name = label if label is not None else formula if isinstance(formula, str) else print_formula(formula)
        is_crowded_out = len(found) > _MOST_CANDIDATES and not name.lower().startswith(slot.typed.lower())
        if name not in listed and not is_crowded_out and matches(name):
            found[name] = position
        if len(found) > _MOST_LINES or budget.cancelled:
            break
    for name in _best(found, slot.typed):
        hypothesis = model.hypotheses[found[name]]
        yield Suggestion("hypothesis", name, hypothesis.reference, f"hypothesis, {hypothesis.weight}")


def _subjects(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """What `expect probability of` may name: queries, then hypotheses, then other atoms."""
    model, matches = cursor.model.case_at(cursor.line) or cursor.model, _matcher(slot)
    queries = (
        Suggestion("query", each.name, each.reference, "query")
        for each in model.queries
        if matches(each.name)
    )
    offers: dict[str, Suggestion] = {}
    for offer in chain(queries, _hypotheses(cursor, slot, budget), _atoms(cursor, slot, budget)):
        offers.setdefault(offer.text, offer)
    yield from offers.values()


def _paths(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """What can be included from the folder that is typed so far, each with the whole of its path."""
    lead, slash, typed = slot.typed.rpartition("/")
    disk, matches, names = Disk(), loosely(typed), []
    with (
        suppress(OSError, ValueError),
        os.scandir(disk.locate(cursor.file.path, f"{lead}{slash}.")[0]) as children,
    ):
        for child in children:
            budget.check()
            # Excel marks a workbook that is open with a file whose name starts with `~$`.
            is_hidden = child.name.startswith((".", "~$")) and not typed.startswith(child.name[0])
            if matches(child.name) and not is_hidden and child.name.isprintable():
                if os.path.isdir(child):
                    names.append(child.name + "/")
                elif format_of(child.name) and disk.identity(child.path) != disk.identity(cursor.file.path):
                    names.append(child.name)
    for name in _best(names, typed):
        kind = "folder" if name.endswith("/") else "file"
        yield Suggestion(kind, lead + slash + name, name, kind)


def _settings(cursor: Cursor, slot: Slot, budget: Budget) -> Iterator[Suggestion]:
    """A table's sheets or columns. The line is half typed, so the model does not have the table."""
    tokens = slot.before
    word = next(token.value for token in reversed(tokens) if token.kind == "keyword")
    sheet = next((b.value for a, b in pairwise(tokens) if a.is_symbol("sheet")), None)
    format = format_of(tokens[1].value)
    with suppress(OSError, ValueError):
        path = Disk().locate(cursor.file.path, tokens[1].value)[0]
        if format and word in FORMATS[format].settings and (table := _unlinked(path, stamp(path))):
            values = FORMATS[format].load().setting_values(table.content, word, sheet)
            for name in filter(_matcher(slot), dict.fromkeys(values)):
                yield Suggestion("text", name, quote(name), SETTING_NOUNS.get(word, "column"))


@lru_cache(maxsize=1)
def _unlinked(path: str, version: object) -> Unlinked | None:
    """The table is cached, since each key that is typed asks for it again."""
    disk, budget = Disk(), Budget()
    found = FileParser().read(disk.read(path, budget), path, None, budget) if disk.is_regular(path) else None
    return found if isinstance(found, Unlinked) else None


def _is_typed(span: Span, slot: Slot) -> bool:
    """Whether it is the word in the slot, or a keyword that looks like an atom until its operand is typed."""
    if slot.before and span == slot.before[0].span:
        return True
    return span.line == slot.span.line and span.column == slot.span.column < slot.span.end_column


_SOURCES = {
    "atom": _atoms,
    "argument": _arguments,
    "hypothesis": _hypotheses,
    "subject": _subjects,
    "component": _components,
    "weight": _weights,
    "path": _paths,
    "setting": _settings,
}

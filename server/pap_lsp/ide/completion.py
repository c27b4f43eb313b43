"""Completion of keywords, names, paths and include settings. The effort is bounded on any model."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, compress, count, islice, pairwise, repeat, takewhile
from operator import contains, eq
from typing import NamedTuple

from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document, per_document
from pap_lsp.formats.import_settings import SETTING_NOUNS
from pap_lsp.formats.notation import print_formula, print_name, quote
from pap_lsp.formats.parsing import FileParser, Unlinked
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.formats.statements import Component
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.matching import loosely
from pap_lsp.ide.roles import formulas_of, role_of
from pap_lsp.ide.signatures import signature_of, still_to_give
from pap_lsp.ide.slots import Slot, arguments_before, parameter_named, slot_at
from pap_lsp.model.mentions import Mention, mentions_on
from pap_lsp.model.model import Model
from pap_lsp.model.names import Block, Symbol, owner_of
from pap_lsp.source.disk import Disk, stamp
from pap_lsp.source.spans import Edit
from pap_solver import Budget
from pap_solver.formula import atoms_of

# Nobody scrolls through this many, and they are few enough to send at each key.
_MOST_CANDIDATES = 200
# Each of these takes some tens of milliseconds to read.
_MOST_LINES = 1000
_MOST_NAMES = 10_000
# In evidence, a tree's top gates come first, then its other gates and a table's symptoms, then the model's
# own atoms, and last the imported faults.
_TOP_TIER, _EFFECT_TIER, _OWN_TIER, _FAULT_TIER = range(4)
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


class _Offer(NamedTuple):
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
    names = list(getattr(_Offers(cursor, slot, budget), slot.wanted)()) if slot.wanted else []
    words = filter(loosely(slot.typed), slot.keywords)
    offered = names[:_MOST_CANDIDATES] + [_Offer("keyword", w, w, _MEANINGS.get(w, "")) for w in words]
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


def _completion(candidate: _Offer, label: str, slot: Slot, column: int) -> Completion:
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


def _best(names: Iterable[str], typed: str, tier: Callable[[str], int] = lambda _: 0) -> list[str]:
    """Rank by tier, then by how early the typed text comes. One name past the limit shows it is passed."""
    part = typed.lower()

    def rank(name: str) -> tuple[object, ...]:
        text = name.lower()
        return tier(name), not text.startswith(part), f" {part}" not in f" {text}", part not in text, name

    return sorted(names, key=rank)[: _MOST_CANDIDATES + 1]


class _Offers:
    """There is a method for each thing that a slot may want."""

    def __init__(self, cursor: Cursor, slot: Slot, budget: Budget) -> None:
        self._cursor, self._scopes, self._slot, self._budget = cursor, cursor.scopes, slot, budget
        words = slot.typed.lower().split()
        # In quotes a name must hold each typed word, in any order, and elsewhere the typed letters in order.
        self._matches: Callable[[str], object] = (
            (lambda name: all(word in name.lower() for word in words))
            if slot.is_quoted
            else loosely(slot.typed)
        )

    def atom(self) -> Iterator[_Offer]:
        """The atoms, parameters and instances in scope, or after `instance.` those of that instance."""
        scopes, slot, viewer = self._scopes, self._slot, self._cursor.block
        *passed, last = scopes.readings(slot.typed, viewer)[0]
        block = scopes.block_of(last, viewer)
        if passed and block is None:
            return
        prefix = "".join(f"{each.name}." for each in passed)
        tiers = dict.fromkeys(self._matching(prefix, self._written(block, bool(passed))), _OWN_TIER)
        tiers |= () if isinstance(block, Component) else self._imported()
        instances = set(self._matching(prefix, scopes.instance_names(last.owner))) - tiers.keys()
        is_seen = bool(slot.before) and slot.before[0].is_symbol("manifestation", "observed", "check")
        for name in _best(
            [*tiers, *instances], slot.typed, lambda name: tiers.get(name, _OWN_TIER) * is_seen
        ):
            kind: str
            if name in instances:
                declared = scopes.instances(Symbol("instance", name.removeprefix(prefix), last.owner), block)[
                    0
                ]
                kind = "instance"
                detail = f"instance of {print_name(declared.component)}" if declared.component else kind
            else:
                symbol = scopes.readings(name, viewer)[0][-1]
                kind = detail = "parameter" if symbol.space == "parameter" else role_of(scopes, symbol)
            if (text := self._cursor.file.spelling(name)) is not None:
                yield _Offer(kind, name, text, detail)

    def argument(self) -> Iterator[_Offer]:
        """The parameters that have no argument yet. Atoms are offered too, until an argument is named."""
        arguments = arguments_before(self._slot.before) or []
        if component := self._scopes.components.get(self._slot.before[3].value):
            detail = f"parameter of {print_name(component.name)}"
            for name in filter(self._matches, still_to_give(component, arguments)):
                yield _Offer("parameter", name, f"{print_name(name)}: ", detail)
        if not any(map(parameter_named, arguments)):
            yield from self.atom()

    def component(self) -> Iterator[_Offer]:
        components = self._scopes.components
        others = (name for name in components if name and name != owner_of(self._cursor.block))
        for name in _best(filter(self._matches, others), self._slot.typed):
            yield _Offer("component", name, print_name(name), shortened(signature_of(components[name]).text))

    def weight(self) -> Iterator[_Offer]:
        """In a component, a parameter may stand for a number."""
        if isinstance(block := self._cursor.block, Component):
            for name in filter(self._matches, dict(block.parameters)):
                yield _Offer("parameter", name, print_name(name), "parameter")

    def hypothesis(self) -> Iterator[_Offer]:
        """The hypotheses of the case around the cursor that the `expect` or `repair` does not list yet."""
        model, typed = self._cursor.case, self._slot.typed
        others = mentions_on(self._cursor.file, [self._cursor.line], self._scopes)
        listed = {each.whole.name for each in others if each.listed and not self._is_typed(each)}
        found: dict[str, int] = {}
        for position, label, formula in zip(
            count(), model.labels("hypothesis"), model.formulas("hypothesis")
        ):
            name = (
                label
                if label is not None
                else formula
                if isinstance(formula, str)
                else print_formula(formula)
            )
            is_crowded_out = len(found) > _MOST_CANDIDATES and not name.lower().startswith(typed.lower())
            if name not in listed and not is_crowded_out and self._matches(name):
                found[name] = position
            if len(found) > _MOST_LINES or self._budget.cancelled:
                break
        for name in _best(found, typed):
            hypothesis = model.hypotheses[found[name]]
            yield _Offer("hypothesis", name, hypothesis.reference, f"hypothesis, {hypothesis.weight}")

    def subject(self) -> Iterable[_Offer]:
        """What `expect probability of` may name: queries, then hypotheses, then other atoms."""
        queries = (_Offer("query", each.name, each.reference, "query") for each in self._cursor.case.queries)
        offers: dict[str, _Offer] = {}
        for offer in chain(
            (each for each in queries if self._matches(each.name)), self.hypothesis(), self.atom()
        ):
            offers.setdefault(offer.text, offer)
        return offers.values()

    def path(self) -> Iterator[_Offer]:
        """What can be included from the folder that is typed so far, each with the whole of its path."""
        lead, slash, typed = self._slot.typed.rpartition("/")
        disk, here, matches, names = Disk(), self._cursor.file.path, loosely(typed), []
        with suppress(OSError, ValueError), os.scandir(disk.locate(here, f"{lead}{slash}.")[0]) as children:
            for child in children:
                self._budget.check()
                # Excel marks a workbook that is open with a file whose name starts with `~$`.
                is_hidden = child.name.startswith((".", "~$")) and not typed.startswith(child.name[0])
                if matches(child.name) and not is_hidden and child.name.isprintable():
                    if os.path.isdir(child):
                        names.append(child.name + "/")
                    elif format_of(child.name) and disk.identity(child.path) != disk.identity(here):
                        names.append(child.name)
        for name in _best(names, typed):
            kind = "folder" if name.endswith("/") else "file"
            yield _Offer(kind, lead + slash + name, name, kind)

    def setting(self) -> Iterator[_Offer]:
        """A table's sheets or columns. The line is half typed, so the model does not have the table."""
        tokens = self._slot.before
        word = next(token.value for token in reversed(tokens) if token.kind == "keyword")
        sheet = next((b.value for a, b in pairwise(tokens) if a.is_symbol("sheet")), None)
        format = format_of(tokens[1].value)
        with suppress(OSError, ValueError):
            path = Disk().locate(self._cursor.file.path, tokens[1].value)[0]
            if format and word in FORMATS[format].settings and (table := _unlinked(path, stamp(path))):
                values = FORMATS[format].load().setting_values(table.content, word, sheet)
                for name in filter(self._matches, dict.fromkeys(values)):
                    yield _Offer("text", name, quote(name), SETTING_NOUNS.get(word, "column"))

    def _matching(self, prefix: str, names: Iterable[str]) -> Iterator[str]:
        return islice(filter(self._matches, map(prefix.__add__, names)), _MOST_NAMES)

    def _written(self, block: Block, is_outside: bool) -> Iterator[str]:
        """The atoms that the block can name, as it writes them. Its parameters mean nothing outside it."""
        model, owner = self._cursor.model, owner_of(block)
        part = "" if _is_small(model) else max(self._slot.typed.split(), key=len, default="")
        for file in model.documents.values():
            self._budget.check()
            lines: Iterable[int]
            if isinstance(block, Component):
                lines = range(block.span.line, block.span.end_line + 1) if file.path == block.path else ()
            else:
                lines = (line for line in file.lines_holding(part) if owner_of(file.block_at(line)) is None)
            lines = islice(lines, _MOST_LINES)
            if not file.traits.is_native:
                for chunk in file.chunks_of(lines):
                    typed = self._slot.typed if file is model.root and self._cursor.line in chunk else None
                    atoms = (atom for each in file.statements_in(chunk) for atom in atoms_of(each.formula))
                    yield from (atom for atom in atoms if atom != typed)
                continue
            for mention in mentions_on(file, lines, self._scopes):
                space, _, its_owner = mention.symbol
                is_offered = space == "atom" or (
                    space == "parameter" and its_owner == owner and not is_outside
                )
                # A word on a line with no keyword may be half a keyword.
                is_stated = mention.keyword not in ("", "expect", "query", "check", "repair")
                if is_offered and is_stated and not self._is_typed(mention):
                    yield mention.whole.name

    def _imported(self) -> Iterator[tuple[str, int]]:
        """The matching names of trees and tables, with their tiers. A long list is searched at C speed."""
        for file in self._cursor.model.documents.values():
            for tier, (names, lowered) in _names_by_tier(file).items():
                if len(names) <= _MOST_LINES:
                    yield from zip(filter(self._matches, names), repeat(tier))
                else:
                    yield from zip(_holding(names, lowered, self._slot.typed.lower()), repeat(tier))

    def _is_typed(self, mention: Mention) -> bool:
        """Whether it is the word in the slot, or a keyword that passes for an atom for now."""
        span, slot = mention.whole.span, self._slot
        is_keyword = bool(slot.before) and span == slot.before[0].span
        is_word = span[:2] == slot.span[:2] and slot.span.column < slot.span.end_column
        return mention.file is self._cursor.file and (is_keyword or is_word)


def _holding(names: list[str], lowered: list[str], typed: str) -> Iterator[str]:
    """Enough of the names that start with the typed text, and of those that hold each of its words."""
    for word in typed.split():
        holds = list(map(contains, lowered, repeat(word)))
        names, lowered = list(compress(names, holds)), list(compress(lowered, holds))
    starting = compress(names, map(str.startswith, lowered, repeat(typed)))
    return chain(islice(starting, _MOST_LINES), names[:_MOST_LINES])


@per_document
def _names_by_tier(file: Document) -> dict[int, tuple[list[str], list[str]]]:
    """A tree's or a table's names of each tier, and the same in lower case."""
    tiers: dict[int, list[str]] = defaultdict(list)
    faults = formulas_of(file, "hypothesis", None) if file.holders else {}
    for atom, holders in file.holders.items():
        is_top = not file.cells and len(holders) == 1
        tiers[_FAULT_TIER if atom in faults else _TOP_TIER if is_top else _EFFECT_TIER].append(atom)
    return {tier: (names, list(map(str.lower, names))) for tier, names in tiers.items()}


@lru_cache(maxsize=1)
def _unlinked(path: str, version: object) -> Unlinked | None:
    """The table is cached, since each key that is typed asks for it again."""
    disk, budget = Disk(), Budget()
    found = FileParser().read(disk.read(path, budget), path, None, budget) if disk.is_regular(path) else None
    return found if isinstance(found, Unlinked) else None

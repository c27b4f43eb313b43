"""What the readers of fault trees and tables share. They read a file whole, and leave it as it is.

An importer is a module with two functions. `read(content, path, budget)` takes one file, whatever the
settings, and may raise `Rejected`. `link(files, budget)` takes an `Imported` for each of a model's files of
that format, which may name each other's parts, and gives a `Document` for each.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from pap_lsp.formats.catalogue import Catalogue
from pap_lsp.formats.document import Cell, Document, Note, capped
from pap_lsp.formats.document import SettingsFix as SettingsFix
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.reading import Located
from pap_lsp.formats.statements import KINDS, Case, Entry, ImportSettings, Kind, Parts
from pap_lsp.formats.weights import Measure
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span, split_lines
from pap_solver.fault_model import Assumable, Observation, UncertainRule
from pap_solver.formula import Formula
from pap_solver.problem import Cost

Parsed = TypeVar("Parsed")


class Imported(NamedTuple, Generic[Parsed]):
    """`settings` has one member for each distinct way in which the model includes the file."""

    path: str
    content: Parsed
    settings: tuple[ImportSettings, ...] = (ImportSettings(),)
    is_root: bool = False


class _Entry(NamedTuple):
    line: int
    value: Entry
    locate: Callable[[], Parts]
    label: str | None
    case: str | None


class DocumentBuilder:
    """Takes statements in any order. Lines and spans point into `text`."""

    def __init__(
        self, path: str, format: str, text: str, cell_of: Callable[[Span], Cell | None] | None = None
    ) -> None:
        self._path, self._format, self._text, self._cell_of = path, format, text, cell_of
        self._entries: dict[Kind, list[_Entry]] = {kind: [] for kind in KINDS}
        self._notes: list[Note] = []
        self.catalogue: Catalogue | None = None
        self.diagnostics: list[SourceDiagnostic] = []

    def add(
        self,
        kind: Kind,
        formula: Formula,
        line: int,
        locate: Callable[[], Parts],
        *,
        cost: Cost = 1,
        probability: Cost | None = None,
        is_default: bool = False,
        is_basic_event: bool = False,
        is_observed: bool = False,
        rarity: int = 0,
        label: str | None = None,
        case: str | None = None,
    ) -> None:
        """`locate` is called only when the spans are needed. A manifestation may be a `case` of its own.

        A rule with a `probability` is uncertain, and one that `is_observed` is an observation.
        """
        value: Entry = formula
        if kind == "hypothesis":
            measure: Measure = "cost" if probability is None else "probability"
            weight = cost if probability is None else probability
            value = Assumable(
                formula, weight, measure, None, is_default and probability is not None, is_basic_event, rarity
            )
        elif probability is not None:
            value = UncertainRule(formula, probability)
        elif is_observed:
            value = Observation(formula)
        self._entries[kind].append(_Entry(line, value, locate, label, case))

    def report(self, diagnostic: SourceDiagnostic) -> None:
        self.diagnostics.append(diagnostic.placed(self._path, 0))

    def note(
        self,
        span: Span,
        message: str,
        settings: ImportSettings | None = None,
        fixes: Sequence[SettingsFix] = (),
    ) -> None:
        """Say how the file was understood. It shows as the hint `table`."""
        self._notes.append(Note(span, message, False, settings, tuple(fixes)))

    def doubt(
        self,
        span: Span,
        message: str,
        settings: ImportSettings | None = None,
        fixes: Sequence[SettingsFix] = (),
    ) -> None:
        """Warn that the file could be understood in another way, which would change the answer."""
        self._notes.append(Note(span, message, True, settings, tuple(fixes)))

    def build(self) -> Document:
        items = ItemTable.empty()
        for kind, entries in self._entries.items():
            entries.sort(key=attrgetter("line"))
            column = items.of_kind(kind)
            column.values, column.lines = [each.value for each in entries], [each.line for each in entries]
        for index, entry in enumerate(self._entries["manifestation"]):
            if entry.case is not None:
                parts = entry.locate()
                items.blocks.add(
                    Case(entry.case, "", parts.whole, parts.formula, parts.doc, index), entry.line
                )
        lines, reader = split_lines(self._text), _Finished(self._entries)
        return Document(
            self._path,
            self._format,
            self._text,
            lines,
            capped(self.diagnostics),
            reader,
            items,
            None,
            tuple(self._notes),
            self._cell_of,
            self.catalogue,
        )


class _Finished(NamedTuple):
    """A `Locator` for statements that were all found at once."""

    entries: dict[Kind, list[_Entry]]

    def starts_afresh(self, lines: Sequence[str], line: int) -> bool:
        return True

    def label(self, items: ItemTable, kind: Kind, index: int) -> str | None:
        return self.entries[kind][index].label

    def find_label(self, items: ItemTable, label: str) -> tuple[Kind, int] | None:
        found = (
            (kind, at) for kind in KINDS for at, each in enumerate(self.entries[kind]) if each.label == label
        )
        return next(found, None)

    def locate(self, lines: Sequence[str], start: int, stop: int, items: ItemTable) -> Iterator[Located]:
        for kind, entries in self.entries.items():
            for at in items.of_kind(kind).between(start, stop):
                yield kind, entries[at].line, entries[at].locate()

    def needle(self, atom: str) -> None:
        return None

"""What the readers of fault trees and tables share. They read a file whole, and leave it as it is.

An importer is a module with two functions. `read(content, path, budget)` takes one file, whatever the
settings, and may raise `Rejected`. `link(files, budget)` takes an `Imported` for each of a model's files of
that format, which may name each other's parts, and gives a `Document` for each.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partialmethod
from itertools import chain
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from pap_lsp.formats.catalogue import Catalogue
from pap_lsp.formats.document import Cell, Document, Note, capped
from pap_lsp.formats.document import SettingsFix as SettingsFix
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.statements import KINDS, Case, Entry, Kind, Parts, Statement, formula_of
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span, split_lines
from pap_solver.fault_model import Assumable, Measure, Observation, UncertainRule
from pap_solver.formula import Formula, atoms_of
from pap_solver.problem import Cost

Parsed = TypeVar("Parsed")
_HYPOTHESES_FIRST: tuple[Kind, ...] = ("hypothesis", "manifestation", "rule")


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
    case: str | None


@dataclass(frozen=True, eq=False)
class ImportedDocument(Document):
    """A fault tree or a table. Its text cannot be searched for an atom, so it keeps an index of them."""

    entries: Mapping[Kind, Sequence[_Entry]] = field(repr=False)
    may_have_comments = True

    @property
    def is_readable(self) -> bool:
        return self.valid

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """A tree with several top events has a case for each."""
        tops = enumerate(self.entries["manifestation"])
        located = [(index, top.case, top.locate()) for index, top in tops if top.case is not None]
        return tuple(
            Case(name, self.path, at.whole, at.formula, at.doc, index) for index, name, at in located
        )

    def indices_between(self, start: int, stop: int) -> dict[Kind, range]:
        """A top event that is a case belongs to that case alone."""
        return super().indices_between(start, stop) | ({"manifestation": range(0)} if self.cases else {})

    @cached_property
    def holders(self) -> Mapping[str, Sequence[int]]:
        """For each atom, the statements that hold it. They are numbered through the kinds in turn."""
        holders: dict[str, list[int]] = defaultdict(list)
        values = chain.from_iterable(self.items.of_kind(kind).values for kind in _HYPOTHESES_FIRST)
        for number, value in enumerate(values):
            for atom in atoms_of(formula_of(value)):
                holders[atom].append(number)
        return dict(holders)

    def parts(self, kind: Kind, index: int) -> Parts:
        return self.entries[kind][index].locate()

    def uses(self, atom: str, as_part: bool = False) -> Iterator[Statement]:
        """Hypotheses come first and rules last, so that a caller who stops early sees the atom's role."""
        atoms = [each for each in self.holders if atom in each and "." in each] if as_part else [atom]
        for number in dict.fromkeys(chain.from_iterable(self.holders.get(each, ()) for each in atoms)):
            for kind in _HYPOTHESES_FIRST:
                if number < len(self.entries[kind]):
                    yield self.statement(kind, number)
                    break
                number -= len(self.entries[kind])

    def lines_naming(self, name: str, first_line: int = 0, as_part: bool = False) -> Iterator[int]:
        return iter(sorted({each.line for each in self.uses(name, as_part) if each.line >= first_line}))


class DocumentBuilder:
    """An importer adds its statements here, in any order. Lines and spans point into `text`."""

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
        is_basic_event: bool = False,
        is_observed: bool = False,
        rarity: int = 0,
        case: str | None = None,
    ) -> None:
        """`locate` is called only when the spans are needed. A manifestation may be a `case` of its own.

        A rule with a `probability` is uncertain, and one that `is_observed` is an observation.
        """
        value: Entry = formula
        if kind == "hypothesis":
            measure: Measure = "cost" if probability is None else "probability"
            weight = cost if probability is None else probability
            value = Assumable(formula, weight, measure, is_basic_event=is_basic_event, rarity=rarity)
        elif probability is not None:
            value = UncertainRule(formula, probability)
        elif is_observed:
            value = Observation(formula)
        self._entries[kind].append(_Entry(line, value, locate, case))

    def report(self, diagnostic: SourceDiagnostic) -> None:
        self.diagnostics.append(diagnostic.placed(self._path, 0))

    def note(
        self,
        span: Span,
        message: str,
        settings: ImportSettings | None = None,
        fixes: Sequence[SettingsFix] = (),
        is_doubt: bool = False,
    ) -> None:
        """Say how the file was understood. It shows as the hint `table`."""
        self._notes.append(Note(span, message, is_doubt, settings, tuple(fixes)))

    doubt = partialmethod(note, is_doubt=True)
    """Warn that the file could be understood in another way, which would change the answer."""

    def build(self) -> ImportedDocument:
        items = ItemTable.empty()
        for kind, entries in self._entries.items():
            entries.sort(key=attrgetter("line"))
            column = items.of_kind(kind)
            column.values, column.lines = [each.value for each in entries], [each.line for each in entries]
        return ImportedDocument(
            self._path,
            self._format,
            self._text,
            split_lines(self._text),
            capped(self.diagnostics),
            items,
            self._entries,
            notes=tuple(self._notes),
            cells=self._cell_of,
            catalogue=self.catalogue,
        )

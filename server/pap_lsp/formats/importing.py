"""What the readers of fault trees and tables share. They read a file whole, and leave it as it is.

An importer is a module with two functions. `read(content, path, budget)` takes one file, whatever the
settings, and may raise `Rejected`. `link(files, budget)` takes an `Imported` for each of a model's files of
that format, which may name each other's parts, and gives a `Document` for each.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias, TypeVarTuple

from pap_lsp.formats.catalogue import Catalogue
from pap_lsp.formats.document import Cell, Document, Note, capped
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.statements import KINDS, Case, Entry, Kind, Parts, Statement, formula_of
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import Span, split_lines
from pap_solver.formula import atoms_of

Arguments = TypeVarTuple("Arguments")
_Added: TypeAlias = tuple[Any, ...]
"""A statement's line, its entry, the function that finds its parts, and that function's arguments."""
_HYPOTHESES_FIRST: tuple[Kind, ...] = ("hypothesis", "manifestation", "rule")


@dataclass(frozen=True, eq=False)
class ImportedDocument(Document):
    """A fault tree or a table. Its text cannot be searched for an atom, so it keeps an index of them."""

    added: Mapping[Kind, Sequence[_Added]] = field(repr=False)
    has_cases: bool
    """Whether each manifestation is a case of its own, as each of a tree's several top events is."""
    may_have_comments = True

    @property
    def is_readable(self) -> bool:
        return self.valid

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        tops = self.manifestations if self.has_cases else ()
        return tuple(
            Case(str(top.formula), self.path, top.span, top.name_span, top.doc, top.index) for top in tops
        )

    def indices_between(self, start: int, stop: int) -> dict[Kind, range]:
        """A top event that is a case belongs to that case alone."""
        return super().indices_between(start, stop) | ({"manifestation": range(0)} if self.has_cases else {})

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
        _, _, locate, *arguments = self.added[kind][index]
        parts: Parts = locate(*arguments)
        return parts

    def uses(self, atom: str, as_part: bool = False) -> Iterator[Statement]:
        """Hypotheses come first and rules last, so that a caller who stops early sees the atom's role."""
        atoms = [each for each in self.holders if atom in each and "." in each] if as_part else [atom]
        for number in dict.fromkeys(chain.from_iterable(self.holders.get(each, ()) for each in atoms)):
            for kind in _HYPOTHESES_FIRST:
                if number < len(self.added[kind]):
                    yield self.statement(kind, number)
                    break
                number -= len(self.added[kind])

    def lines_naming(
        self, name: str, first_line: int = 0, as_part: bool = False, after: str = ""
    ) -> Iterator[int]:
        return iter(sorted({each.line for each in self.uses(name, as_part) if each.line >= first_line}))


class DocumentBuilder:
    """An importer adds its statements here, in any order. Lines and spans point into `text`."""

    def __init__(self, path: str, format: str, text: str, lines: Sequence[str] = ()) -> None:
        self.path, self._format, self._text, self._lines = path, format, text, lines
        self._added: dict[Kind, list[_Added]] = {kind: [] for kind in KINDS}
        self.diagnostics: list[SourceDiagnostic] = []
        self.notes: list[Note] = []

    def add(
        self,
        kind: Kind,
        entry: Entry,
        line: int,
        locate: Callable[[*Arguments], Parts],
        *arguments: *Arguments,
    ) -> None:
        """`locate` is called with the arguments only when the statement's spans are needed."""
        self._added[kind].append((line, entry, locate, *arguments))

    def report(self, diagnostic: SourceDiagnostic) -> None:
        self.diagnostics.append(diagnostic.placed(self.path, 0))

    def build(
        self,
        cells: Callable[[Span], Cell | None] | None = None,
        catalogue: Catalogue | None = None,
        has_cases: bool = False,
    ) -> Document:
        items, lines = ItemTable.empty(), self._lines or split_lines(self._text)
        for kind, added in self._added.items():
            added.sort(key=itemgetter(0))
            column = items.of_kind(kind)
            column.lines, column.values = [each[0] for each in added], [each[1] for each in added]
        file = self.path, self._format, self._text, lines, capped(self.diagnostics), items
        notes = tuple(self.notes)
        return ImportedDocument(*file, self._added, has_cases, notes=notes, cells=cells, catalogue=catalogue)


def refused(path: str, format: str, rejection: Rejected) -> Document:
    """The document of a file that an importer could not read at all."""
    builder = DocumentBuilder(path, format, rejection.text)
    builder.report(rejection.diagnostic)
    return builder.build()

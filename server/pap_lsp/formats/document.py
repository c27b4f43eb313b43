"""A document is one parsed version of one file. It is either editable or imported."""

import heapq
import os
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from operator import attrgetter
from typing import NamedTuple, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

from pap_lsp.formats.catalogue import Catalogue
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.pap.tokens import Token
from pap_lsp.formats.registry import FORMATS, Format
from pap_lsp.formats.statements import (
    ALL_KINDS,
    Case,
    Component,
    Contents,
    Expectation,
    Include,
    Instance,
    Kind,
    Parts,
    Statement,
    Statements,
    placed,
)
from pap_lsp.formats.weights import Weight
from pap_lsp.source import limits
from pap_lsp.source.archives import is_compressed
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span
from pap_solver.fault_model import Assumable

Fact = TypeVar("Fact")
Keys = TypeVarTuple("Keys")


class Cell(NamedTuple):
    """A place in a table, counted from 1. A delimited text has no sheet."""

    sheet: str | None
    row: int
    column: int

    @property
    def name(self) -> str:
        """The name that a spreadsheet shows, such as B7."""
        return f"{letters_of(self.column - 1)}{self.row}"


def letters_of(column: int) -> str:
    """The letters of a table's column, counted from 0."""
    before, last = divmod(column, 26)
    return (letters_of(before - 1) if before else "") + chr(ord("A") + last)


class Location(NamedTuple):
    """A place as people count it, from 1. In a table, its line and column are those of its cell."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    cell: Cell | None = None

    @classmethod
    def of(cls, path: str, span: Span, cell: Cell | None = None) -> "Location":
        if cell:
            return cls(path, cell.row, cell.column, cell.row, cell.column + 1, cell)
        return cls(path, span.line + 1, span.column + 1, span.end_line + 1, span.end_column + 1)

    @property
    def sheet(self) -> str | None:
        return self.cell.sheet if self.cell else None

    @property
    def can_open(self) -> bool:
        """An editor would show a workbook or a compressed file as binary, and not as its text."""
        return self.sheet is None and not is_compressed(self.path)

    @property
    def words(self) -> str:
        """The place in words, such as "line 3" or "cell B7 of the sheet 'FMEA'"."""
        if self.cell is None:
            return f"line {self.line}"
        sheet = "" if self.sheet is None else f" of the sheet {excerpt(self.sheet)}"
        return f"cell {self.cell.name}{sheet}"

    @property
    def with_file(self) -> str:
        """The place with its file's name, such as "pump.pap:3" or "pump.csv, cell B7"."""
        name = os.path.basename(self.path)
        return f"{name}, {self.words}" if self.cell else f"{name}:{self.line}"


class SettingsFix(NamedTuple):
    """A fix that changes the settings of an `include` line, or adds a second include below it."""

    title: str
    settings: ImportSettings
    adds_line: bool = False


class Note(NamedTuple):
    """How an imported file was understood, when included with these `settings`, or with any if None.

    A doubt could change the answer, and so is a warning.
    """

    span: Span
    message: str
    is_doubt: bool = False
    settings: ImportSettings | None = None
    fixes: tuple[SettingsFix, ...] = ()


@dataclass(frozen=True, eq=False)
class Document(Contents):
    """The statements written in a file, those of its cases and components too, without its includes."""

    path: str
    format: str
    text: str = field(repr=False)
    lines: Sequence[str] = field(repr=False)
    diagnostics: tuple[SourceDiagnostic, ...]
    items: ItemTable = field(repr=False)
    _: KW_ONLY
    notes: tuple[Note, ...] = ()
    cells: Callable[[Span], Cell | None] | None = field(default=None, repr=False)
    catalogue: Catalogue | None = field(default=None, repr=False)

    @property
    @abstractmethod
    def is_readable(self) -> bool:
        """Whether every name in the file is known, in spite of any errors."""

    @abstractmethod
    def parts(self, kind: Kind, index: int) -> Parts: ...

    @abstractmethod
    def uses(self, atom: str, as_part: bool = False) -> Iterator[Statement]:
        """The statements that hold the atom. With `as_part`, those with a dotted name that holds it."""

    @abstractmethod
    def lines_naming(
        self, name: str, first_line: int = 0, as_part: bool = False, after: str = ""
    ) -> Iterator[int]:
        """Every line that holds the name, and a few that only seem to.

        With `as_part`, it may also stand between the dots of a longer name. `after` must come just before it.
        """

    def lines_holding(self, text: str) -> Iterator[int]:
        """Every line that holds this part of a name, in any letter case. A file with `holders` gives none."""
        return iter(())

    @property
    def holders(self) -> Mapping[str, Sequence[int]]:
        """Where the text cannot be searched, this has a number for each statement that holds each atom."""
        return {}

    def label(self, kind: Kind, index: int) -> str | None:
        return None

    def labelled(self, label: str) -> Iterator[Statement]:
        return iter(())

    def spelling(self, atom: str) -> str | None:
        """How a user types the atom in this file, or None if its atoms are not typed by name."""
        return None

    def needle(self, atom: str) -> str:
        """The text to search for. Every line that names the atom holds it, once normalised to NFC."""
        return atom

    def tokens(self, line: int) -> Sequence[Token]:
        """A line's tokens, numbered as line 0. Only a `.pap` file has any."""
        return ()

    def code_tokens(self, lines: Iterable[int]) -> Iterator[Token]:
        """The tokens of these lines, without comments."""
        for line in lines:
            for kind, value, text, _, column in self.tokens(line):
                if kind != "comment":
                    yield Token(kind, value, text, line, column)

    @cached_property
    def broken_lines(self) -> list[int]:
        """The first line of each `.pap` statement with an error."""
        chunks = self.chunks_of(sorted(diagnostic.span.line for diagnostic in self.diagnostics))
        return [chunk.start for chunk in chunks if self.tokens(chunk.start)]

    @property
    def may_have_comments(self) -> bool:
        return "#" in self.text

    def block_at(self, line: int) -> Case | Component | None:
        """The case or component whose braces take in this line."""
        above = bisect_right(self.items.blocks.lines, line)
        return self.blocks[above - 1] if above and line <= self.blocks[above - 1].span.end_line else None

    def indices_between(self, start: int, stop: int) -> dict[Kind, range]:
        """The statements of each kind that start on these lines."""
        return {kind: self.items.of_kind(kind).between(start, stop) for kind in ALL_KINDS}

    def chunk_at(self, line: int) -> range:
        """The lines around this one that no statement runs into or out of."""
        return range(line, line + 1)

    def chunks_of(self, lines: Iterable[int]) -> Iterator[range]:
        """The chunks that hold these ascending lines, each once."""
        chunk = range(0)
        for line in lines:
            if line not in chunk:
                yield (chunk := self.chunk_at(line))

    def statements_in(self, chunk: range) -> Iterator[Statement]:
        return self.statements(chunk.start, chunk.stop - 1)

    @property
    def traits(self) -> Format:
        return FORMATS[self.format]

    def of_kind(self, kind: Kind) -> Sequence[Statement]:
        return Statements(len(self.items.of_kind(kind).lines), partial(self.statement, kind))

    @cached_property
    def includes(self) -> tuple[Include, ...]:
        others = self.items.others.with_lines()
        return tuple(placed(each, self.path, line) for each, line in others if isinstance(each, Include))

    @cached_property
    def expectations(self) -> tuple[Expectation, ...]:
        others = self.items.others.with_lines()
        return tuple(placed(each, self.path, line) for each, line in others if isinstance(each, Expectation))

    @cached_property
    def instances(self) -> tuple[Instance, ...]:
        return tuple(placed(each, self.path, line) for each, line in self.items.instances.with_lines())

    @cached_property
    def blocks(self) -> tuple[Case | Component, ...]:
        return tuple(block._replace(path=self.path) for block in self.items.blocks.values)

    @property
    def cases(self) -> tuple[Case, ...]:
        return tuple(block for block in self.blocks if isinstance(block, Case))

    @property
    def components(self) -> tuple[Component, ...]:
        return tuple(block for block in self.blocks if isinstance(block, Component))

    def cell_of(self, span: Span) -> Cell | None:
        return self.cells(span) if self.cells else None

    def location(self, span: Span) -> Location:
        return Location.of(self.path, span, self.cell_of(span))

    def statement(self, kind: Kind, index: int) -> Statement:
        column = self.items.of_kind(kind)
        label, locate = self.label(kind, index), partial(self.parts, kind, index)
        line, value = column.lines[index], column.values[index]
        parameter = self._parameter(kind, index) if self.items.blocks.lines else None
        return Statement(kind, self.path, index, line, value, label, locate, None, parameter)

    def parameters_on(self, line: int) -> list[Weight]:
        """The weights of this line's statement that are parameters of the component around it."""
        return [each for each, _ in self.items.others.with_lines(line, line + 1) if isinstance(each, Weight)]

    def _parameter(self, kind: Kind, index: int) -> str | None:
        column = self.items.of_kind(kind)
        line, value = column.lines[index], column.values[index]
        names = {weight.member: weight.parameter for weight in self.parameters_on(line)}
        if names and isinstance(value, Assumable) and value.is_default:
            return ""
        return names.get(index - bisect_left(column.lines, line)) if names else None

    def statements(self, first_line: int = 0, last_line: int | None = None) -> Iterator[Statement]:
        """The statements that start on these lines, both included, in source order."""
        stop = len(self.lines) if last_line is None else last_line + 1
        by_kind = [
            map(partial(self.statement, kind), self.items.of_kind(kind).between(first_line, stop))
            for kind in ALL_KINDS
        ]
        return heapq.merge(*by_kind, key=attrgetter("line"))

    def statement_at(self, line: int, column: int) -> Statement | None:
        """The statement under a cursor. A hypothesis wins over a rule that holds it, as in `modes`."""
        for kind in reversed(ALL_KINDS):
            for index in self._reaching(kind, line):
                if (statement := self.statement(kind, index)).span.touches(line, column):
                    return statement
        return None

    def _reaching(self, kind: Kind, line: int) -> range:
        """The statements that may cover this line: they start on it, or are the last to start above it."""
        lines = self.items.of_kind(kind).lines
        above = bisect_left(lines, line)
        return range(bisect_left(lines, lines[above - 1]) if above else 0, bisect_right(lines, line))


def per_document(compute: Callable[[Document, *Keys], Fact]) -> Callable[[Document, *Keys], Fact]:
    """Cache a function of a document for as long as that document lives."""
    known: WeakKeyDictionary[Document, dict[tuple[*Keys], Fact]] = WeakKeyDictionary()

    def cached(document: Document, *keys: *Keys) -> Fact:
        if keys not in (facts := known.setdefault(document, {})):
            facts[keys] = compute(document, *keys)
        return facts[keys]

    return cached


def capped(diagnostics: list[SourceDiagnostic]) -> tuple[SourceDiagnostic, ...]:
    """The diagnostics in source order, file by file. One `limit` error replaces those past the limit."""
    paths = {
        path: rank for rank, path in enumerate(dict.fromkeys(diagnostic.path for diagnostic in diagnostics))
    }
    diagnostics = sorted(diagnostics, key=lambda diagnostic: (paths[diagnostic.path], diagnostic.span))
    if len(diagnostics) <= limits.MAX_ERRORS:
        return tuple(diagnostics)
    first_left_out = diagnostics[limits.MAX_ERRORS]
    message = (
        f"There are more errors than the limit of {limits.MAX_ERRORS}. Those from here on are not shown."
    )
    return (
        *diagnostics[: limits.MAX_ERRORS],
        SourceDiagnostic("limit", message, first_left_out.span, first_left_out.path),
    )

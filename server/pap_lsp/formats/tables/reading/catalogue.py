"""The symptoms, repairs and other columns of one file's tables."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from pap_lsp.formats.catalogue import TableRepair
from pap_lsp.formats.tables.grid import cell, letters_of
from pap_lsp.formats.tables.reading.rows import FaultRow
from pap_lsp.formats.tables.reading.table import Table
from pap_lsp.formats.tables.vocabulary import is_nothing

# A hover has no room for more.
_MOST_VALUES = 10


class TableCatalogue:
    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables

    @cached_property
    def symptoms(self) -> list[str]:
        names = (name for table in self._tables for name in table.symptoms if name not in table.lists)
        return [name for name in dict.fromkeys(names) if name not in self._rows]

    @cached_property
    def repairs(self) -> list[TableRepair]:
        faults: dict[str, list[str]] = {}
        for fault, rows in self._rows.items():
            faults.setdefault(rows[0][1].component or fault, []).append(fault)
        return [TableRepair(name, tuple(names)) for name, names in faults.items()]

    def action(self, fault: str) -> str:
        rows = self._rows.get(fault, ())
        texts = (text for table, entry in rows for _, text in _cells(table, entry, table.mapping.action))
        return _joined(list(dict.fromkeys(texts)), "; ")

    def details(self, fault: str) -> list[tuple[str, str]]:
        return details_of(self._rows.get(fault, []))

    @cached_property
    def _rows(self) -> dict[str, list[tuple[Table, FaultRow]]]:
        rows: dict[str, list[tuple[Table, FaultRow]]] = {}
        for table in self._tables:
            for entry in table.entries:
                rows.setdefault(entry.fault, []).append((table, entry))
        return rows


def details_of(rows: Sequence[tuple[Table, FaultRow]]) -> list[tuple[str, str]]:
    """The title of each other column, with the values that it has in these rows."""
    values: dict[str, dict[str, None]] = {}
    for table, entry in rows:
        for column, text in _cells(table, entry, table.other_columns):
            title = cell(table.mapping.header.titles, column) or f"Column {letters_of(column)}"
            values.setdefault(str(title), {})[text] = None
    return [(title, _joined(list(texts), " | ")) for title, texts in values.items()]


def _cells(table: Table, entry: FaultRow, columns: Sequence[int]) -> Iterator[tuple[int, str]]:
    cells = table.sheet.rows[entry.row]
    return ((column, str(text)) for column in columns if not is_nothing(text := cell(cells, column)))


def _joined(texts: list[str], separator: str) -> str:
    more = len(texts) - _MOST_VALUES
    return separator.join([*texts[:_MOST_VALUES], f"and {more:,} more"] if more > 0 else texts)

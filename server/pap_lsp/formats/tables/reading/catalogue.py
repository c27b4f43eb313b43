"""The symptoms, repairs and other columns of one file's tables."""

from collections.abc import Sequence
from functools import cached_property

from pap_lsp.formats.document import letters_of
from pap_lsp.formats.tables.grid import cell
from pap_lsp.formats.tables.reading.table import FaultRow, Table, by_fault
from pap_lsp.formats.tables.vocabulary import is_nothing

# A hover has no room for more.
_MOST_VALUES = 10


class TableCatalogue:
    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables

    @cached_property
    def symptoms(self) -> list[str]:
        names = dict.fromkeys(name for table in self._tables for name in table.single_symptoms)
        return [name for name in names if name not in self._rows]

    @cached_property
    def repairs(self) -> list[tuple[str, tuple[str, ...]]]:
        faults: dict[str, list[str]] = {}
        for fault, rows in self._rows.items():
            faults.setdefault(rows[0].component or fault, []).append(fault)
        return [(name, tuple(names)) for name, names in faults.items()]

    def action(self, fault: str) -> str:
        rows = self._rows.get(fault, ())
        return _joined([row.text(column) for row in rows for column in row.table.mapping.action], "; ")

    def details(self, fault: str) -> list[tuple[str, str]]:
        return details_of(self._rows.get(fault, []))

    @cached_property
    def _rows(self) -> dict[str, list[FaultRow]]:
        return by_fault(self._tables)


def details_of(rows: Sequence[FaultRow]) -> list[tuple[str, str]]:
    """The title of each other column, with the values that it has in these rows."""
    values: dict[str, list[str]] = {}
    for row in rows:
        for column in row.table.other_columns:
            if not is_nothing(text := row.text(column)):
                title = cell(row.table.mapping.header.titles, column) or f"Column {letters_of(column)}"
                values.setdefault(str(title), []).append(text)
    return [(title, _joined(texts, " | ")) for title, texts in values.items()]


def _joined(texts: list[str], separator: str) -> str:
    texts = [str(text) for text in dict.fromkeys(texts) if not is_nothing(text)]
    more = len(texts) - _MOST_VALUES
    return separator.join([*texts[:_MOST_VALUES], f"and {more:,} more"] if more > 0 else texts)

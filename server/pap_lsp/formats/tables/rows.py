"""Reads each row under a header as a fault, its symptoms and its weight."""

from collections.abc import Iterator
from typing import NamedTuple

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.tables.columns import Columns
from pap_lsp.formats.tables.grid import UNCALCULATED, CellFlaw, GridPlace, Row, Sheet, cell, filled
from pap_lsp.formats.tables.sections import Section
from pap_lsp.formats.tables.vocabulary import (
    is_ditto,
    is_error,
    is_mark,
    is_negative,
    is_nothing,
    opens_legend,
)
from pap_solver.problem import Cost


class RowContent(NamedTuple):
    """One row. `symptoms` has the column of each."""

    row: int
    fault: str
    symptoms: dict[str, int]
    weight: Cost | None


class Skipped(NamedTuple):
    """A row with text that states no fault, such as a heading or a total."""

    row: int


def read_rows(sheet: Sheet, section: Section, columns: Columns) -> Iterator[RowContent | Skipped | CellFlaw]:
    reader = _RowReader(sheet, columns)
    for row in section.rows:
        try:
            yield reader.read(row)
        except _BadCell as bad:
            yield CellFlaw(bad.message, GridPlace(row, bad.column))


class _BadCell(Exception):
    def __init__(self, message: str, column: int) -> None:
        self.message, self.column = message, column


class _RowReader:
    """Remembers what blank cells continue."""

    def __init__(self, sheet: Sheet, columns: Columns) -> None:
        self._rows, self._columns, self._header = sheet.rows, columns, columns.header
        self._parts = [""] * len(columns.header.fault)
        self._above: dict[int, str] = {}
        self._lead: Row = ()
        weight = [columns.weighting.column] if columns.weighting else []
        self._used = (*columns.header.fault, *columns.named, *columns.marked, *weight)

    def read(self, row: int) -> RowContent | Skipped:
        cells = self._outlined(row)
        if "#" in (joined := "".join(cells)) or "Err:" in joined:
            self._refuse_errors(cells)
        symptoms = self._symptoms(cells)
        parts = [cell(cells, column) for column in self._header.fault]
        # "Total" or "Note: ...". With a fault beside it, "Key" or "Source" is a component.
        if not symptoms and filled(parts) < 2 and opens_legend(next(filter(None, cells))):
            return Skipped(row)
        if not symptoms and self._is_heading(row, parts):
            # A heading may name the component of the rows below it.
            self._continue([*parts[:-1], ""] if parts[-1] and self._is_caption(row) else parts)
            return Skipped(row)
        self._continue(parts)
        if self._parts[-1]:
            return RowContent(row, ": ".join(filter(None, self._parts)), symptoms, self._weight(cells))
        if not symptoms or self._header.fault[-1] in self._above:
            return Skipped(row)
        column = self._header.fault[-1]
        message = f"This row has symptoms, but neither it nor a row above has a {self._title(column)}."
        raise _BadCell(message, column)

    def _outlined(self, row: int) -> Row:
        """A guide to troubleshooting gives a symptom once, and lists its causes further right."""
        cells, named, fault = self._rows[row], self._columns.named, self._header.fault[-1]
        if named and named[-1] < fault < len(cells) and cells[fault] and not any(cells[: named[-1] + 1]):
            is_footer = filled(cells) == 1 and not self._rows[row - 1]
            return cells if is_footer or not self._lead else (*self._lead, *cells[named[-1] + 1 :])
        if named and named[-1] < fault:
            self._lead = [cell(cells, at) if at in named else "" for at in range(named[-1] + 1)]
        return cells

    def _continue(self, parts: list[str]) -> None:
        for at, (column, text) in enumerate(zip(self._header.fault, parts, strict=True)):
            if text and not is_ditto(text):
                self._parts[at], self._above[column] = "" if is_nothing(text) else text, text

    def _is_heading(self, row: int, parts: list[str]) -> bool:
        """Of a row with no symptoms. A fault may have none, so its name alone does not make a heading."""
        cells = self._rows[row]
        if parts[-1]:
            return filled(cells) == 1 and (self._is_caption(row) or self._columns.weighting is not None)
        return filled(cells) == 1 or any(parts) or not self._rows[row - 1]

    def _is_caption(self, row: int) -> bool:
        """Of a lone cell. It is a fault's name if the next row continues it, with symptoms."""
        below = self._rows[row + 1] if row + 1 < len(self._rows) else ()
        if below and not cell(below, self._header.fault[-1]):
            return False
        is_first = len(self._rows[row]) - 1 == next(at for at, text in enumerate(self._header.titles) if text)
        return not self._rows[row - 1] or (is_first and bool(self._columns.others))

    def _symptoms(self, cells: Row) -> dict[str, int]:
        symptoms: dict[str, int] = {}
        for column in self._columns.named:
            if not (text := cell(cells, column)):
                continue
            if not is_negative(text := self._dittoed(text, column)):
                is_tick = is_mark(text) and not text[0].isdigit()
                symptoms.setdefault(self._header.labels[column] if is_tick else text, column)
        for column in self._columns.marked:
            if not (text := cell(cells, column)) or text == "0":
                continue
            if is_mark(text):
                symptoms.setdefault(self._header.labels[column], column)
            elif not is_negative(text):
                message = (
                    f"{excerpt(text)} does not say whether this fault gives {self._title(column)}. "
                    "Write x if it does, and leave the cell blank if not."
                )
                raise _BadCell(message, column)
        return symptoms

    def _weight(self, cells: Row) -> Cost | None:
        if not (weighting := self._columns.weighting):
            return None
        text = self._dittoed(cell(cells, weighting.column), weighting.column)
        if isinstance(value := weighting.values.get(text), str):
            raise _BadCell(value, weighting.column)
        return value

    def _dittoed(self, text: str, column: int) -> str:
        """The text, or the last one in its column if it says "ditto"."""
        if text and not is_ditto(text):
            self._above[column] = text
        return text and self._above.get(column, "")

    def _refuse_errors(self, cells: Row) -> None:
        for column in self._used:
            if (text := cell(cells, column)) == UNCALCULATED:
                message = "This cell has a formula but not its result. Open the workbook and save it again."
                raise _BadCell(message, column)
            if is_error(text):
                raise _BadCell(
                    f"This cell of the column {self._title(column)} shows the error {text}.", column
                )

    def _title(self, column: int) -> str:
        return excerpt(self._header.labels[column])

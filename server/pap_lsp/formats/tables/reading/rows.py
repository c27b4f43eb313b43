"""Reads each row under a header as a fault, its symptoms and its weight."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.reading import paced
from pap_lsp.formats.tables.grid import UNCALCULATED, GridPlace, Row, cell, filled
from pap_lsp.formats.tables.lists import items_of
from pap_lsp.formats.tables.mapping import ColumnMapping
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.reading.code_pages import check_code_page
from pap_lsp.formats.tables.reading.table import FaultRow, Omission, Table
from pap_lsp.formats.tables.reading.weights import Weigher
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.formats.tables.vocabulary import (
    is_ditto,
    is_error,
    is_mark,
    is_negative,
    is_nothing,
    is_numeric,
    may_hold_error,
    opens_legend,
)
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget
from pap_solver.problem import Cost

_NUMBERING = re.compile(r"(?:[A-Z]{0,4}[-.]?\d{1,6}(?:[-.]\d{1,6}){0,5}|[A-Z]|[IVX]{1,4})\.?")
_TRAILING_ZEROS = re.compile(r"(?:\.0+)*\.?$")
# Beside circles, a cross means no, as is usual in Japan and Korea.
_CIRCLES = frozenset("○◯〇◎")
_NO_CHANCES: Mapping[str, Cost] = {}


def read_table(
    page: Page, sheet: Sheet, mapping: ColumnMapping, rows: Sequence[int], budget: Budget
) -> Table:
    """Raises `Rejected` if nothing of the table can be used."""
    table = Table(page, sheet, mapping)
    reader = _RowReader(table, rows)
    for row in paced(rows, budget):
        try:
            if why := reader.read(row):
                table.left_out[why].append(row)
        except Rejected as error:
            if len(table.errors) <= MAX_ERRORS:
                table.errors.append(error)
    if page.book.is_legacy:
        check_code_page(table)
    if not (table.entries or table.errors):
        raise mapping.place.error("No row under this header names a fault.")
    if not (table.errors or table.symptoms):
        raise mapping.place.error("No fault under this header has a symptom.")
    if table.has_chances and (mapping.frequencies or (mapping.weight and mapping.weight.kind == "cost")):
        cause = (
            "'frequencies' counts marks" if mapping.frequencies else "they need probabilities, and not costs"
        )
        raise mapping.place.error(f"The chances in this matrix cannot be used, since {cause}.")
    return table


class _RowReader:
    """Takes rows in their order, and remembers what blank cells continue."""

    def __init__(self, table: Table, rows: Sequence[int]) -> None:
        sheet, mapping = table.sheet, table.mapping
        self._table, self._sheet, self._rows, self._mapping = table, sheet, sheet.rows, mapping
        self._weigher = Weigher(
            mapping, [sheet.rows[row] for row in rows], table.page.book.has_decimal_points
        )
        self._header, self._failure = mapping.header, mapping.failure
        # These are the parts of the current fault's name, one for each fault column.
        self._parts = [""] * len(mapping.fault)
        self._above: dict[int, str] = {}
        self._names_above: dict[int, Sequence[str]] = {}
        # A cell with line breaks may be a list where the same text on one line is not.
        self._names_in = lru_cache(None, typed=True)(partial(_symptoms_in, table))
        # In a guide, these are the symptom cells that stand over the rows below them.
        self._lead: Row = ()
        self._is_struck, self._last_row = False, rows[-1]
        self._weighed_component: str | None = None
        self._other_columns = filled(self._header.titles) - len({*mapping.fault, *mapping.shown})
        self._spanned = {first.row for first, last in sheet.merges if last.column > first.column}
        marks = {text for row in rows for text in sheet.rows[row]} if mapping.matrix else set()
        self._cross_is_no = "×" in marks and not marks.isdisjoint(_CIRCLES)

    def read(self, row: int) -> Omission | None:
        """Add the row's faults to the table, or say why it has none. Raises `Rejected`."""
        cells = self._outlined(row)
        parts = [cell(cells, column) for column in self._mapping.fault]
        if (self._is_struck or row in self._sheet.struck) and self._is_struck_out(row, parts):
            return "struck"
        for column in self._mapping.decisive if may_hold_error("".join(cells)) else ():
            self._refuse_error(cell(cells, column), GridPlace(row, column))
        # The totals under a matrix would pass for one more fault's chances.
        if row == self._last_row and self._mapping.matrix and opens_legend(next(filter(None, cells), "")):
            return "heading"
        symptoms, chances = self._symptoms(row, cells)
        if not (symptoms and parts[-1]) and (why := self._why_left_out(row, cells, parts, bool(symptoms))):
            return why
        self._continue(parts)
        if not self._parts[-1]:
            if symptoms and not is_nothing(parts[-1] or self._above.get(self._failure, "blank")):
                raise self._nameless(row)
            return "heading"
        *leading, failure = self._parts
        component = leading[0] if self._mapping.has_component else ""
        is_same, self._weighed_component = component == self._weighed_component, component
        weight = self._weigher.weight(row, cells, is_same)
        likelihood = self._weigher.likelihood(row, cells, is_same)
        line = self._table.page.line(self._sheet, row)
        for item in items_of(failure) if self._failure in self._mapping.split else (failure,):
            name = ": ".join([*filter(None, leading), item]) if leading else str(item)
            entry = FaultRow(
                self._table, row, line, name, str(component), symptoms, chances, weight, likelihood
            )
            self._table.entries.append(entry)
        return None

    def _is_struck_out(self, row: int, parts: list[str]) -> bool:
        """A struck-out component still stands over the rows below it. A failure takes its rows with it."""
        struck = self._sheet.struck.get(row, {})
        parts[:-1] = [
            text or struck.get(at, "") for at, text in zip(self._mapping.fault, parts[:-1], strict=False)
        ]
        self._is_struck = self._failure in struck or (self._is_struck and not parts[-1])
        if is_out := self._is_struck or not self._rows[row]:
            self._continue([*parts[:-1], ""])
        return is_out

    def _outlined(self, row: int) -> Row:
        """The row with its symptoms filled in. A guide gives a symptom once, with its causes to the right."""
        cells, named = self._rows[row], self._mapping.symptom
        if not named or named[-1] > self._failure:
            return cells
        is_new = any(cells[: named[-1] + 1]) or any(at in self._sheet.struck.get(row, ()) for at in named)
        if self._mapping.is_guide and not is_new and not cell(cells, self._failure):
            return cells
        if cell(cells, self._failure) and not is_new:
            is_footer = filled(cells) == 1 and not self._rows[row - 1]
            return cells if is_footer or not self._lead else (*self._lead, *cells[named[-1] + 1 :])
        self._lead = [cell(cells, at) if at in named else "" for at in range(named[-1] + 1)]
        return cells

    def _continue(self, parts: list[str]) -> None:
        """Update the current name from a row's parts. A new component does not inherit the last failure."""
        for at, text in enumerate(parts):
            if text and not is_ditto(text):
                name = "" if is_nothing(text) else text
                if name != self._parts[at] and not parts[-1]:
                    self._parts[-1] = ""
                    self._above.pop(self._failure, None)
                self._parts[at], self._above[self._mapping.fault[at]] = name, text

    def _nameless(self, row: int) -> Rejected:
        title = excerpt(self._header.label(self._failure))
        message = f"This row has symptoms, but neither it nor a row above has a {title}."
        if component := ": ".join(filter(None, self._parts[:-1])):
            message = (
                f"This row has symptoms, but {excerpt(component)} has no {title} yet. Fill this cell in."
            )
        return GridPlace(row, self._failure).error(message)

    def _why_left_out(self, row: int, cells: Row, parts: list[str], has_symptoms: bool) -> Omission | None:
        """Why a row that lacks either a failure or symptoms states no fault, unless it does state one."""
        if has_symptoms:
            if not self._mapping.is_guide:
                return None
            below = self._below(row)
            is_lead = cell(below, self._failure) and not any(cell(below, at) for at in self._mapping.symptom)
            if is_lead or (filled(cells) == 1 and self._other_columns):
                self._continue(parts)
                return "heading"
            return "no cause" if filled(cells) > 1 or self._mapping.has_remedies_for_faults else None
        # With a fault beside it, "Key" or "Source" is a component, and no "Total" or "Note: ...".
        if filled(parts) < 2 and opens_legend(next(filter(None, cells))):
            return "heading"
        if parts[-1]:
            if not self._is_heading(row):
                return None
            self._continue([*parts[:-1], ""])
        elif any(cell(cells, at) for at in self._mapping.action) and not any(parts):
            return None
        elif any(parts) or filled(cells) == 1 or not self._rows[row - 1]:
            # A heading may name the component of the rows below it.
            self._continue(parts)
        else:
            return None
        return "heading"

    def _is_heading(self, row: int) -> bool:
        """Whether a name with no symptoms is a heading. A fault may have none, so that is not enough."""
        cells, below = self._rows[row], self._below(row)
        first = next(at for at, text in enumerate(cells) if text)
        number = cells[first] if first < self._failure and _NUMBERING.fullmatch(cells[first]) else ""
        # A lone cell is a fault's name if the next row continues it, with symptoms.
        if filled(cells) - bool(number) > 1 or (below and not cell(below, self._failure)):
            return False
        stem = _TRAILING_ZEROS.sub("", number)
        if number and re.match(rf"{re.escape(stem)}(?:[-.]|(?<=[A-Z]))\d", cell(below, first)):
            return True
        if self._mapping.weight or row in self._spanned or not self._rows[row - 1]:
            return True
        is_leftmost = not any(self._header.titles[: self._failure])
        return self._other_columns >= (1 if is_leftmost else 2 + bool(number))

    def _below(self, row: int) -> Row:
        return self._rows[row + 1] if row + 1 < len(self._rows) else ()

    def _symptoms(self, row: int, cells: Row) -> tuple[dict[str, int], Mapping[str, Cost]]:
        symptoms: dict[str, int] = {}
        for column in self._mapping.symptom:
            if column < len(cells) and (text := cells[column]):
                if (names := self._names_in(text, column)) is None:
                    names = self._names_above.get(column, ())
                self._names_above[column] = names
                for name in names:
                    symptoms.setdefault(name, column)
        return symptoms, self._marked(row, cells, symptoms) if self._mapping.matrix else _NO_CHANCES

    def _marked(self, row: int, cells: Row, symptoms: dict[str, int]) -> Mapping[str, Cost]:
        """Adds the symptoms that a matrix gives, and returns the chances of those that are not sure."""
        chances = {}
        for column in self._mapping.matrix:
            if not (text := cell(cells, column)) or text == "0" or (self._cross_is_no and text == "×"):
                continue
            name = str(self._header.label(column))
            if (chance := self._chance(text, name, GridPlace(row, column))) and name not in symptoms:
                symptoms[name] = column
                if chance < 1:
                    chances[name] = chance
        return chances or _NO_CHANCES

    def _chance(self, text: str, name: str, place: GridPlace) -> Cost:
        try:
            if is_numeric(text):
                return self._weigher.chance(text)
            if (is_yes := is_mark(text)) or is_negative(text):
                return int(is_yes)
        except ValueError:
            pass
        message = (
            f"{excerpt(text)} does not say whether this fault gives {excerpt(name)}. "
            "Write x if it always does, a chance such as 60% if it sometimes does, and nothing if not."
        )
        raise place.error(message)

    def _refuse_error(self, text: str, place: GridPlace) -> None:
        if text == UNCALCULATED:
            raise place.error(
                "This cell has a formula but not its result. Open the workbook and save it again."
            )
        if is_error(text):
            title = excerpt(self._header.label(place.column))
            raise place.error(f"This cell of the column {title} shows the error {text}.")


def _symptoms_in(table: Table, text: str, column: int) -> Sequence[str] | None:
    """The symptoms that one cell names, or None if it says "ditto"."""
    if is_ditto(text):
        return None
    if is_negative(text):
        return ()
    if is_mark(text) and not text[0].isdigit():
        return (str(table.mapping.header.label(column)),)
    if (items := items_of(text, column in table.mapping.split))[0] == (whole := str(text)):
        return (whole,)
    table.lists.add(whole)
    return (whole, *items)

"""One table, read to the end under one mapping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from pap_lsp.formats.notation import excerpt, listed, print_probability, quoted
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.delimited import Delimited
from pap_lsp.formats.tables.grid import GridPlace, Sheet, cell
from pap_lsp.formats.tables.mapping import ColumnMapping
from pap_lsp.formats.tables.reading.code_pages import doubtful_character
from pap_lsp.formats.tables.reading.rows import FaultRow, LeftOut, RowReader
from pap_lsp.formats.tables.reading.weights import Weigher
from pap_lsp.formats.tables.remarks import Refusal, Remark, doubt
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget

EQUAL_PRIOR = Fraction(1, 100)
"""The probability of each fault, where a matrix of chances needs one and the table gives none."""

MOST_EXAMPLES = 3


@dataclass(frozen=True, eq=False)
class Table:
    """`lists` has the symptoms that are the whole text of a list."""

    sheet: Sheet
    mapping: ColumnMapping
    lists: set[str]
    entries: list[FaultRow] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    errors: list[Remark] = field(default_factory=list)

    @cached_property
    def faults(self) -> list[str]:
        return list(dict.fromkeys([entry.fault for entry in self.entries]))

    @cached_property
    def symptoms(self) -> list[str]:
        return list(dict.fromkeys([name for entry in self.entries for name in entry.symptoms]))

    @cached_property
    def other_columns(self) -> list[int]:
        """The columns that only document the faults."""
        used, titles, rows = self.mapping.decisive, self.mapping.header.titles, self.sheet.rows
        longer = (
            cells for entry in self.entries if len(cells := rows[entry.row]) > len(titles) or "" in titles
        )
        with_text = {column for cells in longer for column, text in enumerate(cells) if text}
        return sorted((with_text | {column for column, text in enumerate(titles) if text}).difference(used))

    @cached_property
    def has_equal_priors(self) -> bool:
        is_weighed = self.mapping.weight or self.mapping.frequencies
        return not is_weighed and bool(self.mapping.matrix) and any(entry.chances for entry in self.entries)

    def rows_left_out(self, why: str) -> list[int]:
        return [row for row, reason in self.left_out if reason == why]


def read_table(
    book: Book, sheet: Sheet, mapping: ColumnMapping, rows: Sequence[int], budget: Budget
) -> Table:
    """Raises `Refusal` if nothing of the table can be read."""
    weigher = Weigher(mapping, [sheet.rows[row] for row in rows], book.has_decimal_points)
    reader = RowReader(sheet, mapping, rows, weigher)
    table = Table(sheet, mapping, reader.lists)
    for count, row in enumerate(rows):
        if not count % STEPS_BETWEEN_CHECKS:
            budget.check()
        try:
            for outcome in reader.read(row):
                if isinstance(outcome, FaultRow):
                    table.entries.append(outcome)
                else:
                    table.left_out.append(outcome)
        except Refusal as refusal:
            if len(table.errors) <= MAX_ERRORS:
                table.errors.append(refusal.remark)
    if book.is_legacy:
        _check_code_page(table)
    place = mapping.header.place(mapping.fault[-1])
    if not (table.entries or table.errors):
        raise Refusal("No row under this header names a fault.", place)
    if not (table.errors or any(entry.symptoms for entry in table.entries)):
        raise Refusal("No fault under this header has a symptom.", place)
    if any(entry.chances for entry in table.entries) and (mapping.frequencies or _has_costs(mapping)):
        why = (
            "'frequencies' counts marks" if mapping.frequencies else "they need probabilities, and not costs"
        )
        raise Refusal(f"The chances in this matrix cannot be used, since {why}.", place)
    return table


def _has_costs(mapping: ColumnMapping) -> bool:
    return mapping.weight is not None and mapping.weight.kind == "cost"


def overlong_rows(book: Book, header: int, width: int, rows: Sequence[int]) -> Iterator[Remark]:
    """A separator within a cell moves every later cell into the wrong column.

    Markdown shows its reader the cells where they fall, so there it is only a doubt.
    """
    if not (source := book.source):
        return
    for row in rows:
        if (excess := source.excess(row, header)) <= 0:
            continue
        if not isinstance(source, Delimited):
            message = "This row has more cells than its header. Write \\| for a | within a cell."
            yield doubt(message, GridPlace(row, 0))
        elif (count := len(source.sheet.rows[row])) > width:
            mark = "a tab" if source.separator == "\t" else excerpt(source.separator)
            most = max(width, count - excess)
            message = (
                f"This row has {count} cells, but the header has {most}. "
                f"Put quotes around a cell that holds {mark}, or give each column a title."
            )
            yield Remark(message, GridPlace(row, most))


def doubts_of(table: Table) -> Iterator[Remark]:
    """What the rows themselves leave in doubt, whatever the mapping."""
    mapping, struck = table.mapping, table.sheet.struck
    if rows := table.rows_left_out("no cause"):
        message = f"Left out, for naming a symptom but no cause: {rows_in_words(rows)}."
        yield doubt(message, GridPlace(rows[0], mapping.fault[-1]))
    marked = (entry.row for entry in table.entries if entry.row in struck) if struck else ()
    if rows := [row for row in marked if any(column in struck[row] for column in mapping.fault)]:
        message = (
            f"Still read, since the component is struck out but the failure is not: {rows_in_words(rows)}."
        )
        yield doubt(message, GridPlace(rows[0], mapping.fault[0]))
    spellings: dict[str, str] = {}
    pairs = [
        (first, name)
        for name in (*table.faults, *table.symptoms)
        if (first := spellings.setdefault(name.casefold().rstrip("."), name)) != name
    ]
    if pairs:
        names = listed(pairs, lambda pair: " beside ".join(map(quoted, pair)), MOST_EXAMPLES)
        message = (
            f"These names are kept apart, though they differ only in letter case or a full stop: {names}."
        )
        yield doubt(f"{message} Spell them alike if they mean the same.", _place_of(table, pairs[0][1]))
    if table.has_equal_priors:
        message = (
            "The chances in this matrix need a probability for each fault, and the table gives none. "
            f"Each is taken to be {print_probability(EQUAL_PRIOR)}."
        )
        yield doubt(message, mapping.header.place(mapping.fault[-1]))


def rows_in_words(rows: Sequence[int]) -> str:
    rows = list(dict.fromkeys(rows))
    return f"row{'s' * (len(rows) > 1)} {listed(rows, lambda row: str(row + 1))}"


def _place_of(table: Table, name: str) -> GridPlace:
    entry = next(entry for entry in table.entries if name == entry.fault or name in entry.symptoms)
    return GridPlace(entry.row, entry.symptoms.get(name, table.mapping.fault[-1]))


def _check_code_page(table: Table) -> None:
    """Only names matter: a wrong letter in another column changes no answer."""
    mapping = table.mapping
    places = [
        (mapping.header.rows[-1], mapping.matrix),
        *((each.row, mapping.fault + mapping.symptom) for each in table.entries),
    ]
    for row, used in places:
        for column in used:
            if character := doubtful_character(cell(table.sheet.rows[row], column)):
                message = (
                    "This file's encoding is not UTF-8, and this cell does not look like Windows-1252, in "
                    f"which it would hold {excerpt(character)}. Save the file as 'CSV UTF-8'."
                )
                raise Refusal(message, GridPlace(row, column), "encoding")

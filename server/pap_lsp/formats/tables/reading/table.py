"""One table as it is read under one mapping, and what its rows leave in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.document import Note
from pap_lsp.formats.notation import listed, print_probability, quoted
from pap_lsp.formats.tables.grid import GridPlace, cell
from pap_lsp.formats.tables.mapping import ColumnMapping
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.source.diagnostics import Rejected
from pap_solver.problem import Cost

EQUAL_PRIOR = Fraction(1, 100)
"""The probability of each fault, where a matrix of chances needs one and the table gives none."""

MOST_EXAMPLES = 3

Omission: TypeAlias = Literal["heading", "struck", "no cause"]
"""Why a row with text states no fault."""


class FaultRow(NamedTuple):
    """What one row says of one fault. `symptoms` has the column of each, and `chances` the uncertain ones."""

    table: "Table"
    row: int
    line: int
    fault: str
    component: str
    symptoms: Mapping[str, int]
    chances: Mapping[str, Cost]
    weight: Cost | None
    likelihood: Cost | None

    def text(self, column: int) -> str:
        return cell(self.table.sheet.rows[self.row], column)


class Table:
    """`read_table` fills it in."""

    def __init__(self, page: Page, sheet: Sheet, mapping: ColumnMapping) -> None:
        self.page, self.sheet, self.mapping = page, sheet, mapping
        self.entries: list[FaultRow] = []
        self.left_out: dict[Omission, list[int]] = defaultdict(list)
        self.errors: list[Rejected] = []
        self.lists: set[str] = set()
        """The symptoms that are the whole text of a list."""

    @cached_property
    def faults(self) -> list[str]:
        return list(dict.fromkeys([entry.fault for entry in self.entries]))

    @cached_property
    def symptoms(self) -> list[str]:
        return list(dict.fromkeys([name for entry in self.entries for name in entry.symptoms]))

    @property
    def single_symptoms(self) -> list[str]:
        return [name for name in self.symptoms if name not in self.lists]

    @cached_property
    def other_columns(self) -> list[int]:
        """The columns that only document the faults."""
        titles, rows = self.mapping.header.titles, (self.sheet.rows[entry.row] for entry in self.entries)
        untitled = (cells for cells in rows if len(cells) > len(titles) or "" in titles)
        with_text = {column for cells in (titles, *untitled) for column, text in enumerate(cells) if text}
        return sorted(with_text.difference(self.mapping.decisive))

    @cached_property
    def has_chances(self) -> bool:
        return bool(self.mapping.matrix) and any(entry.chances for entry in self.entries)

    @property
    def has_equal_priors(self) -> bool:
        return self.has_chances and not (self.mapping.weight or self.mapping.frequencies)


def by_fault(tables: Iterable[Table]) -> dict[str, list[FaultRow]]:
    rows: dict[str, list[FaultRow]] = {}
    for table in tables:
        for entry in table.entries:
            rows.setdefault(entry.fault, []).append(entry)
    return rows


def doubts_of(table: Table) -> Iterator[Note]:
    """What the rows themselves leave in doubt, whatever the mapping."""
    mapping, struck = table.mapping, table.sheet.struck
    if rows := table.left_out["no cause"]:
        message = f"Left out, for naming a symptom but no cause: {rows_in_words(rows)}."
        yield GridPlace(rows[0], mapping.failure).doubt(message)
    marked = (entry.row for entry in table.entries if entry.row in struck)
    if rows := [row for row in marked if any(column in struck[row] for column in mapping.fault)]:
        message = "Still read, since the component is struck out but the failure is not"
        yield GridPlace(rows[0], mapping.fault[0]).doubt(f"{message}: {rows_in_words(rows)}.")
    spellings: dict[str, str] = {}
    pairs = [
        (first, name)
        for name in (*table.faults, *table.symptoms)
        if (first := spellings.setdefault(name.casefold().rstrip("."), name)) != name
    ]
    if pairs:
        names = listed(pairs, lambda pair: " beside ".join(map(quoted, pair)), MOST_EXAMPLES)
        yield _place_of(table, pairs[0][1]).doubt(
            f"These names are kept apart, though they differ only in letter case or a full stop: {names}. "
            "Spell them alike if they mean the same."
        )
    if table.has_equal_priors:
        yield mapping.place.doubt(
            "The chances in this matrix need a probability for each fault, and the table gives none. "
            f"Each is taken to be {print_probability(EQUAL_PRIOR)}."
        )


def rows_in_words(rows: Sequence[int]) -> str:
    rows = list(dict.fromkeys(rows))
    return f"row{'s' * (len(rows) > 1)} {listed(rows, lambda row: str(row + 1))}"


def _place_of(table: Table, name: str) -> GridPlace:
    entry = next(entry for entry in table.entries if name == entry.fault or name in entry.symptoms)
    return GridPlace(entry.row, entry.symptoms.get(name, table.mapping.failure))

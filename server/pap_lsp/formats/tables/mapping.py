"""What each column of a table is for. Inference proposes a mapping, and reading applies it.

Every mapping can be written on an `include` line.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.document import letters_of
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.grid import GridPlace, Row, cell, column_of, tidy
from pap_lsp.formats.tables.sheet import Sheet
from pap_solver.problem import Cost

WeightKind: TypeAlias = Literal["probability", "cost", "rate", "occurrence"]
WEIGHT_KINDS: tuple[WeightKind, ...] = ("probability", "cost", "rate", "occurrence")

# The widest FMEA forms have about this many columns.
MOST_COLUMNS_LISTED = 30
_BY_LETTER = re.compile(r"(?i)column ([a-z]{1,3})")
_NUMBERING = re.compile(r"[ _#-]{0,2}\d{1,4}$")


@dataclass(frozen=True)
class Header:
    """In a header of two rows, "Effects" over "Local" has the title "Effects Local" and the label "Local"."""

    rows: range
    titles: Row
    labels: Row
    hidden: Collection[int] = ()

    @classmethod
    def on(cls, sheet: Sheet, row: int) -> "Header":
        """The header that this one row would be."""
        return cls(range(row, row + 1), sheet.rows[row], sheet.rows[row], sheet.hidden_columns)

    @property
    def in_words(self) -> str:
        return listed(list(filter(None, self.titles)), quoted, MOST_COLUMNS_LISTED)

    def place(self, column: int) -> GridPlace:
        return GridPlace(self.rows[-1], column)

    def title(self, column: int) -> str:
        return cell(self.titles, column) or f"column {letters_of(column)}"

    def quoted(self, column: int) -> str:
        return quoted(self.title(column))

    def label(self, column: int) -> str:
        return cell(self.labels, column) or self.title(column)

    def named(self, name: str) -> list[int]:
        """The columns that a user means by this name. "Folge" takes in "Folge 1" and "Folge 2"."""
        for columns in self._by_name:
            if found := columns.get(_key(name)):
                return self.visible(found)
        letters = _BY_LETTER.fullmatch(name)
        return [column_of(letters[1])] if letters else []

    @cached_property
    def _by_name(self) -> tuple[dict[str, list[int]], ...]:
        """The columns with each title or label, and then those with each that has lost its number."""
        exact, unnumbered = defaultdict(list), defaultdict(list)
        for column, (title, label) in enumerate(zip(self.titles, self.labels, strict=True)):
            keys = {_key(title), _key(label)} if title else set()
            for key in keys:
                exact[key].append(column)
            for key in {_NUMBERING.sub("", each) for each in keys}:
                unnumbered[key].append(column)
        return exact, unnumbered

    def visible(self, columns: Sequence[int]) -> list[int]:
        """Those that are not hidden, or else all of them."""
        return [column for column in columns if column not in self.hidden] or list(columns)

    def name_of(self, column: int) -> str:
        """The name that means this column, where a setting takes one."""
        title = self.title(column)
        return str(title) if self.named(title)[:1] == [column] else f"column {letters_of(column)}"

    def names_of(self, columns: Sequence[int]) -> tuple[str, ...]:
        """The fewest names that mean just these columns, where a setting takes several."""
        names: list[str] = []
        wanted, left = set(columns), set(columns)
        for column in columns:
            title = self.title(column)
            for name in (_NUMBERING.sub("", title), str(title), f"column {letters_of(column)}"):
                if column not in left:
                    break
                meant = set(self.named(name))
                is_shortened = len(name) < len(title)
                if column in meant and meant <= wanted and (len(meant) > 1 or not is_shortened):
                    names.append(name)
                    left -= meant
        return tuple(names)


class WeightColumn(NamedTuple):
    kind: WeightKind
    column: int


class ColumnMapping(NamedTuple):
    """Each field is named after its word on an `include` line, and has the columns that the word names.

    The flags after `ties` follow from the titles of the columns, so they have no word.
    """

    header: Header
    fault: tuple[int, ...]
    symptom: tuple[int, ...] = ()
    matrix: tuple[int, ...] = ()
    split: tuple[int, ...] = ()
    action: tuple[int, ...] = ()
    weight: WeightColumn | None = None
    share: int | None = None
    unit: str | None = None
    time: Cost | None = None
    scale: tuple[tuple[str, Cost], ...] = ()
    frequencies: bool = False
    ties: int | None = None
    has_component: bool = False
    """Whether the first fault column names what a repair replaces."""
    has_remedies_for_faults: bool = False
    is_guide: bool = False
    """Whether the faults are causes, listed to the right of their symptom."""
    is_tentative: bool = False
    """Whether only less telling words, such as "Issue" or "Impact", gave the faults and the symptoms."""

    @property
    def failure(self) -> int:
        """The last fault column, which names the failure. Those before it say what fails."""
        return self.fault[-1]

    @property
    def place(self) -> GridPlace:
        """The cell that a message about the whole table points to."""
        return self.header.place(self.failure)

    @property
    def shown(self) -> tuple[int, ...]:
        """The columns that say which symptoms a fault shows."""
        return self.symptom + self.matrix

    def with_step(self, step: int) -> "ColumnMapping":
        """The mapping with one more column in the faults' names, just before the failure."""
        return self._replace(fault=(*self.fault[:-1], step, self.failure))

    def weighed_by(self, kind: WeightKind, column: int, share: int | None = None) -> "ColumnMapping":
        return self._replace(weight=WeightColumn(kind, column), share=share, ties=None)

    @property
    def decisive(self) -> tuple[int, ...]:
        """The columns on which the model depends."""
        numbers = (self.weight and self.weight.column, self.share if self.weight else None)
        return (*self.fault, *self.shown, *(each for each in numbers if each is not None))

    def written(self, given: ImportSettings) -> ImportSettings:
        """The settings that say all this. Of those `given`, the ones that turn a column down are kept."""
        header, weight = self.header, self.weight
        one = {"share": self.share, "ties": self.ties} | dict.fromkeys(WEIGHT_KINDS)
        one |= {weight.kind: weight.column} if weight else {}
        several = {"symptom": self.symptom, "matrix": self.matrix, "split": self.split, "action": self.action}
        names: dict[str, object] = {"fault": tuple(map(header.name_of, self.fault))}
        for word, column in one.items():
            refusal = "" if getattr(given, word) == "" and not (weight and word in WEIGHT_KINDS) else None
            names[word] = refusal if column is None else header.name_of(column)
        for word, columns in several.items():
            names[word] = header.names_of(columns) or (("",) if getattr(given, word) == ("",) else ())
        settings = given._replace(
            **names,  # type: ignore[arg-type]
            unit=self.unit,
            time=self.time,
            scale=self.scale,
            frequencies=self.frequencies,
        )
        return settings._replace(header=header.rows[0] + 1) if has_letters(settings) else settings


def naming(settings: ImportSettings) -> list[str]:
    """The names that the settings give to the columns of faults and symptoms."""
    return [name for name in (*settings.fault, *settings.symptom, *settings.matrix) if name]


def has_letters(settings: ImportSettings) -> bool:
    """Whether a column goes by its letter. That fits any row, so it cannot show which is the header."""
    return any(map(_BY_LETTER.fullmatch, naming(settings)))


def _key(name: str) -> str:
    return tidy(name).casefold()

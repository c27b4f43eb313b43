"""Says what each column of a section is for, by its title and its cells."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from pap_lsp.formats.notation import quoted
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.formats.tables.grid import GridPlace, Sheet, Unreadable, cell
from pap_lsp.formats.tables.header import Header, in_words, widened
from pap_lsp.formats.tables.sections import Section
from pap_lsp.formats.tables.vocabulary import is_error, is_mark, is_negative, is_numeric, is_text, title_of
from pap_lsp.formats.tables.weighting import Weighting, weighting_of
from pap_lsp.formats.weights import Measure
from pap_solver.budget import Budget


class Columns(NamedTuple):
    """`marked` are the symptom columns of a matrix, and `named` those whose cells name symptoms.

    `passed_over` says what some others hold, whose titles promised symptoms or weights.
    """

    header: Header
    named: tuple[int, ...]
    marked: tuple[int, ...]
    weighting: Weighting | None
    others: tuple[int, ...]
    passed_over: Mapping[int, str]


def columns_of(
    sheet: Sheet, section: Section, settings: ImportSettings, has_decimal_points: bool, budget: Budget
) -> Columns:
    """Raises `Unreadable`."""
    return _Sorter(sheet, section, settings, has_decimal_points, budget).columns()


class _Sorter:
    def __init__(
        self,
        sheet: Sheet,
        section: Section,
        settings: ImportSettings,
        has_decimal_points: bool,
        budget: Budget,
    ) -> None:
        self._settings, self._has_decimal_points, self._budget = settings, has_decimal_points, budget
        self._rows = [sheet.rows[row] for row in section.rows]
        self._width = max(map(len, (section.header.titles, *self._rows)))
        self._header = widened(section.header, sheet, self._width)
        self._passed_over: dict[int, str] = {}
        self._free = [
            at for at, title in enumerate(self._header.titles) if title and at not in self._header.fault
        ]
        self._tally = cache(self._count)

    def columns(self) -> Columns:
        weighting = self._weighting()
        self._free = [column for column in self._free if not weighting or column != weighting.column]
        named, marked = self._named_symptoms() if self._settings.symptom else self._found_symptoms()
        header = self._header
        used = {*header.fault, *named, *marked, *([weighting.column] if weighting else [])}
        others = [
            at for at in range(self._width) if at not in used and (cell(header.titles, at) or self._tally(at))
        ]
        passed_over = {column: why for column, why in self._passed_over.items() if column not in used}
        return Columns(header, tuple(named), tuple(marked), weighting, tuple(others), passed_over)

    def _count(self, column: int) -> Counter[str]:
        self._budget.check()
        return Counter(row[column] for row in self._rows if column < len(row) and row[column])

    def _named_symptoms(self) -> tuple[list[int], list[int]]:
        named = {column for name in self._settings.symptom for column in self._header.named(name)}
        columns = sorted(named - set(self._header.fault))
        marked = [column for column in columns if self._holds_marks(column)]
        return [column for column in columns if column not in marked], marked

    def _found_symptoms(self) -> tuple[list[int], list[int]]:
        titles = {column: title_of(self._header.titles[column]) for column in self._free}
        titled = [column for column, title in titles.items() if title.is_symptom]
        holdings = {column: self._holding(column) for column in titled}
        self._passed_over |= {column: what for column, what in holdings.items() if what != "text"}
        if named := [column for column, what in holdings.items() if what == "text"]:
            return named, []
        candidates = [at for at, title in titles.items() if not (title.is_cost or title.is_probability)]
        if marked := [column for column in candidates if self._holds_marks(column)]:
            return [], marked
        column = titled[0] if titled else self._header.fault[-1]
        found = (
            f"The column {quoted(self._header.titles[column])} holds {holdings[column]}, and no"
            if titled
            else "No"
        )
        raise Unreadable(
            f"{found} other column holds symptoms: either their names, or marks such as x under their names.",
            GridPlace(self._header.row, column),
        )

    def _holding(self, column: int) -> str:
        kinds: Counter[str] = Counter()
        for text, count in self._tally(column).items():
            if is_text(text) or is_error(text):
                kinds["text"] += count
            elif is_numeric(text):
                kinds["numbers"] += count * (not is_negative(text))
            elif is_mark(text):
                kinds["marks"] += count
        if kinds["text"] and 2 * kinds["text"] >= kinds.total():
            return "text"
        return "numbers" if kinds["numbers"] else "marks" if kinds["marks"] else "nothing"

    def _holds_marks(self, column: int) -> bool:
        """A few strays such as "?" do not stop it, since they must be reported and not dropped."""
        tally = self._tally(column)
        marks = sum(count for text, count in tally.items() if is_mark(text))
        strays = {text: count for text, count in tally.items() if not (is_mark(text) or is_negative(text))}
        are_numbers = any(map(is_numeric, strays)) and all(map(is_numeric, filter(is_mark, tally)))
        # Ranks leave no cell blank or 0.
        are_ranks = are_numbers and marks + sum(strays.values()) == len(self._rows)
        return marks > 0 and marks >= sum(strays.values()) and not are_ranks

    def _weighting(self) -> Weighting | None:
        settings, header = self._settings, self._header
        if settings.probability and settings.cost:
            message = "A model has costs or probabilities, not both. Name only one of the two columns."
            raise Unreadable(message, GridPlace(header.row, 0))
        if name := settings.probability or settings.cost:
            return self._named_weighting("probability" if settings.probability else "cost", name)
        titles = {column: title_of(header.titles[column]) for column in self._free}
        candidates: list[tuple[Measure, int]] = []
        if settings.probability is None:
            candidates += [
                ("probability", column) for column, title in titles.items() if title.is_probability
            ]
        if settings.cost is None:
            candidates += [("cost", column) for column, title in titles.items() if title.is_cost]
        for measure, column in candidates:
            if isinstance(found := self._weigh(measure, column), Weighting):
                return found
            self._passed_over[column] = found
        return None

    def _named_weighting(self, measure: Measure, name: str) -> Weighting:
        header = self._header
        if not (named := header.named(name)):
            message = f"No column is called {quoted(name)}. The header has {in_words(header.titles)}."
            raise Unreadable(message, GridPlace(header.row, 0))
        if isinstance(found := self._weigh(measure, named[0]), Weighting):
            return found
        wanted = "costs" if measure == "cost" else "probabilities such as 0.02 or 2%"
        message = f"The column {quoted(header.titles[named[0]])} holds {found}, not {wanted}."
        raise Unreadable(message, GridPlace(header.row, named[0]))

    def _weigh(self, measure: Measure, column: int) -> Weighting | str:
        title, texts = self._header.titles[column], self._tally(column)
        return weighting_of(measure, column, title, texts, self._has_decimal_points, self._budget)

"""Which columns name the faults and the symptoms, by their titles and their cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate, islice

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import quoted
from pap_lsp.formats.tables.grid import Row
from pap_lsp.formats.tables.inference.titles import Title, title_of
from pap_lsp.formats.tables.mapping import ColumnMapping, Header, naming
from pap_lsp.formats.tables.markdown import HEADING_COLUMN
from pap_lsp.formats.tables.numbers import says_percent
from pap_lsp.formats.tables.vocabulary import (
    is_error,
    is_mark,
    is_negative,
    is_numeric,
    is_text,
    rank_of_level,
)

# So many different texts are enough to tell what a column holds.
_TEXTS_TO_JUDGE_BY = 2000
_FRACTION = re.compile(r"0?[.,]0*[1-9]\d*|[1-9](?:[.,]\d+)?[eE]-\d+")


class Columns:
    """What the columns under one header hold."""

    def __init__(self, header: Header, rows: Sequence[Row]) -> None:
        self.header, self.rows = header, rows
        self.titles = {column: title_of(text) for column, text in enumerate(header.titles) if text}
        self.tally, self.holding = cache(self._tally), cache(self._holding)

    def title(self, column: int) -> Title:
        return self.titles.get(column) or Title()

    def is_english(self, fault: int) -> bool:
        """Whether the table is found by English alone, as releases that knew no other language found it.

        In such a table, other languages give no component and no weights, so that names and costs last.
        """
        titles = self.titles.values()
        is_matrix = not any(
            title.is_symptom or title.complaint is not None for title in titles if title != self.title(fault)
        )
        return bool(self.title(fault).english) and (
            is_matrix or any(title.is_symptom and title.english for title in titles)
        )

    def named(self, names: Iterable[str]) -> list[int]:
        return sorted({column for name in names if name for column in self.header.named(name)})

    def required(self, names: Sequence[str]) -> list[int]:
        """As `named`, but raises `Rejected` if the header lacks one of them."""
        for name in names:
            if name and not self.header.named(name):
                message = f"No column is called {quoted(name)}. The header has {self.header.in_words}."
                raise self.header.place(0).error(message)
        return self.named(names)

    def _tally(self, column: int) -> dict[str, int]:
        """How often each text occurs in the column."""
        counts = Counter([row[column] for row in self.rows if column < len(row) and row[column]])
        return dict(islice(counts.items(), _TEXTS_TO_JUDGE_BY))

    def _holding(self, column: int) -> str:
        """What the column mostly holds, in a word for a message."""
        kinds: Counter[str] = Counter()
        for text, count in self.tally(column).items():
            if is_text(text) or is_error(text):
                kinds["text"] += count
            elif is_numeric(text):
                kinds["numbers"] += count * (not is_negative(text))
            elif is_mark(text):
                kinds["marks"] += count
        if kinds["text"] and 2 * kinds["text"] >= kinds.total():
            return "text"
        return "numbers" if kinds["numbers"] else "marks" if kinds["marks"] else "nothing"

    def other_than(self, used: Iterable[int]) -> list[int]:
        """The columns with a title that are not among these."""
        return sorted(self.titles.keys() - used)

    def with_text(self, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if self.holding(column) == "text"]

    def count(self, column: int, test: Callable[[str], object]) -> int:
        """How many of the column's cells pass the test."""
        return sum(count for text, count in self.tally(column).items() if test(text))

    def is_mostly(self, column: int, test: Callable[[str], object]) -> bool:
        return 2 * self.count(column, test) > self.count(column, bool)

    def has_names(self, column: int) -> bool:
        """Whether it has text, and more of that than of marks such as x."""
        marks = self.count(column, lambda text: is_mark(text) and not is_numeric(text))
        names = accumulate(count for text, count in self.tally(column).items() if is_text(text))
        return any(total > marks for total in names)

    def holds_levels(self, column: int) -> bool:
        """Whether it is mostly words such as "High" and "Low"."""
        return self.is_mostly(column, rank_of_level)

    def holds_marks(self, column: int) -> bool:
        """A few strays such as "?" do not stop it, since they must be reported and not dropped."""
        tally = self.tally(column)
        if not (marks := self.count(column, is_mark)):
            return False
        strays = {text: count for text, count in tally.items() if not (is_mark(text) or is_negative(text))}
        are_numbers = any(map(is_numeric, strays)) and all(map(is_numeric, filter(is_mark, tally)))
        # Ranks leave no cell blank or 0.
        are_ranks = are_numbers and marks + sum(strays.values()) == len(self.rows)
        return marks >= sum(strays.values()) and not are_ranks

    def numbers(self, column: int) -> list[float]:
        """Roughly what the cells say, with 5% as 0.05, if they all say a number, yes or no."""
        numbers = []
        for text in self.tally(column):
            if is_numeric(text) and text.count(",") + text.count(".") < 2:
                numbers.append(float(text.rstrip(" %").replace(",", ".")) / (100 if "%" in text else 1))
            elif not (is_negative(text) or is_mark(text)):
                return []
        return numbers

    def holds_percentages(self, column: int) -> bool:
        is_said = says_percent(self.header.title(column)) or any("%" in text for text in self.tally(column))
        return is_said and any(numbers := self.numbers(column)) and min(numbers) >= 0 and max(numbers) <= 100

    def holds_chances(self, column: int) -> bool:
        """As among marks, a few strays do not stop it."""
        fractions, sure = self.count(column, _FRACTION.fullmatch), self.count(column, is_mark)
        given = self.count(column, lambda text: not is_negative(text))
        return (fractions > 0 and 2 * (fractions + sure) >= given) or self.holds_percentages(column)

    def may_hold_chances(self, column: int) -> bool:
        """Numbers from 0 to 100 are percentages too, if they reach either end."""
        numbers = self.numbers(column)
        is_in_range = any(numbers) and min(numbers) >= 0 and max(numbers) <= 100
        is_bare = is_in_range and (0 in numbers or 100 in numbers) and not self.title(column).has("code")
        return is_bare or self.holds_chances(column)


def roles_of(columns: Columns, settings: ImportSettings) -> ColumnMapping | None:
    """The mapping of the faults and the symptoms alone, or None if the header does not have both.

    If a title promises symptoms that its cells do not hold, the mapping has only the faults.
    """
    header = columns.header
    if not all(map(header.named, naming(settings))):
        return None
    given = tuple(header.named(name)[0] for name in settings.fault if name)
    if not given and not any(title.fault for title in columns.titles.values()):
        return None
    others = (settings.probability, settings.cost, settings.rate, settings.share, settings.occurrence)
    taken = {*given, *columns.named(filter(None, (*others, settings.ties, *settings.action)))}
    free = columns.other_than(taken)
    matrix = sorted(set(columns.named(settings.matrix)).difference(given))
    if settings.symptom:
        named = sorted(set(columns.named(settings.symptom)).difference(given, matrix))
        marked = {at for at in named if columns.holds_marks(at) or columns.may_hold_chances(at)}
        return _with_faults(columns, given, [at for at in named if at not in marked], [*matrix, *marked])
    # Columns whose titles say "symptom" come first, then a matrix, and then less telling titles.
    titled = [at for at in columns.other_than([*taken, *matrix]) if columns.title(at).is_symptom]
    named = header.visible(columns.with_text(titled))
    if roles := _with_faults(columns, given, named, matrix, titled):
        return roles
    if not settings.matrix:
        matrix = _matrix(columns, free)
    lesser = _lesser_roles(columns, given, free)
    if lesser and len(matrix) < 2:
        return lesser
    if roles := _with_faults(columns, given, [], matrix, titled):
        return roles
    # The corner of a matrix may name both of its sides, as in "Cause / Effect".
    if matrix and 0 in titled and columns.title(0).fault and columns.title(0).is_plain:
        return ColumnMapping(header, (0,), (), tuple(matrix))
    fault = given or _fault_columns(columns, titled)
    if not (lesser or titled or given):
        return _remedy_guide(columns, free)
    return lesser or (ColumnMapping(header, fault) if fault and titled else None)


def _with_faults(
    columns: Columns, given: tuple[int, ...], symptom: list[int], matrix: list[int], taken: Sequence[int] = ()
) -> ColumnMapping | None:
    """The mapping with these symptoms, and the faults that are `given` or else the best of the rest."""
    if not ((symptom or matrix) and (fault := given or _fault_columns(columns, [*symptom, *matrix, *taken]))):
        return None
    is_lesser = not given and columns.title(fault[-1]).is_lesser_fault
    return ColumnMapping(columns.header, fault, tuple(symptom), tuple(sorted(matrix)), is_tentative=is_lesser)


def _fault_columns(columns: Columns, taken: Sequence[int]) -> tuple[int, ...]:
    """The column of the failure, after that of its component if there is one. Numbers are no failures."""
    free = {column: columns.title(column) for column in columns.other_than(taken)}
    hidden = columns.header.hidden
    faults = [(at in hidden, title.fault, at) for at, title in free.items() if title.fault]
    named = [each for each in faults if columns.has_names(each[-1])]
    # A header with nothing under it gets a message of its own.
    if not (faults := named or [each for each in faults if not columns.tally(each[-1])]):
        return ()
    return _with_component(columns, min(faults)[-1], taken)


def _with_component(columns: Columns, fault: int, taken: Sequence[int]) -> tuple[int, ...]:
    """The fault column, after the best column of components if there is one."""
    components = [
        (column in columns.header.hidden, title.component, column)
        for column in columns.other_than([fault, *taken])
        if (title := columns.title(column)).component and columns.tally(column)
        if title.english or not columns.is_english(fault)
        # An "Item" may be only the row's number.
        if columns.has_names(column) or not title.has("item")
    ]
    return (min(components)[-1], fault) if components else (fault,)


def _matrix(columns: Columns, free: Sequence[int]) -> list[int]:
    """The columns of marks. Two or more columns of chances are a matrix too."""
    titles = {column: columns.title(column) for column in free}
    eligible = [at for at, title in titles.items() if not (title.is_cost or "probability" in title.keys)]
    eligible = [at for at in eligible if is_text(label := columns.header.label(at)) or is_error(label)]
    # "Severity" is no symptom, but "High error rate" is.
    is_rating = {at: titles[at].is_plain and titles[at].has("rating", "id", "occurrence") for at in eligible}
    marked = [at for at in eligible if not is_rating[at] and columns.holds_marks(at)]
    unrated = [at for at in eligible if not (titles[at].is_plain and titles[at].keys - {"symptom", "filler"})]
    chances = [at for at in unrated if not titles[at].has("conditional") and columns.holds_chances(at)]
    if len(chances) < 2 and not (chances and any(columns.numbers(at) for at in marked if at not in chances)):
        # With no marks at all, several columns of bare numbers up to 100 may still be percentages.
        numbers = {at: found for at in unrated if (found := columns.numbers(at)) and max(found) <= 100}
        are_percentages = any(
            max(found) > 10 and columns.may_hold_chances(at) for at, found in numbers.items()
        )
        chances = list(numbers) if are_percentages and len(numbers) > 1 and not marked else []
    return sorted({*marked, *chances})


def _lesser_roles(columns: Columns, given: tuple[int, ...], free: Sequence[int]) -> ColumnMapping | None:
    """The roles in a troubleshooting guide, or in a table whose symptoms are under a word like "Impact"."""
    guide = _guide(columns, given, free)
    if guide and columns.title(guide.symptom[0]).has("problem", "trouble", "code"):
        return guide
    signs = columns.with_text(at for at in free if columns.title(at).is_sign)
    signs = columns.header.visible([column for column in signs if not columns.holds_levels(column)])
    roles = _with_faults(columns, given, signs, [])
    return roles._replace(is_tentative=True) if roles else guide


def _untitled_complaint(columns: Columns, cause: int, free: Sequence[int]) -> list[int]:
    """Before a cause and its remedy stands the symptom, whatever its title. Else it is the heading above."""
    if not any(title.is_action for title in columns.titles.values()):
        return []
    if cause - 1 in free and not columns.title(cause - 1).is_plain and columns.holding(cause - 1) == "text":
        return [cause - 1]
    return [column for column in free if columns.header.title(column) == HEADING_COLUMN]


def _guide(columns: Columns, given: tuple[int, ...], free: Sequence[int]) -> ColumnMapping | None:
    """In a guide the cause is the fault, and the problem and its code are the symptoms."""
    causes = [at for at in given[-1:] or free if columns.title(at).is_cause and columns.has_names(at)]
    if not causes or (not given and any(columns.title(at).has("failure mode") for at in free)):
        return None
    ranked = sorted(
        (rank, at) for at in free if (rank := columns.title(at).complaint) is not None and columns.tally(at)
    )
    codes = [at for _, at in ranked if columns.title(at).has("code")]
    problems = columns.with_text(at for _, at in ranked if at not in codes)
    if not (symptom := sorted(problems[:1] + codes[:1]) or _untitled_complaint(columns, causes[0], free)):
        return None
    fault = given or _with_component(columns, columns.header.visible(causes)[0], symptom)
    return ColumnMapping(columns.header, fault, tuple(symptom), is_tentative=True)


def _remedy_guide(columns: Columns, free: Sequence[int]) -> ColumnMapping | None:
    """A guide that goes straight from the problem to its remedy has only the remedy to name the fault by."""
    titles = {at: columns.title(at) for at in columns.with_text(free)}
    if any(title.has("cause", "failure mode") for title in columns.titles.values()):
        return None
    problems = [
        at
        for at, title in titles.items()
        if title.is_plain and title.complaint is not None and title.has("problem", "trouble")
    ]
    remedies = [at for at, title in titles.items() if title.is_remedy and problems and at > problems[-1]]
    if not remedies:
        return None
    fault = _with_component(columns, remedies[0], problems)
    return ColumnMapping(columns.header, fault, tuple(problems), is_tentative=True)

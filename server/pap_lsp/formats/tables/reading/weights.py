"""What a row's numbers are worth: its weight, its rarity among ties, and the chances in a matrix."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial

from pap_lsp.formats.notation import excerpt, listed, quoted, rounded
from pap_lsp.formats.tables.grid import GridPlace, Row, cell
from pap_lsp.formats.tables.mapping import ColumnMapping
from pap_lsp.formats.tables.numbers import amount_in, decimal_mark_of, probability_in, says_percent
from pap_lsp.formats.tables.units import Unit, unit_in
from pap_lsp.formats.tables.vocabulary import is_ditto, is_nothing, is_numeric, rank_of_level
from pap_lsp.formats.weights import COMPUTED_DIGITS, HOURS_IN_A_YEAR
from pap_lsp.source.diagnostics import Rejected
from pap_solver.probability import within_digit_limit
from pap_solver.problem import Cost

# Rank 1 is one in the first of these. They are the figures of the AIAG manual's third edition.
_ODDS_OF_RANKS = (1_500_000, 150_000, 15_000, 2_000, 400, 80, 20, 8, 3, 2)
_RANK = re.compile(r"(\d{1,2})(?:[.,]0+)?(?: ?[-–(:=] ?\D.*)?")
# A column whose numbers go above this cannot be of ranks.
_HIGHEST_RANK = 10
# Rarities are logarithms in these steps, so likelihoods that differ by one part in this many are told apart.
_RARITY_STEPS = 1000

_Reader = Callable[[str], Cost]
"""It gives the value of a cell's text, or raises a `ValueError` whose message is for the user."""


class Weigher:
    """Reads rows in their order, since a cell may say "ditto"."""

    def __init__(self, mapping: ColumnMapping, rows: Sequence[Row], has_decimal_points: bool) -> None:
        self._mapping, self._rows, self._has_decimal_points = mapping, rows, has_decimal_points
        self._above: dict[int, str] = {}
        self._readers: dict[int, _Reader] = {}
        if mapping.share is not None:
            self._readers[mapping.share] = self._fractions([mapping.share], "share")
        if mapping.ties is not None:
            self._readers[mapping.ties] = self._likelihoods(mapping.ties)
        if mapping.weight:
            self._readers[mapping.weight.column] = self._weights(mapping.weight.kind, mapping.weight.column)
        # A typed number and a text that look the same may differ in value.
        self._readers = {at: lru_cache(None, typed=True)(read) for at, read in self._readers.items()}
        self.chance = lru_cache(None)(self._fractions(mapping.matrix, "chance"))
        self._within_time = lru_cache(None)(partial(_probability_of_rate, mapping.time))

    def weight(self, row: int, cells: Row, is_same_component: bool) -> Cost | None:
        """Raises `Rejected`."""
        if not (weight := self._mapping.weight):
            return None
        value = self._shared(row, cells, weight.column, is_same_component)
        if weight.kind != "rate" or value is None:
            return value
        if (probability := self._within_time(value)) == 1:
            message = (
                "At this rate the fault is certain within the mission time. Check the unit and the time."
            )
            raise GridPlace(row, weight.column).error(message)
        return probability

    def likelihood(self, row: int, cells: Row, is_same_component: bool) -> Cost | None:
        """A likelihood only orders ties, so a cell that cannot be read is no error."""
        if self._mapping.ties is not None:
            with suppress(Rejected):
                return self._shared(row, cells, self._mapping.ties, is_same_component)
        return None

    def _shared(self, row: int, cells: Row, column: int, is_same_component: bool) -> Cost | None:
        """A component's rate is given once, and each of its rows has a share of it."""
        if (share := self._mapping.share) is None:
            return self._value(row, cells, column, False)
        whole = self._value(row, cells, column, is_same_component)
        part = self._value(row, cells, share, False)
        return None if whole is None or part is None else whole * part

    def _value(self, row: int, cells: Row, column: int, continues: bool) -> Cost | None:
        """The cell's value. A ditto stands for the cell above, and so does a blank that `continues` it."""
        text = cell(cells, column)
        if is_ditto(text) if text else continues:
            text = self._above.get(column, "")
        elif text or self._mapping.share is not None:
            self._above[column] = text
        try:
            return None if is_nothing(text) else self._readers[column](text)
        except ValueError as why:
            raise GridPlace(row, column).error(str(why)) from None

    def _texts(self, column: int) -> list[str]:
        return list(dict.fromkeys([row[column] for row in self._rows if column < len(row)]))

    def _weights(self, kind: str, column: int) -> _Reader:
        title = self._mapping.header.title(column)
        if kind == "probability":
            return partial(_probability, "probability", says_percent(title))
        if kind == "occurrence":
            return partial(_occurrence, self._mapping.scale)
        mark = decimal_mark_of(self._texts(column))
        if kind == "cost":
            return partial(_amount, "cost", mark, self._has_decimal_points)
        unit = unit_in(title if self._mapping.unit is None else self._mapping.unit)
        assert unit
        return partial(_rate, unit, "%" in title, mark, self._has_decimal_points)

    def _likelihoods(self, column: int) -> _Reader:
        """A column that decides ties may hold ranks, rates or probabilities, since only the order matters."""
        texts, unit = self._texts(column), unit_in(self._mapping.header.title(column))
        if not unit and all(_rank(text) for text in texts if text[:1].isdigit() or is_numeric(text)):
            return partial(_occurrence, ())
        rate = partial(_rate, unit or Unit(1), False, decimal_mark_of(texts) or ".", True)

        def likelihood(text: str) -> Cost:
            try:
                return rate(text)
            except ValueError:
                return _probability("probability", False, text)

        return likelihood

    def _fractions(self, columns: Sequence[int], noun: str) -> _Reader:
        """Bare numbers are percentages if a title says so, or if some are too large to be anything else."""
        is_percent = any(says_percent(self._mapping.header.title(column)) for column in columns)
        texts = (text for column in columns for text in self._texts(column))
        bare = (probability_in(text, False) for text in texts if is_numeric(text) and "%" not in text)
        with suppress(ValueError):
            is_percent = is_percent or any((number or 0) > _HIGHEST_RANK for number in bare)
        return partial(_probability, noun, is_percent)


def rarities(likelihoods: Iterable[tuple[str, Cost]]) -> tuple[dict[str, int], int]:
    """How much rarer than the likeliest each fault is, and a rarity for those of which nothing is known."""
    known: dict[str, float] = {}
    for name, each in likelihoods:
        known[name] = max(known.get(name, -math.inf), math.log(each.numerator) - math.log(each.denominator))
    likeliest = max(known.values(), default=0)
    found = {name: round((likeliest - value) * _RARITY_STEPS) for name, value in known.items()}
    return found, max(found.values(), default=-1) + 1


def _probability_of_rate(hours: Cost | None, rate: Cost) -> Cost:
    expected = rate * (HOURS_IN_A_YEAR if hours is None else hours)
    probability = Fraction(-math.expm1(-min(expected, 1000)))
    return probability and within_digit_limit(Fraction(rounded(probability, COMPUTED_DIGITS)))


def _amount(noun: str, decimal_mark: str | None, has_decimal_points: bool, text: str) -> Cost:
    if (value := amount_in(text, decimal_mark, has_decimal_points)) is None:
        raise ValueError(f"{excerpt(text)} is not a {noun}. Write a number, such as 12.5.")
    if value < 0:
        raise ValueError(f"The {noun} {excerpt(text)} is below 0.")
    return value


def _rate(
    unit: Unit, is_percent: bool, decimal_mark: str | None, has_decimal_points: bool, text: str
) -> Cost:
    """Failures per hour. `is_percent` says that the unit has taken a percent sign into account."""
    if text.endswith("%"):
        number = _probability("rate", False, text) * (100 if is_percent else 1)
    else:
        number = _amount("rate", decimal_mark, has_decimal_points, text)
    if unit.is_interval and not number:
        raise ValueError("The time between failures cannot be 0.")
    return unit.per_hour(number)


def _probability(noun: str, is_percent: bool, text: str) -> Cost:
    if (value := probability_in(text, is_percent)) is None:
        raise ValueError(f"{excerpt(text)} is not a {noun}. Write a number, such as 0.02 or 2%.")
    if value < 0:
        raise ValueError(f"The {noun} {excerpt(text)} is below 0.")
    if value > 1:
        if is_percent or "%" in text:
            raise ValueError(f"The {noun} {excerpt(text)} is above 100%.")
        advice = "If the column holds percentages, put % in its header."
        raise ValueError(f"The {noun} {excerpt(text)} is above 1. {advice}")
    return value


def _rank(text: str) -> int | None:
    rank = int(found[1]) if (found := _RANK.fullmatch(text)) else rank_of_level(text)
    return rank if rank and rank <= _HIGHEST_RANK else None


def _occurrence(scale: Sequence[tuple[str, Cost]], text: str) -> Cost:
    if scale:
        for name, probability in scale:
            if name.strip().casefold() == text.casefold():
                return probability
        ranks = listed([name for name, _ in scale], quoted)
        raise ValueError(f"The rank {excerpt(text)} is not on the scale, which has {ranks}.")
    if not (rank := _rank(text)):
        advice = 'For other ranks, add a scale, as in: scale "A" 1%, "B" 0.1%.'
        raise ValueError(f"{excerpt(text)} is not a rank from 1 to 10. {advice}")
    return Fraction(1, _ODDS_OF_RANKS[rank - 1])

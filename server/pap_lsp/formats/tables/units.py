"""The unit of a failure rate, from a column's title or from the setting `unit`."""

import re
from fractions import Fraction
from typing import NamedTuple

from pap_lsp.formats.weights import HOURS_IN_A_YEAR

UNITS = ("FIT", "per hour", "per million hours", "per year", "MTBF")

_INTERVAL = re.compile(r"\bmt[bt]f\b|mean time")
_PERIODS = {
    r"\b(?:years?|yrs?|y|annual|annum|afr|jahre?n?|ans?|années?|años?|anos?|ann[oi]|rok)\b": HOURS_IN_A_YEAR,
    r"/ ?a\b|年|년": HOURS_IN_A_YEAR,
    r"\bmonths?\b": HOURS_IN_A_YEAR // 12,
    r"\b(?:days?|tagen?|jours?|días?)\b": 24,
    r"(?<![a-z])(?:hours?|hrs?|h|stunden?|heures?|horas?|or[ae]|fits?|fpmh)\b|小时|時間|시간": 1,
}
_POWER = re.compile(r"(?:(?<![\d.])1|(?<![a-z\d]))e[-+]?0?(\d\d?)\b|10 ?(?:\^|\*\*|(?=-))[-+(]*(\d\d?)")
_ROUND_NUMBER = re.compile(r"(?<![\d.])1((?:[ ,.]?0){2,12})(?!\d)")
_WORD_POWERS = {r"\bfits?\b|billion": 9, r"million|\bfpmh\b|\bmio\b|\bppm\b|百万": 6, "thousand": 3, "%": 2}
_SUPERSCRIPT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+")
_PLAIN_FORMS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−_", "0123456789-- ")
_PER = re.compile(r"1 ?/|(?<=[a-z])\^?-1\b")


class Unit(NamedTuple):
    """A rate counts the failures in `hours`. An interval, such as an MTBF, is a multiple of `hours`."""

    hours: int
    is_interval: bool = False

    def per_hour(self, number: Fraction | int) -> Fraction:
        return 1 / Fraction(number * self.hours) if self.is_interval else Fraction(number, self.hours)


def unit_in(text: str) -> Unit | None:
    """The unit, if the text gives one and has no other number in it."""
    text = _SUPERSCRIPT.sub(r"^\g<0>", text[:200].lower()).translate(_PLAIN_FORMS)
    period = next((hours for pattern, hours in _PERIODS.items() if re.search(pattern, text)), None)
    powers = {int(exponent or of_ten) for exponent, of_ten in _POWER.findall(text)}
    text = _POWER.sub(" ", text)
    powers |= {zeros.count("0") for zeros in _ROUND_NUMBER.findall(text)}
    powers |= {power for pattern, power in _WORD_POWERS.items() if re.search(pattern, text)}
    rest = _PER.sub("", _ROUND_NUMBER.sub("", text))
    if len(powers) > 1 or re.search(r"\d|cycle|demand|\bkm\b|mile", rest):
        return None
    scale: int = 10 ** sum(powers)
    if _INTERVAL.search(text):
        return Unit((period or 1) * scale, True)
    return Unit(period * scale) if period else None

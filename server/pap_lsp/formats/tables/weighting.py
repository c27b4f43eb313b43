"""Which column weighs the faults, and what each of its cells is worth."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.tables.numbers import BadNumber, cost_in, decimal_mark_of, probability_in
from pap_lsp.formats.tables.vocabulary import is_error, is_nothing
from pap_lsp.formats.weights import Measure
from pap_solver.budget import Budget
from pap_solver.problem import Cost

_PERCENT = re.compile(r"%|\bper ?cent|\bpct\b", re.IGNORECASE)
_OTHER_SCALE = re.compile(
    r"‰|\bppm\b|\bper (?:million|thousand|mille|1\d)|10 ?\^? ?[-⁻]|\de-\d|\be-\d", re.IGNORECASE
)


class Weighting(NamedTuple):
    """`values` has what each text in the column is worth, or a sentence on why it is worth nothing."""

    measure: Measure
    column: int
    values: Mapping[str, Cost | str]


def weighting_of(
    measure: Measure,
    column: int,
    title: str,
    texts: Collection[str],
    has_decimal_points: bool,
    budget: Budget,
) -> Weighting | str:
    """The column as weights, or what it holds instead, such as "ranks"."""
    read: Callable[[str], Cost | None]
    if measure == "cost":
        read = partial(cost_in, decimal_mark=decimal_mark_of(texts), has_decimal_points=has_decimal_points)
    else:
        read = partial(probability_in, is_percent=bool(_PERCENT.search(title)))
    given = [text for text in texts if not is_nothing(text)]
    if not given:
        return "nothing"
    if measure == "probability" and _OTHER_SCALE.search(title):
        return "numbers on a scale of their own"
    if not any(map(is_error, given)) and not any(_is_weight(measure, text, title, read) for text in given):
        return "ranks"
    values = {}
    for text in given:
        budget.check()
        values[text] = _value(measure, text, read)
    return Weighting(measure, column, values)


def _is_weight(measure: Measure, text: str, title: str, read: Callable[[str], Cost | None]) -> bool:
    """Ranks are letters, words, or numbers such as 1 to 10. Only a fraction or a % rules them out."""
    with suppress(BadNumber):
        if (value := read(text)) is None:
            return False
        return measure == "cost" or 0 < value < 1 or bool(_PERCENT.search(text + title))
    return True


def _value(measure: Measure, text: str, read: Callable[[str], Cost | None]) -> Cost | str:
    try:
        value = read(text)
    except BadNumber as why:
        return str(why)
    if value is None:
        example = "12.5" if measure == "cost" else "0.02 or 2%"
        return f"{excerpt(text)} is not a {measure}. Write a number, such as {example}."
    if value < 0:
        return f"The {measure} {excerpt(text)} is below 0."
    if measure == "probability" and value > 1:
        advice = "" if "%" in text else " If the column holds percentages, put % in its header."
        return f"The probability {excerpt(text)} is above {'100%' if '%' in text else 1}.{advice}"
    return value

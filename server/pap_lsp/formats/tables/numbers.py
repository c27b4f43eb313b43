"""Numbers as people write them in cells. One that cannot be read raises `ValueError`, which says why."""

import re
from collections.abc import Collection
from fractions import Fraction

from pap_lsp.formats.notation import excerpt, read_cost
from pap_lsp.formats.tables.grid import Number
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START
from pap_solver.probability import within_digit_limit
from pap_solver.problem import Cost

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹]|USD|EUR|GBP|CHF|JPY|CNY|INR|SEK|NOK|DKK|PLN|CAD|AUD|kr\.?|zł)"
_MONEY = re.compile(rf"{_CURRENCY} ?(.+)|(.+?) ?{_CURRENCY}")
_GROUPED = re.compile(r"([1-9]\d{0,2}(?:([ ,.'’])\d{3})(?:\2\d{3})*+)(?:(?!\2)([.,])(\d+))?")
_PERCENT = re.compile(r"(?i)[%％]|\bper ?cent|\bpct\b|\bprozent|\bpourcent|\bporcent")
_OTHER_SCALE = re.compile(
    r"(?i)‰|\bppm\b|\b(?:per|in) (?:million|thousand|mille|1\d)|10 ?\^? ?[-⁻]|10 ?\^|\de[-+]?\d|\be-\d"
    r"|(?:\bx|[×*/÷]) ?1[ ,.]?00|\b(?:thousand|million)(?:th)?s\b"
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_POWER_OF_TEN = re.compile(r" ?[x×*·] ?10\^?(?=-)")
_PLAIN_FORMS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−０１２３４５６７８９．，％", "0123456789--0123456789.,%")
# With a stroke, up to 1/10 is more likely to be a mark out of ten.
_ONE_IN = re.compile(
    r"(?i)1 ?(?:in|of|von|sur|en|de|em|su|na|/(?! ?(?:\d|10)$)) ?"
    r"([1-9]\d{0,2}(?:[ ,.]\d{3}){1,6}|[1-9]\d{0,20})"
)


def probability_in(text: str, is_percent: bool) -> Cost | None:
    """The number in the cell, however large. It has no thousands, so a comma is a decimal comma."""
    if odds := _ONE_IN.fullmatch(text):
        return Fraction(1, int(re.sub(r"\D", "", odds[1])))
    text = _POWER_OF_TEN.sub("e", text.translate(_PLAIN_FORMS))
    if (value := _decimal(text.removesuffix("%").rstrip().replace(",", "."))) is None:
        return None
    exact = Fraction(value, 100 if is_percent or text.endswith("%") else 1)
    return within_digit_limit(exact) if 0 < exact < 1 else exact


def says_percent(title: str) -> bool:
    return bool(_PERCENT.search(title))


def has_own_scale(title: str) -> bool:
    """Whether a title says that its numbers are to be multiplied or divided, other than as percentages."""
    return bool(_OTHER_SCALE.search(title))


def decimal_mark_of(texts: Collection[str]) -> str | None:
    """The one mark that these numbers show to be the decimal mark, if they do."""
    typed = [text for text in texts if isinstance(text, Number)]
    return _mark_of([text for text in texts if not isinstance(text, Number)]) or _mark_of(typed)


def _mark_of(texts: Collection[str]) -> str | None:
    marks = set()
    for number in map(_without_currency, texts):
        if _AMBIGUOUS.fullmatch(number):
            continue
        if grouped := _GROUPED.fullmatch(number):
            marks.add(grouped[3] or {",": ".", ".": ","}.get(grouped[2]))
        elif plain := re.fullmatch(r"\d*([.,])\d+", number):
            marks.add(plain[1])
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def amount_in(text: str, decimal_mark: str | None, has_decimal_points: bool) -> Cost | None:
    """A cost or a rate. If the file's kind `has_decimal_points`, that settles 1.200, but not 1,200."""
    if isinstance(text, Number):
        return _decimal(text)
    number = _POWER_OF_TEN.sub("e", _without_currency(text))
    if _AMBIGUOUS.fullmatch(number):
        mark, whole, rest = number[-4], number[:-4], number[-3:]
        if decimal_mark is None and mark == "," and text.startswith(("$", "£")):
            decimal_mark = "."
        if decimal_mark is None and not (mark == "." and has_decimal_points and len(number) == len(text)):
            raise ValueError(
                f"The number {excerpt(text)} may be {whole}{rest} or a little over {whole}. "
                f"Write it as {whole}{rest}, or as {whole}{mark}{rest}0."
            )
        number = f"{whole}.{rest}" if decimal_mark in (mark, None) else whole + rest
    elif grouped := _GROUPED.fullmatch(number):
        number = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
    return _decimal(number.replace(",", "."))


def _without_currency(text: str) -> str:
    money = _MONEY.fullmatch(text := text.translate(_PLAIN_FORMS))
    return money[1] or money[2] if money else text


def _decimal(text: str) -> Cost | None:
    """A minus sign is read, so that the message can say what is wrong with it."""
    try:
        value = read_cost(text.removeprefix("+").removeprefix("-"), FILE_START)
    except Rejected:
        raise ValueError(f"The number {excerpt(text)} has too many digits.") from None
    return -value if value and text.startswith("-") else value

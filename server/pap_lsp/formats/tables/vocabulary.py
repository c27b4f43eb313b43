"""The words by which a table's headers and cells are recognised."""

import re
from functools import lru_cache
from typing import NamedTuple

from pap_lsp.formats.tables.grid import UNCALCULATED, Row

# In order of preference.
_FAULT_WORDS = ("failure mode", "fault", "problem", "disease", "diagnosis", "prognosis", "failure", "cause")
_COMPONENT_WORDS = ("component", "item", "part", "device")
_SYMPTOM_WORDS = frozenset(("symptom", "effect", "consequence", "manifestation", "alarm", "signal"))

# With these, a header is about the thing and not the thing itself: "Effect severity", "Failure rate".
_RATINGS = frozenset(
    [
        "severity",
        "rating",
        "rank",
        "ranking",
        "score",
        "class",
        "classification",
        "category",
        "criticality",
        "probability",
        "likelihood",
        "rate",
        "ratio",
        "frequency",
        "cost",
        "id",
        "count",
    ]
)
_ASIDES = _RATINGS | frozenset(
    [
        "no",
        "nr",
        "number",
        "code",
        "ref",
        "reference",
        "date",
        "time",
        "type",
        "detection",
        "indication",
        "isolation",
        "function",
        "status",
        "owner",
        "source",
        "distribution",
    ]
)
# A probability, but not that of the fault.
_CONDITIONAL = frozenset(("detection", "detect", "detecting", "conditional", "loss")) | _SYMPTOM_WORDS
_REMEDIES = frozenset(("action", "actions", "detection", "mitigation", "prevention", "control", "controls"))
_HEADER_WORDS = frozenset(
    [
        "mode",
        "potential",
        "possible",
        "probable",
        "likely",
        "root",
        "main",
        "name",
        "description",
        "of",
        "the",
        "and",
        "or",
        "mechanism",
        "local",
        "end",
        "system",
        "next",
        "higher",
        "level",
        "global",
    ]
).union(_FAULT_WORDS, _COMPONENT_WORDS, _SYMPTOM_WORDS, _ASIDES)
_SPELLINGS = {
    "failuremode": "failure mode",
    "failuremodes": "failure mode",
    "diagnoses": "diagnosis",
    "prognoses": "prognosis",
    "probabilities": "probability",
    "prob": "probability",
    "subcomponent": "component",
}
# A header says what it is early on. Later words are advice to whoever fills the column in.
_MOST_WORDS = 7
_WORD = re.compile(r"[^\W\d_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")

_MARKS = frozenset(("x", "1", "1.0", "1,0", "1.00", "1,00", "y", "yes", "true", *"✓✔☑✅√×●•"))
_NOTHING = frozenset(("", "none", "n/a", "na", "n.a", "nil", "null", "nan", "not applicable", "no effect"))
_NEGATIVES = frozenset(("0", "0.0", "0,0", "0.00", "0,00", "n", "no", "false", "☐"))
_DITTOS = frozenset(('"', "''", "〃", "”", "ditto", "same as above", "as above"))
_ERROR = re.compile(
    r"#(?:N/A|NAME\?|(?:NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC|FIELD|BLOCKED|UNKNOWN|ERROR)!|#{2,})|Err:\d{3}|"
    + UNCALCULATED
)
_LEGEND = re.compile(
    r"(?i)(?:legend|notes?|key|abbreviations?|(?:grand |sub)?total|sum|revision history|remarks?|source"
    r"|(?:prepared|approved|reviewed|checked|generated|exported) (?:by|on|at)\b.*"
    r"|(?:severity|occurrence|detection|probability|rating|ranking) (?:scale|legend|key|table|criteria))"
    r" ?(?::.*)?|\S{1,4} ?= ?[^\W\d].*"
)


class Title(NamedTuple):
    """What a header cell says of its column. A lower `fault` or `component` is preferred, and None is no."""

    fault: int | None = None
    component: int | None = None
    is_symptom: bool = False
    is_probability: bool = False
    is_cost: bool = False
    is_plain: bool = False
    """It has only words that headers have, so it cannot be a fault such as "Bearing failure"."""


@lru_cache(maxsize=4096)
def title_of(text: str) -> Title:
    words = _words(text)
    found = set(words)
    if not words or "analysis" in found or (len(words) == _MOST_WORDS and text.endswith(".")):
        return Title()
    is_aside = bool(found & _ASIDES) or "#" in text
    if "affected" in found:
        found -= set(_COMPONENT_WORDS)
    if "failure mode" in " ".join(words) or "mode of failure" in " ".join(words):
        found.add("failure mode")
    return Title(
        _preference(_FAULT_WORDS, found, is_aside),
        _preference(_COMPONENT_WORDS, found, bool(found & _ASIDES - {"function"}) or "#" in text),
        bool(found & _SYMPTOM_WORDS) and not found & _RATINGS,
        "probability" in found and not found & _CONDITIONAL,
        "cost" in found and not found & _REMEDIES,
        "failure mode" in found or found <= _HEADER_WORDS,
    )


def _words(text: str) -> list[str]:
    """In the singular, without numbering or what is in parentheses."""
    # No header is longer, and a cell may hold pages.
    text = text[:200]
    text = re.sub(r"\([^)]*\)?", " ", text) if text[:1] != "(" else text
    words = _WORD.findall(_CAMEL_HUMP.sub(" ", text).casefold())[:_MOST_WORDS]
    spelt = " ".join(_SPELLINGS.get(word, word) for word in words).split()
    return [word[:-1] if word.endswith("s") and word[:-1] in _HEADER_WORDS else word for word in spelt]


def _preference(words: tuple[str, ...], found: set[str], is_aside: bool) -> int | None:
    return next((rank + is_aside * len(words) for rank, word in enumerate(words) if word in found), None)


def has_header_words(row: Row) -> bool:
    titles = [title_of(text.strip()) for text in row]
    has_fault = any(title.fault is not None and not title.is_symptom for title in titles)
    return has_fault and any(title.is_symptom for title in titles)


def is_mark(text: str) -> bool:
    return text.lower().rstrip("\ufe0f") in _MARKS


def is_nothing(text: str) -> bool:
    """Blank, or a way of writing so."""
    return text.lower().strip(".-–—−/") in _NOTHING


def is_negative(text: str) -> bool:
    return is_nothing(text) or text.lower() in _NEGATIVES


def is_ditto(text: str) -> bool:
    return text.lower() in _DITTOS


def is_error(text: str) -> bool:
    """What a spreadsheet shows, and exports, in place of a formula's result."""
    return text[:1] in "#E" and bool(_ERROR.fullmatch(text))


def is_numeric(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[\d.,]*+(?:[eE][-+]?\d+)? ?%?", text))


def is_text(text: str) -> bool:
    """Whether the cell could be a name."""
    return not (is_negative(text) or is_mark(text) or is_numeric(text) or is_error(text))


def names_scale(text: str) -> bool:
    return text.lower().rstrip(":") in ("severity", "occurrence", "rating", "rank", "ranking", "score")


def opens_legend(text: str) -> bool:
    return bool(_LEGEND.fullmatch(text))

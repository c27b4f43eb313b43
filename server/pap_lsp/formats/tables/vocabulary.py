"""What a cell's text means, by the words in `words.toml`."""

import re
import tomllib
from pathlib import Path

from pap_lsp.formats.tables.grid import UNCALCULATED

WORDS: dict[str, dict[str, list[str]]] = {
    language: {key: [word.strip() for word in words.split(",")] for key, words in section.items()}
    for language, section in tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8")).items()
}
"""The words of each language, under their keys."""


def _in_any_language(key: str) -> frozenset[str]:
    return frozenset(word for section in WORDS.values() for word in section.get(key, ()))


_MARKS = _in_any_language("yes") | {"1,0", "1,00"}
_NEGATIVES = _in_any_language("no") | {"0,0", "0,00"}
_NOTHING = _in_any_language("nothing") | {""}
_DITTOS = _in_any_language("ditto")
_LEGENDS = _in_any_language("legend")
_RANKS = {"lowest": 2, "low": 3, "medium": 5, "high": 8, "highest": 9}
_LEVELS = {word: rank for key, rank in _RANKS.items() for word in _in_any_language(key)}

# In every language, an error is in capitals and ends in ! or ?, except for the likes of #N/A.
_ERROR = re.compile(
    r"#(?:[¡¿]?[^\W\d][\w/.]{0,20}[!?]|##+|[^\W\d]/[^\W\d]|NV|NA|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)|"
    + UNCALCULATED
)
_NUMBERED_ERROR = re.compile(r"(?:Err|Fehler|Errore|Erro|Błąd|Fout) ?:[57][0-4]\d")
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,]*+(?:[eE][-+]?\d+)? ?%?")
_LEGEND = re.compile(
    r"(?i)(?:(?:prepared|approved|reviewed|checked|generated|exported) (?:by|on|at)\b.*"
    r"|(?:severity|occurrence|detection|probability|rating|ranking) (?:scale|legend|key|table|criteria))"
    r" ?(?::.*)?|\S{1,4} ?= ?[^\W\d].*"
)


def is_mark(text: str) -> bool:
    return text.lower().rstrip("\ufe0f") in _MARKS


def is_nothing(text: str) -> bool:
    """Whether the cell is blank, or says so."""
    return text.lower().strip(".-–—−/") in _NOTHING


def is_negative(text: str) -> bool:
    return is_nothing(text) or text.lower() in _NEGATIVES


def is_ditto(text: str) -> bool:
    return text.lower() in _DITTOS


def is_error(text: str) -> bool:
    """Whether this is what a spreadsheet shows, and exports, in place of a formula's result."""
    if text[:1] == "#":
        return text == text.upper() and bool(_ERROR.fullmatch(text))
    return text[-4:-3] == ":" and bool(_NUMBERED_ERROR.fullmatch(text))


def may_hold_error(text: str) -> bool:
    """A quick test of a whole row's text, which spares most rows a test of each cell."""
    return "#" in text or ":5" in text or ":7" in text


def is_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text))


def is_text(text: str) -> bool:
    """Whether the cell could be a name."""
    return not (is_negative(text) or is_mark(text) or is_numeric(text) or is_error(text))


def rank_of_level(text: str) -> int | None:
    """The rank, from 1 to 10, of a word such as "Rare" or "High"."""
    return _LEVELS.get(text.lower())


def names_scale(text: str) -> bool:
    return text.lower().rstrip(":") in ("severity", "occurrence", "rating", "rank", "ranking", "score")


def opens_legend(text: str) -> bool:
    lead = re.split("[:：]", text, maxsplit=1)[0]
    return lead.rstrip().lower() in _LEGENDS or bool(_LEGEND.fullmatch(text))

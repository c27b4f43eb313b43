"""What a header cell says of its column."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from pap_lsp.formats.tables.grid import Row
from pap_lsp.formats.tables.vocabulary import WORDS

# These are keys of `words.toml`, in order of preference.
_FAULTS = ("failure mode", "fault", "problem", "disease", "diagnosis", "prognosis", "failure", "cause")
_LESSER_FAULTS = ("trouble", "risk")
_COMPONENTS = ("component", "item", "part", "device")
_COMPLAINTS = ("problem", "trouble", "code", "fault", "failure")
# "Fault" names faults better than "Fault code", that better than "Risk", and that better than "Fault ID".
_NAMED, _CODED, _LESSER, _ASIDE = range(4)

_SYMPTOMS = frozenset(("symptom", "effect"))
_LIKELIHOODS = frozenset(("probability", "occurrence", "rate"))
_NUMBERS = _LIKELIHOODS | {"rating", "cost", "share"}
_ASIDES = frozenset(("id", "aside", "control", "action"))
_CELL_KEYS = frozenset(
    ("yes", "no", "nothing", "ditto", "legend", "lowest", "low", "medium", "high", "highest")
)
_OFTEN_MISSPELT = {*_FAULTS, *_SYMPTOMS, "component", "probability", "occurrence", "rating", "filler"}
_SHORTEST_MISSPELT = 6
# A header says what it is early on. Later words are advice to whoever fills the column in.
_MOST_WORDS = 7
_LONGEST_PHRASE = 4
_LONGEST_COMPOUND = 40
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_WORD = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")
_ACCENT = re.compile("[\u0300-\u036f]")


class Title(NamedTuple):
    """`keys` are those of its words in `words.toml`. `english` has the ones that it spells in English."""

    keys: frozenset[str] = frozenset()
    english: frozenset[str] = frozenset()
    is_plain: bool = False
    """Whether it has only words that headers have, and so cannot be a fault such as "Bearing failure"."""
    is_plural: bool = False

    def has(self, *keys: str) -> bool:
        return not self.keys.isdisjoint(keys)

    @property
    def fault(self) -> tuple[int, int] | None:
        """How fit the column is to name faults. Lower is better, and None is not at all."""
        if self.has(*_NUMBERS):
            return None
        is_aside = self.has(*_ASIDES)
        # Earlier releases rank the English "Fault cause" as a fault, and their names must last.
        is_foreign_cause = "cause" in self.keys - self.english
        if (rank := _FAULTS.index("cause") if is_foreign_cause else self._rank(_FAULTS)) is not None:
            return _ASIDE if is_aside else _CODED if self.has("code", "kind") else _NAMED, rank
        if (rank := self._rank(_LESSER_FAULTS)) is not None and not (is_aside or self.has("code", "sign")):
            return _LESSER, rank
        return None

    @property
    def is_lesser_fault(self) -> bool:
        return self.fault is not None and self.fault[0] == _LESSER

    @property
    def component(self) -> tuple[bool, int] | None:
        """How fit the column is to name components. Lower is better, and None is not at all."""
        if (rank := self._rank(_COMPONENTS)) is None or self.has("affected", *_FAULTS, *_NUMBERS):
            return None
        return self.has("id", "code", "kind") or (self.has(*_ASIDES) and not self.has("step")), rank

    @property
    def complaint(self) -> int | None:
        """How fit the column is to be the symptom of a troubleshooting guide. Lower is better."""
        return None if self.has("cause", "failure mode", *_ASIDES, *_NUMBERS) else self._rank(_COMPLAINTS)

    @property
    def is_cause(self) -> bool:
        return "cause" in self.keys and not self.has(*_ASIDES, *_NUMBERS, *_SYMPTOMS, "code")

    @property
    def is_symptom(self) -> bool:
        return self.has(*_SYMPTOMS) and not self.has(*_NUMBERS) and not self.has("key")

    @property
    def is_sign(self) -> bool:
        return "sign" in self.keys and not self.has("id", "action", "control", "cause", *_NUMBERS)

    @property
    def is_step(self) -> bool:
        others = self.keys - {"filler", "aside", "affected", "kind", *_COMPONENTS}
        return others == {"step"}

    @property
    def is_action(self) -> bool:
        """An "Action taken" is no advice, but a "Recommended action / Status" is."""
        is_advice = self.has("filler") or not self.has("aside")
        return self.has("action") and is_advice and not self.has("id", "sign", "code", *_NUMBERS)

    @property
    def is_remedy(self) -> bool:
        """Whether it is an action and nothing more, unlike "Cause and remedy"."""
        return self.is_action and not self.fault

    @property
    def is_likelihood(self) -> bool:
        """Whether it says how likely the fault is, and not how likely it is to be noticed."""
        return self.has(*_LIKELIHOODS) and not self.has("conditional", "action", *_SYMPTOMS)

    @property
    def is_cost(self) -> bool:
        return "cost" in self.keys and not self.has("control", "measure")

    def _rank(self, keys: tuple[str, ...]) -> int | None:
        return next((rank for rank, key in enumerate(keys) if key in self.keys), None)


@lru_cache(maxsize=4096)
def title_of(text: str) -> Title:
    # No header is longer, and a cell may hold pages.
    text = unicodedata.normalize("NFKC", text[:200])
    bare = text if text[:1] == "(" else re.sub(r"\([^)]*\)?", " ", text)
    words = _WORD.findall(_folded(_CAMEL_HUMP.sub(" ", bare)))[:_MOST_WORDS]
    if not words or (len(words) == _MOST_WORDS and text.endswith(".")):
        return Title()
    terms = list(_terms(words))
    keys = {key for term, _ in terms for key in _keys().get(term, ())}
    english = {key for term, is_exact in terms if is_exact for key in _keys("en").get(term, ())}
    if "mode" in keys and not keys.isdisjoint(("fault", "failure")):
        keys.add("failure mode")
    # "Cause analysis" is a column in Chinese. In English, and with a mode, it is the title of the table.
    is_analysed = "mode" not in keys and not keys.isdisjoint(("cause", "effect"))
    if "analysis" in english or ("analysis" in keys and not is_analysed):
        return Title()
    keys |= {"id"} if "#" in text else set()
    is_plain = "failure mode" in keys or all(term for term, _ in terms)
    is_plural = "causes" in keys or bool(re.search(r"(?i)\w\([sn]\)|s$", text))
    return Title(frozenset(keys), frozenset(english), is_plain, is_plural)


def has_header_words(row: Row) -> bool:
    titles = [title_of(text.strip()) for text in row]
    faults = [title for title in titles if title.fault and not title.is_symptom]
    return len(faults) > 1 or (bool(faults) and any(title.is_symptom for title in titles))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", text.casefold())))


@cache
def _keys(language: str | None = None) -> dict[str, set[str]]:
    """The keys of each term, in one language or in all."""
    keys: dict[str, set[str]] = defaultdict(set)
    for section in [WORDS[language]] if language else WORDS.values():
        for key in section.keys() - _CELL_KEYS:
            for term in _folded("\n".join(section[key])).split("\n"):
                keys[term].update((key, "cause") if key == "causes" else (key,))
    return dict(keys)


def _terms(words: list[str]) -> Iterator[tuple[str, bool]]:
    """The known terms that the words come to, and whether each is spelt right. An unknown word gives ""."""
    start = 0
    while start < len(words):
        lengths = range(min(_LONGEST_PHRASE, len(words) - start), 1, -1)
        length = next((each for each in lengths if " ".join(words[start : start + each]) in _keys()), 1)
        word, start = " ".join(words[start : start + length]), start + length
        if term := _singular(word):
            yield term, True
        elif word >= "\u3040":
            yield from ((term, True) for term in _terms_within(word))
        elif parts := _compound(word):
            yield from ((term, True) for term in parts)
        else:
            yield _respelt(word), False


def _singular(word: str) -> str:
    return word if word in _keys() else word[:-1] if word[-1] == "s" and word[:-1] in _keys() else ""


def _terms_within(word: str) -> Iterator[str]:
    """Finds the longest term at each place, in a script that has no spaces."""
    start = 0
    while start < len(word):
        pieces = (word[start:stop] for stop in range(start + 8, start, -1))
        term = next((piece for piece in pieces if piece in _keys()), "")
        yield term
        start += len(term) or 1


@lru_cache(maxsize=4096)
def _compound(word: str) -> tuple[str, ...]:
    """The terms that make up all of a word such as "Fehlerursache", or none."""
    for cut in range(len(word) - 3, 3, -1) if len(word) <= _LONGEST_COMPOUND else ():
        if (head := _singular(word[:cut])) and (rest := _singular(word[cut:]) or _compound(word[cut:])):
            return (head, rest) if isinstance(rest, str) else (head, *rest)
    return ()


def _respelt(word: str) -> str:
    """The term that is one slip away: a letter more, fewer or other, or two letters swapped."""
    near = (term for form in _shortenings(word) for term in _terms_by_shortening().get(form, ()))
    return min((term for term in near if term[0] == word[0] and _is_one_slip(word, term)), default="")


def _shortenings(word: str) -> list[str]:
    return [word, *(word[:at] + word[at + 1 :] for at in range(len(word)))]


@cache
def _terms_by_shortening() -> dict[str, list[str]]:
    terms = defaultdict(list)
    for term, keys in _keys().items():
        if len(term) >= _SHORTEST_MISSPELT and keys & _OFTEN_MISSPELT and "causes" not in keys:
            for form in _shortenings(term):
                terms[form].append(term)
    return dict(terms)


def _is_one_slip(word: str, term: str) -> bool:
    """The two share a shortening, as some words that are two slips apart do too."""
    differing = sum(ours != theirs for ours, theirs in zip(word, term, strict=False))
    return len(word) != len(term) or differing == 1 or (differing == 2 and sorted(word) == sorted(term))

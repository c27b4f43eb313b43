"""Finds names that differ by a slip of the keyboard, without comparing all pairs."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations

_NUMBER = re.compile(r"(\d+)")
_SEPARATORS = re.compile(r"[\W_]+")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=0)|(?=0)")
_FEWEST_LETTERS = 4
_MOST_LETTERS = 80
# More names than this, all one letter apart, are a series and not slips.
_LARGEST_FAMILY = 4
_SERIES_LETTERS = ("abcdef", "xyz", "uvw", "lr")


class Spellings:
    """A changing set of names.

    Names that differ in their numbers are never alike, so numbers are set aside, leaving a shape. Shapes
    one slip apart are the same once a letter is dropped from one or both, which is how they are indexed.
    """

    def __init__(self) -> None:
        self._names: dict[str, dict[tuple[str, ...], str]] = {}
        self._families: dict[str, tuple[str, ...]] = {}
        self._shared: set[str] = set()

    def add(self, name: str) -> None:
        shape, numbers = _apart(name)
        if shape not in self._names:
            self._names[shape] = {}
            for key in _keys(shape):
                self._set_family(key, (*self._families.get(key, ()), shape))
        self._names[shape][numbers] = name

    def remove(self, name: str) -> None:
        shape, numbers = _apart(name)
        del self._names[shape][numbers]
        if not self._names[shape]:
            del self._names[shape]
            for key in _keys(shape):
                self._set_family(key, tuple(other for other in self._families[key] if other != shape))

    def _set_family(self, key: str, shapes: tuple[str, ...]) -> None:
        self._families[key] = shapes
        if 1 < len(shapes) <= _LARGEST_FAMILY:
            self._shared.add(key)
        else:
            self._shared.discard(key)
            if not shapes:
                del self._families[key]

    def alike(self) -> Iterator[tuple[str, str]]:
        """Each pair of names that are alike, both ways round, in no fixed order."""
        for shape, other in {pair for key in self._shared for pair in permutations(self._families[key], 2)}:
            if _is_slip(shape, other):
                names, others = self._names[shape], self._names[other]
                yield from ((names[numbers], others[numbers]) for numbers in names.keys() & others.keys())


def _apart(name: str) -> tuple[str, tuple[str, ...]]:
    """The name's shape, and its numbers."""
    pieces = _NUMBER.split(name)
    return "0".join(pieces[::2]), tuple(pieces[1::2])


def _letters(shape: str) -> str:
    return _SEPARATORS.sub("", shape).casefold()


def _keys(shape: str) -> set[str]:
    letters = _letters(shape)
    if not _FEWEST_LETTERS - 1 <= len(letters) - letters.count("0") <= _MOST_LETTERS:
        return set()
    return {letters, *(letters[:at] + letters[at + 1 :] for at in range(len(letters)))}


@lru_cache(maxsize=4096)
def _is_slip(shape: str, other: str) -> bool:
    """Whether they differ only in case and separators, or by one slip in a word long enough to tell."""
    if _letters(shape) == _letters(other):
        has_signs = any(re.search(r"[^\w .-]|-$|-0", name) for name in (shape, other))
        return not has_signs and len(_letters(shape).replace("0", "")) >= _FEWEST_LETTERS
    words, others = ([word.casefold() for word in _WORD_BREAK.split(name) if word] for name in (shape, other))
    different = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    return len(words) == len(others) and len(different) == 1 and _is_misspelt(*sorted(different[0], key=len))


def _is_misspelt(short: str, long: str) -> bool:
    at = next((at for at, letter in enumerate(short) if letter != long[at]), len(short))
    # Another first letter makes another word (`light`, `tight`), and one ideograph is a word in itself.
    if len(long) < _FEWEST_LETTERS or ord(long[at]) >= 0x2E80:
        return False
    if len(short) < len(long):
        return short[at:] == long[at + 1 :] and (at > 0 or (len(long) > 6 and long[0] != "a"))
    if short[at : at + 2] == long[at : at + 2][::-1] and short[at + 2 :] == long[at + 2 :]:
        return True
    in_series = at == len(long) - 1 and any({short[at], long[at]} <= set(one) for one in _SERIES_LETTERS)
    return short[at + 1 :] == long[at + 1 :] and len(long) > _FEWEST_LETTERS and at > 0 and not in_series

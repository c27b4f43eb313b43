"""Pieces of messages, each of bounded length however large the model is."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.statements import Statement
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Related

T = TypeVar("T")

MOST_LISTED = 8
_LONGEST_NAME = 80
_MOST_CANDIDATES = 2000


def shortened(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "...")


def quoted(text: str) -> str:
    return excerpt(text, _LONGEST_NAME)


def listed(items: Sequence[T], word: Callable[[T], str], most: int = MOST_LISTED) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    words = list(map(word, items if len(items) <= most else items[: most - 1]))
    if len(words) < len(items):
        words.append(f"{len(items) - len(words):,} more")
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def names(statements: Sequence[Statement], positions: Sequence[int], most: int = MOST_LISTED) -> str:
    return listed(positions, lambda position: quoted(statements[position].name), most)


def the_rules(rules: Sequence[Statement], positions: Sequence[int]) -> str:
    """As in "the rule 'a -> b'", or "12 rules" where quoting them would swamp the sentence."""
    if len(positions) > 3:
        return f"{len(positions):,} rules"
    return f"the rule{'s' * (len(positions) > 1)} {names(rules, positions)}"


def places(statements: Sequence[Statement], positions: Iterable[int]) -> tuple[Related, ...]:
    chosen = (statements[position] for position in positions)
    return tuple(place(one, f"The {one.kind} {quoted(one.name)}") for one in chosen)


def place(statement: Statement, message: str) -> Related:
    return Related(statement.path, statement.span, message)


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A sentence, after a space, that names the nearest candidate; empty if none is near."""
    from difflib import get_close_matches

    by_folded = {other.casefold()[:_LONGEST_NAME]: other for other in islice(candidates, _MOST_CANDIDATES)}
    nearest = get_close_matches(name.casefold()[:_LONGEST_NAME], by_folded, n=1)
    return f" Did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""

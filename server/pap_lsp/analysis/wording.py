"""Pieces of messages, each of bounded length however large the model is."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

from pap_lsp.formats.notation import (
    LONGEST_NAME,
    MOST_LISTED,
    listed,
    print_cost,
    print_probability,
    quoted,
)
from pap_lsp.formats.statements import Statement
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Related
from pap_solver.problem import Cost

_MOST_CANDIDATES = 2000


def shortened(text: str) -> str:
    return printable(text if len(text) <= LONGEST_NAME else text[:LONGEST_NAME] + "...")


def weight(cost: Cost, probability: Cost | None) -> str:
    """With a probability the cost is its logarithm, which people are never shown."""
    return (
        f"cost {print_cost(cost)}" if probability is None else f"probability {print_probability(probability)}"
    )


def members(
    hypotheses: Sequence[str],
    default_modes: Sequence[str] | None,
    word: Callable[[str], str],
    most: int = MOST_LISTED,
) -> str:
    """An explanation's names, with a count in place of its default modes. Empty if it has no member."""
    defaults = set(default_modes or ())
    leading = listed([name for name in hypotheses if name not in defaults], word, most)
    if not defaults:
        return leading
    rest = f"{len(defaults):,} default mode{'s' * (len(defaults) > 1)}"
    return f"{leading}, with {rest}" if leading else f"no fault, only {rest}"


def names(statements: Sequence[Statement], positions: Sequence[int], most: int = MOST_LISTED) -> str:
    return listed(positions, lambda position: quoted(statements[position].name), most)


def noun_of(statement: Statement) -> str:
    return {"observed": "observation", "modes": "mode" if statement.hypothesis else "rule"}.get(
        statement.keyword, statement.kind
    )


def the_rules(rules: Sequence[Statement], positions: Sequence[int]) -> str:
    """As in "the observation 'a' and the rule 'a -> b'", or "12 rules" where there are many."""
    groups: dict[str, list[int]] = {"observation": [], "rule": []}
    for position in positions:
        groups[noun_of(rules[position])].append(position)
    return " and ".join(
        f"{len(group):,} {noun}s"
        if len(group) > 3
        else f"the {noun}{'s' * (len(group) > 1)} {names(rules, group)}"
        for noun, group in groups.items()
        if group
    )


def places(statements: Sequence[Statement], positions: Iterable[int]) -> tuple[Related, ...]:
    chosen = (statements[position] for position in positions)
    return tuple(
        place(one, f"{'This makes the' if one.body else 'The'} {noun_of(one)} {quoted(one.name)}")
        for one in chosen
    )


def place(statement: Statement, message: str) -> Related:
    return Related(statement.path, statement.span, message)


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A sentence, after a space, that names the nearest candidate; empty if none is near."""
    by_folded = {other.casefold()[:LONGEST_NAME]: other for other in islice(candidates, _MOST_CANDIDATES)}
    nearest = get_close_matches(name.casefold()[:LONGEST_NAME], by_folded, n=1)
    return f" Did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""

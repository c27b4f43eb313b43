"""Pieces of messages, each of bounded length however large the model is."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from heapq import nlargest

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

# difflib compares this many in about 10 ms.
_MOST_COMPARED = 200
_MOST_SUGGESTED = 3
# difflib's own threshold for a close match.
_LEAST_LIKENESS = 0.6
_WORD = re.compile(r"[^\W_]+")


def shortened(text: str) -> str:
    return printable(text if len(text) <= LONGEST_NAME else text[:LONGEST_NAME] + "...")


def abridged(items: Sequence[str], most: int, noun: str = "") -> list[str]:
    """The first few items, and then one that counts the others, as in "and 12 more"."""
    if len(items) <= most:
        return list(items)
    return [*items[:most], f"and {len(items) - most:,} more {noun}".rstrip()]


def weight(cost: Cost, probability: Cost | None) -> str:
    """With a probability the cost is its logarithm, which people are never shown."""
    return (
        f"cost {print_cost(cost)}" if probability is None else f"probability {print_probability(probability)}"
    )


def percent(probability: float, exact: bool = True) -> str:
    """As in "41%", or "≈41%" for an estimate. Only what is certain is 100% or 0%."""
    if exact and probability in (0, 1):
        return f"{probability:.0%}"
    if not 0.001 <= probability <= 0.999:
        return f"{'' if exact else '≈ '}{'<0.1%' if probability < 0.5 else '>99.9%'}"
    digits = 0 if 0.0995 <= probability < 0.99 else 1
    return f"{'' if exact else '≈'}{probability:.{digits}%}".replace(".0%", "%")


def chance(probability: float, exact: bool = True) -> str:
    """As `percent`, but a tiny figure keeps its digits, since it may be the very thing that was asked."""
    return (
        f"{'' if exact else '≈'}{probability:.3g}" if 0 < probability < 0.001 else percent(probability, exact)
    )


def plain_name(statement: Statement) -> str:
    """The statement's name without the quotes that the language needs."""
    return (
        statement.formula
        if statement.label is None and isinstance(statement.formula, str)
        else statement.name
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
    rest = counted_defaults(defaults)
    return f"{leading}, with {rest}" if leading else f"no fault, only {rest}"


def counted_defaults(names: Collection[str]) -> str:
    """As in "3 default modes". A fault tree's are negated events, and its readers know nothing of modes."""
    count = len(names)
    if all(name.startswith("!") for name in names):
        return "1 event that does not occur" if count == 1 else f"{count:,} events that do not occur"
    return f"{count:,} default mode{'s' * (count > 1)}"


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


def places(
    statements: Sequence[Statement] | Mapping[int, Statement], positions: Iterable[int]
) -> tuple[Related, ...]:
    chosen = (statements[position] for position in positions)
    return tuple(
        place(one, f"{'This makes the' if one.body else 'The'} {noun_of(one)} {quoted(one.name)}")
        for one in chosen
    )


def place(statement: Statement, message: str) -> Related:
    return Related(statement.path, statement.span, message)


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A sentence, after a space, that names the nearest candidate; empty if none is near."""
    return "".join(f" Did you mean {quoted(near)}?" for near in nearest(name, candidates)[:1])


def nearest(name: str, candidates: Iterable[str]) -> list[str]:
    """The few that are most like the name, by their spelling or, in phrases, by the words that they share."""
    from difflib import SequenceMatcher  # Few checks need it.  # noqa: PLC0415

    folded = name.casefold()[:LONGEST_NAME]
    words, pieces = set(_WORD.findall(folded)), {folded[at : at + 3] for at in range(len(folded))}

    def likeness(candidate: str) -> float:
        other = candidate.casefold()[:LONGEST_NAME]
        shared = words.intersection(_WORD.findall(other)) if " " in other else ()
        spelling = SequenceMatcher(None, folded, other).ratio()
        return max(spelling, (spelling + 2 * sum(map(len, shared)) / max(1, sum(map(len, words)))) / 3)

    # Counting shared runs of letters is quick enough for a whole sheet, and comparing closely is not.
    rough = nlargest(
        _MOST_COMPARED,
        sorted(candidates),
        key=lambda each: sum(map(each.casefold().__contains__, pieces)) / (len(each) + len(name) + 1),
    )
    scores = {candidate: likeness(candidate) for candidate in rough}
    best = max(scores.values(), default=0)
    return [
        each
        for each in nlargest(_MOST_SUGGESTED, scores, key=scores.__getitem__)
        if scores[each] >= max(_LEAST_LIKENESS, best - 0.1)
    ]

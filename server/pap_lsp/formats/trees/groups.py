"""Common-cause groups: each member fails by any of the events that strike a set of members holding it."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, localcontext
from itertools import accumulate, combinations
from math import comb
from operator import mul
from typing import NamedTuple

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.trees.elements import Element, only_child, required, shown, whole_number
from pap_lsp.formats.trees.expressions import ARITHMETIC, Chances, as_probability, chances
from pap_lsp.formats.trees.laws import ONE, ZERO
from pap_lsp.formats.trees.units import Quantity
from pap_lsp.source.limits import MAX_GROUP_INPUTS

_MODELS = ("beta-factor", "mgl", "alpha-factor", "phi-factor")
# Factors are published to three or four places. SCRAM allows the same.
_PHI_TOLERANCE = Decimal("1e-4")
# Longer than a line or two, a list of members no longer reads as a name.
_LONGEST_EVENT_NAME = 200


class Group(NamedTuple):
    """`factors` has each level's expression. A level is a number of members that fail together."""

    element: Element
    model: str
    members: Sequence[Element]
    distribution: Element
    factors: dict[int, Element]


class CommonCause(NamedTuple):
    """An event that fails just these members, given by their positions."""

    name: str
    members: tuple[int, ...]
    chances: Chances


def members_of(element: Element) -> list[Element]:
    """The members count as defined even if the group has an error."""
    return [member for part in element.children if part.tag == "members" for member in part.children]


def read_group(element: Element, parts: Sequence[Element]) -> Group:
    """`parts` are the group's children, without labels and attributes. Raises `Rejected`."""
    if (model := required(element, "model")).lower() not in _MODELS:
        message = (
            f"The common-cause model {excerpt(model)} is not supported. "
            "Open-PSA has beta-factor, MGL, alpha-factor and phi-factor."
        )
        raise element.error(message, "model", "unsupported")
    parts = [each for part in parts for each in (part.children if part.tag == "factors" else (part,))]
    for part in parts:
        if part.tag not in ("members", "distribution", "factor"):
            raise part.error(f"{shown(part)} is not supported in a common-cause group.", code="unsupported")
    if len(members := members_of(element)) < 2:
        raise element.error("A common-cause group needs at least two <members>.", "name")
    distributions = [part for part in parts if part.tag == "distribution"]
    if len(distributions) != 1:
        raise element.error(f"A common-cause group takes one <distribution>, but has {len(distributions)}.")
    factors = _by_level([part for part in parts if part.tag == "factor"], model.lower(), len(members))
    if not factors:
        raise element.error("This common-cause group has no <factor>.", "name")
    return Group(element, model.lower(), members, only_child(distributions[0], "expression"), factors)


def level_chances(group: Group, value_of: Callable[[Element], Quantity]) -> dict[int, Chances]:
    """For each level that can occur, the probability that one given set of that size fails together."""
    distribution = value_of(group.distribution)
    total = as_probability(distribution, "The group's distribution", group.distribution)
    factors = {
        level: as_probability(value_of(factor), f"The factor of level {level}", factor)
        for level, factor in group.factors.items()
    }
    levels, inputs = {}, 0
    with localcontext(ARITHMETIC):
        for level, share in _shares(group, factors).items():
            if level > 1 and not (share and total):
                continue
            sets_with_a_member = _sets_with_a_member(group, level)
            check_size(group, inputs := inputs + len(group.members) * sets_with_a_member)
            probability = total * share / (1 if group.model == "phi-factor" else sets_with_a_member)
            value = Quantity(probability, hours=distribution.hours, doubt=distribution.doubt)
            levels[level] = chances(value, f"The probability of level {level}", group.element)
    return levels


def inputs_of(group: Group, levels: dict[int, Chances]) -> int:
    return len(group.members) * sum(_sets_with_a_member(group, level) for level in levels)


def check_size(group: Group, inputs: int) -> None:
    if inputs > MAX_GROUP_INPUTS:
        message = (
            f"With this group of {len(group.members):,} members, common-cause events pass the limit of "
            f"{MAX_GROUP_INPUTS:,} gate inputs. Give fewer levels, or use the beta-factor model."
        )
        raise group.element.error(message, "name", "limit")


def common_causes(title: str, names: Sequence[str], levels: dict[int, Chances]) -> Iterator[CommonCause]:
    """The events of the group with this title and these members, named as SCRAM names them: `[a b]`."""
    for level, chance in levels.items():
        for number, members in enumerate(combinations(range(len(names)), level), 1):
            name = " ".join([names[member] for member in members])
            if level > 1 and len(name) > _LONGEST_EVENT_NAME:
                name = f"all of {title}" if level == len(names) else f"{level} of {title}, set {number}"
            yield CommonCause(f"[{name}]", members, chance)


def _by_level(factors: Sequence[Element], model: str, size: int) -> dict[int, Element]:
    """A factor that gives no level has the level after that of the factor before it."""
    lowest = {"beta-factor": size, "mgl": 2}.get(model, 1)
    by_level, level = dict[int, Element](), lowest - 1
    for factor in factors:
        if model == "beta-factor" and by_level:
            raise factor.error("The beta-factor model takes one <factor>.")
        level = whole_number(factor, "level") if "level" in factor.attributes else level + 1
        if not lowest <= level <= size:
            allowed = f"from {lowest} to {size}" if lowest < size else str(size)
            message = f"With {size} members, a factor's level in this model is {allowed}, not {level}."
            raise factor.error(message, "level")
        if level in by_level:
            raise factor.error(f"Level {level} has a factor already.", "level")
        by_level[level] = only_child(factor, "expression")
    for expected, level in enumerate(sorted(by_level), lowest):
        if level != expected:
            raise by_level[level].error(f"Level {level} has a factor, but level {expected} has none.")
    return dict(sorted(by_level.items()))


def _shares(group: Group, factors: dict[int, Decimal]) -> dict[int, Decimal]:
    """The share of a member's failures that each level has. Phi-factors are those of one set."""
    if group.model == "beta-factor":
        return {1: 1 - factors[len(group.members)], **factors}
    if group.model == "mgl":
        at_least = accumulate(factors.values(), mul, initial=ONE)
        return {level: share * (1 - factors.get(level + 1, ZERO)) for level, share in enumerate(at_least, 1)}
    if group.model == "alpha-factor":
        if not (weight := sum(level * alpha for level, alpha in factors.items())):
            raise group.element.error("The alpha-factors are all 0.", "name")
        return {level: level * alpha / weight for level, alpha in factors.items()}
    if abs((total := sum(factors.values(), ZERO)) - 1) > _PHI_TOLERANCE:
        raise group.element.error(f"The phi-factors must sum to 1, but sum to {total:.6g}.", "name")
    return factors


def _sets_with_a_member(group: Group, level: int) -> int:
    """How many sets of this size hold a given member. Past the limit it is inexact, to stay quick."""
    others = len(group.members) - 1
    return comb(others, min(level - 1, others - level + 1, MAX_GROUP_INPUTS.bit_length()))

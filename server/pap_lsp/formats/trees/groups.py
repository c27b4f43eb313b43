"""Common-cause groups: each member fails by any of the events that strike a set of members holding it."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from math import comb
from operator import mul
from typing import NamedTuple

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.trees.elements import Element, only_child, required, shown, whole_number
from pap_lsp.formats.trees.expressions import Chances, as_probability, chances
from pap_lsp.formats.trees.laws import ONE, ZERO
from pap_lsp.formats.trees.units import Quantity
from pap_lsp.source.limits import MAX_GROUP_INPUTS

_MODELS = ("beta-factor", "mgl", "alpha-factor", "phi-factor")
# Factors are published to three or four places. SCRAM allows the same.
_PHI_TOLERANCE = Decimal("1e-4")
# Longer than a line or two, a list of members no longer reads as a name.
_LONGEST_EVENT_NAME = 200


class Group(NamedTuple):
    """A level is a number of members that fail together."""

    total: Fraction
    """The probability that a member fails, by any cause."""
    levels: dict[int, Chances]
    """For each level that can occur, the probability that one given set of that size fails together."""
    inputs: int
    """How many inputs its members' gates have in all."""


def members_of(element: Element) -> list[Element]:
    """The members count as defined even if the group has an error."""
    return [member for part in element.children if part.tag == "members" for member in part.children]


def read_group(element: Element, parts: Sequence[Element], value_of: Callable[[Element], Quantity]) -> Group:
    """`parts` are the group's children, without labels and attributes. Raises `Rejected`."""
    model, size = required(element, "model").lower(), len(members_of(element))
    expression, written = _distribution_and_factors(element, parts, model, size)
    distribution, what = value_of(expression), "The group's distribution"
    total = as_probability(distribution, what, expression)
    factors = {
        level: as_probability(value_of(factor), f"The factor of level {level}", factor)
        for level, factor in written.items()
    }
    levels, inputs = {}, 0
    for level, share in _shares(element, model, size, factors).items():
        if level > 1 and not (share and total):
            continue
        # This many sets of that size hold a given member. Past the limit it is inexact, to stay quick.
        sets = comb(size - 1, min(level - 1, size - level, MAX_GROUP_INPUTS.bit_length()))
        check_size(element, inputs := inputs + size * sets)
        probability = total * share / (1 if model == "phi-factor" else sets)
        value = Quantity(probability, hours=distribution.hours, doubt=distribution.doubt)
        levels[level] = chances(value, f"The probability of level {level}", element)
    return Group(chances(distribution, what, expression).occurs, levels, inputs)


def check_size(group: Element, inputs: int) -> None:
    if inputs > MAX_GROUP_INPUTS:
        message = (
            f"With this group of {len(members_of(group)):,} members, common-cause events pass the limit of "
            f"{MAX_GROUP_INPUTS:,} gate inputs. Give fewer levels, or use the beta-factor model."
        )
        raise group.error(message, "name", "limit")


def event_name(group: str, members: Sequence[str], is_all: bool, number: int) -> str:
    """The name of the event that fails just these members, which is SCRAM's `[a b]` unless that is long."""
    name = " ".join(members)
    if len(members) > 1 and len(name) > _LONGEST_EVENT_NAME:
        name = f"all of {group}" if is_all else f"{len(members)} of {group}, set {number}"
    return f"[{name}]"


def _distribution_and_factors(
    group: Element, parts: Sequence[Element], model: str, size: int
) -> tuple[Element, dict[int, Element]]:
    """The expression of the distribution, and that of each level's factor."""
    if model not in _MODELS:
        message = (
            f"The common-cause model {excerpt(required(group, 'model'))} is not supported. "
            "Open-PSA has beta-factor, MGL, alpha-factor and phi-factor."
        )
        raise group.error(message, "model", "unsupported")
    parts = [each for part in parts for each in (part.children if part.tag == "factors" else (part,))]
    for part in parts:
        if part.tag not in ("members", "distribution", "factor"):
            raise part.error(f"{shown(part)} is not supported in a common-cause group.", code="unsupported")
    if size < 2:
        raise group.error("A common-cause group needs at least two <members>.", "name")
    distributions = [part for part in parts if part.tag == "distribution"]
    if len(distributions) != 1:
        raise group.error(f"A common-cause group takes one <distribution>, but has {len(distributions)}.")
    if not (factors := _by_level([part for part in parts if part.tag == "factor"], model, size)):
        raise group.error("This common-cause group has no <factor>.", "name")
    return only_child(distributions[0], "expression"), factors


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


def _shares(group: Element, model: str, size: int, factors: dict[int, Decimal]) -> dict[int, Decimal]:
    """The share of a member's failures that each level has. Phi-factors are those of one set."""
    if model == "beta-factor":
        return {1: 1 - factors[size], **factors}
    if model == "mgl":
        at_least = accumulate(factors.values(), mul, initial=ONE)
        return {level: share * (1 - factors.get(level + 1, ZERO)) for level, share in enumerate(at_least, 1)}
    if model == "alpha-factor":
        if not (weight := sum(level * alpha for level, alpha in factors.items())):
            raise group.error("The alpha-factors are all 0.", "name")
        return {level: level * alpha / weight for level, alpha in factors.items()}
    if abs((total := sum(factors.values(), ZERO)) - 1) > _PHI_TOLERANCE:
        raise group.error(f"The phi-factors must sum to 1, but sum to {total:.6g}.", "name")
    return factors

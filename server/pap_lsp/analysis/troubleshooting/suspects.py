"""How likely each fault and each repair is. With costs, the leading explanations stand in for posteriors."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pap_lsp.analysis.posteriors import is_also_caused, points_to, posteriors, probabilities
from pap_lsp.analysis.queries import Inquiry, placed, query
from pap_lsp.analysis.solving import confirmed, ranking
from pap_lsp.analysis.troubleshooting.answers import RepairChance
from pap_lsp.analysis.troubleshooting.inventory import inventory
from pap_solver import Explanation, Interrupted, or_
from pap_solver.problem import Ties
from pap_solver.scenarios import Scenarios
from pap_solver.troubleshooting.stand_ins import of_explanations, stand_in_priors

_LEADING = 5
_MOST_TIES = 64
# This effort takes about a second, and unlike a time limit gives the same ties on every run.
_EFFORT_FOR_TIES = 5_000_000
_FAR = 4


@dataclass(frozen=True)
class Suspects:
    """Faults by position, likeliest first. A share is a posterior unless there are `explanations`."""

    faults: list[int]
    """The evidence points to these. Any other fault may be there by chance, but is not this incident."""
    shares: dict[int, float]
    is_exact: bool
    explanations: Scenarios | None = None

    @cached_property
    def places(self) -> dict[int, int]:
        return {fault: place for place, fault in enumerate(self.faults)}


class Chance(NamedTuple):
    value: float
    is_exact: bool


class Leaders(NamedTuple):
    """The best explanations. The first few, which `ties` counts, are equally good."""

    explanations: tuple[Explanation, ...]
    are_all: bool
    ties: Ties


@query
def leaders(ask: Inquiry) -> Leaders:
    """The five best explanations, or those that tie for the best if they are more."""
    ranked = ranking(ask, _LEADING)
    if ranked.timed_out:
        raise Interrupted
    found = ranked.explanations
    if len(found) == _LEADING and found[-1].cost == found[0].cost:
        with ask.budget.limited(_EFFORT_FOR_TIES):
            ranked = ranking(ask, _MOST_TIES)
        ask.budget.check()
        found = tuple(each for each in ranked.explanations if each.cost == found[0].cost)
    ties = sum(each.cost == found[0].cost for each in found)
    are_all = ranked.complete and found == ranked.explanations
    return Leaders(found, are_all, Ties(ties, ranked.complete or ties < len(ranked.explanations)))


@placed
def certain(ask: Inquiry) -> frozenset[int]:
    """The confirmed faults, and with costs the hypotheses that were themselves observed."""
    model = ask.model.fault_model
    seen = {each.formula for each in model.observations if each.confidence is None}
    observed = (at for at in inventory(ask).failures if model.hypotheses[at].formula in seen)
    return frozenset((*ask.model.problem.visible(confirmed(ask)), *(observed if seen else ())))


@placed
def needed(ask: Inquiry) -> frozenset[int]:
    """The hypotheses of the best explanation, but for parts that work, and those that are certain."""
    best = ask.solution.explanation.hypotheses if ask.solution.explanation else ()
    return certain(ask).union(ask.model.problem.visible(best)) - ask.model.default_modes


def has_a_lead(ask: Inquiry) -> bool:
    """Whether the evidence takes anything to explain, or points to a fault all the same."""
    if not ask.model.has_evidence:
        return False
    found = suspects(ask)
    priors = ask.model.fault_model.hypotheses
    return bool(needed(ask)) or any(found.shares[at] > priors[at].weight for at in found.faults)


def suppositions(ask: Inquiry) -> tuple[str, ...] | None:
    """What the choice of checks takes for granted, in sentences."""
    one_fault = "Nothing points to a fault yet, so this supposes that there is exactly one."
    return (*[one_fault] * (not has_a_lead(ask)), *inventory(ask).suppositions) or None


def as_scenarios(ask: Inquiry, explanations: Sequence[Explanation]) -> Scenarios:
    return of_explanations(ask.model.fault_model, explanations, certain(ask), inventory(ask).failures)


@placed
def suspects(ask: Inquiry) -> Suspects:
    failures = inventory(ask).failures
    if found := posteriors(ask):
        shares, best = _in_order(ask, {at: found.hypotheses[at] for at in failures}), needed(ask)

        def is_pointed_to(at: int) -> bool:
            """A prior is the chance of arising, so a fault that others cause exceeds it with no evidence."""
            is_knock_on = bool(best) and shares[at] > 0.5 and is_also_caused(found, at)
            return at in best or is_knock_on or points_to(found.priors[at], found.arose[at])

        return Suspects(list(filter(is_pointed_to, shares)), shares, found.exact)
    if ask.model.has_probabilities and not ask.model.has_evidence:
        return Suspects([], _in_order(ask, stand_in_priors(ask.model.fault_model, failures)), True)
    scenarios = as_scenarios(ask, leaders(ask).explanations)
    sums: defaultdict[int, float] = defaultdict(float)
    for scenario in scenarios.members:
        for position in scenario.hypotheses.intersection(failures):
            sums[position] += scenario.weight
    shares = _in_order(ask, sums)
    return Suspects(list(shares) if needed(ask) else [], shares, False, scenarios)


def _in_order(ask: Inquiry, shares: dict[int, float]) -> dict[int, float]:
    """Among equal shares the verdict's faults come first, so that every view leads with the same one."""
    hypotheses, best = ask.model.fault_model.hypotheses, needed(ask)
    return {
        at: min(shares[at], 1.0)
        for at in sorted(
            shares, key=lambda at: (-round(shares[at], 12), at not in best, hypotheses[at].rarity, at)
        )
        if shares[at] > 0
    }


def repair_shares(ask: Inquiry, most: int | None = None) -> dict[int, Chance]:
    """The chance that each repair is needed, likeliest first.

    With `most`, only the repairs of suspects are given, and only that many of those need be.
    """
    stock, found = inventory(ask), suspects(ask)
    wanted = stock.mending.touching(found.shares if most is None else found.faults)
    sums: defaultdict[int, float] = defaultdict(float)
    for fault, share in found.shares.items():
        for repair in stock.mending.of_fault.get(fault, ()):
            if repair in wanted:
                sums[repair] += share
    if found.explanations:
        chances = stock.mending.chances(each[:2] for each in found.explanations.members)
        shares = {at: Chance(min(share, 1.0), False) for at, share in chances.items()}
    else:
        # The sum of its faults' posteriors bounds a repair's, so most need not be worked out.
        by_bound = sorted(sums, key=sums.__getitem__, reverse=True)
        shares = _posteriors(ask, by_bound[:most], sums)
        least = min((each.value for each in shares.values()), default=0)
        shares |= _posteriors(ask, [at for at in by_bound[len(shares) :] if sums[at] > least], sums)
    return {
        at: shares[at]
        for at in sorted(filter(shares.__contains__, sums), key=lambda at: -round(shares[at].value, 12))
    }


def _posteriors(ask: Inquiry, repairs: list[int], sums: dict[int, float]) -> dict[int, Chance]:
    """Where inference finds a repair too hard, the sum of its faults' posteriors is the estimate."""
    stock, hypotheses, found = inventory(ask), ask.model.fault_model.hypotheses, suspects(ask)
    faults = {at: [each for each in stock.repairs[at].faults if each in found.shares] for at in repairs}
    shares = {at: Chance(min(sums[at], 1.0), found.is_exact and len(faults[at]) == 1) for at in repairs}
    several = [at for at in repairs if len(faults[at]) > 1]
    formulas = [or_(*(hypotheses[each].formula for each in faults[at])) for at in several]
    for at, each in zip(several, probabilities(ask, formulas), strict=False):
        shares[at] = Chance(each.value, each.exact)
    return shares


def prime_suspects(ask: Inquiry, repair: int) -> list[int]:
    """The repair's suspected faults, likeliest first, without those far less likely than the first."""
    found, members = suspects(ask), inventory(ask).repairs[repair].faults
    faults = sorted(found.places.keys() & members, key=found.places.__getitem__)
    return [at for at in faults if found.shares[at] * _FAR >= found.shares[faults[0]]]


def what_to_do(ask: Inquiry, repair: int) -> list[str]:
    """A component's rows each have their action, and only those of the likely faults are to the point."""
    return inventory(ask).actions_of(ask.model, repair, prime_suspects(ask, repair))


def repairs(ask: Inquiry, _: bool = True) -> tuple[RepairChance, ...] | None:
    """Every repair, likeliest first. There are none to give without an explanation."""
    if ask.solution.status != "optimal":
        return None
    stock, shares, is_exact = inventory(ask), repair_shares(ask), suspects(ask).is_exact
    suspected = stock.mending.touching(suspects(ask).faults)
    return tuple(
        RepairChance(
            stock.repair_names[at],
            "; ".join(what_to_do(ask, at)),
            *shares.get(at, (0.0, is_exact)),
            stock.repairs[at].cost,
            tuple(stock.fault_name(each).written for each in stock.repairs[at].faults),
            at in suspected,
        )
        for at in (*shares, *(at for at in range(len(stock.repairs)) if at not in shares))
    )

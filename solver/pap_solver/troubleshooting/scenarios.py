"""The states that the machine may be in, each with its weight. Checks are judged on these."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import exp, log
from typing import NamedTuple

from pap_solver.fault_model import FaultModel, Observation, UncertainRule
from pap_solver.formula import Compound, atoms_of
from pap_solver.problem import Explanation

# With costs, an explanation that needs one more fault of the usual cost counts for this much less.
_RARER_BY = 10


class Scenario(NamedTuple):
    """The hypotheses that arose and the uncertain rules that hold, by position."""

    weight: float
    hypotheses: frozenset[int]
    rules: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Scenarios:
    """The weights add up to 1. What the scenarios do not settle is noise, which arises by its prior."""

    members: tuple[Scenario, ...]
    settled_hypotheses: frozenset[int]
    settled_rules: frozenset[int] = frozenset()


def failures(model: FaultModel) -> tuple[int, ...]:
    """The positions of the hypotheses that someone could mend.

    Beside the model's faults, these are the other hypotheses that cost something or are unlikely. A leak,
    which is a hypothesis on a symptom that leads to nothing further, is not one.
    """
    found = set(model.faults)
    others = [each.hypotheses[0] for each in model.choices if not each.is_exhaustive]
    caused = any(model.hypotheses[position].formula in model.caused for position in others)
    leaks = model.caused - premises(model) if caused else frozenset()
    for position in others:
        formula, weight, measure, *_ = model.hypotheses[position]
        if position not in found and formula not in leaks:
            is_abnormal = weight > 0 if measure == "cost" else isinstance(formula, str) or 2 * weight <= 1
            found.update([position] * is_abnormal)
    return tuple(sorted(found))


def premises(model: FaultModel) -> frozenset[str]:
    """The atoms that lead to something further: those left of a `->`, or right of a `<->`."""
    atoms: list[str] = []
    pending = [rule.formula if isinstance(rule, UncertainRule) else rule for rule in model.rules]
    while pending:
        if not isinstance(rule := pending.pop(), Compound):
            continue
        if rule.op in ("implies", "iff"):
            for premise in rule.args[:-1] if rule.op == "implies" else rule.args[1:]:
                atoms += atoms_of(premise)
            pending += rule.args[-1:] if rule.op == "implies" else ()
        elif rule.op == "and":
            pending += rule.args
        elif rule.op == "or":
            denied = [each for each in rule.args if not isinstance(each, str) and each.op == "not"]
            # A clause of negations alone only forbids, as between two readings of one gauge.
            if len(denied) < len(rule.args):
                atoms += (atom for each in denied for atom in atoms_of(each))
    return frozenset(atoms)


def incident_reports(model: FaultModel) -> frozenset[int]:
    """The rule positions of the observations that say what happened, rather than how the machine was run.

    They are those that speak of a hypothesis, or of what a rule concludes.
    """
    outputs = {atom for each in model.hypotheses for atom in atoms_of(each.formula)}
    for rule in model.rules if model.observations else ():
        formula = conclusion = rule.formula if isinstance(rule, UncertainRule) else rule
        while isinstance(conclusion, Compound) and conclusion.op in ("implies", "iff"):
            conclusion = conclusion.args[-1 if conclusion.op == "implies" else 0]
        if conclusion is not formula and isinstance(conclusion, str | Compound):
            outputs.update(atoms_of(conclusion))
    return frozenset(
        position
        for position, rule in enumerate(model.rules)
        if isinstance(rule, Observation) and not outputs.isdisjoint(atoms_of(rule.formula))
    )


def before_the_incident(model: FaultModel) -> FaultModel:
    left_out = incident_reports(model)
    rules = tuple(rule for position, rule in enumerate(model.rules) if position not in left_out)
    return replace(model, rules=rules, manifestations=())


def single_faults(weights: Mapping[int, float], settled: Iterable[int]) -> Scenarios:
    """Each of these faults alone, for when nothing points to any yet."""
    members = (Scenario(weight, frozenset([position])) for position, weight in weights.items())
    return Scenarios(normalised(members), frozenset(settled))


def of_explanations(
    model: FaultModel, explanations: Sequence[Explanation], certain: frozenset[int], settled: Iterable[int]
) -> Scenarios:
    """A scenario for each explanation, in order. The cheapest must come first."""
    visible = range(len(model.hypotheses))
    sets = [frozenset(filter(visible.__contains__, each.hypotheses)) for each in explanations]
    scale = 1.0
    if not model.has_probabilities:
        paid = [model.hypotheses[position].weight for each in sets for position in each]
        scale = log(_RARER_BY) / _usual([float(cost) for cost in paid if cost])
    # Every explanation keeps some weight, so that a procedure still ends in it when all else is ruled out.
    weights = [exp(-min(scale * float(each.cost - explanations[0].cost), 600)) for each in explanations]
    members = (Scenario(weight, each | certain) for weight, each in zip(weights, sets, strict=True))
    return Scenarios(normalised(members), frozenset(settled).union(*sets))


def stand_in_priors(model: FaultModel, positions: Sequence[int]) -> dict[int, float]:
    """The probabilities of these hypotheses. With costs, weights that fall as the cost grows."""
    weights = [float(model.hypotheses[position].weight) for position in positions]
    if not model.has_probabilities:
        least, usual = min(weights, default=0), _usual([cost for cost in weights if cost])
        weights = [_RARER_BY ** -min((cost - least) / usual, 250) for cost in weights]
    return dict(zip(positions, weights, strict=True))


def _usual(costs: Sequence[float]) -> float:
    return sorted(costs)[(len(costs) - 1) // 2] if costs else 1.0


def normalised(members: Iterable[Scenario]) -> tuple[Scenario, ...]:
    possible = [each for each in members if each.weight > 0]
    total = sum(each.weight for each in possible)
    return tuple(each._replace(weight=each.weight / total) for each in possible)


def without(
    worlds: Iterable[tuple[float, frozenset[int], frozenset[int]]], left_out: frozenset[int]
) -> tuple[Scenario, ...]:
    """Weighted worlds as scenarios, heaviest first, in which these hypotheses never arise."""
    merged: defaultdict[tuple[frozenset[int], frozenset[int]], float] = defaultdict(float)
    for weight, hypotheses, rules in worlds:
        merged[hypotheses - left_out, rules] += weight
    return tuple(
        sorted((Scenario(weight, *key) for key, weight in merged.items()), key=lambda each: -each.weight)
    )


def thinned(scenarios: Scenarios, count: int) -> Scenarios:
    """At most `count` of them. Heavy ones stay, and light ones are sampled at even steps of weight."""
    if len(scenarios.members) <= count:
        return scenarios
    kept, reached = [], 0.5
    for each in scenarios.members:
        steps = int(reached + each.weight * count) - int(reached)
        reached += each.weight * count
        kept.append(each._replace(weight=steps))
    return Scenarios(normalised(kept), scenarios.settled_hypotheses, scenarios.settled_rules)

"""Scenarios that stand in for the posterior where there is none: with costs, or before any evidence."""

from collections.abc import Iterable, Mapping, Sequence
from math import exp, log

from pap_solver.fault_model import FaultModel
from pap_solver.problem import Explanation
from pap_solver.scenarios import Scenario, Scenarios

# With costs, an explanation that needs one more fault of the usual cost counts for this much less.
_RARER_BY = 10


def single_faults(weights: Mapping[int, float], settled: Iterable[int]) -> Scenarios:
    """Each of these faults alone, for when nothing points to any yet."""
    members = (Scenario(weight, frozenset([position])) for position, weight in weights.items())
    return Scenarios((), frozenset(settled)).among(members)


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
    return Scenarios((), frozenset(settled).union(*sets)).among(members)


def stand_in_priors(model: FaultModel, positions: Sequence[int]) -> dict[int, float]:
    """The probabilities of these hypotheses. With costs, weights that fall as the cost grows."""
    weights = [float(model.hypotheses[position].weight) for position in positions]
    if not model.has_probabilities:
        least, usual = min(weights, default=0), _usual([cost for cost in weights if cost])
        weights = [_RARER_BY ** -min((cost - least) / usual, 250) for cost in weights]
    return dict(zip(positions, weights, strict=True))


def _usual(costs: Sequence[float]) -> float:
    return sorted(costs)[(len(costs) - 1) // 2] if costs else 1.0

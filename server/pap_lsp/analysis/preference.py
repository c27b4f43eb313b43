"""Orders equally cheap explanations by how rare their faults are, where a table says so."""

from dataclasses import replace
from math import lcm
from operator import attrgetter

from pap_lsp.model.model import Model
from pap_solver import Explanation, Hypothesis, Problem


def has_preferences(model: Model) -> bool:
    """Whether some fault is rarer than another."""
    return not model.has_probabilities and any(map(attrgetter("rarity"), model.fault_model.hypotheses))


def rarity_of(model: Model, explanation: Explanation) -> int:
    written = model.fault_model.hypotheses
    return sum(written[at].rarity for at in model.problem.visible(explanation.hypotheses))


def preferring_problem(model: Model) -> Problem:
    """The model's problem with costs that rank as its own do, and rank its ties by rarity."""
    problem, rarities = model.problem, [each.rarity for each in model.fault_model.hypotheses]
    # The least difference between two costs then outweighs all the rarities together.
    factor = lcm(*{each.cost.denominator for each in problem.hypotheses}) * (sum(rarities) + 1)
    pairs = zip(problem.hypotheses, rarities, strict=True)
    hypotheses = tuple(Hypothesis(each.formula, int(each.cost * factor) + rarity) for each, rarity in pairs)
    return replace(problem, hypotheses=hypotheses)


def at_its_own_cost(model: Model, explanation: Explanation) -> Explanation:
    return replace(explanation, cost=model.problem.cost_of(explanation.hypotheses))

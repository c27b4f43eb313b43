"""Orders equally cheap explanations by how rare their faults are, where a table says so."""

from dataclasses import replace
from math import lcm

from pap_lsp.model.model import Model
from pap_solver import Explanation, Hypothesis, Problem


def preferring_problem(model: Model) -> Problem | None:
    """The model's problem with costs that rank as its own do, and rank its ties by rarity.

    It is None if no fault is rarer than another.
    """
    if model.has_probabilities or not any(rarities := [each.rarity for each in model.fault_model.hypotheses]):
        return None
    problem = model.problem
    # The least difference between two costs then outweighs all the rarities together.
    factor = lcm(*{each.cost.denominator for each in problem.hypotheses}) * (sum(rarities) + 1)
    pairs = zip(problem.hypotheses, rarities, strict=True)
    hypotheses = tuple(Hypothesis(each.formula, int(each.cost * factor) + rarity) for each, rarity in pairs)
    return replace(problem, hypotheses=hypotheses)


def at_its_own_cost(model: Model, explanation: Explanation) -> Explanation:
    return replace(explanation, cost=model.problem.cost_of(explanation.hypotheses))

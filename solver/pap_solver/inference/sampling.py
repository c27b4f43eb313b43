"""Worlds drawn from the posterior, all at once, by walking down the modules and their diagrams."""

from collections import Counter

import numpy as np

from pap_solver.budget import Budget, paced
from pap_solver.inference.counting import Count
from pap_solver.inference.diagram import Diagram
from pap_solver.inference.evidence import Evidence
from pap_solver.inference.large_diagram import Array
from pap_solver.inference.weights import Weights
from pap_solver.inference.worlds import Worlds
from pap_solver.scenarios import Scenario, Scenarios


def draw(worlds: Worlds, evidence: Evidence, count: int, budget: Budget) -> dict[int, Array]:
    """The value, in each world, of each choice that the evidence depends on."""
    random = np.random.default_rng(0)
    values = _within(evidence.count, count, random, budget)
    likelihoods, inhibitors, _ = evidence.absorbed
    apart = [node for node in (*likelihoods, *inhibitors) if node not in values]
    values.update(
        zip(apart, _independent([evidence.weights[node] for node in apart], count, random), strict=True)
    )
    for rule, trigger in inhibitors.items():
        choice, allowed = worlds.circuit.values_of(trigger ^ 1) or (0, 0)
        table = np.array([allowed >> value & 1 for value in range(len(worlds.weights[choice >> 1]))])
        values[rule] = values[rule] * table[values[choice >> 1]]
    return {node: each for node, each in values.items() if node in worlds.weights}


def merged(hypotheses: dict[int, Array], rules: dict[int, Array], count: int) -> Scenarios:
    """The distinct worlds, commonest first, given the draws in which each hypothesis and each rule holds."""
    table = np.array([*hypotheses.values(), *rules.values()], bool).reshape(-1, count)
    rows = table.T.tobytes()
    draws = Counter(rows[at * len(table) : (at + 1) * len(table)] for at in range(count))
    own, uncertain, members = np.array(list(hypotheses), int), np.array(list(rules), int), []
    for world, times in draws.most_common():
        holds = np.frombuffer(world, bool)
        arose, held = own[holds[: len(own)]], uncertain[holds[len(own) :]]
        members.append(Scenario(times / count, frozenset(arose.tolist()), frozenset(held.tolist())))
    return Scenarios(tuple(members), frozenset(hypotheses), frozenset(rules))


def _within(count: Count, size: int, random: np.random.Generator, budget: Budget) -> dict[int, Array]:
    values = {count.modules[-1].node: np.ones(size, int)}
    for module in paced(count.modules[::-1], budget):
        weights, outcomes = count.inputs_of(module), values[module.node]
        if module.netlist:
            drawn = _down(count.diagrams[module.node], weights, outcomes, random, budget)
        else:
            signs = np.array(module.inputs, int)[:, None] & 1
            drawn = _conjuncts(module.signed(weights), outcomes, random) ^ signs
        values.update(zip((each >> 1 for each in module.inputs), drawn, strict=True))
    return values


def _independent(weights: list[Weights], size: int, random: np.random.Generator) -> Array:
    uniform = random.random((len(weights), size))
    drawn = (uniform < np.array([float(each[1]) for each in weights])[:, None]).astype(int)
    for at, each in enumerate(weights):
        if len(each) > 2:
            drawn[at] = _pick(np.array(each, float)[:, None], uniform[at])
    return drawn


def _conjuncts(weights: list[Weights], outcomes: Array, random: np.random.Generator) -> Array:
    """Where the conjunction is false, draw its first false conjunct. Those after it are then free."""
    drawn = _independent(weights, len(outcomes), random)
    if outcomes.all():
        return np.ones_like(drawn)
    firsts, so_far = [], sum(weights[0])
    for if_false, if_true in weights:
        firsts.append(so_far * if_false)
        so_far *= if_true
    total = sum(firsts)
    first = _pick(np.array([each / total for each in firsts], float)[:, None], random.random(len(outcomes)))
    positions = np.arange(len(weights))[:, None]
    return np.where((positions < first) | (outcomes == 1), 1, np.where(positions == first, 0, drawn))


def _down(
    diagram: Diagram, weights: list[Weights], outcomes: Array, random: np.random.Generator, budget: Budget
) -> Array:
    drawn, depths = _independent(weights, len(outcomes), random), np.asarray(diagram.depths)
    # Logarithms cannot underflow, and have digits enough for drawing.
    with np.errstate(divide="ignore"):
        logs = [
            np.log(np.array(each, float).clip(1e-300) * [bool(weight) for weight in each]) for each in weights
        ]
        below = np.log(np.eye(len(depths), 2))
    for tested, nodes, children in reversed(diagram.layers):
        budget.check()
        below[nodes] = np.logaddexp.reduce(logs[tested][:, None, None] + below[np.asarray(children)])
    at, places = np.full(len(outcomes), diagram.root), np.zeros(len(depths), int)
    for depth, (tested, nodes, children) in enumerate(diagram.layers):
        if len(here := np.flatnonzero(depths[at] == depth)):
            places[nodes] = np.arange(len(nodes))
            options = np.asarray(children)[:, places[at[here]]]
            chances = logs[tested][:, None] + below[options, outcomes[here]] - below[at[here], outcomes[here]]
            drawn[tested, here] = picked = _pick(np.exp(chances), random.random(len(here)))
            at[here] = options[picked, np.arange(len(here))]
    return drawn


def _pick(chances: Array, uniform: Array) -> Array:
    """A row for each column, by its chance."""
    totals = chances.cumsum(axis=0)
    picked: Array = (totals[:-1] <= uniform * totals[-1]).sum(axis=0)
    return picked

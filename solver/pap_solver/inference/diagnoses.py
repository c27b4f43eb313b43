"""An estimate from the likeliest diagnoses, for a module whose free atoms no diagram can quantify away."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from math import prod

from pap_solver.budget import Budget, Interrupted
from pap_solver.formula import Compound, Formula, Operator, exactly, iff, not_, or_
from pap_solver.inference.bdd import LIMITS, Builder, TooLarge
from pap_solver.inference.circuit import (
    AMONG,
    AND,
    AT_LEAST,
    CHOICE,
    EXISTS,
    FREE,
    POSITIVE,
    XOR,
    Gate,
    GateKind,
)
from pap_solver.inference.diagram import Estimate
from pap_solver.inference.modules import Netlist, nodes_of, signs_of
from pap_solver.inference.weights import ONE, ROUNDING, ZERO, Weights, dot
from pap_solver.problem import Hypothesis, Problem
from pap_solver.solver import Solver

_COST_UNITS = 1000
_PROPAGATIONS_FOR_EACH = 20_000
_OPERATORS: dict[GateKind, Operator] = {AT_LEAST: "atleast", XOR: "xor"}


class Diagnoses:
    """A diagnosis is a minimal set of choices that must leave their likeliest values. Hyper ranks them."""

    def __init__(self, netlist: Netlist, weights: Sequence[Weights], budget: Budget) -> None:
        """The first diagnoses are ranked at once, with a small counted effort."""
        self._netlist, self._weights = netlist, weights
        self._choices = nodes_of(netlist, CHOICE)
        self._faults = [
            (at, value)
            for at, each in enumerate(weights)
            for value in range(len(each))
            if value != each.index(max(each))
        ]
        self._costs = [[0] * len(each) for each in weights]
        for at, value in self._faults:
            self._costs[at][value] = _cost(weights[at][value] / max(weights[at]))
        self._found: list[list[tuple[int, int]]] = []
        self._are_all = False
        self._rank(200, budget)

    def refine(self, budget: Budget) -> None:
        self._rank(3000, budget)

    def estimate(self, budget: Budget) -> Estimate | None:
        """Each diagnosis, with no other fault, is a world that fits. The estimate allows other faults."""
        weights, found = self._weights, self._found
        if not found:
            return None
        odds = (prod(weights[at][value] / max(weights[at]) for at, value in each) for each in found)
        lower = prod(map(max, weights), start=sum(odds, ZERO))
        if self._are_all:
            upper = sum((prod(weights[at][value] for at, value in each) for each in found), ZERO)
        else:
            upper = _chance_of_costing(
                sum(self._costs[at][value] for at, value in found[0]), self._costs, weights
            )
        union = _union([self._netlist[node] for node in self._choices], found)
        order = list(dict.fromkeys([*(at for each in found for at, _ in each), *range(len(weights))]))
        try:
            diagram = Builder(union, order, LIMITS[2], budget).diagram()
        except TooLarge:
            return None
        return Estimate(diagram, lower * (1 - ROUNDING), min(ONE, upper * (1 + ROUNDING)), ONE)

    def _rank(self, most: int, budget: Budget) -> None:
        # Only consistency is a question for one search. An entailment would need a second quantifier.
        if self._are_all or signs_of(self._netlist, EXISTS) != [POSITIVE]:
            return
        rules, hypotheses = _rules(self._netlist), []
        for at, value in self._faults:
            hypotheses.append(
                Hypothesis(_has(self._netlist, self._choices[at], 1 << value), self._costs[at][value])
            )
            rules += [] if self._weights[at][value] else [not_(hypotheses[-1].formula)]
        problem = Problem(tuple(rules), tuple(hypotheses), faults=tuple(range(len(hypotheses))))
        with Solver() as solver, suppress(Interrupted), budget.limited(most * _PROPAGATIONS_FOR_EACH):
            confirmed = solver.confirmed(problem, budget)
            ranking = solver.rank(problem, most, budget)
            # Some of a set of ties, without the rest, would make the faults that they share look certain.
            whole = [
                each
                for each in ranking.explanations
                if ranking.complete or each.cost < ranking.explanations[-1].cost
            ]
            if len(whole) >= len(self._found):
                self._found = [[self._faults[at] for at in {*confirmed, *each.hypotheses}] for each in whole]
                self._are_all = ranking.complete


def _cost(odds: Decimal) -> int:
    return 1 + round(-_COST_UNITS * odds.ln()) if odds else 1


def _chance_of_costing(least: int, costs: list[list[int]], weights: Sequence[Weights]) -> Decimal:
    """Chernoff's bound on the chance that a world's faults cost at least this much."""

    def bound(slope: Decimal) -> Decimal:
        growths = ([(slope * cost).exp() for cost in each] for each in costs)
        return prod(map(dot, weights, growths), start=(-slope * least).exp())

    return min(bound(Decimal(step) / (8 * _COST_UNITS)) for step in range(8))


def _has(netlist: Netlist, choice: int, values: int) -> Formula:
    if (count := netlist[choice].number) == 2:
        return str(choice) if values == 2 else not_(str(choice))
    atoms = [f"{choice}={value}" for value in range(count) if values >> value & 1]
    return atoms[0] if len(atoms) == 1 else or_(*atoms)


def _rules(netlist: Netlist) -> list[Formula]:
    """Rules that define each gate and assert the output. The solver's search quantifies the free atoms."""
    rules: list[Formula] = [str(len(netlist) - 1)]
    for node, (kind, inputs, number) in enumerate(netlist):
        operands = tuple(not_(str(each >> 1)) if each & 1 else str(each >> 1) for each in inputs)
        if kind is CHOICE and number > 2:
            rules.append(exactly(1, *(_has(netlist, node, 1 << value) for value in range(number))))
        elif kind is AMONG:
            rules.append(iff(str(node), _has(netlist, inputs[0] >> 1, number)))
        elif kind not in (CHOICE, FREE):
            gate = Compound(_OPERATORS.get(kind, "and"), operands, number)
            rules.append(iff(str(node), gate))
    return rules


def _union(choices: list[Gate], diagnoses: list[list[tuple[int, int]]]) -> Netlist:
    """A netlist on the same choices, which is true where all of some diagnosis is."""
    tests = {fault: 2 * at for at, fault in enumerate(dict.fromkeys(chain(*diagnoses)), len(choices))}
    gates = [*choices, *(Gate(AMONG, (2 * at,), 1 << value) for at, value in tests)]
    none = Gate(AND, tuple(2 * (len(gates) + at) + 1 for at in range(len(diagnoses))))
    gates += [*(Gate(AND, tuple(map(tests.__getitem__, each))) for each in diagnoses), none]
    return (*gates, Gate(AND, (2 * len(gates) - 1,)))

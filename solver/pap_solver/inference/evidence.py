"""A conjunction of evidence: its probability, and that of anything else given it."""

from collections import Counter
from collections.abc import Container, Iterable
from decimal import Decimal
from functools import cached_property
from math import prod
from typing import NamedTuple

from pap_solver.budget import Budget
from pap_solver.inference.circuit import AND, FALSE, TRUE, connected, renamed
from pap_solver.inference.compiler import Compiler, Effort
from pap_solver.inference.counting import Count
from pap_solver.inference.weights import ONE, ZERO, Weights, dot
from pap_solver.inference.worlds import Worlds

# Each round walks the whole conjunction, and a long chain could need a round for each link.
_ROUNDS = 4
_DIGITS_PROMISED = 9


class Absorbed(NamedTuple):
    """Conjuncts that each bear on one choice alone, and so only change its weights.

    An absent symptom is of this kind: for each fault, it did not arise or its uncertain rule did not hold.
    """

    likelihoods: dict[int, Weights]
    """For each value of a choice, the chance of its conjuncts."""
    inhibitors: dict[int, int]
    """The uncertain rules that were summed out, each with the literal under which it must not hold."""
    rest: list[int]


class Evidence:
    def __init__(self, worlds: Worlds, literals: Iterable[int], compiler: Compiler, effort: Effort) -> None:
        self._worlds, self._circuit, self._compiler = worlds, worlds.circuit, compiler
        self._conjuncts = self._simplified(literals, effort.budget)
        self._known = {each >> 1: each & 1 for each in self._conjuncts}
        self.absorbed = self._absorb(self._conjuncts, ())
        self.weights = dict(worlds.weights)
        """The weights of each choice, given the conjuncts that were absorbed."""
        self._shares: dict[int, Decimal] = {}
        for node, likelihood in self.absorbed.likelihoods.items():
            self._shares[node], self.weights[node] = _updated(self.weights[node], likelihood)
        self.count = Count(
            self._circuit,
            self.absorbed.rest,
            self.weights,
            lambda netlist: compiler.diagram(netlist, effort),
            effort.budget,
        )
        self.value = prod(self._shares.values(), start=self.count.value)
        self._parts: dict[tuple[int, ...], Decimal] = {}

    def lifts(self, budget: Budget) -> dict[int, Weights]:
        """For each value of each choice that matters, the factor by which it multiplies the evidence."""
        count = self.count
        lifts: dict[int, Weights] = {
            node: [each / count.value for each in conditionals]
            for node, conditionals in count.conditionals(budget).items()
            if node in self.weights
        }
        for node, likelihood in self.absorbed.likelihoods.items():
            own = [each / self._shares[node] for each in likelihood]
            lifts[node] = list(map(Decimal.__mul__, own, lifts[node])) if node in lifts else own
        return lifts

    def probability(self, literal: int, effort: Effort) -> Decimal:
        """The chance of a closed literal, given the evidence."""
        circuit = self._circuit
        circuit.rewrite(circuit.cone([literal]), self._known)
        (literal,) = renamed([literal], self._known)
        if literal <= FALSE:
            return ONE if literal == TRUE else ZERO
        if found := self._by_reweighing(literal, effort.budget):
            return found[0]
        if found := self._by_reweighing(literal ^ 1, effort.budget):
            opposite, digits = found
            if ONE - opposite > ONE.scaleb(_DIGITS_PROMISED - digits):
                return ONE - opposite
        groups, group_of = self._independent_parts
        near = tuple(sorted({group_of[node] for node in circuit.cone([literal]) if node in group_of}))
        conjuncts = [each for at in near for each in groups[at]]
        if near not in self._parts:
            part = (
                self
                if len(near) == len(groups)
                else Evidence(self._worlds, conjuncts, self._compiler, effort)
            )
            self._parts[near] = part.value
        return Evidence(self._worlds, [*conjuncts, literal], self._compiler, effort).value / self._parts[near]

    def _by_reweighing(self, literal: int, budget: Budget) -> tuple[Decimal, int] | None:
        """The chance of a literal that can be absorbed, and how many digits of it are right."""
        likelihoods, _, rest = self._absorb(self._circuit.conjuncts([literal]), self._independent_parts[1])
        if rest or not self.absorbed.inhibitors.keys().isdisjoint(likelihoods):
            return None
        chance, changes = ONE, {}
        for node, likelihood in likelihoods.items():
            share, weights = _updated(self.weights.get(node) or self._worlds.weights[node], likelihood)
            chance *= share
            if node in self.count.users:
                changes[node] = weights
        ratio, digits = self.count.reweighed(changes, budget)
        return chance * ratio, digits

    @cached_property
    def _independent_parts(self) -> tuple[list[list[int]], dict[int, int]]:
        return connected(self._conjuncts, lambda node: self._circuit.gates[node].inputs)

    def _simplified(self, literals: Iterable[int], budget: Budget) -> list[int]:
        """The same conjunction, with each conjunct taken as true within the others."""
        circuit = self._circuit
        conjuncts = circuit.conjuncts(literals)
        for _ in range(_ROUNDS):
            budget.check()
            known = {each >> 1: each & 1 for each in conjuncts}
            if FALSE in conjuncts or len(known) < len(conjuncts):
                return [FALSE]
            if len(conjuncts) < 2:
                break
            circuit.rewrite(circuit.cone(conjuncts), known)
            before = set(conjuncts)
            conjuncts = circuit.conjuncts([circuit.remade(each >> 1, known) ^ each & 1 for each in conjuncts])
            if not any(circuit.values_of(each) for each in conjuncts if each not in before):
                break
        return conjuncts

    def _absorb(self, conjuncts: list[int], used_elsewhere: Container[int]) -> Absorbed:
        circuit, weights = self._circuit, self._worlds.weights
        uses: Counter[int] = Counter()
        if self._worlds.rules:
            uses.update(each >> 1 for node in circuit.cone(conjuncts) for each in circuit.gates[node].inputs)
            uses.update(each >> 1 for each in conjuncts)

        def is_private_rule(literal: int) -> bool:
            node = literal >> 1
            return (
                not literal & 1
                and node in self._worlds.rule_of
                and uses[node] == 1
                and node not in used_elsewhere
            )

        absorbed = Absorbed({}, {}, [])
        for conjunct in conjuncts:
            kind, inputs, _ = circuit.gates[conjunct >> 1]
            trigger, rule = conjunct ^ 1, None
            if kind is AND and conjunct & 1 and len(inputs) == 2 and uses[conjunct >> 1] == 1:
                if is_private_rule(inputs[1]):
                    trigger, rule = inputs
                elif is_private_rule(inputs[0]):
                    rule, trigger = inputs
            if not (found := circuit.values_of(trigger)):
                absorbed.rest.append(conjunct)
                continue
            node, values = found[0] >> 1, found[1]
            survives = ZERO if rule is None else weights[rule >> 1][0]
            before = absorbed.likelihoods.get(node) or [ONE] * len(weights[node])
            absorbed.likelihoods[node] = [
                each * survives if values >> value & 1 else each for value, each in enumerate(before)
            ]
            if rule is not None:
                absorbed.inhibitors[rule >> 1] = trigger
        return absorbed


def _updated(weights: Weights, likelihood: Weights) -> tuple[Decimal, Weights]:
    """Bayes's rule: the chance of what was seen, and the weights given it."""
    share = dot(weights, likelihood)
    return share, [
        weight * each / share for weight, each in zip(weights, likelihood, strict=True)
    ] if share else weights

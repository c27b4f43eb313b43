"""A conjunction of evidence: its probability, and that of anything else given it."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from math import prod
from typing import NamedTuple

from pap_solver.budget import Budget
from pap_solver.inference.circuit import AND, FALSE, connected, renamed
from pap_solver.inference.compiler import Compiler, Effort
from pap_solver.inference.counting import Count
from pap_solver.inference.modules import modules_of
from pap_solver.inference.posteriors import Bounded, TooHard
from pap_solver.inference.weights import ONE, ZERO, Interval, Weights, bounded, dot
from pap_solver.inference.worlds import Worlds

# Each round walks the whole conjunction, and a long chain could need a round for each link.
_ROUNDS = 4
_PRECISION = 10**9
_FLOAT_ROUNDING = Decimal("1e-15")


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
    """The conjuncts that bear on one choice are absorbed into its weights, and the rest are counted."""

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
        modules = modules_of(self._circuit, self.absorbed.rest, effort.budget)
        self.count = Count(modules, self.weights, compiler, effort)
        share = prod(self._shares.values(), start=ONE)
        lower, upper = self.count.bounds(effort.budget)
        self.chance = Interval(share * self.count.value, share * lower, share * upper)
        self._least_count = lower
        self._parts: dict[tuple[int, ...], Interval] = {}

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

    def probabilities(self, literals: Sequence[int], effort: Effort) -> list[Bounded]:
        """The chance of each closed literal, given the evidence."""
        circuit = self._circuit
        circuit.rewrite(circuit.cone(literals), self._known)
        literals = list(renamed(literals, self._known))
        variants = {}
        for node in {each >> 1 for each in literals}:
            effort.budget.check()
            variants.update(
                {side: variant for side in (2 * node, 2 * node + 1) if (variant := self._variant(side))}
            )
        ratios = self.count.reweighed([changes for _, changes in variants.values()], effort.budget)
        known = {FALSE: Interval(ZERO, ZERO, ZERO)}
        for (side, (share, _)), ratio in zip(variants.items(), ratios, strict=True):
            if ratio and ONE - (chance := share * ratio.value) > ratio.rounding * _PRECISION:
                known[side] = self._around(chance, ratio.error, share)
        for each in literals:
            # Taking a chance near 1 from 1 would lose its digits, so the other side is then counted instead.
            if each not in known and each ^ 1 not in known:
                side = each ^ (each in variants)
                found = self._by_counting(side, effort)
                is_exact = found.lower == found.upper
                if side == each and is_exact and ONE - found.value < _FLOAT_ROUNDING * _PRECISION:
                    found = self._by_counting(side := each ^ 1, effort)
                known[side] = found
        return [
            bounded(known[each]) if each in known else bounded(known[each ^ 1], is_opposite=True)
            for each in literals
        ]

    def _around(self, chance: Decimal, error: Decimal, before: Decimal) -> Interval:
        """The chance with its error. Evidence of probability p also raises no chance more than 1/p-fold."""
        lower, upper = max(ZERO, chance - error), min(ONE, chance + error)
        if error and (least := self._least_count):
            lower, upper = max(lower, ONE - (ONE - before) / least), min(upper, before / least)
        return Interval(chance, lower, upper)

    def _by_counting(self, literal: int, effort: Effort) -> Interval:
        """Count the literal together with the part of the evidence that it bears on."""
        groups, group_of = self._independent_parts
        near = tuple(sorted({group_of[node] for node in self._circuit.cone([literal]) if node in group_of}))
        conjuncts = [each for at in near for each in groups[at]]
        if near not in self._parts:
            is_whole = len(near) == len(groups)
            self._parts[near] = (
                self if is_whole else Evidence(self._worlds, conjuncts, self._compiler, effort)
            ).chance
        part = self._parts[near]
        joint = Evidence(self._worlds, [*conjuncts, literal], self._compiler, effort).chance
        if not part.value:
            raise TooHard
        upper = min(ONE, joint.upper / part.lower) if part.lower else ONE
        return Interval(joint.value / part.value, min(ONE, joint.lower / part.upper), upper)

    def _variant(self, literal: int) -> tuple[Decimal, dict[int, Weights]] | None:
        """If the literal can be absorbed: the factor that this gives, and the count's new weights."""
        count = self.count
        conjuncts = [literal] if literal >> 1 in count.users else self._circuit.conjuncts([literal])
        likelihoods, _, rest = self._absorb(conjuncts, self._independent_parts[1])
        if (
            any(each >> 1 not in count.users for each in rest)
            or self.absorbed.inhibitors.keys() & likelihoods.keys()
        ):
            return None
        likelihoods.update({each >> 1: (ONE, ZERO) if each & 1 else (ZERO, ONE) for each in rest})
        chance, changes = ONE, {}
        for node, likelihood in likelihoods.items():
            before = count.weights.get(node) or self.weights.get(node) or self._worlds.weights[node]
            share, weights = _updated(before, likelihood)
            chance *= share
            if node in count.users:
                changes[node] = weights
        return chance, changes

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
        if self._worlds.rule_of:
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
    if not share:
        return share, weights
    return share, [weight * each / share for weight, each in zip(weights, likelihood, strict=True)]

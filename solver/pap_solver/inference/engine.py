"""The way in: condition a model on its evidence, and then ask about it."""

from collections import Counter
from collections.abc import Iterable
from decimal import localcontext
from math import inf

from pap_solver.budget import Budget, paced
from pap_solver.fault_model import FaultModel, Observation, UncertainRule
from pap_solver.formula import Formula
from pap_solver.inference.bdd import TooLarge
from pap_solver.inference.compiler import Compiler, Effort
from pap_solver.inference.definitions import Theory
from pap_solver.inference.evidence import Evidence
from pap_solver.inference.posteriors import (
    Bounded,
    Importance,
    NoWorldFits,
    Posteriors,
    Sample,
    TooHard,
    World,
)
from pap_solver.inference.weights import ARITHMETIC, ONE, Weights, dot
from pap_solver.inference.worlds import Worlds


class Inference:
    """It remembers diagrams, so keep one across edits and cases. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._compiler = Compiler()
        self._theory: tuple[object, Theory] | None = None

    def condition(self, model: FaultModel, budget: Budget, thorough: bool = False) -> "Belief":
        """Raises `NoWorldFits`, `TooHard` or `Interrupted`. Only a thorough answer depends on the clock."""
        if model.hypotheses and not model.has_probabilities:
            raise ValueError("this model has costs, not probabilities")
        structure = _structure(model)
        if not self._theory or self._theory[0] != structure:
            self._theory = structure, Theory(model, budget)
        with localcontext(ARITHMETIC):
            return Belief(model, self._theory[1], self._compiler, Effort(budget, thorough))


def _structure(model: FaultModel) -> object:
    """All that its `Theory` depends on."""
    rules = [
        (rule.formula,) if isinstance(rule, UncertainRule) else rule
        for rule in model.rules
        if not isinstance(rule, Observation)
    ]
    return rules, [each.formula for each in model.hypotheses], model.choices


class Belief:
    """A model given its evidence. Answers follow the positions of its hypotheses."""

    def __init__(self, model: FaultModel, theory: Theory, compiler: Compiler, effort: Effort) -> None:
        self._model, self._theory, self._thorough = model, theory, effort.thorough
        self._worlds = Worlds(model, theory, effort.budget)
        try:
            self._evidence = Evidence(self._worlds, self._worlds.evidence, compiler, effort)
        except TooLarge:
            raise TooHard from None
        if not self._evidence.value:
            raise NoWorldFits
        self._lifts = self._evidence.lifts(effort.budget)

    def posteriors(self, budget: Budget) -> Posteriors:
        model, theory, evidence = self._model, self._theory, self._evidence
        priors = [float(each.weight) for each in model.hypotheses]
        arose = priors.copy()
        with localcontext(ARITHMETIC):
            for at, value, weights, lifts in self._relevant():
                arose[at] = min(1.0, float(weights[value] * lifts[value]))
            log_evidence = float(evidence.value.ln())
        entailed = arose.copy()
        others = self.probabilities([model.hypotheses[at].formula for at in theory.derivable], budget)
        for at, found in zip(theory.derivable, others, strict=True):
            entailed[at] = found.value
        queries = self.probabilities(model.queries, budget)
        weight = min(1.0, float(evidence.value))
        return Posteriors(
            True,
            weight,
            (weight, weight),
            log_evidence,
            tuple(priors),
            tuple(entailed),
            tuple(arose),
            tuple(queries),
        )

    def probabilities(self, formulas: Iterable[Formula], budget: Budget) -> list[Bounded]:
        """The share of the fitting worlds that entail each formula."""
        effort, found = Effort(budget, self._thorough), []
        with localcontext(ARITHMETIC):
            for formula in formulas:
                budget.check()
                found.append(self._probability(self._worlds.entails(formula, budget), effort))
        return found

    def explanation(self, positions: Iterable[int], budget: Budget) -> Bounded:
        """The share of the fitting worlds in which all these hypotheses arose."""
        with localcontext(ARITHMETIC):
            literal = self._worlds.circuit.all_of(map(self._worlds.arises, positions))
            return self._probability(literal, Effort(budget, self._thorough))

    def any_of(self, positions: Iterable[int], budget: Budget) -> Bounded:
        """The share of the fitting worlds in which at least one of these hypotheses arose."""
        with localcontext(ARITHMETIC):
            literal = self._worlds.circuit.any_of(map(self._worlds.arises, positions))
            return self._probability(literal, Effort(budget, self._thorough))

    def importance(self, budget: Budget) -> tuple[Importance, ...]:
        """Each measure compares the evidence if the hypothesis surely arose, and if it surely did not."""
        found = [Importance(0.0, 0.0, 1.0, 1.0)] * len(self._model.hypotheses)
        with localcontext(ARITHMETIC):
            for at, value, weights, lifts in paced(self._relevant(), budget):
                others, their_lifts = ([*each[:value], *each[value + 1 :]] for each in (weights, lifts))
                if not any(others):
                    others = [ONE] * len(others)
                without = dot(others, their_lifts) / sum(others) if len(others) > 1 else their_lifts[0]
                gain = lifts[value] - without
                birnbaum, criticality = gain * self._evidence.value, gain * weights[value]
                rrw = float(1 / without) if without else inf
                found[at] = Importance(float(birnbaum), float(criticality), float(lifts[value]), rrw)
        return tuple(found)

    def worlds(self, count: int, budget: Budget) -> Sample | None:
        """This many draws from the posterior, with equal ones merged. The same call gives the same worlds."""
        from pap_solver.inference.sampling import draw  # noqa: PLC0415

        with localcontext(ARITHMETIC):
            values = draw(self._worlds, self._evidence, count, budget)
        hypotheses = {
            at: values[self._worlds.arises_in(at)] == value
            for at, value, _, _ in self._relevant()
            if self._worlds.arises_in(at) in values
        }
        rules = {at: values[node] for node, at in self._worlds.rule_of.items() if node in values}
        columns = []
        for holds in (hypotheses, rules):
            members: list[list[int]] = [[] for _ in range(count)]
            for at, drawn in holds.items():
                for world in drawn.nonzero()[0].tolist():
                    members[world].append(at)
            columns.append(list(map(frozenset, members)))
        merged = Counter(zip(columns[0], columns[1], strict=True)).most_common()
        return Sample(
            [World(times / count, *world) for world, times in merged], frozenset(hypotheses), frozenset(rules)
        )

    def _relevant(self) -> list[tuple[int, int, Weights, Weights]]:
        """Each hypothesis that matters, the value at which it arises, and its choice's figures."""
        worlds, place_of = self._worlds, self._theory.place_of
        return [
            (at, place_of[at][1], worlds.weights[node], self._lifts[node])
            for first, node in worlds.choices.items()
            if node in self._lifts
            for at in place_of[first][0].hypotheses
        ]

    def _probability(self, literal: int, effort: Effort) -> Bounded:
        try:
            chance = min(1.0, float(self._evidence.probability(literal, effort)))
        except TooLarge:
            raise TooHard from None
        return Bounded(chance, chance, chance)

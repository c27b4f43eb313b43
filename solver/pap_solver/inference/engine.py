"""The way in: condition a model on its evidence, and then ask about it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal, localcontext
from math import inf, nextafter

from pap_solver.budget import Budget, paced
from pap_solver.fault_model import FaultModel, Observation, UncertainRule
from pap_solver.formula import Formula
from pap_solver.inference.compiler import Compiler, Effort
from pap_solver.inference.definitions import CausalTheory
from pap_solver.inference.evidence import Evidence
from pap_solver.inference.posteriors import Bounded, Importance, NoWorldFits, Posteriors, TooHard
from pap_solver.inference.weights import ARITHMETIC, ONE, ZERO, Interval, as_float, bounded, dot
from pap_solver.inference.worlds import Worlds
from pap_solver.scenarios import Scenarios


class Inference:
    """An inference remembers diagrams, so keep one across edits and cases. It serves one thread at a time."""

    def __init__(self) -> None:
        self._compiler = Compiler()
        self._theory: tuple[object, CausalTheory] | None = None
        self._last: Belief | None = None
        """Only the last belief is kept, since each is as large as its model and cases may be many."""

    def condition(self, model: FaultModel, budget: Budget, thorough: bool = False) -> "Belief":
        """Raises `NoWorldFits`, `TooHard` or `Interrupted`. Only a thorough answer depends on the clock."""
        if model.hypotheses and not model.has_probabilities:
            raise ValueError("this model has costs, not probabilities")
        if self._last and self._last.thorough >= thorough and self._last.model == model:
            return self._last
        self._last, structure = None, _structure(model)
        if not self._theory or self._theory[0] != structure:
            self._theory = structure, CausalTheory(model, budget)
        with _computing():
            self._last = Belief(model, self._theory[1], self._compiler, Effort(budget, thorough))
        return self._last


@contextmanager
def _computing() -> Iterator[None]:
    try:
        with localcontext(ARITHMETIC):
            yield
    except MemoryError:
        raise TooHard from None


def _structure(model: FaultModel) -> object:
    """All that its `CausalTheory` depends on."""
    rules = [
        (rule.formula,) if isinstance(rule, UncertainRule) else rule
        for rule in model.rules
        if not isinstance(rule, Observation)
    ]
    return rules, [each.formula for each in model.hypotheses], model.choices


class Belief:
    """A model given its evidence. Answers follow the positions of its hypotheses."""

    def __init__(self, model: FaultModel, theory: CausalTheory, compiler: Compiler, effort: Effort) -> None:
        self.model, self._theory, self.thorough = model, theory, effort.thorough
        self._worlds = Worlds(model, theory, effort.budget)
        self._evidence = Evidence(self._worlds, self._worlds.evidence, compiler, effort)
        if not self._evidence.chance.value:
            raise TooHard if self._evidence.chance.upper else NoWorldFits
        self._lifts = self._evidence.lifts(effort.budget)

    def posteriors(self, budget: Budget) -> Posteriors:
        model, derivable = self.model, self._theory.derivable
        priors = [each.weight.numerator / each.weight.denominator for each in model.hypotheses]
        arose, count = priors.copy(), self._evidence.count
        with _computing():
            for at, value, node in self._relevant():
                joint = list(map(Decimal.__mul__, self._worlds.weights[node], self._lifts[node]))
                arose[at] = as_float(joint.pop(value), sum(joint, ZERO))
                if count.estimates and count.is_estimated(node) and 0 < priors[at] < 1:
                    arose[at] = bounded(Interval(Decimal(arose[at]), ZERO, ONE)).value
            weight, lower, upper = self._evidence.chance
            weight = min(max(weight, lower), upper)
            log_evidence = float(weight.ln())
        asked = self.probabilities(
            [*(model.hypotheses[at].formula for at in derivable), *model.queries], budget
        )
        entailed = arose.copy()
        for at, found in zip(derivable, asked, strict=False):
            entailed[at] = found.value
        # Rounding to a float must not make unequal bounds look exact.
        most = float(upper) if lower == upper else nextafter(float(upper), 1)
        return Posteriors(
            exact=not count.estimates and all(each.exact for each in asked),
            evidence=min(1.0, float(weight)),
            evidence_bounds=(min(1.0, float(lower)), min(1.0, most)),
            log_evidence=log_evidence,
            priors=tuple(priors),
            hypotheses=tuple(entailed),
            arose=tuple(arose),
            queries=tuple(asked[len(derivable) :]),
        )

    def probabilities(self, formulas: Iterable[Formula], budget: Budget) -> list[Bounded]:
        """The share of the fitting worlds that entail each formula. Asking for many at once saves work."""
        return self._probabilities((self._worlds.entails(each, budget) for each in formulas), budget)

    def explanation(self, positions: Iterable[int], budget: Budget) -> Bounded:
        """The share of the fitting worlds in which all these hypotheses arose."""
        with _computing():
            literal = self._worlds.circuit.all_of(map(self._worlds.arises, positions))
        return self._probabilities([literal], budget)[0]

    def importance(self, budget: Budget) -> tuple[Importance, ...]:
        """Each measure compares the evidence if the hypothesis surely arose, and if it surely did not."""
        found = [Importance(0.0, 0.0, 1.0, 1.0)] * len(self.model.hypotheses)
        with _computing():
            for at, value, node in paced(self._relevant(), budget):
                weights, lifts = self._worlds.weights[node], self._lifts[node]
                others, their_lifts = ([*each[:value], *each[value + 1 :]] for each in (weights, lifts))
                if not any(others):
                    others = [ONE] * len(others)
                without = dot(others, their_lifts) / sum(others) if len(others) > 1 else their_lifts[0]
                gain = lifts[value] - without
                birnbaum, criticality = gain * self._evidence.chance.value, gain * weights[value]
                rrw = float(1 / without) if without else inf
                found[at] = Importance(float(birnbaum), float(criticality), float(lifts[value]), rrw)
        return tuple(found)

    def worlds(self, count: int, budget: Budget) -> Scenarios:
        """This many draws from the posterior, with equal ones merged. The same call gives the same worlds."""
        from pap_solver.inference.sampling import draw, merged  # noqa: PLC0415

        with _computing():
            values = draw(self._worlds, self._evidence, count, budget)
        hypotheses = {at: values[node] == value for at, value, node in self._relevant()}
        rules = {at: values[node] for node, at in self._worlds.rule_of.items() if node in values}
        return merged(hypotheses, rules, count)

    def _relevant(self) -> list[tuple[int, int, int]]:
        """Each hypothesis that the evidence depends on, the value at which it arises, and its choice."""
        place_of = self._theory.place_of
        return [
            (at, place_of[at][1], node)
            for first, node in self._worlds.choices.items()
            if node in self._lifts
            for at in place_of[first][0].hypotheses
        ]

    def _probabilities(self, literals: Iterable[int], budget: Budget) -> list[Bounded]:
        with _computing():
            asked = list(literals)
            return self._evidence.probabilities(asked, Effort(budget, self.thorough)) if asked else []

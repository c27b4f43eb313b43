"""What each check would show in each scenario.

A scenario is run in several trials that differ only in their noise, and all trials of all scenarios are
propagated at once. Every scenario meets the same noise, so a check that no fault moves tells exactly nothing.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pap_solver.budget import Budget, paced
from pap_solver.encoding import Cnf, Encoder
from pap_solver.fault_model import (
    Checkable,
    DoubtedManifestation,
    FaultModel,
    Modes,
    Observation,
    Rule,
    UncertainRule,
)
from pap_solver.formula import Formula, atoms_of, exactly, iff, is_literal
from pap_solver.sat import Sat
from pap_solver.scenarios import Scenarios
from pap_solver.troubleshooting.answering import Answering
from pap_solver.troubleshooting.noise import TRIALS, Noise
from pap_solver.troubleshooting.propagation import Propagator

_BIT_COUNTS = np.array([byte.bit_count() for byte in range(256)], np.uint8)


@dataclass(frozen=True)
class Outcomes:
    """For each check, the trials in which it shows yes, and no. In the others it may show either.

    Scenario s has the `trials` bits from s * `trials` on.
    """

    count: int
    trials: int
    possible: int
    yes: list[int]
    no: list[int]

    def varying(self) -> list[int]:
        """The positions of the checks that may differ between scenarios. The others do not."""
        but_last = (1 << max(self.count - 1, 0) * self.trials) - 1

        def varies(trials: int) -> bool:
            return trials not in (0, self.possible) and trials >> self.trials != trials & but_last

        return [
            at
            for at, (yes, no) in enumerate(zip(self.yes, self.no, strict=True))
            if varies(yes) or varies(no)
        ]

    def weights(self, scenarios: Scenarios) -> NDArray[np.float64]:
        """Those of the scenarios, shared out anew among the possible ones."""
        weights = np.array([each.weight for each in scenarios.members]) * (
            self._counts([self.possible])[0] > 0
        )
        return np.asarray(weights / (weights.sum() or 1))

    def chances(self, checks: Sequence[int]) -> NDArray[np.float64]:
        """The chance of yes, with a row for each of these checks and a column for each scenario."""
        yes, no = (self._shares([masks[each] for each in checks]) for masks in (self.yes, self.no))
        return (1 + yes - no) / 2

    def _shares(self, masks: Sequence[int]) -> NDArray[np.float64]:
        """For each set of trials, its share of each scenario's possible ones."""
        return self._counts(masks) / np.maximum(self._counts([self.possible]), 1)

    def _counts(self, masks: Sequence[int]) -> NDArray[np.float64]:
        size = (self.count * self.trials + 7) // 8
        rows = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
        if self.trials == 1:
            bits = np.unpackbits(rows.reshape(len(masks), size), 1, self.count, "little")
            return bits.astype(np.float64)
        # Multiplying adds up the eight bytes of a word in its top one.
        sums = (_BIT_COUNTS[rows].view(np.uint64) * np.uint64(0x0101010101010101)) >> np.uint64(56)
        return sums.reshape(len(masks), self.count).astype(np.float64)


class Simulator:
    """The rules and the checks as clauses. It serves any evidence that consists of literals."""

    def __init__(self, model: FaultModel, checks: Sequence[Checkable], budget: Budget) -> None:
        self._encoder = encoder = Encoder(budget)
        self._clauses: Cnf = []
        self._selectors: list[int] = []
        """That of each uncertain rule, in order."""
        modes: Cnf = []
        for rule in paced(_encoded_rules(model), budget):
            if isinstance(rule, Modes):
                modes += encoder.clauses(exactly(1, *rule.members))
            elif isinstance(rule, UncertainRule):
                self._selectors.append(self._guard(rule.formula))
            else:
                self._clauses += encoder.clauses(rule.formula if isinstance(rule, Observation) else rule)
        self._hypotheses = [
            encoder.literal(each.formula) or self._guard(each.formula) for each in model.hypotheses
        ]
        self._is_horn = all(sum(literal > 0 for literal in clause) < 2 for clause in self._clauses)
        self._clauses += modes
        self._rules = Propagator(self._clauses)
        self._checks = [encoder.literal(each.formula) or 0 for each in checks]
        definitions: Cnf = []
        for position, check in enumerate(checks):
            if not self._checks[position]:
                # No model can hold an atom with a line break in its name.
                self._checks[position] = encoder.variable(name := f"\ncheck {position}")
                definitions += encoder.clauses(iff(name, check.formula))
        self._compound_checks = Propagator(definitions) if definitions else None
        watched = {atom for each in checks for atom in atoms_of(each.formula)}
        self._watched = sorted(map(encoder.variable, watched))
        assumed = {each.formula for each in model.hypotheses if isinstance(each.formula, str)}
        self._false_unless_given = set(map(encoder.variable, watched & (Answering(model).effects | assumed)))
        self._noise = Noise(model, self._hypotheses, self._selectors)

    @staticmethod
    def basis(model: FaultModel, checks: Sequence[Checkable]) -> object:
        """All that the clauses are made from."""
        return _encoded_rules(model), model.hypotheses, tuple(checks)

    def run(self, model: FaultModel, scenarios: Scenarios, budget: Budget) -> Outcomes:
        """The model's sure evidence holds in every trial. A trial that contradicts it is not possible."""
        members = scenarios.members
        uncertain = [at for at, rule in enumerate(model.rules) if isinstance(rule, UncertainRule)]
        selectors = dict(zip(uncertain, self._selectors, strict=True))
        noise = self._noise.left_open(
            scenarios.settled_hypotheses, map(selectors.get, scenarios.settled_rules)
        )
        trials = TRIALS if noise else 1
        everywhere, block = (1 << len(members) * trials) - 1, (1 << trials) - 1
        arisen: defaultdict[int, int] = defaultdict(int)
        for row, scenario in enumerate(members):
            for position in scenario.hypotheses:
                arisen[self._hypotheses[position]] |= block << row * trials
            for position in scenario.rules:
                arisen[selectors[position]] |= block << row * trials
        for literal in self._facts(model):
            arisen[literal] = everywhere
        given = self._noise.completed(arisen, noise, everywhere, everywhere // block)
        holds, conflicts = self._rules.run(given, everywhere, budget)
        # In the paper's kind of model an explanation need not be consistent with the absence of the rest.
        if not model.names_every_fault and (lost := _whole_scenarios(conflicts, len(members), trials)):
            given = {key: worlds & ~lost | arisen.get(key, 0) for key, worlds in given.items()}
            holds, conflicts = self._rules.run(given, everywhere, budget)
        if proved := self._proved(given, holds, everywhere & ~conflicts, len(members), trials, budget):
            given = {key: holds.get(key, 0) | proved.get(key, 0) for key in (*holds, *proved)}
            holds, conflicts = self._rules.run(given, everywhere, budget)
        possible = everywhere & ~conflicts
        holds.update((-each, possible & ~holds.get(each, 0)) for each in self._false_unless_given)
        return Outcomes(len(members), trials, possible, *self._read(holds, possible, budget))

    def denials(self, model: FaultModel, scenarios: Scenarios, budget: Budget) -> list[int]:
        """For each check, a bit for each scenario that denies it whatever else may have arisen too."""
        everywhere = (1 << len(scenarios.members)) - 1
        given = dict.fromkeys(self._facts(model), everywhere)
        for row, scenario in enumerate(scenarios.members):
            for literal in map(self._hypotheses.__getitem__, scenario.hypotheses):
                given[literal] = given.get(literal, 0) | 1 << row
        return self._read(self._rules.run(given, everywhere, budget)[0], everywhere, budget)[1]

    def _guard(self, formula: Formula) -> int:
        selector, clauses = self._encoder.guarded(formula)
        self._clauses += clauses
        return selector

    def _facts(self, model: FaultModel) -> Iterable[int]:
        observed = (each.formula for each in model.observations if each.confidence is None)
        manifest = (each for each in model.manifestations if not isinstance(each, DoubtedManifestation))
        for fact in filter(is_literal, (*observed, *manifest)):
            if variable := self._encoder.atoms.get(atoms_of(fact)[0]):
                yield variable if isinstance(fact, str) else -variable

    def _proved(
        self,
        given: dict[int, int],
        holds: dict[int, int],
        possible: int,
        count: int,
        trials: int,
        budget: Budget,
    ) -> dict[int, int]:
        """What only reasoning by cases shows of the checks, from what all trials of a scenario share."""
        watched = [each for each in self._watched if not (self._is_horn and each in self._false_unless_given)]
        undecided = {each: possible & ~holds.get(each, 0) & ~holds.get(-each, 0) for each in watched}
        undecided = {variable: worlds for variable, worlds in undecided.items() if worlds}
        proved: defaultdict[int, int] = defaultdict(int)
        if not undecided:
            return proved
        with Sat() as sat:
            sat.add_all([*self._clauses, (self._encoder.top, -self._encoder.top)], budget)
            for row in range(count):
                block = ((1 << trials) - 1) << row * trials
                if variables := [variable for variable, worlds in undecided.items() if worlds & block]:
                    assumptions = [literal for literal, worlds in given.items() if worlds & block == block]
                    for literal in _backbone(sat, assumptions, variables, budget):
                        proved[literal] |= block
        return proved

    def _read(self, holds: dict[int, int], worlds: int, budget: Budget) -> tuple[list[int], list[int]]:
        """Those of the worlds in which each check holds, and those in which it does not."""
        values = {
            sign * each: holds.get(sign * each, 0) & worlds for each in self._watched for sign in (1, -1)
        }
        if self._compound_checks:
            values = self._compound_checks.run(values, worlds, budget)[0]
        return [values.get(each, 0) for each in self._checks], [values.get(-each, 0) for each in self._checks]


def _encoded_rules(model: FaultModel) -> list[Rule]:
    return [
        rule
        for rule in model.rules
        if not isinstance(rule, Observation) or (rule.confidence is None and not is_literal(rule.formula))
    ]


def _whole_scenarios(worlds: int, count: int, trials: int) -> int:
    """The trials of those scenarios that have all their trials among these."""
    blocks = (((1 << trials) - 1) << row * trials for row in range(count if worlds else 0))
    return sum(block for block in blocks if worlds & block == block)


def _backbone(sat: Sat, assumptions: list[int], variables: list[int], budget: Budget) -> list[int]:
    """The literals over these variables that the assumptions entail. If those conflict, that is all."""
    if not sat.solve(assumptions, budget):
        return [variables[0], -variables[0]]
    model, entailed = sat.model(), []
    candidates = [model[variable - 1] for variable in variables]
    while candidates:
        sat.prefer([-literal for literal in candidates])
        if sat.solve([*assumptions, -(literal := candidates.pop())], budget):
            model = sat.model()
            candidates = [each for each in candidates if model[abs(each) - 1] == each]
        else:
            entailed.append(literal)
    return entailed

"""What each check would show in each scenario.

A scenario is run in several trials that differ only in their noise, and all trials of all scenarios are
propagated at once. Every scenario meets the same noise, so a check that no fault moves tells exactly nothing.
"""

from collections import defaultdict
from collections.abc import Sequence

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
from pap_solver.scenarios import Scenario, Scenarios
from pap_solver.troubleshooting.answering import Answering
from pap_solver.troubleshooting.noise import TRIALS, Noise
from pap_solver.troubleshooting.outcomes import Outcomes
from pap_solver.troubleshooting.propagation import Propagator


class Simulator:
    """The rules and the checks as clauses. One simulator serves any evidence that consists of literals."""

    def __init__(self, model: FaultModel, checks: Sequence[Checkable], budget: Budget) -> None:
        self._encoder = encoder = Encoder(budget)
        self._clauses: Cnf = []
        self._selectors: list[int] = []
        """The literal that puts each uncertain rule in force, in the rules' order."""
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
        everywhere, first = (1 << len(members) * trials) - 1, (1 << trials) - 1
        blocks = [first << row * trials for row in range(len(members))]
        arisen = self._arisen(model, members, blocks, selectors)
        given = self._noise.completed(arisen, noise, everywhere, everywhere // first)
        holds, conflicts = self._rules.run(given, everywhere, budget)
        # In the paper's kind of model an explanation need not be consistent with the absence of the rest.
        if not model.names_every_fault and (lost := sum(each for each in blocks if conflicts & each == each)):
            given = {key: worlds & ~lost | arisen.get(key, 0) for key, worlds in given.items()}
            holds, conflicts = self._rules.run(given, everywhere, budget)
        if proved := self._proved(given, holds, everywhere & ~conflicts, blocks, budget):
            given = {key: holds.get(key, 0) | proved.get(key, 0) for key in (*holds, *proved)}
            holds, conflicts = self._rules.run(given, everywhere, budget)
        possible = everywhere & ~conflicts
        holds.update((-each, possible & ~holds.get(each, 0)) for each in self._false_unless_given)
        return Outcomes(members, trials, possible, *self._read(holds, possible, budget))

    def denials(self, model: FaultModel, scenarios: Scenarios, budget: Budget) -> list[int]:
        """For each check, a bit for each scenario that denies it whatever else may have arisen too."""
        members, everywhere = scenarios.members, (1 << len(scenarios.members)) - 1
        given = self._arisen(model, members, [1 << row for row in range(len(members))], {})
        return self._read(self._rules.run(given, everywhere, budget)[0], everywhere, budget)[1]

    def _guard(self, formula: Formula) -> int:
        selector, clauses = self._encoder.guarded(formula)
        self._clauses += clauses
        return selector

    def _arisen(
        self, model: FaultModel, members: Sequence[Scenario], blocks: Sequence[int], selectors: dict[int, int]
    ) -> dict[int, int]:
        """The trials in which the scenarios or the evidence give each literal. Each scenario has a block."""
        arisen: defaultdict[int, int] = defaultdict(int)
        for scenario, block in zip(members, blocks, strict=True):
            for position in scenario.hypotheses:
                arisen[self._hypotheses[position]] |= block
            for position in scenario.rules:
                arisen[selectors[position]] |= block
        observed = (each.formula for each in model.observations if each.confidence is None)
        manifest = (each for each in model.manifestations if not isinstance(each, DoubtedManifestation))
        everywhere = sum(blocks)
        for fact in filter(is_literal, (*observed, *manifest)):
            if variable := self._encoder.atoms.get(atoms_of(fact)[0]):
                arisen[variable if isinstance(fact, str) else -variable] = everywhere
        return arisen

    def _proved(
        self, given: dict[int, int], holds: dict[int, int], possible: int, blocks: list[int], budget: Budget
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
            for block in blocks:
                if variables := [variable for variable, worlds in undecided.items() if worlds & block]:
                    assumptions = [literal for literal, worlds in given.items() if worlds & block == block]
                    for literal in _backbone(sat, assumptions, variables, budget):
                        proved[literal] |= block
        return proved

    def _read(self, holds: dict[int, int], worlds: int, budget: Budget) -> tuple[list[int], list[int]]:
        """For each check, the worlds among these in which it holds, and the worlds in which it does not."""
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

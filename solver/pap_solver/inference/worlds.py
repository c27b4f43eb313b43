"""A fault model as a circuit over its choices: which worlds fit the evidence, and which entail a formula.

An atom is true where a clause makes it so, false where one makes it false, and elsewhere a free atom.
So the values of the free atoms give exactly the models of a world's rules.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, product, starmap

from pap_solver import formula as formulas
from pap_solver.budget import Budget, Interrupted, paced
from pap_solver.fault_model import DoubtedManifestation, FaultModel, Probability, UncertainRule
from pap_solver.formula import Formula, not_
from pap_solver.inference.circuit import AND, FALSE, TRUE, Circuit
from pap_solver.inference.definitions import CausalClause, CausalTheory, clauses_of, strongly_connected
from pap_solver.inference.quantification import satisfiable, sharing_free_atoms
from pap_solver.inference.weights import Weights, normalised

# A cycle that would take more premises than this to unroll is quantified instead.
_MOST_UNROLLED = 100_000
_MOST_PAIRS = 1000


class Worlds:
    """The chance that all the conjuncts of its `evidence` hold is the weight of the fitting worlds."""

    def __init__(self, model: FaultModel, theory: CausalTheory, budget: Budget) -> None:
        self.circuit = Circuit()
        self.weights: dict[int, Weights] = {}
        """The chance of each value, for each choice's node."""
        self.choices: dict[int, int] = {}
        """The node of each choice that is in the circuit, by the position of its first hypothesis."""
        self._rules: dict[int, int] = {}
        """The node of each uncertain rule that is in the circuit, by its place among the uncertain rules."""
        self.rule_of: dict[int, int] = {}
        """The position among all rules that each of those nodes stands for."""
        self._uncertain = [
            (at, rule) for at, rule in enumerate(model.rules) if isinstance(rule, UncertainRule)
        ]
        self._model, self._theory, self._budget = model, theory, budget
        self._values: dict[str, int] = {}
        self._constraints: list[int] = []
        self._clauses = theory.clauses
        self._state_rules()
        self.evidence = satisfiable(self.circuit, self._constraints, budget)
        self._consistency = set(self.evidence)
        self._index: tuple[int, list[list[int]], dict[int, int]] = (0, [], {})
        for each in paced(model.manifestations, budget):
            if isinstance(each, DoubtedManifestation):
                self.evidence.append(self._report(self.entails(each.formula, budget), each.confidence))
            else:
                self.evidence.append(self.entails(each, budget))
        for seen in model.observations:
            if seen.confidence is not None:
                agrees = self.entails(not_(seen.formula), budget) ^ 1
                self.evidence.append(self._report(agrees, seen.confidence))

    def arises(self, hypothesis: int) -> int:
        choice, value = self._theory.place_of[hypothesis]
        if (node := self.choices.get(choice.hypotheses[0])) is None:
            chances = [self._model.hypotheses[at].weight for at in choice.hypotheses]
            node = self.choices[choice.hypotheses[0]] = self._choice(
                normalised(chances, choice.is_exhaustive)
            )
        return self.circuit.among(2 * node, 1 << value)

    def entails(self, formula: Formula, budget: Budget) -> int:
        """A closed literal that, among consistent worlds, is true in those that entail the formula."""
        self._budget, circuit = budget, self.circuit
        budget.check()
        goal = self._literal(formula)
        if not circuit.signs(goal):
            return goal
        if self._index[0] != len(self._constraints):
            conjuncts = list(filter(circuit.signs, circuit.conjuncts(self._constraints)))
            self._index = len(self._constraints), *sharing_free_atoms(circuit, conjuncts)
        _, groups, group_of = self._index
        near = sorted({group_of[node] for node in circuit.cone([goal], circuit.signs) if node in group_of})
        counterexample = satisfiable(circuit, chain([goal ^ 1], *(groups[at] for at in near)), budget)
        return circuit.all_of(each for each in counterexample if each not in self._consistency) ^ 1

    def _state_rules(self) -> None:
        theory, circuit = self._theory, self.circuit
        sure = [each.formula for each in self._model.observations if each.confidence is None]
        observed = [clause for each in sure for clause in clauses_of(each, theory.chosen)]
        facts = [*theory.facts, *(clause for clause in observed if clause.is_fact)]
        for atom, value, _, _ in facts:
            self._values[str(atom)] = TRUE if value == formulas.TRUE else FALSE
        constraints = [*facts, *theory.clauses[None], *(each for each in observed if not each.is_fact)]
        constraints += [clause for atom in self._values for clause in self._clauses.get(atom, ())]
        for clause in paced(constraints, self._budget):
            self._require(clause)
        for atom in theory.constrained:
            self._literal(atom)
        for formula, at in theory.ties:
            self._constraints.append(circuit.same(self._literal(formula), self.arises(at)))

    def _report(self, agrees: int, confidence: Probability) -> int:
        """A literal, monotone in `agrees`, that has chance c where the report agrees and else 1 - c."""
        kept, excused = (
            2 * self._choice(normalised([each]))
            for each in (confidence, Fraction(1 - confidence) / confidence)
        )
        return self.circuit.all_of([kept, self.circuit.any_of([agrees, excused])])

    def _choice(self, weights: Weights) -> int:
        node = self.circuit.choice(len(weights)) >> 1
        self.weights[node] = weights
        return node

    def _require(self, clause: CausalClause) -> None:
        if (value := self._literal(clause.value)) <= FALSE and clause.atom:
            holds = self._literal(clause.atom) ^ value
        else:
            holds = self._literal(clause.conclusion)
        if holds != TRUE:
            broken = self.circuit.all_of([*self._premises(clause), holds ^ 1])
            self._constraints.append(broken ^ 1)

    def _premises(self, clause: CausalClause) -> list[int]:
        premises = [self._literal(each) for each in clause.premises]
        if clause.source:
            column, at = clause.source
            premises.append(self.arises(at) if column == "hypothesis" else self._holds(at))
        return premises

    def _holds(self, number: int) -> int:
        if number not in self._rules:
            position, rule = self._uncertain[number]
            self._rules[number] = self._choice(normalised([rule.probability]))
            self.rule_of[self._rules[number]] = position
        return 2 * self._rules[number]

    def _literal(self, formula: Formula) -> int:
        circuit = self.circuit
        if isinstance(formula, str):
            if formula not in self._values:
                self._define_from(formula)
            return self._values[formula]
        op, args, bound = formula
        inputs = [self._literal(each) for each in args]
        match op:
            case "not":
                return inputs[0] ^ 1
            case "and":
                return circuit.all_of(inputs)
            case "or":
                return circuit.any_of(inputs)
            case "xor":
                return circuit.odd(inputs)
            case "implies":
                return circuit.all_of([*inputs[:-1], inputs[-1] ^ 1]) ^ 1
            case "iff":
                return circuit.odd(each ^ 1 for each in inputs) ^ 1
            case "atleast":
                return circuit.at_least(bound, inputs)
        at_most = circuit.at_least(bound + 1, inputs) ^ 1
        return at_most if op == "atmost" else circuit.all_of([at_most, circuit.at_least(bound, inputs)])

    def _define_from(self, start: str) -> None:
        """Give a value to the atom, after all that it depends on."""
        values, chosen = self._values, self._theory.chosen
        if start in chosen:
            values[start] = self.circuit.any_of(map(self.arises, chosen[start]))
            return
        needs: dict[str, list[str]] = {}

        def successors(atom: str) -> list[str]:
            used = chain.from_iterable(clause.atoms() for clause in self._clauses.get(atom, ()))
            needs[atom] = [each for each in used if each not in chosen and each not in values]
            return needs[atom]

        for count, atoms in enumerate(strongly_connected(start, successors)):
            if count % 1000 == 999:
                self._budget.check()
            if len(atoms) == 1 and atoms[0] not in needs[atoms[0]]:
                values[atoms[0]] = self._value(self._clauses.get(atoms[0], ()))
            else:
                self._define_cycle(atoms, needs)

    def _value(self, clauses: Sequence[CausalClause]) -> int:
        """The literal of the atom that these clauses define."""
        if len(clauses) == 1 and not (clauses[0].premises or clauses[0].source):
            return self._literal(clauses[0].value)
        circuit = self.circuit
        applies, raises, lowers = [], [], []
        for clause in clauses:
            applies.append(guard := circuit.all_of(self._premises(clause)))
            if (value := self._literal(clause.value)) != FALSE:
                raises.append((guard, value))
            if value != TRUE:
                lowers.append((guard, value ^ 1))
        is_true = circuit.any_of(map(circuit.all_of, raises))
        if not lowers:
            return circuit.any_of([is_true, circuit.free()])
        is_false = circuit.any_of(map(circuit.all_of, lowers))
        is_few = len(raises) * len(lowers) <= _MOST_PAIRS
        if not (is_few and all(starmap(self._exclude, product(raises, lowers)))):
            self._constraints.append(circuit.all_of([is_true, is_false]) ^ 1)
        # Nothing is left free if some clause always applies, as for a sensor with a rule for each mode.
        if circuit.any_of(applies) == TRUE:
            return is_true
        unsettled = circuit.all_of([*(guard ^ 1 for guard, _ in lowers), circuit.free()])
        return circuit.any_of([is_true, unsettled])

    def _exclude(self, one: tuple[int, int], other: tuple[int, int]) -> bool:
        """Whether two clauses, each a guard and a value, plainly never hold together."""
        if one[1] == other[1] ^ 1:
            return True
        gates = [(each, self.circuit.gates[each >> 1]) for each in (one[0], other[0])]
        premises = (gate.inputs if gate.kind is AND and not each & 1 else (each,) for each, gate in gates)
        return self.circuit.all_of(chain(*premises)) == FALSE

    def _define_cycle(self, atoms: list[str], needs: dict[str, list[str]]) -> None:
        values, circuit, clauses = self._values, self.circuit, self._clauses
        position = {atom: at for at, atom in enumerate(atoms)}
        feedback = {
            used: None for atom in atoms for used in needs[atom] if position.get(used, -1) >= position[atom]
        }
        own = [clause for atom in atoms for clause in clauses[atom]]
        size = (len(feedback) + 1) * sum(len(needs[atom]) for atom in atoms)
        if size <= _MOST_UNROLLED and all(
            each.value == formulas.TRUE and each.is_horn(position.__contains__) for each in own
        ):
            # Each round settles one more of the feedback atoms for good, until the least fixed point.
            free = {atom: circuit.free() for atom in atoms}
            values.update(dict.fromkeys(feedback, FALSE))
            for _ in range(len(feedback) + 1):
                self._check_amid(atoms)
                for atom in atoms:
                    causes = [circuit.all_of(self._premises(each)) for each in clauses[atom]]
                    values[atom] = circuit.any_of([*causes, free[atom]])
            return
        values.update({atom: circuit.free() for atom in feedback})
        for atom in atoms:
            if atom not in feedback:
                values[atom] = self._value(clauses[atom])
        for atom in feedback:
            for clause in clauses[atom]:
                self._require(clause)

    def _check_amid(self, cycle: list[str]) -> None:
        """A belief outlives an interrupted question, so a cycle that is only partly unrolled is forgotten."""
        try:
            self._budget.check()
        except Interrupted:
            for atom in cycle:
                self._values.pop(atom, None)
            raise

"""Proofs that hypotheses give manifestations, in steps that a person can follow."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from pap_solver.blame.mus import find_mus
from pap_solver.blame.theory import Theory
from pap_solver.budget import Budget, Interrupted
from pap_solver.fault_model import FaultModel, Observation, UncertainRule
from pap_solver.formula import TRUE, Formula, and_, atoms_of, is_literal, not_
from pap_solver.insight.propagation import Antecedent, Propagation
from pap_solver.insight.values import forced_values
from pap_solver.lowering import Lowering, as_reported
from pap_solver.problem import Problem

# The usual argument by cases takes this many statements: a disjunction, and a rule for each of its cases.
_FIRST_NEIGHBOURHOOD = 4


@dataclass(frozen=True)
class DerivationStep:
    """A hypothesis assumed, or what follows from rules and the earlier steps at the positions in `uses`.

    Several rules mean reasoning by cases, and then no rule and no earlier step can be left out.
    """

    conclusion: Formula
    rules: tuple[int, ...] = ()
    uses: tuple[int, ...] = ()
    hypothesis: int | None = None


def derive(
    problem: Problem, chosen: Sequence[int], goals: Sequence[Formula], budget: Budget
) -> list[DerivationStep]:
    """Steps that conclude each goal, from hypotheses that explain them. No conclusion is drawn twice."""
    assumed = {problem.hypotheses[index].formula: index for index in chosen}
    # Rules are keyed by position, and hypotheses by its complement, which is negative.
    statements = {~index: formula for formula, index in assumed.items()} | dict(enumerate(problem.rules))
    with Theory() as theory:
        prover = _Prover(statements, theory, budget)
        if not all(goal in assumed or prover.reaches(goal) for goal in goals):
            if (core := prover.needed(problem.rules, [*assumed, not_(and_(*goals))])) is None:
                raise ValueError("the hypotheses do not entail the goals")
            needed = {key: statements[key] for key in (*(~index for index in assumed.values()), *core)}
            theory.update(list(needed.values()), budget)
            prover = _Prover(needed, theory, budget)
            prover.reason_by_cases([goal for goal in goals if goal not in assumed])

    steps: list[DerivationStep] = []
    positions: dict[Formula, int] = {}
    pending: list[tuple[Formula, Antecedent | None]] = [(goal, None) for goal in reversed(goals)]
    while pending:
        budget.check()
        formula, reason = pending.pop()
        if formula in positions:
            continue
        if formula in assumed:
            step = DerivationStep(formula, hypothesis=assumed[formula])
        else:
            is_expanded, reason = reason is not None, reason or prover.reason(formula)
            premises = [*(statements[key] for key in reason.statements if key < 0), *reason.literals]
            if not is_expanded:
                pending += [(formula, reason), *((premise, None) for premise in reversed(premises))]
                continue
            rules = tuple(key for key in reason.statements if key >= 0)
            step = DerivationStep(formula, rules, tuple(sorted({positions[premise] for premise in premises})))
        positions[formula] = len(steps)
        steps.append(step)
    return steps


def as_assumed(model: FaultModel, lowering: Lowering, chosen: Sequence[int]) -> Problem:
    """The problem as this explanation has it, with no hidden atom, and with every position kept.

    The uncertain rules that it relies on are plain. Other uncertain rules and doubted observations, which
    entail nothing, are true, and so are the manifestations that it dismisses.
    """
    problem = lowering.problem
    if not problem.hidden:
        return problem
    caveats, rules = lowering.caveats(chosen), list(problem.rules)
    relied_on, dismissed = set(caveats.relies_on), set(caveats.dismissed_manifestations)
    for at, rule in enumerate(model.rules):
        if isinstance(rule, UncertainRule) or (isinstance(rule, Observation) and rule.confidence is not None):
            rules[at] = rule.formula if at in relied_on else TRUE
    goals = (TRUE if at in dismissed else as_reported(each) for at, each in enumerate(problem.manifestations))
    return Problem(tuple(rules), problem.hypotheses[: -problem.hidden], tuple(goals))


class _Prover:
    """Propagation, helped over each gap by the smallest argument by cases that lies near it."""

    def __init__(self, statements: Mapping[int, Formula], theory: Theory, budget: Budget) -> None:
        self._statements, self._theory, self._budget = statements, theory, budget
        self._propagation = Propagation(statements, theory, budget)
        self._compounds: dict[Formula, Antecedent] = {}
        self._mentions: defaultdict[str, list[int]] = defaultdict(list)

    def reaches(self, goal: Formula) -> bool:
        """Whether the literals found so far settle the goal."""
        if isinstance(goal, str) or is_literal(goal):
            return self._propagation.known(atoms_of(goal)[0]) == goal
        if goal.op == "and" and all(map(is_literal, goal.args)):
            # Shrinking would take a SAT call for each literal, only to keep them all.
            if all(map(self.reaches, goal.args)):
                self._compounds[goal] = Antecedent((), goal.args)
        elif goal not in self._compounds and (reason := self._argument(goal, [])):
            self._compounds[goal] = reason
        return goal in self._compounds

    def reason(self, formula: Formula) -> Antecedent:
        return self._compounds.get(formula) or self._propagation.reason(formula)

    def needed(self, formulas: Sequence[Formula], given: Sequence[Formula]) -> tuple[int, ...] | None:
        """The positions of a minimal set of the formulas that conflicts with the given ones, if any does."""
        groups, hard = (self._theory.clauses_of(each, self._budget) for each in (formulas, given))
        core = find_mus(groups, list(chain(*hard)), self._budget)
        if core and not core.minimal:
            raise Interrupted
        return core and core.members

    def reason_by_cases(self, goals: Sequence[Formula]) -> None:
        """Reach every goal, with the statements as the theory's rules.

        Literals far from the goals come first, so that propagation does the most.
        """
        for key, formula in self._statements.items():
            for atom in atoms_of(formula):
                self._mentions[atom].append(key)
        values = forced_values(self._theory, (), self._budget)
        nearest_first = [
            *atoms_of(and_(*goals)),
            *(atom for key in self._around(and_(*goals)) for atom in atoms_of(self._statements[key])),
        ]
        for atom in reversed(dict.fromkeys(nearest_first)):
            if atom in values and self._propagation.known(atom) is None:
                literal = atom if values[atom] else not_(atom)
                self._propagation.learn(literal, self._nearest_argument(literal))
        for goal in goals:
            if not self.reaches(goal):
                self._compounds[goal] = self._nearest_argument(goal)

    def _around(self, formula: Formula) -> Iterator[int]:
        """The statements that atoms of unknown value link to the formula, nearest first."""
        atoms = list(dict.fromkeys(atoms_of(formula)))
        seen_atoms, seen_keys = set(atoms), set()
        for atom in atoms:
            if self._propagation.known(atom) is not None:
                continue
            for key in self._mentions[atom]:
                if key not in seen_keys:
                    self._budget.check()
                    seen_keys.add(key)
                    yield key
                    linked = atoms_of(self._statements[key])
                    atoms += [other for other in linked if other not in seen_atoms]
                    seen_atoms.update(linked)

    def _nearest_argument(self, goal: Formula) -> Antecedent:
        """Widening the search by doubling keeps its cost in step with the argument, not with the model."""
        around = self._around(goal)
        keys = list(islice(around, _FIRST_NEIGHBOURHOOD))
        while (reason := self._argument(goal, keys)) is None:
            further = list(islice(around, len(keys)))
            assert further, "the goal is entailed, and only linked statements can bear on it"
            keys += further
        return reason

    def _argument(self, goal: Formula, keys: Sequence[int]) -> Antecedent | None:
        """A minimal set of these statements and of known literals that entails the goal."""
        formulas = [self._statements[key] for key in keys]
        known = map(self._propagation.known, dict.fromkeys(atoms_of(and_(goal, *formulas))))
        literals = [literal for literal in known if literal is not None]
        needed = self.needed(formulas, [not_(goal), *literals])
        if needed is None:
            return None
        used = self.needed(literals, [not_(goal), *(formulas[index] for index in needed)])
        return Antecedent(
            tuple(sorted(keys[index] for index in needed)), tuple(literals[index] for index in used or ())
        )

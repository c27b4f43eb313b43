"""Which of many formulas a theory refutes, with bounded effort, and with reuse across edits."""

from collections.abc import Callable, Iterator, Sequence, Sized
from itertools import chain, compress, count, filterfalse, repeat
from typing import NamedTuple

from pap_solver.alignment import align
from pap_solver.blame.theory import Theory
from pap_solver.budget import Budget, paced
from pap_solver.formula import Formula, evaluate

# Effort is counted, never timed, so that a model gets the same answers on every machine.

# A hypothesis that takes this many conflicts to decide is no slip that a warning would help with.
_CONFLICTS_PER_CALL = 1000
# After a few such calls the theory itself is hard, and the rest would fare no better.
_MOST_UNDECIDED_CALLS = 3
# Each call visits the whole theory. This many visits take about a second.
_CLAUSE_VISITS = 4_000_000
# Most models need a call for each mode of a component, however large they are.
_FEWEST_CALLS = 16
# A refutation counts once more for each so many rules, or a long chain would take quadratic time.
_RULES_PER_REFUTATION = 20
# Past these, checking the witnesses against an edit takes longer than finding new ones.
_MOST_WITNESSES = 2000
_MOST_RULES_TO_RECHECK = 50


class _Witness(NamedTuple):
    """A model of the theory, and the formulas that it is known to satisfy."""

    variables: dict[str, int]
    values: bytes
    satisfied: list[Formula]
    value_of_others: bool = False

    def is_true(self, atom: str) -> bool:
        variable = self.variables.get(atom, 0)
        return bool(self.values[variable - 1]) if 0 < variable <= len(self.values) else self.value_of_others

    def satisfies(self, formula: Formula) -> bool:
        return evaluate(formula, self.is_true)


class Prober:
    """Keeps each answer until an edit undoes its proof: a witness that fails a rule, or a lost rule."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._rules: Sequence[Formula] = ()
        self._witnesses: list[_Witness] = []
        # The values that every atom can take at once. Both suit a table of causes, which then needs no SAT.
        self._uniform_values = [True, False]
        self._possible: set[Formula] = set()
        self._refuted: dict[Formula, tuple[Formula, ...]] = {}

    def refuted(
        self, rules: Sequence[Formula], groups: Sequence[Sequence[Formula]], most: int, budget: Budget
    ) -> dict[Formula, list[int]]:
        """Formulas that these consistent rules refute, each with the positions of minimal rules that do.

        The search in each group ends at about `most`, or when its effort is spent. A group is quickest
        where its formulas tend to hold together.
        """
        self._follow(rules, budget)
        for formulas in groups:
            if unknown := [f for f in formulas if f not in self._possible and f not in self._refuted]:
                self._forget_all_but(set(chain(*groups)))
                if unknown := self._without_uniform_witness(unknown, budget):
                    self._theory.update(rules, budget)
                    room = most - sum(_room_for(self._refuted[f]) for f in formulas if f in self._refuted)
                    self._probe(list(dict.fromkeys(unknown)), room, budget)
        used = {rule for refuting in self._refuted.values() for rule in refuting}
        found = list(compress(count(), map(used.__contains__, rules))) if used else []
        positions = {rules[position]: position for position in reversed(found)}
        return {formula: sorted(map(positions.__getitem__, by)) for formula, by in self._refuted.items()}

    def _follow(self, rules: Sequence[Formula], budget: Budget) -> None:
        if rules is self._rules and len(self._witnesses) <= _MOST_WITNESSES:
            return
        _, added, removed = align(self._rules, list(self._rules), rules, lambda rule: rule, budget)
        self._uniform_values = [
            value for value in self._uniform_values if all(_hold_uniformly(added, value, budget))
        ]
        self._rules = rules
        if len(added) > _MOST_RULES_TO_RECHECK or len(self._witnesses) > _MOST_WITNESSES:
            self._witnesses, self._possible = [], set()
        self._keep(lambda witness: all(map(witness.satisfies, added)))
        gone = set(removed)
        self._refuted = {formula: by for formula, by in self._refuted.items() if gone.isdisjoint(by)}

    def _without_uniform_witness(self, formulas: list[Formula], budget: Budget) -> list[Formula]:
        for value in self._uniform_values:
            if satisfied := list(compress(formulas, _hold_uniformly(formulas, value, budget))):
                self._witnesses.append(_Witness({}, b"", satisfied, value))
                self._possible.update(satisfied)
                formulas = list(filterfalse(self._possible.__contains__, formulas))
        return formulas

    def _forget_all_but(self, formulas: set[Formula]) -> None:
        self._keep(lambda witness: not formulas.isdisjoint(witness.satisfied))
        self._refuted = {formula: by for formula, by in self._refuted.items() if formula in formulas}

    def _keep(self, is_wanted: Callable[[_Witness], bool]) -> None:
        witnesses, self._witnesses = self._witnesses, []
        for witness in witnesses:
            if is_wanted(witness):
                self._witnesses.append(witness)
            else:
                self._possible.difference_update(witness.satisfied)

    def _probe(self, formulas: list[Formula], room: int, budget: Budget) -> None:
        theory = self._theory
        unknown = dict(zip(formulas, theory.relax_all(formulas, budget), strict=True))
        undecided = 0
        for _ in range(max(_FEWEST_CALLS, _CLAUSE_VISITS // theory.size)):
            if not unknown or room <= 0 or undecided == _MOST_UNDECIDED_CALLS:
                return
            formula, relaxed = next(iter(unknown.items()))
            theory.favour(unknown.values())
            answer = theory.sat.attempt([relaxed.literal], budget, _CONFLICTS_PER_CALL)
            if answer:
                model = theory.sat.model()
                true = set(model)
                satisfied = [other for other, relaxed in unknown.items() if relaxed.literal in true]
                self._witnesses.append(
                    _Witness(theory.encoder.atoms, bytes(map((0).__lt__, model)), satisfied)
                )
                self._possible.update(satisfied)
                for other in satisfied:
                    del unknown[other]
            elif answer is None:
                undecided += 1
            elif (conflict := theory.conflict(budget, hypotheses={0: formula})) and conflict.minimal:
                self._refuted[formula] = tuple(self._rules[at] for at in conflict.rules)
                room -= _room_for(conflict.rules)
            unknown.pop(formula, None)


def _room_for(rules: Sized) -> int:
    return 1 + len(rules) // _RULES_PER_REFUTATION


def _hold_uniformly(formulas: list[Formula], value: bool, budget: Budget) -> Iterator[bool]:
    return map(evaluate, paced(formulas, budget), repeat(lambda _: value))

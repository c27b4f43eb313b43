"""Rules read as equations: each says what value one atom has, when its premises hold."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

from pap_solver.budget import Budget, paced
from pap_solver.fault_model import FaultModel, UncertainRule
from pap_solver.formula import FALSE, TRUE, Compound, Formula, atoms_of, iff, not_

Source: TypeAlias = tuple[str, int]
"""What puts a clause in force: ("hypothesis", position), or ("rule", n) for the nth uncertain rule."""


class CausalClause(NamedTuple):
    """If the premises hold and its source is in force, the atom has the value.

    With no atom it is a constraint, and the value must be true.
    """

    atom: str | None
    value: Formula
    premises: tuple[Formula, ...] = ()
    source: Source | None = None

    @property
    def conclusion(self) -> Formula:
        return self.value if self.atom is None else iff(self.atom, self.value)

    @property
    def is_fact(self) -> bool:
        return bool(self.atom) and not self.premises and not self.source and self.value in (TRUE, FALSE)

    def atoms(self) -> list[str]:
        """The atoms that the value of its own atom depends on."""
        found: list[str] = []
        for each in (*self.premises, self.value):
            found += (each,) if isinstance(each, str) else atoms_of(each)
        return found

    def is_horn(self, is_open: Callable[[str], bool]) -> bool:
        """Whether it gives a constant, and making an open atom true never switches it off."""
        return self.value in (TRUE, FALSE) and all(_is_monotone(each, is_open) for each in self.premises)


class CausalTheory:
    """The clauses of a model's rules and hypotheses, which all its cases share."""

    def __init__(self, model: FaultModel, budget: Budget) -> None:
        self.place_of = {
            at: (choice, value)
            for choice in model.choices
            for value, at in enumerate(choice.hypotheses, not choice.is_exhaustive)
        }
        """For each hypothesis, its choice and the value at which it arises."""
        self.chosen: dict[str, list[int]] = {}
        """Each atom that holds exactly when one of these hypotheses arises."""
        self.ties: list[tuple[Formula, int]] = []
        """Other formulas that hold exactly when a mode is picked."""
        asserted = []
        for at, each in enumerate(model.hypotheses):
            is_mode = self.place_of[at][0].is_exhaustive
            if isinstance(each.formula, str) and (is_mode or each.formula not in model.caused):
                self.chosen.setdefault(each.formula, []).append(at)
            elif is_mode:
                self.ties.append((each.formula, at))
            else:
                asserted.append(at)
        self.derivable = asserted.copy()
        """The hypotheses that a world may entail without their having arisen."""
        for atom, positions in self.chosen.items():
            if len(positions) > 1:
                self.derivable += positions
                self.ties += [(atom, at) for at in positions if self.place_of[at][0].is_exhaustive]
        self.clauses: dict[str | None, list[CausalClause]] = {None: []}
        self.facts: list[CausalClause] = []
        self.constrained: dict[str, None] = {}
        """The atoms that some clause may make false, so that their clauses may conflict."""
        for at in asserted:
            self._add(model.hypotheses[at].formula, ("hypothesis", at))
        numbers = count()
        for rule in paced(model.rules, budget):
            if isinstance(rule, UncertainRule):
                self._add(rule.formula, ("rule", next(numbers)))
            elif isinstance(rule, str | Compound):
                self._add(rule, None)
        for atom in self.constrained:
            self._set_denials_aside(atom)

    def _add(self, formula: Formula, source: Source | None) -> None:
        for clause in clauses_of(formula, self.chosen, source):
            if clause.is_fact:
                self.facts.append(clause)
                continue
            self.clauses.setdefault(clause.atom, []).append(clause)
            if clause.atom and clause.value is not TRUE:
                self.constrained[clause.atom] = None

    def _set_denials_aside(self, atom: str) -> None:
        """Among Horn rules, `a -> !b` is a constraint. As a definition it would give `a` both signs."""
        clauses, kept = self.clauses[atom], list[CausalClause]()
        if all(each.is_horn(lambda used: used not in self.chosen) for each in clauses):
            for each in clauses:
                is_denial = each.value == FALSE and not all(used in self.chosen for used in each.atoms())
                (self.clauses[None] if is_denial else kept).append(each)
            self.clauses[atom] = kept


def clauses_of(
    formula: Formula, chosen: Container[str], source: Source | None = None
) -> Iterator[CausalClause]:
    """Clauses that together say the same. None gives a value to an atom that a choice settles."""
    pending: list[tuple[Formula, tuple[Formula, ...]]] = [(formula, ())]
    while pending:
        formula, premises = pending.pop()
        if isinstance(formula, str):
            yield (
                CausalClause(None, formula, premises, source)
                if formula in chosen
                else CausalClause(formula, TRUE, premises, source)
            )
            continue
        op, args, _ = formula
        if op == "and":
            pending += [(each, premises) for each in reversed(args)]
        elif op == "implies" and args:
            pending.append((args[-1], premises + args[:-1]))
        elif op == "or" and len(heads := [each for each in args if _can_conclude(each, chosen)]) == 1:
            pending.append((heads[0], (*premises, *(not_(each) for each in args if each != heads[0]))))
        elif op == "not" and isinstance(args[0], str) and args[0] not in chosen:
            yield CausalClause(args[0], FALSE, premises, source)
        elif op == "iff" and len(args) == 2 and (sides := _defined_side(args, chosen)):
            yield CausalClause(*sides, premises, source)
        else:
            yield CausalClause(None, formula, premises, source)


def strongly_connected(start: str, successors: Callable[[str], Iterable[str]]) -> Iterator[list[str]]:
    """The cycles that `start` reaches, each after those that it reaches, by Tarjan's algorithm.

    An atom on no cycle is a list of one. Each list has its atoms in the order that the search left them.
    """
    lowest, finished = {start: 0}, list[str]()
    path = [(start, 0, 0, iter(successors(start)))]
    while path:
        atom, number, earlier, unseen = path[-1]
        for successor in unseen:
            if successor not in lowest:
                lowest[successor] = len(lowest)
                path.append((successor, lowest[successor], len(finished), iter(successors(successor))))
                break
            lowest[atom] = min(lowest[atom], lowest[successor])
        else:
            path.pop()
            finished.append(atom)
            if lowest[atom] == number:
                component, finished[earlier:] = finished[earlier:], []
                lowest.update(dict.fromkeys(component, _DONE))
                yield component
            else:
                lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[atom])


_DONE = 1 << 62


def _can_conclude(formula: Formula, chosen: Container[str]) -> bool:
    return formula not in chosen if isinstance(formula, str) else formula.op != "not"


def _defined_side(sides: Sequence[Formula], chosen: Container[str]) -> tuple[str, Formula] | None:
    for atom, value in (sides, reversed(sides)):
        if isinstance(atom, str) and atom not in chosen:
            return atom, value
    return None


def _is_monotone(formula: Formula, is_open: Callable[[str], bool], sign: bool = True) -> bool:
    if not isinstance(formula, Compound):
        return sign or not is_open(formula)
    if formula.op in ("and", "or", "atleast", "not", "atmost"):
        sign ^= formula.op in ("not", "atmost")
        return all(_is_monotone(each, is_open, sign) for each in formula.args)
    return not any(map(is_open, atoms_of(formula)))

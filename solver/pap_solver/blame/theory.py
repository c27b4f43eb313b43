"""A theory in a SAT solver that follows its edits, and can say which rules a conflict rests on."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count
from typing import NamedTuple, Self

from pap_solver.alignment import align
from pap_solver.blame.mus import find_mus
from pap_solver.budget import Budget, Interrupted, paced
from pap_solver.clauses.database import Relaxed
from pap_solver.clauses.groups import ClauseGroups
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, not_
from pap_solver.problem import Problem, stated

# Every SAT call assumes each block, and every rule of a block that a conflict uses is a suspect.
_CLAUSES_PER_BLOCK = 48
# Removed rules leave clauses behind. Past this many, and as many as were live, a new solver is faster.
_MOST_STALE_CLAUSES = 2000
# About 5 ms of work.
_RULES_BETWEEN_CHECKS = 1000


class UnsatisfiableCore(NamedTuple):
    """Positions of formulas and of rules that cannot all hold. `minimal` is false if time ran out."""

    formulas: tuple[int, ...]
    rules: tuple[int, ...]
    minimal: bool
    absent: tuple[int, ...] = ()
    """The positions of impossible faults, one of which would have to occur."""


@dataclass(eq=False, slots=True)
class EncodedRule:
    formula: Formula
    clauses: Cnf = field(default_factory=list)
    removed: bool = False


class Theory:
    """One thread at a time may use it. It holds native memory until it is closed."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.encoder = Encoder()
        self.sat = RetractableSat(True)
        self.size = 0
        self._size_limit: int | None = None
        self._formulas: Sequence[Formula] = ()
        self._rules: list[EncodedRule] = []
        self._unencoded: deque[EncodedRule] = deque()
        self._blocks = ClauseGroups(self.sat, _CLAUSES_PER_BLOCK, self.encoder.fresh)
        self._with_empty_clause: list[EncodedRule] = []
        # The rule of each other clause, by the clause's identity.
        self._owners: dict[int, EncodedRule] = {}
        self._clauses: dict[Formula, Cnf] = {}
        self._relaxed: dict[Formula, Relaxed] = {}
        self._containing: defaultdict[int, list[EncodedRule]] = defaultdict(list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.sat.close()

    def update(self, rules: Sequence[Formula], budget: Budget) -> None:
        """Become these rules. If this is interrupted, the next call carries on from there."""
        self._shed_garbage()
        self.encoder.budget = budget
        if rules is not self._formulas:
            self._rules, added, removed = align(self._formulas, self._rules, rules, EncodedRule, budget)
            self._formulas = rules
            for rule in removed:
                rule.removed = True
            gone = [clause for rule in removed for clause in rule.clauses]
            self._blocks.remove(gone)
            self.size += _CLAUSES_PER_BLOCK * min(len(gone), len(self._blocks.loaded))
            self._unencoded += added
        while self._unencoded:
            budget.check()
            self._encode_some()
        self._blocks.load(budget)

    def _shed_garbage(self) -> None:
        if self._size_limit is None:
            if self.size and not self._unencoded:
                self._size_limit = 2 * self.size + _MOST_STALE_CLAUSES
        elif self.size > self._size_limit:
            self.close()
            self._start()

    def _encode_some(self) -> None:
        clauses: Cnf = []
        try:
            for _ in range(min(_RULES_BETWEEN_CHECKS, len(self._unencoded))):
                if not (rule := self._unencoded[0]).removed:
                    self._index(rule, self.encoder.clauses(rule.formula))
                    clauses += rule.clauses
                self._unencoded.popleft()
        finally:
            self._blocks.add(clauses)
            self.size += len(clauses) + 1

    def _index(self, rule: EncodedRule, clauses: Cnf) -> None:
        literals: set[int] = set()
        for clause in paced(clauses, self.encoder.budget):
            self._owners[id(clause)] = rule
            literals.update(clause)
        rule.clauses = clauses
        if not all(clauses):
            self._with_empty_clause.append(rule)
        for literal in literals:
            self._containing[literal].append(rule)

    def clauses_of(self, formulas: Sequence[Formula], budget: Budget) -> list[Cnf]:
        """Each formula over the theory's variables, good until the next `update`. None is asserted."""
        known, self.encoder.budget = self._clauses, budget
        return [
            known.get(formula) or known.setdefault(formula, self.encoder.clauses(formula))
            for formula in paced(formulas, budget)
        ]

    def relax_all(self, formulas: Iterable[Formula], budget: Budget) -> list[Relaxed]:
        """Each formula behind a selector, good until the next `update`."""
        known, self.encoder.budget = self._relaxed, budget
        return [known.get(formula) or self._relax(formula, budget) for formula in formulas]

    def _relax(self, formula: Formula, budget: Budget) -> Relaxed:
        budget.check()
        if (literal := self.encoder.literal(formula)) is None:
            literal, clauses = self.encoder.fresh(), self.encoder.clauses(formula)
            relaxed = Relaxed(clauses, literal, [(-literal, *clause) for clause in paced(clauses, budget)])
            self.sat.add_all(relaxed.with_selector, budget)
        else:
            relaxed = Relaxed([(literal,)], literal, [])
        self.size += len(relaxed.clauses)
        self._relaxed[formula] = relaxed
        return relaxed

    def favour(self, statements: Iterable[Relaxed]) -> None:
        """Have the next searches turn on as many of these as they can."""
        literals = [relaxed.literal for relaxed in statements]
        self.sat.prefer(literals)
        self.sat.decide_first(list(map(abs, literals)))

    def allows(self, statements: Iterable[Relaxed], budget: Budget) -> bool:
        return self.sat.solve([relaxed.literal for relaxed in statements], budget)

    def attempt(self, statements: Iterable[Relaxed], budget: Budget, conflicts: int) -> bool | None:
        """Like `allows`, but None if that many conflicts do not decide it."""
        return self.sat.attempt([relaxed.literal for relaxed in statements], budget, conflicts)

    def rules_with(self, literal: int) -> Iterator[EncodedRule]:
        return (rule for rule in self._containing.get(literal, ()) if not rule.removed)

    def positions(self, rules: Iterable[EncodedRule]) -> dict[EncodedRule, int]:
        """Each rule's position, in ascending order."""
        wanted = set(rules)
        return {self._rules[at]: at for at in compress(count(), map(wanted.__contains__, self._rules))}

    def certain_absences(self, problem: Problem, budget: Budget) -> dict[int, Formula]:
        """The absence of each fault that no explanation can name, unless the rules confirm that fault.

        Any other fault can be named, so only these absences can stand in the way of every explanation.
        """
        formulas = [hypothesis.formula for hypothesis in problem.hypotheses] if problem.faults else []
        possible = set(formulas)
        absences: dict[int, Formula] = {
            at: not_(fault) for at in problem.faults if (fault := stated(formulas[at])) not in possible
        }
        statements = self.relax_all(absences.values(), budget)
        if not absences or self.allows(statements, budget):
            return absences
        return dict(compress(absences.items(), (self.allows([each], budget) for each in statements)))

    def conflict(
        self, formulas: Sequence[Formula], budget: Budget, absences: Mapping[int, Formula] | None = None
    ) -> UnsatisfiableCore | None:
        """The fewest of these formulas and absences that the theory contradicts, and then of its rules.

        Each set is minimal, not smallest. Raises `Interrupted` only before any conflict is proved.
        """
        if not absences:
            return self._conflict(formulas, budget)
        faults, first = list(absences), len(absences)
        found = self._conflict([*absences.values(), *formulas], budget)
        return found and found._replace(
            formulas=tuple(at - first for at in found.formulas if at >= first),
            absent=tuple(faults[at] for at in found.formulas if at < first),
        )

    def _conflict(self, formulas: Sequence[Formula], budget: Budget) -> UnsatisfiableCore | None:
        first_positions: dict[int, int] = {}
        statements = self.relax_all(formulas, budget)
        for position, relaxed in enumerate(statements):
            first_positions.setdefault(relaxed.literal, position)
        if self.allows(statements, budget):
            return None
        core, blocks = set(self.sat.core()), self.sat.activations_used()
        members = [position for literal, position in first_positions.items() if literal in core]
        try:
            for member in members[::-1]:
                others = [other for other in members if other != member]
                if others != members and not self.allows([statements[other] for other in others], budget):
                    core, blocks = set(self.sat.core()), self.sat.activations_used()
                    members = [other for other in others if statements[other].literal in core]
            suspects = self._rules_behind(blocks)
            given = [clause for member in members for clause in statements[member].clauses]
            found = find_mus([self._rules[at].clauses for at in suspects], given, budget)
        except Interrupted:
            return UnsatisfiableCore(tuple(members), tuple(self._rules_behind(blocks)), minimal=False)
        assert found is not None
        return UnsatisfiableCore(
            tuple(members), tuple(suspects[member] for member in found.members), found.minimal
        )

    def _rules_behind(self, blocks: set[int]) -> list[int]:
        rules = [
            self._owners[id(clause)] for block in blocks for clause in self._blocks.loaded[block] if clause
        ]
        return list(self.positions([*rules, *self._with_empty_clause]).values())

"""A theory in a SAT solver that follows its edits, and can say which rules a conflict rests on."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress, count
from typing import NamedTuple, Self, TypeAlias

from pap_solver.alignment import common_ends
from pap_solver.blame.mus import find_mus
from pap_solver.budget import Budget, Interrupted, paced
from pap_solver.clauses.database import Literals, Relaxed
from pap_solver.clauses.encoded import EncodedProblem
from pap_solver.clauses.groups import ClauseGroups
from pap_solver.clauses.retractable import RetractableSat
from pap_solver.encoding import Cnf
from pap_solver.formula import Formula, not_
from pap_solver.problem import Problem, stated

ByPosition: TypeAlias = Mapping[int, Formula]

# Every SAT call assumes each block, and every rule of a block that a conflict uses is a suspect.
_CLAUSES_PER_BLOCK = 48
# Removed rules leave clauses behind. Past this many, and as many as were live, a new solver is faster.
_MOST_STALE_CLAUSES = 2000
# So few are encoded without a look at the budget, unless one of them is huge.
_RULES_PER_STEP = 1000


class UnsatisfiableCore(NamedTuple):
    """The positions of statements that cannot all hold. None can be left out, unless time ran out."""

    rules: tuple[int, ...]
    absent: tuple[int, ...] = ()
    """The statements conflict only as long as none of these impossible faults occurs."""
    hypotheses: tuple[int, ...] = ()
    manifestations: tuple[int, ...] = ()
    minimal: bool = True


class Theory:
    """One thread at a time may use a theory, which holds native memory until it is closed."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.encoded = EncodedProblem()
        self.encoder = self.encoded.encoder
        self.sat = RetractableSat(True)
        self.size = 0
        """About how many clauses the SAT solver has been given, stale ones included."""
        self._size_limit: int | None = None
        self._blocks = ClauseGroups(self.sat, _CLAUSES_PER_BLOCK, self.encoder.fresh)
        self._owners: dict[int, int] = {}
        """For the identity of each clause, that of its rule's list of clauses."""
        self._clauses: dict[Formula, Cnf] = {}
        self._relaxed: dict[Formula, Relaxed] = {}

    def _restart(self) -> None:
        self.close()
        self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.sat.close()

    def update(self, rules: Sequence[Formula], budget: Budget) -> None:
        """Become these rules. If this is interrupted, nothing may be asked until a later call carries on."""
        if self._size_limit and self.size > self._size_limit:
            self._restart()
        # An interrupted encoding is lost, so many new rules at the end are taken in a few at a time.
        held = self.encoded.problem.rules
        ends = range(len(held) + _RULES_PER_STEP, len(rules), _RULES_PER_STEP)
        if ends and common_ends(held, rules)[0] == len(held):
            for end in ends:
                self._encode(rules[:end], budget)
                budget.check()
        self._encode(rules, budget)
        self._size_limit = self._size_limit or 2 * self.size + _MOST_STALE_CLAUSES
        self._blocks.load(budget)

    def _encode(self, rules: Sequence[Formula], budget: Budget) -> None:
        head, tail = common_ends(self.encoded.problem.rules, rules)
        try:
            changes = self.encoded.update(Problem(tuple(rules)), budget)
        except Interrupted:
            self._restart()
            raise
        if head < len(rules):
            # The encoding keeps the clauses of the rules that both versions start and end with.
            changed = self.encoded.rule_clauses[head : len(rules) - tail]
            self._owners |= {id(clause): id(clauses) for clauses in changed for clause in clauses}
            vars(self).pop("_positions", None)
        self._blocks.remove(changes.clauses_removed)
        self._blocks.add(changes.clauses_added)
        reloaded = _CLAUSES_PER_BLOCK * min(len(changes.clauses_removed), len(self._blocks.loaded))
        self.size += len(changes.clauses_added) + reloaded

    def rule_of(self, clause: Literals) -> int:
        """The position of the rule that gave this very clause."""
        if not clause:
            # All empty clauses are one object.
            return next(at for at, clauses in enumerate(self.encoded.rule_clauses) if not all(clauses))
        return self._positions[self._owners[id(clause)]]

    @cached_property
    def _positions(self) -> dict[int, int]:
        return dict(zip(map(id, self.encoded.rule_clauses), count()))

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
        self,
        budget: Budget,
        absences: ByPosition | None = None,
        hypotheses: ByPosition | None = None,
        manifestations: ByPosition | None = None,
    ) -> UnsatisfiableCore | None:
        """A minimal set of these formulas that the theory contradicts, and a minimal set of rules that do.

        It does without the later formulas where it can. Raises `Interrupted` only before any is found.
        """
        stated_by: dict[int, tuple[int, int, Cnf]] = {}
        for kind, formulas in enumerate((absences or {}, hypotheses or {}, manifestations or {})):
            for position, relaxed in zip(formulas, self.relax_all(formulas.values(), budget), strict=True):
                stated_by.setdefault(relaxed.literal, (kind, position, relaxed.clauses))
        if self.sat.solve(members := list(stated_by), budget):
            return None
        core, blocks = set(self.sat.core()), self.sat.activations_used()
        members = [each for each in members if each in core]
        try:
            for member in members[::-1]:
                others = [each for each in members if each != member]
                if others != members and not self.sat.solve(others, budget):
                    core, blocks = set(self.sat.core()), self.sat.activations_used()
                    members = [each for each in others if each in core]
            suspects = self._rules_in(blocks)
            given = [clause for member in members for clause in stated_by[member][2]]
            found = find_mus([self.encoded.rule_clauses[at] for at in suspects], given, budget)
            assert found is not None
            rules, minimal = [suspects[at] for at in found.members], found.minimal
        except Interrupted:
            rules, minimal = self._rules_in(blocks), False
        kept = [stated_by[member] for member in members]
        absent, assumed, seen = (tuple(at for own, at, _ in kept if own == kind) for kind in range(3))
        return UnsatisfiableCore(tuple(rules), absent, assumed, seen, minimal)

    def _rules_in(self, blocks: set[int]) -> list[int]:
        return sorted({self.rule_of(clause) for block in blocks for clause in self._blocks.loaded[block]})

"""A theory in a SAT solver that follows its edits, and can say which rules a conflict rests on."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, count, islice
from typing import NamedTuple, Self

from pap_solver.blame.cores import minimal_core
from pap_solver.budget import Budget, Interrupted
from pap_solver.encoding import Cnf, Encoder
from pap_solver.engine.alignment import align
from pap_solver.formula import Formula
from pap_solver.sat import Sat

# Rules share selectors, as every SAT call pays for each. Removing a rule reloads the rest of its block.
_RULES_PER_BLOCK = 32
_SPARE_CLAUSES = 2000


class Conflict(NamedTuple):
    """Positions of formulas and of rules that cannot all hold. `minimal` is false if time ran out."""

    formulas: tuple[int, ...]
    rules: tuple[int, ...]
    minimal: bool


class Switch(NamedTuple):
    """A formula's clauses, and the literal that puts them in force."""

    literal: int
    clauses: Cnf


@dataclass(eq=False, slots=True)
class Rule:
    formula: Formula
    clauses: Cnf = field(default_factory=list)
    selector: int = 0
    removed: bool = False


class Theory:
    """One thread at a time may use it. It holds native memory until it is closed."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.encoder = Encoder()
        self.sat = Sat("minisat-gh")
        self.size = 0
        self._size_limit: int | None = None
        self._formulas: Sequence[Formula] = ()
        self._rules: list[Rule] = []
        self._unloaded: deque[Rule] = deque()
        self._blocks: dict[int, list[Rule]] = {}
        self._switches: dict[Formula, Switch] = {}
        self._containing: defaultdict[int, list[Rule]] = defaultdict(list)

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
            self._rules, added, removed = align(self._formulas, self._rules, rules, Rule, budget)
            self._formulas = rules
            for rule in removed:
                rule.removed = True
                if block := self._blocks.pop(rule.selector, None):
                    self.sat.add((-rule.selector,))
                    self._unloaded += block
            self._unloaded += added
        while self._unloaded:
            budget.check()
            self._load_block()

    def _shed_garbage(self) -> None:
        if self._size_limit is None:
            if self.size and not self._unloaded:
                self._size_limit = 2 * self.size + _SPARE_CLAUSES
        elif self.size > self._size_limit:
            self.close()
            self._start()

    def _load_block(self) -> None:
        taken = list(islice(self._unloaded, _RULES_PER_BLOCK))
        for rule in taken:
            if not (rule.selector or rule.removed or rule.clauses):
                rule.clauses = self.encoder.clauses(rule.formula)
        for _ in taken:
            self._unloaded.popleft()
        if not (block := [rule for rule in taken if not rule.removed]):
            return
        selector = self.encoder.fresh()
        self._blocks[selector] = block
        for rule in block:
            if not rule.selector:
                for literal in {literal for clause in rule.clauses for literal in clause}:
                    self._containing[literal].append(rule)
            rule.selector = selector
            self._guard(selector, rule.clauses)

    def _guard(self, selector: int, clauses: Cnf) -> None:
        self.size += len(clauses) + 1
        for clause in clauses:
            self.sat.add((-selector, *clause))

    def switches(self, formulas: Iterable[Formula], budget: Budget) -> list[Switch]:
        """A switch for each formula, good until the next `update`."""
        known, self.encoder.budget = self._switches, budget
        return [known.get(formula) or self._new_switch(formula, budget) for formula in formulas]

    def _new_switch(self, formula: Formula, budget: Budget) -> Switch:
        budget.check()
        if (literal := self.encoder.literal(formula)) is None:
            switch = Switch(self.encoder.fresh(), self.encoder.clauses(formula))
            self._guard(*switch)
        else:
            switch = Switch(literal, [(literal,)])
            self.size += 1
        self._switches[formula] = switch
        return switch

    def favour(self, switches: Iterable[Switch]) -> None:
        """Have the next searches turn on as many of these as they can."""
        literals = [literal for literal, _ in switches]
        self.sat.prefer(literals)
        self.sat.decide_first(list(map(abs, literals)))

    def allows(self, switches: Iterable[Switch], budget: Budget) -> bool:
        return self.sat.solve(self._assumptions(switches), budget)

    def attempt(self, switches: Iterable[Switch], budget: Budget, conflicts: int) -> bool | None:
        """Like `allows`, but None if that many conflicts do not decide it."""
        return self.sat.attempt(self._assumptions(switches), budget, conflicts)

    def _assumptions(self, switches: Iterable[Switch]) -> list[int]:
        return [*self._blocks, *[literal for literal, _ in switches]]

    def rules_with(self, literal: int) -> Iterator[Rule]:
        return (rule for rule in self._containing.get(literal, ()) if not rule.removed)

    def positions(self, rules: Iterable[Rule]) -> dict[Rule, int]:
        """Each rule's position, in ascending order."""
        wanted = set(rules)
        return {self._rules[at]: at for at in compress(count(), map(wanted.__contains__, self._rules))}

    def conflict(self, formulas: Sequence[Formula], budget: Budget) -> Conflict | None:
        """The fewest of these formulas that the theory contradicts, and then of the rules that do.

        Both sets are minimal, not smallest. Raises `Interrupted` only before any conflict is proved.
        """
        first_positions: dict[int, int] = {}
        switches = self.switches(formulas, budget)
        for position, switch in enumerate(switches):
            first_positions.setdefault(switch.literal, position)
        if self.allows(switches, budget):
            return None
        core = set(self.sat.core())
        members = [position for literal, position in first_positions.items() if literal in core]
        try:
            for member in members[::-1]:
                others = [other for other in members if other != member]
                if others != members and not self.allows([switches[other] for other in others], budget):
                    core = set(self.sat.core())
                    members = [other for other in others if switches[other].literal in core]
            suspects = self._rules_behind(core)
            given = [formulas[member] for member in members]
            found = minimal_core([self._formulas[at] for at in suspects], given, budget)
        except Interrupted:
            return Conflict(tuple(members), tuple(self._rules_behind(core)), minimal=False)
        assert found is not None
        return Conflict(tuple(members), tuple(suspects[member] for member in found.members), found.minimal)

    def _rules_behind(self, core: set[int]) -> list[int]:
        rules = (rule for selector in core for rule in self._blocks.get(selector, ()))
        return list(self.positions(rules).values())

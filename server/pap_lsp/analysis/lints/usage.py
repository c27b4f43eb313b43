"""Which atoms each statement uses and which statements repeat, kept up to date edit by edit."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import attrgetter, itemgetter
from typing import TypeVar

from pap_lsp.analysis.lints.spelling import Spellings
from pap_lsp.formats.statements import Kind
from pap_solver import Budget, Formula, Problem
from pap_solver.engine.alignment import align
from pap_solver.formula import atoms_of

Key = TypeVar("Key")

_STATEMENTS_BETWEEN_CHECKS = 50


@dataclass(eq=False, slots=True)
class _Counted:
    formula: Formula
    atoms: Sequence[str] = ()
    fingerprint: int = 0


def canonical(formula: Formula) -> Hashable:
    """Equal for formulas that differ only in the order of operands where it has no meaning."""
    if isinstance(formula, str):
        return formula
    op, args, bound = formula
    operands = [operand if isinstance(operand, str) else canonical(operand) for operand in args]
    if op != "implies":
        operands.sort(key=hash)
    return op, bound, *operands


class Tally:
    def __init__(self) -> None:
        self.occurrences: dict[str, int] = {}
        self.spellings = Spellings()
        self._formulas: dict[Kind, Sequence[Formula]] = defaultdict(tuple)
        self._entries: dict[Kind, list[_Counted]] = defaultdict(list)
        self._pending: deque[tuple[Kind, _Counted, int]] = deque()
        # Each statement links its first atom with its others, and links are counted.
        self._links: dict[str, dict[str, int]] = {}
        self._copies: dict[int, int] = {}
        self._repeated: set[int] = set()

    def update(self, problem: Problem, budget: Budget) -> None:
        """If this is interrupted, the next call carries on from there."""
        current: dict[Kind, Sequence[Formula]] = {
            "rule": problem.rules,
            "hypothesis": list(map(itemgetter(0), problem.hypotheses)),
            "manifestation": problem.manifestations,
        }
        for kind, formulas in current.items():
            if formulas is not self._formulas[kind]:
                entries, added, removed = align(
                    self._formulas[kind], self._entries[kind], formulas, _Counted, budget
                )
                self._formulas[kind], self._entries[kind] = formulas, entries
                self._pending += [(kind, entry, 1) for entry in added]
                self._pending += [(kind, entry, -1) for entry in removed]
        while self._pending:
            budget.check()
            for _ in range(min(_STATEMENTS_BETWEEN_CHECKS, len(self._pending))):
                self._count(*self._pending.popleft())

    def _count(self, kind: Kind, entry: _Counted, step: int) -> None:
        if step > 0:
            entry.atoms, entry.fingerprint = atoms_of(entry.formula), hash((kind, canonical(entry.formula)))
        if _shift(self._copies, entry.fingerprint, step) > 1:
            self._repeated.add(entry.fingerprint)
        else:
            self._repeated.discard(entry.fingerprint)
        atoms, links = entry.atoms, self._links
        for atom in atoms:
            if atom not in links:
                links[atom] = {}
                self.spellings.add(atom)
        for atom in atoms[1:]:
            _shift(links[atom], atoms[0], step)
            _shift(links[atoms[0]], atom, step)
        for atom in atoms:
            if not _shift(self.occurrences, atom, step):
                del links[atom]
                self.spellings.remove(atom)

    def maybe_repeated(self, kind: Kind) -> Iterable[list[int]]:
        """Groups of positions of statements with the same fingerprint."""
        fingerprints = list(map(attrgetter("fingerprint"), self._entries[kind] if self._repeated else ()))
        groups = defaultdict(list)
        for position in compress(count(), map(self._repeated.__contains__, fingerprints)):
            groups[fingerprints[position]].append(position)
        return groups.values()

    def unconnected_hypotheses(self) -> Iterator[int]:
        """The positions of those that no chain of statements links to a manifestation."""
        frontier = {atom for entry in self._entries["manifestation"] for atom in entry.atoms}
        reached: set[str] = set()
        while frontier:
            reached |= frontier
            frontier = set().union(*map(self._links.__getitem__, frontier)) - reached
        return compress(
            count(), map(reached.isdisjoint, map(attrgetter("atoms"), self._entries["hypothesis"]))
        )


def _shift(counts: dict[Key, int], key: Key, step: int) -> int:
    total = counts[key] = counts.get(key, 0) + step
    if not total:
        del counts[key]
    return total

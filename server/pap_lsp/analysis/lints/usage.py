"""Which atoms each statement uses and which statements repeat, kept up to date edit by edit."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import compress, count
from operator import attrgetter

from pap_lsp.analysis.lints.spelling import Spellings
from pap_lsp.formats.statements import KINDS, Entry, Kind, formula_of, weight_of
from pap_lsp.model.model import Model
from pap_solver import Budget, Formula
from pap_solver.alignment import align
from pap_solver.fault_model import DoubtedManifestation, Observation, UncertainRule

_STATEMENTS_BETWEEN_CHECKS = 50
_KINDS: tuple[Kind, ...] = (*KINDS, "query", "check")
_MAY_BE_CHANCES = (UncertainRule, Observation, DoubtedManifestation)
_MODELLING = ("rule", "hypothesis")


class _Counted:
    """A statement in the index. `role` is its kind, or "observation"."""

    __slots__ = ("atoms", "entry", "fingerprint", "role")

    def __init__(self, entry: Entry) -> None:
        self.entry, self.role, self.fingerprint = entry, "", 0
        self.atoms: list[str] = []


def canonical(formula: Formula, atoms: list[str]) -> Hashable:
    """Equal for formulas that differ only in a meaningless order of operands. It also fills `atoms`."""
    if isinstance(formula, str):
        atoms.append(formula)
        return formula
    op, args, bound = formula
    operands = [canonical(operand, atoms) for operand in args]
    if op != "implies":
        operands.sort(key=hash)
    return op, bound, *operands


class UsageIndex:
    """An index from each atom to the statements that hold it, and of the statements that repeat."""

    def __init__(self) -> None:
        self.spellings = Spellings()
        self._values: dict[Kind, Sequence[Entry]] = defaultdict(tuple)
        self._entries: dict[Kind, list[_Counted]] = defaultdict(list)
        self._pending: deque[tuple[Kind, _Counted, bool]] = deque()
        self._users: dict[str, set[_Counted]] = {}
        self._asking: set[_Counted] = set()
        """The evidence, queries and checks."""
        self._copies: dict[int, int] = {}
        self._repeated: set[int] = set()

    def update(self, model: Model, budget: Budget) -> None:
        """If this is interrupted, the next call carries on from there."""
        for kind in _KINDS:
            if (values := model.source_map.values(kind)) is not self._values[kind]:
                entries, added, removed = align(
                    self._values[kind], self._entries[kind], values, _Counted, budget
                )
                self._values[kind], self._entries[kind] = values, entries
                self._pending += [(kind, entry, True) for entry in added]
                self._pending += [(kind, entry, False) for entry in removed]
        while self._pending:
            budget.check()
            for _ in range(min(_STATEMENTS_BETWEEN_CHECKS, len(self._pending))):
                kind, entry, is_added = self._pending.popleft()
                if is_added:
                    self._add(kind, entry)
                else:
                    self._remove(entry)

    def _add(self, kind: Kind, entry: _Counted) -> None:
        value = entry.entry
        entry.role = "observation" if isinstance(value, Observation) else kind
        meaning = kind, canonical(formula_of(value), entry.atoms)
        # Two uncertain rules or doubted reports that say the same are two chances, and neither is spare.
        is_chance = isinstance(value, _MAY_BE_CHANCES) and weight_of(value)
        entry.fingerprint = id(entry) if is_chance else hash(meaning)
        self._count_copies(entry.fingerprint, 1)
        if entry.role not in _MODELLING:
            self._asking.add(entry)
        for atom in entry.atoms:
            if users := self._users.get(atom):
                users.add(entry)
            else:
                self._users[atom] = {entry}
                self.spellings.add(atom)

    def _remove(self, entry: _Counted) -> None:
        self._count_copies(entry.fingerprint, -1)
        self._asking.discard(entry)
        for atom in set(entry.atoms):
            self._users[atom].remove(entry)
            if not self._users[atom]:
                del self._users[atom]
                self.spellings.remove(atom)

    def _count_copies(self, fingerprint: int, step: int) -> None:
        if copies := self._copies.pop(fingerprint, 0) + step:
            self._copies[fingerprint] = copies
        if copies > 1:
            self._repeated.add(fingerprint)
        else:
            self._repeated.discard(fingerprint)

    def users(self, atom: str) -> Iterator[tuple[str, Formula]]:
        """The role and the formula of each statement that has the atom."""
        return ((each.role, formula_of(each.entry)) for each in self._users.get(atom, ()))

    def is_modelled(self, atom: str) -> bool:
        """Whether a rule or a hypothesis has it."""
        return any(each.role in _MODELLING for each in self._users.get(atom, ()))

    def modelled_atoms(self) -> Iterator[str]:
        return filter(self.is_modelled, self._users)

    def occurrences(self, atom: str) -> int:
        return sum(entry.atoms.count(atom) for entry in self._users[atom])

    def occurs_once(self, atom: str) -> bool:
        return len(self._users[atom]) == 1 and self.occurrences(atom) == 1

    def maybe_repeated(self, kind: Kind) -> Iterable[list[int]]:
        """Groups of positions of statements with the same fingerprint."""
        fingerprints = list(map(attrgetter("fingerprint"), self._entries[kind] if self._repeated else ()))
        groups = defaultdict(list)
        for position in compress(count(), map(self._repeated.__contains__, fingerprints)):
            groups[fingerprints[position]].append(position)
        return groups.values()

    def unconnected_hypotheses(self) -> Iterator[int]:
        """The positions of those that no chain of statements links to evidence, a query or a check."""
        frontier, reached = set(self._asking), set[_Counted]()
        seen: set[str] = set()
        while frontier:
            reached |= frontier
            seen |= (atoms := set[str]().union(*map(attrgetter("atoms"), frontier)) - seen)
            frontier = set[_Counted]().union(*map(self._users.__getitem__, atoms)) - reached
        return (at for at, entry in enumerate(self._entries["hypothesis"]) if entry not in reached)

"""Boolean circuits over independent choices and free atoms, with equal gates shared.

A literal is twice a node's number, plus one if it is negated. A gate's inputs have lower numbers than it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

TRUE, FALSE = 0, 1

POSITIVE, NEGATIVE = 1, 2
"""The bits that say with which signs free atoms occur."""
BOTH = POSITIVE | NEGATIVE
_FLIPPED = (0, NEGATIVE, POSITIVE, BOTH)


class GateKind(IntEnum):
    CHOICE = 0
    """A random choice among `number` values. With two, it is true when it has value 1."""
    FREE = 1
    """An atom that no world settles."""
    AMONG = 2
    """Its one input, a choice of more than two values, has a value in the bit set `number`."""
    AND = 3
    XOR = 4
    AT_LEAST = 5
    EXISTS = 6
    """Some values of the free atoms make its one input true."""


CHOICE, FREE, AMONG, AND, XOR, AT_LEAST, EXISTS = GateKind


class Gate(NamedTuple):
    kind: GateKind
    inputs: tuple[int, ...] = ()
    number: int = 0


class Circuit:
    """Makes gates, and simplifies those whose value is plain."""

    def __init__(self) -> None:
        self.gates = [Gate(AND)]
        self._signs = [0]
        self._literals: dict[Gate, int] = {}

    def signs(self, literal: int) -> int:
        """The signs with which free atoms occur in it. It is *closed* if there are none."""
        signs = self._signs[literal >> 1]
        return _FLIPPED[signs] if literal & 1 else signs

    def choice(self, values: int) -> int:
        return self._new(Gate(CHOICE, (), values), 0)

    def free(self) -> int:
        return self._new(Gate(FREE), POSITIVE)

    def among(self, choice: int, values: int) -> int:
        """The choice has one of the values in this bit set."""
        count = self.gates[choice >> 1].number
        if values & 1:
            return self.among(choice, values ^ (1 << count) - 1) ^ 1
        if not values:
            return FALSE
        return choice if count == 2 else self._shared(Gate(AMONG, (choice,), values), 0)

    def values_of(self, literal: int) -> tuple[int, int] | None:
        """The arguments for which `among` gives this literal, if there are any."""
        kind, inputs, number = self.gates[literal >> 1]
        if kind is CHOICE:
            return literal & ~1, 1 if literal & 1 else 2
        if kind is AMONG:
            every = (1 << self.gates[inputs[0] >> 1].number) - 1
            return inputs[0], number ^ every if literal & 1 else number
        return None

    def all_of(self, literals: Iterable[int]) -> int:
        inputs, gates = set(literals), self.gates
        inputs.discard(TRUE)
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        if len(modes := [each for each in inputs if gates[each >> 1].kind is AMONG]) > 1:
            allowed: dict[int, int] = {}
            for choice, values in filter(None, map(self.values_of, modes)):
                allowed[choice] = allowed.get(choice, values) & values
            if len(allowed) < len(modes):
                merged = [self.among(choice, values) for choice, values in allowed.items()]
                return self.all_of([*inputs.difference(modes), *merged])
        signs = 0
        for each in inputs:
            if each == FALSE or each ^ 1 in inputs:
                return FALSE
            if found := self._signs[each >> 1]:
                signs |= _FLIPPED[found] if each & 1 else found
        return self._shared(Gate(AND, tuple(sorted(inputs))), signs)

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([each ^ 1 for each in literals]) ^ 1

    def odd(self, literals: Iterable[int]) -> int:
        """An odd number of them are true."""
        result, inputs = FALSE, set[int]()
        for each in literals:
            if each <= FALSE:
                result ^= each == TRUE
            else:
                result ^= each & 1
                inputs ^= {each & ~1}
        if len(inputs) < 2:
            return inputs.pop() ^ (result == TRUE) if inputs else result
        signs = BOTH if any(map(self.signs, inputs)) else 0
        return self._shared(Gate(XOR, tuple(sorted(inputs))), signs) ^ (result == TRUE)

    def same(self, left: int, right: int) -> int:
        return self.odd((left, right)) ^ 1

    def at_least(self, count: int, literals: Sequence[int]) -> int:
        inputs = sorted(each for each in literals if each > FALSE)
        count -= literals.count(TRUE)
        if not 0 < count <= len(inputs):
            return TRUE if count <= 0 else FALSE
        if count == 1:
            return self.any_of(inputs)
        if count > (dual := len(inputs) - count + 1):
            return self.at_least(dual, [each ^ 1 for each in inputs]) ^ 1
        signs = 0
        for each in inputs:
            signs |= self.signs(each)
        return self._shared(Gate(AT_LEAST, tuple(inputs), count), signs)

    def exists(self, literal: int) -> int:
        return self._shared(Gate(EXISTS, (literal,)), 0) if self.signs(literal) else literal

    def cone(self, literals: Iterable[int], follows: Callable[[int], object] | None = None) -> list[int]:
        return cone(self.gates, literals, follows)

    def conjuncts(self, literals: Iterable[int]) -> list[int]:
        """The same conjunction, with every `and` taken apart."""
        found, seen, pending = [], set(), list(literals)
        while pending:
            if (literal := pending.pop()) not in seen:
                seen.add(literal)
                gate = self.gates[literal >> 1]
                if gate.kind is AND and not literal & 1:
                    pending += gate.inputs
                else:
                    found.append(literal)
        return sorted(found)

    def rewrite(self, nodes: Iterable[int], replaced: dict[int, int]) -> None:
        """`replaced` has a literal for some nodes. Add what becomes of these, which come inputs first."""
        for node in nodes:
            if node not in replaced and (literal := self.remade(node, replaced)) != 2 * node:
                replaced[node] = literal

    def remade(self, node: int, replaced: dict[int, int]) -> int:
        """The node's gate, on replaced inputs."""
        kind, old, number = self.gates[node]
        for each in old:
            if each >> 1 in replaced:
                break
        else:
            return 2 * node
        inputs = list(renamed(old, replaced))
        if kind is AND:
            return self.all_of(inputs)
        if kind is AT_LEAST:
            return self.at_least(number, inputs)
        return self.odd(inputs) if kind is XOR else self.exists(*inputs)

    def _shared(self, gate: Gate, signs: int) -> int:
        if (literal := self._literals.get(gate)) is None:
            literal = self._literals[gate] = self._new(gate, signs)
        return literal

    def _new(self, gate: Gate, signs: int) -> int:
        self.gates.append(gate)
        self._signs.append(signs)
        return 2 * len(self.gates) - 2


def cone(
    gates: Sequence[Gate], literals: Iterable[int], follows: Callable[[int], object] | None = None
) -> list[int]:
    """The nodes that these depend on through the literals that it `follows`, inputs first."""
    seen: set[int] = set()
    pending = list(literals)
    while pending:
        literal = pending.pop()
        if literal >> 1 not in seen and (follows is None or follows(literal)):
            seen.add(literal >> 1)
            pending += gates[literal >> 1].inputs
    return sorted(seen)


def polarities(gates: Sequence[Gate], outputs: Iterable[int], nodes: Sequence[int]) -> dict[int, int]:
    """The signs with which each of these nodes, which come inputs first, reaches the outputs."""
    signs: defaultdict[int, int] = defaultdict(int)
    for each in outputs:
        signs[each >> 1] |= NEGATIVE if each & 1 else POSITIVE
    for node in reversed(nodes):
        sign = BOTH if gates[node].kind in (XOR, AMONG) else signs[node]
        for each in gates[node].inputs:
            signs[each >> 1] |= _FLIPPED[sign] if each & 1 else sign
    return signs


def renamed(literals: Iterable[int], replaced: dict[int, int]) -> Iterator[int]:
    return (replaced[each >> 1] ^ each & 1 if each >> 1 in replaced else each for each in literals)


def connected(
    literals: Sequence[int], inputs_of: Callable[[int], Iterable[int]]
) -> tuple[list[list[int]], dict[int, int]]:
    """The literals in groups that share no node, and for each node the position of its group."""
    leaders = list(range(len(literals)))

    def leader(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    owners: dict[int, int] = {}
    for at, literal in enumerate(literals):
        pending = [literal]
        while pending:
            if (owner := owners.get(node := pending.pop() >> 1)) is None:
                owners[node] = at
                pending += inputs_of(node)
            elif owner != at:
                leaders[leader(at)] = leader(owner)
    groups: dict[int, list[int]] = {}
    for at, literal in enumerate(literals):
        groups.setdefault(leader(at), []).append(literal)
    position_of = {first: position for position, first in enumerate(groups)}
    positions = [position_of[leader(at)] for at in range(len(literals))]
    return list(groups.values()), {node: positions[owner] for node, owner in owners.items()}

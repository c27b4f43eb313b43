"""Independent modules: gates that share nothing with the rest, so that each can stand for one choice."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from pap_solver.budget import Budget, paced
from pap_solver.inference.circuit import AND, CHOICE, FREE, Circuit, Gate, GateKind, connected, polarities
from pap_solver.inference.weights import Weights

Netlist: TypeAlias = tuple[Gate, ...]
"""A circuit with numbers of its own, and its output last. Copies of one component have equal netlists."""


class Module(NamedTuple):
    """A function of the choices and modules that are its inputs.

    With a netlist, the inputs are that netlist's choices, in order. Without, it is their conjunction.
    """

    node: int
    inputs: tuple[int, ...]
    netlist: Netlist | None = None

    def signed(self, weights: Sequence[Weights]) -> list[Weights]:
        """The weights of its input literals, given those of their nodes."""
        pairs = zip(self.inputs, weights, strict=True)
        return [each[::-1] if literal & 1 else each for literal, each in pairs]


def nodes_of(netlist: Netlist, kind: GateKind) -> list[int]:
    return [node for node, gate in enumerate(netlist) if gate.kind is kind]


def signs_of(netlist: Netlist, kind: GateKind) -> list[int]:
    """The signs with which each node of this kind reaches the output. A choice of several values has both."""
    signs = polarities(netlist, [2 * len(netlist) - 2], range(len(netlist)))
    return [signs[node] for node in nodes_of(netlist, kind)]


def modules_of(circuit: Circuit, conjuncts: list[int], budget: Budget) -> list[Module]:
    """Inner modules come first. The last is the whole conjunction, and has no netlist."""
    graph = _Graph(circuit, conjuncts, budget)
    graph.merge_nested()
    graph.group_twins()
    budget.check()
    return [module for node in paced(graph.independent_gates(), budget) for module in graph.split(node)]


class _Graph:
    """A copy of a part of a circuit, whose gates can be regrouped."""

    def __init__(self, circuit: Circuit, conjuncts: list[int], budget: Budget) -> None:
        nodes = circuit.cone(conjuncts)
        self._budget = budget
        self._gates = {node: circuit.gates[node] for node in nodes}
        self._open = {node for node in nodes if circuit.signs(2 * node)}
        # New gates have negative numbers, since the circuit may still grow.
        self._unused = -1
        self._root = self._add(conjuncts) >> 1
        self._leaves = {node for node in nodes if circuit.gates[node].kind is CHOICE}
        self._uses: Counter[int] = Counter()

    def merge_nested(self) -> None:
        """Merge each `and` into the `and` that is its only user."""
        gates = self._gates
        uses = Counter(each >> 1 for gate in gates.values() for each in gate.inputs)
        for node in paced(list(reversed(gates)), self._budget):
            if node in gates and gates[node].kind is AND:
                flat, pending = [], list(reversed(gates[node].inputs))
                while pending:
                    each = pending.pop()
                    if not each & 1 and uses[each >> 1] == 1 and gates[each >> 1].kind is AND:
                        pending += reversed(gates.pop(each >> 1).inputs)
                    else:
                        flat.append(each)
                gates[node] = Gate(AND, tuple(dict.fromkeys(flat)))

    def group_twins(self) -> None:
        """Give a gate to inputs that always occur together, such as faults with the same effects."""
        gates = self._gates
        users: defaultdict[int, list[int]] = defaultdict(list)
        for node, gate in gates.items():
            if gate.kind is AND:
                for each in gate.inputs:
                    users[each].append(node)
        twins: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
        for literal, nodes in users.items():
            if len(nodes) > 1:
                twins[tuple(nodes)].append(literal)
        groups: dict[int, int] = {}
        changed: set[int] = set()
        for shared, literals in twins.items():
            if len(literals) > 1:
                groups.update(dict.fromkeys(literals, self._add(literals)))
                changed.update(shared)
        for node in changed:
            gates[node] = Gate(
                AND, tuple(dict.fromkeys(groups.get(each, each) for each in gates[node].inputs))
            )

    def independent_gates(self) -> list[int]:
        """The closed gates whose descendants are visited only within them, after Dutuit and Rauzy (1996)."""
        gates, clock = self._gates, 0
        first, last, left = {self._root: 0}, {self._root: 0}, dict[int, int]()
        path = [(self._root, iter(gates[self._root].inputs))]
        while path:
            for each in path[-1][1]:
                last[node := each >> 1] = clock = clock + 1
                if node not in first:
                    first[node] = clock
                    if gates[node].inputs:
                        path.append((node, iter(gates[node].inputs)))
                        break
            else:
                node = path.pop()[0]
                left[node] = last[node] = clock = clock + 1
        found = []
        for node, end in left.items():
            inputs = [each >> 1 for each in gates[node].inputs]
            earliest = min([first[each] for each in inputs], default=end)
            latest = max([last[each] for each in inputs], default=0)
            if first[node] < earliest and latest < end and node not in self._open:
                found.append(node)
            first[node], last[node] = min(first[node], earliest), max(last[node], latest)
        self._uses = Counter(each >> 1 for node in left for each in gates[node].inputs)
        return found

    def split(self, node: int) -> Iterator[Module]:
        """The modules that make up an independent gate, once those within it are leaves."""
        gate = self._gates[node]
        if gate.kind is not AND:
            yield from self._compiled(node)
        else:
            factors = []
            for group in connected(gate.inputs, self._inputs_of)[0]:
                if len(group) == 1 and group[0] >> 1 in self._leaves:
                    factors += group
                else:
                    factors.append(self._add(group))
                    yield from self._compiled(factors[-1] >> 1)
            yield Module(node, tuple(factors))
        self._leaves.add(node)

    def _compiled(self, root: int) -> Iterator[Module]:
        gates, leaves = self._gates, self._leaves
        netlist: list[Gate] = []
        inputs: list[int] = []
        local: dict[int, int] = {}
        pending = [(root, False)]
        while pending:
            node, is_ready = pending.pop()
            if node in local:
                continue
            kind, operands, number = gates[node]
            if node in leaves:
                inputs.append(2 * node)
                gate = Gate(CHOICE, (), number if kind is CHOICE else 2)
            elif is_ready or kind is FREE:
                gate = Gate(kind, tuple([local[each >> 1] | each & 1 for each in operands]), number)
            else:
                private = [each for each in operands if each >> 1 in leaves and self._uses[each >> 1] == 1]
                if kind is AND and len(private) > 1:
                    group, apart = self._add(private), set(private)
                    leaves.add(group >> 1)
                    yield Module(group >> 1, tuple(private))
                    operands = (*(each for each in operands if each not in apart), group)
                    gates[node] = Gate(AND, operands)
                pending.append((node, True))
                pending += [(each >> 1, False) for each in reversed(operands)]
                continue
            local[node] = 2 * len(netlist)
            netlist.append(gate)
        yield Module(root, tuple(inputs), tuple(netlist))

    def _inputs_of(self, node: int) -> tuple[int, ...]:
        return () if node in self._leaves else self._gates[node].inputs

    def _add(self, conjuncts: list[int]) -> int:
        node, self._unused = self._unused, self._unused - 1
        self._gates[node] = Gate(AND, tuple(conjuncts))
        if any(each >> 1 in self._open for each in conjuncts):
            self._open.add(node)
        return 2 * node

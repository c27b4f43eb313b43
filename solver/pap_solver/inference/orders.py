"""Orders for the variables of a diagram. No one order suits every circuit, so several are tried."""

from collections import Counter
from collections.abc import Callable, Iterator

from pap_solver.budget import Budget
from pap_solver.inference.modules import Netlist

_FORCE_ROUNDS = 20
_FORCE_MOVES = 200_000


def orders_of(netlist: Netlist, budget: Budget) -> Iterator[list[int]]:
    """Orders of the netlist's choices and free atoms. Each is worked out only when it is asked for."""
    inputs = [[each >> 1 for each in gate.inputs] for gate in netlist]
    uses = Counter(node for nodes in inputs for node in nodes)
    sizes: list[float] = []
    for nodes in inputs:
        sizes.append(min(sum([sizes[node] for node in nodes]), 1e300) or 1.0)
    shared_first = _depth_first(inputs, lambda node: (-uses[node], sizes[node]))
    yield _with_private_leaves_moved(inputs, uses, shared_first)
    large_first = _depth_first(inputs, lambda node: (-sizes[node], -uses[node]))
    yield _with_private_leaves_moved(inputs, uses, _force(inputs, large_first, budget))
    # Minato's weights: each gate shares its own equally among its inputs.
    shares = [0.0] * (len(inputs) - 1) + [1.0]
    for gate in reversed(range(len(inputs))):
        for node in inputs[gate]:
            shares[node] += shares[gate] / len(inputs[gate])
    yield _with_private_leaves_moved(inputs, uses, _depth_first(inputs, lambda node: (-shares[node], 0)))
    yield _with_private_leaves_moved(inputs, uses, _force(inputs, shared_first, budget))
    yield _with_private_leaves_moved(inputs, uses, large_first)


def _depth_first(inputs: list[list[int]], priority: Callable[[int], tuple[float, float]]) -> list[int]:
    order, seen, pending = [], set(), [len(inputs) - 1]
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            if not inputs[node]:
                order.append(node)
            pending += sorted(inputs[node], key=priority)[::-1]
    return order


def _force(inputs: list[list[int]], order: list[int], budget: Budget) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah, 2003): each node moves to the middle of the gates it touches."""
    places = [0.0] * len(inputs)
    for place, leaf in enumerate(order):
        places[leaf] = place
    edges = [[gate, *nodes] for gate, nodes in enumerate(inputs) if nodes]
    for gate, *nodes in edges:
        places[gate] = sum([places[node] for node in nodes]) / len(nodes)
    degrees = Counter(node for edge in edges for node in edge)
    for _ in range(min(_FORCE_ROUNDS, _FORCE_MOVES // len(inputs))):
        budget.check()
        pulls = [0.0] * len(inputs)
        for edge in edges:
            middle = sum([places[node] for node in edge]) / len(edge)
            for node in edge:
                pulls[node] += middle / degrees[node]
        for place, node in enumerate(sorted(range(len(inputs)), key=pulls.__getitem__)):
            places[node] = place
    return sorted(order, key=places.__getitem__)


def _with_private_leaves_moved(inputs: list[list[int]], uses: Counter[int], order: list[int]) -> list[int]:
    """Put an uncertain rule right after its fault, so that no level between has to remember the fault."""
    places = {leaf: (place, 0) for place, leaf in enumerate(order)}
    for nodes in inputs:
        if len(nodes) == 2 and nodes[0] in places and nodes[1] in places:
            private, shared = sorted(nodes, key=uses.__getitem__)
            if uses[private] == 1 < uses[shared]:
                places[private] = places[shared][0], 1
    return sorted(order, key=places.__getitem__)

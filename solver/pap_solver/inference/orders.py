"""Orders for the variables of a diagram. No one order suits every circuit, so several are tried."""

from collections import Counter
from collections.abc import Callable, Iterator

from pap_solver.inference.circuit import CHOICE, FREE
from pap_solver.inference.modules import Netlist


def orders_of(netlist: Netlist) -> Iterator[list[int]]:
    """Orders of the netlist's choices and free atoms, the most promising first."""
    sizes: list[float] = []
    for gate in netlist:
        sizes.append(min(sum([sizes[each >> 1] for each in gate.inputs]), 1e300) or 1.0)
    uses = Counter(each >> 1 for gate in netlist for each in gate.inputs)
    yield _depth_first(netlist, lambda node: (-uses[node], sizes[node]))
    yield _depth_first(netlist, lambda node: (-sizes[node], -uses[node]))
    yield _depth_first(netlist, lambda node: (sizes[node], -uses[node]))
    yield _depth_first(netlist, lambda node: (0, 0))


def _depth_first(netlist: Netlist, priority: Callable[[int], tuple[float, float]]) -> list[int]:
    order, seen, pending = [], set(), [len(netlist) - 1]
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            if netlist[node].kind in (CHOICE, FREE):
                order.append(node)
            pending += sorted([each >> 1 for each in netlist[node].inputs], key=priority)[::-1]
    return order

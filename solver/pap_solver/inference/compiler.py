"""Finding an order in which a module's diagram fits, and keeping the diagram for later."""

from dataclasses import dataclass
from typing import NamedTuple

from pap_solver.budget import Budget
from pap_solver.inference.bdd import Builder, TooLarge
from pap_solver.inference.diagram import Diagram
from pap_solver.inference.modules import Netlist
from pap_solver.inference.orders import orders_of

_MOST_KEPT = 1 << 22


@dataclass
class Effort:
    """How hard to try. It is counted in nodes, so that a result does not depend on the machine."""

    budget: Budget
    thorough: bool


class _Outcome(NamedTuple):
    diagram: Diagram | None
    size: int


class Compiler:
    """Diagrams hold no probabilities or names, so they serve every edit, case and copy of a component."""

    def __init__(self) -> None:
        self._outcomes: dict[tuple[Netlist, bool], _Outcome] = {}
        self._size = 0

    def diagram(self, netlist: Netlist, effort: Effort) -> Diagram:
        key = netlist, effort.thorough
        if (outcome := self._outcomes.pop(key, None)) is None:
            diagram = _search(netlist, effort)
            outcome = _Outcome(diagram, 10 * len(netlist) + (len(diagram.depths) if diagram else 0))
            self._size += outcome.size
            while self._size > _MOST_KEPT and self._outcomes:
                self._size -= self._outcomes.pop(next(iter(self._outcomes))).size
        self._outcomes[key] = outcome
        if outcome.diagram is None:
            raise TooLarge
        return outcome.diagram


def _search(netlist: Netlist, effort: Effort) -> Diagram | None:
    limits = (1 << 14, 1 << 17, 1 << 20, 1 << 23) if effort.thorough else (1 << 14, 1 << 17, 1 << 20)
    for limit in limits:
        for order in orders_of(netlist):
            try:
                return Builder(netlist, order, limit + 4 * len(netlist), effort.budget).diagram()
            except TooLarge:
                pass
    return None

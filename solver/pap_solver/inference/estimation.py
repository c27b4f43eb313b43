"""An estimate and proved bounds for a module whose diagram fits in no order."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice

from pap_solver.budget import Budget
from pap_solver.inference.bdd import LIMITS, Builder, TooLarge
from pap_solver.inference.correlation import Pieces
from pap_solver.inference.diagram import Diagram, Estimate
from pap_solver.inference.modules import Netlist
from pap_solver.inference.orders import orders_of
from pap_solver.inference.simulation import Simulated
from pap_solver.inference.truncation import Truncated, TruncatingBuilder
from pap_solver.inference.weights import ONE, ZERO, Weights

# Work is counted in nodes made or read, or their like. This much takes a second or two.
_SMALL_EFFORT = 1 << 22
_GROWTH = 4
_CLOSE_ENOUGH = Decimal("1.05")


class Estimation:
    """Each step can only narrow the bounds, so the work may stop after any."""

    def __init__(
        self, netlist: Netlist, weights: Sequence[Weights], order: list[int], budget: Budget
    ) -> None:
        """The first bounds are found at once, with a small counted effort."""
        self._netlist, self._weights, self._order = netlist, weights, order
        self._lower, self._upper = ZERO, ONE
        self._truncated: Truncated | None = None
        self._size, self._last_work = 200, 0
        self._truncate(_SMALL_EFFORT // 2, 2 * _SMALL_EFFORT, LIMITS[2], budget)
        if self._truncated:
            self._bound_by_pieces(1, 2 * _SMALL_EFFORT, budget)

    def refine(self, budget: Budget) -> None:
        """Go on until the bounds are close, or memory or the budget runs out."""
        if self._truncated:
            self._bound_by_pieces(2, 6 * _SMALL_EFFORT, budget)
        self._truncate(16 * _SMALL_EFFORT, 32 * _SMALL_EFFORT, LIMITS[3], budget)

    def estimate(self, budget: Budget) -> Estimate | None:
        if not self._truncated:
            return None
        lower, upper, (diagram, error, understated) = self._lower, self._upper, self._truncated
        simulated = Simulated(self._netlist, diagram)
        if not self._is_close and simulated.is_reliable(self._weights, budget):
            return Estimate(simulated, lower, upper, ONE)
        if understated is None:
            return Estimate(diagram, lower, upper, Decimal(error))
        own = self._truncated.bounds(self._weights, budget)
        return Estimate(diagram, lower, upper, upper - own[0] if understated else own[1] - lower)

    @property
    def _is_close(self) -> bool:
        lower, upper = self._lower, self._upper
        return upper <= _CLOSE_ENOUGH * lower and ONE - lower <= _CLOSE_ENOUGH * (ONE - upper)

    def _truncate(self, expected: int, most: int, limit: int, budget: Budget) -> None:
        """Keep more and more nodes, while the next round is expected to take no more than this work."""
        with suppress(TooLarge):
            while not self._is_close and _GROWTH * self._last_work <= expected:
                builder = TruncatingBuilder(
                    self._netlist, self._order, self._weights, self._size, limit, budget
                )
                truncated = builder.truncated(most)
                self._size, self._last_work = _GROWTH * self._size, builder.work
                self._narrow(*truncated.bounds(self._weights, budget))
                if all(truncated.diagram.chance(self._weights, outcome, budget) for outcome in (0, 1)):
                    self._truncated = truncated
                if not truncated.error:
                    break

    def _bound_by_pieces(self, stage: int, allowance: int, budget: Budget) -> None:
        """Pieces near the output matter most, so they get the larger limits and more orders."""

        def diagram_of(piece: Netlist, depth: int) -> Diagram | None:
            nonlocal allowance
            limit = LIMITS[max(0, stage - depth)]
            for order in islice(orders_of(piece, budget), 1 if depth else 2 * stage - 1):
                allowance -= 20 * len(piece)
                with suppress(TooLarge):
                    diagram = (builder := Builder(piece, order, limit, budget)).diagram()
                    allowance -= builder.manager.num_inner_nodes() + diagram.size // 2
                    return diagram
                allowance -= limit
            return None

        if not self._is_close:
            pieces = Pieces(self._netlist, self._weights, diagram_of, budget)
            self._narrow(*pieces.bounds(lambda: allowance > 0))

    def _narrow(self, lower: Decimal, upper: Decimal) -> None:
        self._lower, self._upper = max(self._lower, lower), min(self._upper, upper)

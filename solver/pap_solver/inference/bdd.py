"""Building a netlist's binary decision diagram with OxiDD, within a limit on its nodes."""

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeVar

from pap_solver.budget import Budget
from pap_solver.inference.circuit import AMONG, AND, AT_LEAST, CHOICE, EXISTS, FREE, XOR
from pap_solver.inference.diagram import Diagram, Layer
from pap_solver.inference.memory import has_room, has_room_for_arrays
from pap_solver.inference.modules import Netlist, nodes_of
from pap_solver.inference.native import BDDFunction, BDDManager, DDMemoryError

Result = TypeVar("Result")

LIMITS = (1 << 14, 1 << 17, 1 << 20, 1 << 23)
"""Limits on the nodes that one attempt may make. Only thorough work uses the last."""
_BYTES_PER_NODE = 80
_LARGEST_WALKED = 12_000
_NARROWEST_IN_ARRAYS = 8
# In a deeper diagram, counting the nodes of every operand could take quadratic time.
_DEEPEST_MEASURED = 1000
# OxiDD recurses once for each level, and the smallest stack that a thread may have holds this many.
_DEEPEST_ON_ANY_STACK = 1500


class TooLarge(Exception):
    """A diagram passed its limit of nodes, or there was no memory for that many."""

    def __init__(self, steps: int = 0, nodes: int = 0) -> None:
        self.progress = steps, -nodes
        """More steps are better, and then fewer nodes after the last of them."""


class Builder:
    """One attempt, in one order. A choice of several values is spelt in bits, on adjacent levels."""

    def __init__(self, netlist: Netlist, order: Sequence[int], limit: int, budget: Budget) -> None:
        self._netlist, self._limit, self._budget = netlist, limit, budget
        self._bits: dict[int, range] = {}
        self.levels = 0
        for node in order:
            width = (netlist[node].number - 1).bit_length() if netlist[node].kind is CHOICE else 1
            self._bits[node] = range(self.levels, self.levels + width)
            self.levels += width
        inputs = {node: position for position, node in enumerate(nodes_of(netlist, CHOICE))}
        self._blocks = [
            (inputs[node], bits, netlist[node].number) for node, bits in self._bits.items() if node in inputs
        ]
        """For each choice from the top down, its position, its levels and its number of values."""
        self.manager = _manager(limit)
        self.manager.add_vars(self.levels)
        self._functions: list[BDDFunction] = []
        self._steps = self._nodes = self._collections = 0

    def diagram(self) -> Diagram:
        return _on_deep_stack(self.levels, lambda: self._layered(self._built()))

    def _layered(self, function: BDDFunction) -> Diagram:
        if (nodes := function.node_count()) > max(_LARGEST_WALKED, _NARROWEST_IN_ARRAYS * self.levels):
            if not has_room_for_arrays(nodes * _BYTES_PER_NODE):
                raise TooLarge
            from pap_solver.inference.large_diagram import exported  # noqa: PLC0415

            # With nowhere to write a file, the slow walk still works.
            with suppress(OSError):
                return exported(function, self._blocks, self._budget)
        return self._walked(function)

    def _built(self) -> BDDFunction:
        try:
            for node in range(len(self._netlist)):
                self._functions.append(self._function(node))
            self._count_nodes()
        except DDMemoryError:
            raise TooLarge(self._steps, self._nodes) from None
        return self._functions[-1]

    def _checked(self, function: BDDFunction) -> BDDFunction:
        """The result of one step, if the work may go on."""
        self._budget.check()
        # Counting takes a moment for each level, so a very deep diagram is counted less often.
        if self._steps % (1 + self.levels // 500) == 0:
            self._count_nodes()
        self._steps += 1
        return function

    def _count_nodes(self) -> None:
        nodes = self.manager.num_inner_nodes()
        # OxiDD collects garbage by itself only past our limit, at a moment that varies, so that fails too.
        if nodes > self._limit or self.manager.gc_count() > self._collections:
            raise DDMemoryError
        self._nodes = nodes

    def _function(self, node: int) -> BDDFunction:
        manager, (kind, inputs, number) = self.manager, self._netlist[node]
        if kind in (CHOICE, FREE):
            return manager.var(self._bits[node].start)
        if kind is AMONG:
            return self._among(inputs[0] >> 1, number)
        operands = [(self._functions[each >> 1], each & 1) for each in inputs]
        # With the deepest first, each step only adds to the top of the diagram.
        operands.sort(key=lambda operand: -(operand[0].node_level() or 0))
        if kind is AND:
            return self._conjunction(operands)
        functions = [~function if is_negated else function for function, is_negated in operands]
        if kind is EXISTS:
            free = [bits.start for each, bits in self._bits.items() if self._netlist[each].kind is FREE]
            return functions[0].exists(reduce(BDDFunction.__and__, map(manager.var, reversed(free))))
        if kind is XOR:
            return reduce(lambda odd, function: self._checked(odd ^ function), functions)
        assert kind is AT_LEAST
        counts = [manager.true()] + [manager.false()] * number
        for function in functions:
            counts[1:] = map(self._checked, map(function.ite, counts[:-1], counts[1:]))
        return counts[-1]

    def _conjunction(self, operands: list[tuple[BDDFunction, int]]) -> BDDFunction:
        if len(operands) > 2 and self.levels <= _DEEPEST_MEASURED:
            # Each step copies much of the result so far, so operands that are far larger come last.
            operands.sort(key=lambda operand: operand[0].node_count().bit_length() // 4)
        result = self.manager.true()
        for function, is_negated in operands:
            result = self._checked(function.imp_strict(result) if is_negated else function & result)
        return result

    def _among(self, choice: int, values: int) -> BDDFunction:
        """The codes that are left over all spell the last value."""
        bits, last = self._bits[choice], self._netlist[choice].number - 1
        if values >> last:
            values |= (1 << (1 << len(bits))) - (1 << last)

        def spelt(values: int, bits: range) -> BDDFunction:
            if values in (0, (1 << (1 << len(bits))) - 1):
                return self.manager.true() if values else self.manager.false()
            high, low = divmod(values, 1 << (1 << len(bits) - 1))
            return self.manager.var(bits[0]).ite(spelt(high, bits[1:]), spelt(low, bits[1:]))

        return spelt(values, bits)

    def _walked(self, root: BDDFunction) -> Diagram:
        numbers = {self.manager.false(): 0, self.manager.true(): 1}
        waiting: list[list[BDDFunction]] = [[] for _ in range(self.levels)]

        def number(function: BDDFunction) -> int:
            if (found := numbers.get(function)) is None:
                found = numbers[function] = len(numbers)
                waiting[function.node_level() or 0].append(function)
            return found

        first, layers = number(root), list[Layer]()
        for tested, bits, count in self._blocks:
            self._budget.check()
            if nodes := [function for level in bits for function in waiting[level]]:
                children = [nodes]
                for level in bits:
                    pairs = [[_branches(each, level) for each in column] for column in children]
                    children = [[pair[side] for pair in column] for column in pairs for side in (1, 0)]
                numbered = [list(map(number, column)) for column in (nodes, *children[:count])]
                layers.append(Layer(tested, numbered[0], numbered[1:]))
        depths = [len(layers)] * len(numbers)
        for depth, layer in enumerate(layers):
            for node in layer.nodes:
                depths[node] = depth
        return Diagram(layers, depths, first)


def _branches(function: BDDFunction, level: int) -> tuple[BDDFunction, BDDFunction]:
    return (function.node_level() == level and function.cofactors()) or (function, function)


def _manager(limit: int) -> BDDManager:
    # Each manager would otherwise reserve a gigabyte of stack for a worker that we never use.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 21))
    if not has_room(limit * _BYTES_PER_NODE):
        raise TooLarge
    # With a cache much smaller than the limit, a single operation can repeat its own work for minutes.
    return BDDManager(limit + limit // 8, 1 << limit.bit_length() - 1, 1)


def _on_deep_stack(levels: int, work: Callable[[], Result]) -> Result:
    if levels <= _DEEPEST_ON_ANY_STACK:
        return work()
    from concurrent.futures import ThreadPoolExecutor  # noqa: PLC0415

    with ThreadPoolExecutor(1) as pool:
        usual = threading.stack_size((16 + levels // 1024) << 20)
        try:
            future = pool.submit(work)
        except RuntimeError:
            raise TooLarge from None
        finally:
            threading.stack_size(usual)
        try:
            return future.result()
        finally:
            # A failure would otherwise hold this frame in a cycle, and with it all the diagram's nodes.
            del future

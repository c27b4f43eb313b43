"""A thread that does one document's slow work, a job at a time, for the event loop to await."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from pap_solver import Budget, Interrupted

Tool = TypeVar("Tool")
Answer = TypeVar("Answer")


class Worker(Generic[Tool]):
    """A worker owns a tool with caches. Only its one thread touches that, so jobs never overlap."""

    def __init__(self, make: Callable[[], Tool], free: Callable[[Tool], object] = lambda _: None) -> None:
        self._make = make
        self._free = free
        self._tool: Tool | None = None
        self._budgets: list[Budget] = []
        self._thread = ThreadPoolExecutor(max_workers=1)

    async def run(self, job: Callable[[Tool], Answer], budget: Budget) -> Answer:
        """Do the job after those before it. Cancelling the caller drops the job, or cancels its budget."""
        self._budgets.append(budget)
        try:
            return await asyncio.wrap_future(self._thread.submit(self._do, job))
        except asyncio.CancelledError:
            budget.cancel()
            raise
        finally:
            self._budgets.remove(budget)

    def close(self) -> None:
        for budget in self._budgets:
            budget.cancel()
        self._thread.submit(self._discard)
        self._thread.shutdown(wait=False)

    def _do(self, job: Callable[[Tool], Answer]) -> Answer:
        if self._tool is None:
            self._tool = self._make()
        try:
            return job(self._tool)
        except Interrupted:
            raise
        except Exception:
            # The tool's caches may be half updated, and nothing unsound may reach a later verdict.
            self._discard()
            raise

    def _discard(self) -> None:
        tool, self._tool = self._tool, None
        if tool is not None:
            self._free(tool)

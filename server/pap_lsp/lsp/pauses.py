"""Keeps the interpreter from stalling the event loop while other threads work on large models."""

import asyncio
import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pap_lsp.lsp.system import switch_seconds
from pap_solver import Budget

# Fewer, longer collections of young garbage cost less in all, and each still takes only milliseconds.
_YOUNG_OBJECTS = 30_000
_NEVER = 1 << 30
# A full collection stalls everything, so it waits for a real pause, and for enough garbage to be worth it.
_QUIET_SECONDS = 3.0
_GROWTH = 1.25

_no_hurry = threading.Event()
_no_hurry.set()


def shorten_pauses() -> None:
    """Switch threads sooner, and collect only young garbage: the rest means scanning every model."""
    sys.setswitchinterval(switch_seconds())
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, _NEVER, _NEVER)


@contextmanager
def in_a_hurry() -> Iterator[None]:
    """Have solves stand aside for a short job, which would wait out their native calls at each switch."""
    _no_hurry.clear()
    try:
        yield
    finally:
        _no_hurry.set()


class YieldingBudget(Budget):
    def __init__(self, seconds: float | None = None, longest_yield: float = 0.02) -> None:
        """By default it yields for longer than a hover takes, yet a cancellation still feels instant."""
        super().__init__(seconds)
        self._longest_yield = longest_yield

    def check(self) -> None:
        if not _no_hurry.is_set():
            _no_hurry.wait(self._longest_yield)
        super().check()


class Sweeper:
    """Collects old garbage once the client has been quiet for a while, if the heap has grown."""

    def __init__(self) -> None:
        self._blocks = sys.getallocatedblocks()
        self._timer: asyncio.TimerHandle | None = None

    def postpone(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_QUIET_SECONDS, self._sweep)

    def expect_garbage(self) -> None:
        self._blocks = 0

    def _sweep(self) -> None:
        if sys.getallocatedblocks() > self._blocks * _GROWTH:
            gc.collect()
            self._blocks = sys.getallocatedblocks()

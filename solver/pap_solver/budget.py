"""A time limit and a cancellation flag, shared by every step of a solve."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Self, TypeVar

Item = TypeVar("Item")

# Clauses, which take a microsecond or a few each.
_BATCH = 5000


class Interrupted(Exception):
    """The budget ran out or was cancelled, so the question asked has no answer."""


class Budget:
    """Limits work to `seconds` from now (None for no limit). Any thread may call `cancel`.

    Use it in a `with` block, so that its timer ends with the work.
    """

    def __init__(self, seconds: float | None = None) -> None:
        self.cancelled = False
        self.sat_calls = self.candidates = self.sets_found = self.sets_reused = 0
        self.effort_left: int | None = None
        """Inside `limited`, how many more propagations of a SAT solver the work may take, or their like."""
        self._deadline = None if seconds is None else time.monotonic() + seconds
        self._timed_out = False
        self._timer: threading.Timer | None = None
        self._lock = threading.Lock()
        self._interrupt: Callable[[], None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    @property
    def remaining(self) -> float | None:
        """Seconds left, or None without a limit."""
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        if self.cancelled or self._timed_out or (self.effort_left is not None and self.effort_left < 0):
            return True
        return self._deadline is not None and time.monotonic() >= self._deadline

    def check(self) -> None:
        """Raise `Interrupted` if the work should stop."""
        if self.spent:
            raise Interrupted

    @contextmanager
    def limited(self, effort: int) -> Iterator[None]:
        """Inside this block the budget is also spent after so much effort, which every run counts alike."""
        outer = self.effort_left
        self.effort_left = allowed = effort if outer is None else min(effort, outer)
        try:
            yield
        finally:
            self.effort_left = None if outer is None else outer - (allowed - self.effort_left)

    def spend(self, effort: int) -> None:
        if self.effort_left is not None:
            self.effort_left -= effort

    def cancel(self) -> None:
        self.cancelled = True
        self._interrupt_native_call()

    def watch(self, interrupt: Callable[[], None] | None) -> None:
        """Name the function that stops the native call about to start, or None once it has ended.

        Call `check` after naming one: an earlier cancellation does not call it.
        """
        with self._lock:
            self._interrupt = interrupt
        if self._timer is None and interrupt and (remaining := self.remaining) is not None:
            self._timer = threading.Timer(min(remaining, threading.TIMEOUT_MAX), self._time_out)
            self._timer.daemon = True
            self._timer.start()

    def _time_out(self) -> None:
        self._timed_out = True
        self._interrupt_native_call()

    def _interrupt_native_call(self) -> None:
        # The lock keeps the native solver from being freed while it is interrupted.
        with self._lock:
            if self._interrupt:
                self._interrupt()


def batches(items: Sequence[Item], budget: Budget) -> Iterator[Sequence[Item]]:
    """The items, with a check between batches, so that a short list is never abandoned."""
    for start in range(0, len(items), _BATCH):
        if start:
            budget.check()
        yield items[start : start + _BATCH]


def paced(items: Sequence[Item], budget: Budget) -> Iterable[Item]:
    """As `batches`, but one by one."""
    return items if len(items) <= _BATCH else chain.from_iterable(batches(items, budget))

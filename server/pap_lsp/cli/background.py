"""Heavy work: on another thread, so that Ctrl-C is noticed in a SAT call, and slow to free memory."""

import atexit
import gc
import threading
from collections.abc import Callable
from typing import Generic, Self, TypeVar

from pap_solver import Budget

T = TypeVar("T")

# A large model is millions of long-lived objects with few cycles, which each collection would walk in vain.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
# Ctrl-C seems immediate, and waking costs nothing.
HEARTBEAT_SECONDS = 0.1
GRACE_SECONDS = 1.0
"""How long cancelled work gets to stop the programs that it started, and to remove its files."""


class Background(Generic[T]):
    """Runs `work` for at most `seconds` (0 or None for no limit). Leaving the `with` block cancels it."""

    def __init__(self, work: Callable[[Budget], T], seconds: float | None = None) -> None:
        self._work = work
        self._budget = Budget(seconds or None)
        self._finished = threading.Event()
        self._error: BaseException | None = None

    def __enter__(self) -> Self:
        threading.Thread(target=self._run, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._finished.is_set():
            self._budget.cancel()
            self._finished.wait(GRACE_SECONDS)

    def _run(self) -> None:
        try:
            with self._budget:
                self._value = self._work(self._budget)
        except BaseException as error:
            self._error = error
        self._finished.set()

    def finishes_soon(self) -> bool:
        """Wait for the work, but no longer than a heartbeat."""
        return self._finished.wait(HEARTBEAT_SECONDS)

    def result(self) -> T:
        while not self.finishes_soon():
            pass
        if self._error:
            raise self._error
        return self._value


def within(seconds: float | None, blocking_call: Callable[[], T]) -> T:
    """Raises `Interrupted` after `seconds` (0 for no limit), and leaves the call behind on its thread."""
    call = Background(lambda _: blocking_call()).__enter__()
    with Budget(seconds or None) as patience:
        while not call.finishes_soon():
            patience.check()
    return call.result()


def tune_collector() -> None:
    gc.enable()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, 50, 10)


def keep_until_exit(value: object, close: Callable[[], None] = lambda: None) -> None:
    """Put off freeing and closing until an orderly exit, which the command skips."""
    atexit.register(lambda _: close(), value)

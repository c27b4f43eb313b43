"""A large model is millions of long-lived objects with few cycles. These keep them from costing time."""

import atexit
import gc
from collections.abc import Callable

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def tune_collector() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, 50, 10)


def keep_until_exit(value: object, close: Callable[[], None] = lambda: None) -> None:
    """Put off freeing and closing until an orderly exit, which the command skips."""
    atexit.register(lambda _: close(), value)

"""A large model is millions of long-lived objects with few cycles. These keep them from costing time."""

import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
_kept: list[object] = []


def tune_collector() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, 50, 10)


def keep_until_exit(*objects: object) -> None:
    """Leave the freeing to the operating system, when the process is about to end anyway."""
    _kept.extend(objects)

"""Match the statements of two versions of a problem by content, whatever their order."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

from pap_solver.budget import Budget

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# Encoding this many takes a few milliseconds. An edit smaller than this is never abandoned half-way.
_STATEMENTS_BETWEEN_CHECKS = 1000
_LONGEST_SLICE = 2048


class Alignment(NamedTuple, Generic[Value]):
    values: list[Value]
    added: list[Value]
    removed: list[Value]


def align(
    old_keys: Sequence[Key],
    old_values: list[Value],
    new_keys: Sequence[Key],
    make: Callable[[Key], Value],
    budget: Budget,
) -> Alignment[Value]:
    """A value for each new key: that of an equal old key, else a newly made one."""
    start, tail = common_ends(old_keys, new_keys)
    old_end, new_end = len(old_keys) - tail, len(new_keys) - tail

    spare: defaultdict[Key, list[Value]] = defaultdict(list)
    for position in reversed(range(start, old_end)):
        spare[old_keys[position]].append(old_values[position])
    values = old_values[:start]
    added: list[Value] = []
    for batch_start in range(start, new_end, _STATEMENTS_BETWEEN_CHECKS):
        if len(added) >= _STATEMENTS_BETWEEN_CHECKS:
            budget.check()
        batch = new_keys[batch_start : min(batch_start + _STATEMENTS_BETWEEN_CHECKS, new_end)]
        if not spare:
            made = list(map(make, batch))
            values += made
            added += made
            continue
        for key in batch:
            if equal := spare.get(key):
                values.append(equal.pop())
            else:
                values.append(value := make(key))
                added.append(value)
    values += old_values[old_end:]
    return Alignment(values, added, [value for unused in spare.values() for value in unused])


class IncrementalMap(Generic[Key, Value]):
    """Maps a function over one version of a sequence after another, and calls it only on what changed."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self._function = function
        self._last: tuple[Sequence[Key], tuple[Value, ...]] = (), ()

    def __call__(self, keys: Sequence[Key]) -> tuple[Value, ...]:
        # The pair is read and written whole, so any thread may call this.
        old, values = self._last
        if keys is not old:
            head, tail = common_ends(old, keys)
            changed = tuple(map(self._function, keys[head : len(keys) - tail]))
            values = values[:head] + changed + values[len(old) - tail :]
            self._last = keys, values
        return values


def common_ends(old: Sequence[Key], new: Sequence[Key], leaving: int = 0) -> tuple[int, int]:
    """How many items both start with, and both end with, leaving that many of the shorter between."""
    most = min(len(old), len(new)) - leaving
    if type(old) is not type(new):
        old, new = list(old), list(new)
    head = _equal_run(lambda start, stop: old[start:stop] == new[start:stop], most)

    def is_equal_from_end(start: int, stop: int) -> bool:
        return old[len(old) - stop : len(old) - start] == new[len(new) - stop : len(new) - start]

    return head, _equal_run(is_equal_from_end, most - head)


def _equal_run(is_equal: Callable[[int, int], bool], most: int) -> int:
    """Comparing slices skips the items that are one object, which after an edit is nearly all of them."""
    done, step = 0, _LONGEST_SLICE
    while step and done < most:
        stop = min(done + step, most)
        if is_equal(done, stop):
            done = stop
        else:
            step = (stop - done) // 2
    return min(done, most)

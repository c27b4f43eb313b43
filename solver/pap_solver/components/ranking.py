"""The cheapest combinations of the components' explanations, in order."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from heapq import heappop, heappush
from itertools import chain, count, islice
from typing import TypeAlias

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key
from pap_solver.components.session import Session

_Departures: TypeAlias = tuple[tuple[int, int], ...]
"""The components that depart from their cheapest explanation, in order, each with the rank that it takes."""


class _Ranks:
    """A component's explanations, found as they are needed."""

    def __init__(self, first: list[Key], later: Iterator[list[Key] | None]) -> None:
        self.found = [first]
        self._later = later
        self._is_complete = False

    def has(self, rank: int) -> bool:
        """Whether there is one of this rank. The one past all that were asked for is not in `found`."""
        if rank == len(self.found) and not self._is_complete:
            for chosen in islice(self._later, 1):
                if chosen is None:
                    self._is_complete = True
                else:
                    self.found.append(chosen)
        return rank < len(self.found) or not self._is_complete


def successors(
    sessions: Sequence[Session], wanted: int, weight_of: Callable[[list[Key]], int], budget: Budget
) -> Generator[list[Key] | None, None, None]:
    """Up to `wanted` explanations after the cheapest, in cost order, then None if that is all.

    Components are ordered by what their second explanation adds. Each combination is then reached once, from
    one that costs no more: the last departure takes its next rank, or the next component departs as well or
    in its place.
    """
    with ExitStack() as stack:
        every = [
            _Ranks(session.optimum or [], stack.enter_context(closing(session.successors(wanted, budget))))
            for session in sessions
        ]
        if not wanted:
            if not any(ranks.has(1) for ranks in every):
                yield None
            return

        def surplus(ranks: _Ranks, rank: int) -> int:
            return weight_of(ranks.found[rank]) - weight_of(ranks.found[0])

        varied = sorted((ranks for ranks in every if ranks.has(1)), key=lambda ranks: surplus(ranks, 1))
        heap: list[tuple[int, int, _Departures]] = []
        order = count()

        def push(departures: _Departures) -> None:
            heappush(
                heap, (sum(surplus(varied[at], rank) for at, rank in departures), next(order), departures)
            )

        if varied:
            push(((0, 1),))
        for done in range(1, wanted + 1):
            if not heap:
                break
            budget.check()
            *others, (last, rank) = departures = heappop(heap)[2]
            taken = {varied[at]: rank for at, rank in departures}
            yield list(chain.from_iterable(ranks.found[taken.get(ranks, 0)] for ranks in every))
            if last + 1 < len(varied):
                push((*departures, (last + 1, 1)))
                if rank == 1:
                    push((*others, (last + 1, 1)))
            if done == wanted:
                if heap or varied[last].has(rank + 1):
                    return
            elif varied[last].has(rank + 1):
                push((*others, (last, rank + 1)))
        yield None

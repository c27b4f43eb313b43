"""A short allowance for what is offered unasked, so that it cannot use up the time limit."""

from collections.abc import Iterator
from contextlib import contextmanager

from pap_solver import Budget

_SECONDS = 2


@contextmanager
def briefly(budget: Budget) -> Iterator[Budget]:
    """A budget that ends soon, or when this one does."""
    with Budget(_SECONDS) as brief:
        budget.watch(brief.cancel)
        try:
            if budget.spent:
                brief.cancel()
            yield brief
        finally:
            budget.watch(None)

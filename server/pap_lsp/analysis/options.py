"""What to ask of a check beyond the verdict, and how long a part of it may take."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

from pap_solver import Budget


class UnknownName(ValueError):
    """A question names no statement of the model. The message says so, and suggests the nearest name."""


@dataclass(frozen=True)
class Options:
    """Each question adds a field to the result. The time limit is the budget's.

    `if-quick` is for offering the partial answer unasked: it gets little time, and is left out in silence.
    """

    algorithm: str = "auto"
    explanations: int | None = None
    explain: str | None = None
    standing: bool = False
    why_not: str | None = None
    next_checks: bool = False
    partial: bool | Literal["if-quick"] = False

    def has_questions(self, status: str) -> bool:
        """Whether there is more to find out, given this verdict."""
        relevant = self if status == "no-solution" else replace(self, partial=False)
        return relevant != Options(self.algorithm)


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

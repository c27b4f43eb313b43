"""What Hyper's loop asks of a hitter, which is a solver for the constraints in a store."""

from typing import Protocol

from pap_solver.budget import Budget
from pap_solver.clauses.database import Key


class Hitter(Protocol):
    @property
    def lower_bound(self) -> int:
        """No choice of hypotheses that meets the constraints weighs less."""

    @property
    def is_exhausted(self) -> bool:
        """Whether no choice is left that is lighter than the last step's upper bound."""

    @property
    def effort(self) -> int:
        """The work so far, as so many conflicts of a SAT solver. Unlike time, it is the same on every run."""

    def step(self, upper_bound: int | None, budget: Budget) -> list[Key] | None:
        """Work a little, and perhaps give a candidate. That may come again until something rules it out."""

    def residuals(self) -> dict[Key, int]:
        """About what each hypothesis would add to the lower bound."""

"""What every algorithm shares with its caller."""

from dataclasses import dataclass

from pap_solver.budget import Budget
from pap_solver.problem import Cost


class Unavailable(Exception):
    """An outside solver is missing or does not work. The message is meant for the user."""


@dataclass
class Progress:
    """An algorithm's progress, which outlives an interruption. An iteration tests one candidate."""

    budget: Budget
    lower_bound: Cost = 0
    iterations: int = 0
    sets: int = 0
    inconsistent_candidates: int | None = None

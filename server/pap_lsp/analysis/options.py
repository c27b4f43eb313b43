"""What to ask of a check, beyond the verdict."""

from dataclasses import dataclass


class UnknownName(ValueError):
    """A question names no statement of the model. The message says so, and suggests the nearest name."""


@dataclass(frozen=True)
class Options:
    """Each question adds a field to the result. The time limit is the budget's."""

    algorithm: str = "auto"
    explanations: int | None = None
    explain: str | None = None
    standing: bool = False
    why_not: str | None = None
    next_checks: bool = False
    partial: bool = False

"""What to ask of a check beyond the verdict, and how long a part of it may take."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from pap_lsp.formats.import_settings import ImportSettings
from pap_solver import Budget


class UnknownName(ValueError):
    """A question names no statement of the model. The message says so, and suggests the nearest name."""


class CheckOptions(NamedTuple):
    """Each question adds a field to the result. `timeout` is in seconds, for each case and for the rest.

    `if-quick` is for offering the partial answer unasked: it gets little time, and is left out in silence.
    """

    algorithm: str = "auto"
    explanations: int | None = None
    explain: str | None = None
    standing: bool = False
    why_not: str | None = None
    next_checks: bool = False
    partial: bool | Literal["if-quick"] = False
    timeout: float | None = None
    cases: tuple[str, ...] = ()
    """These are the names of the cases to check. With no name, all are checked."""
    shared: bool = True
    """Whether to solve the statements outside the cases, which one of several workers is enough for."""
    share: range | None = None
    """One worker checks only the cases at these positions among the named ones."""
    settings: ImportSettings = ImportSettings()
    posteriors: bool = False
    importance: bool = False
    procedure: bool = False
    testability: bool = False
    log: str | None = None
    """The path of a table whose rows are the cases."""


BRIEF_SECONDS = 2
"""What nobody asked for gets this long. That is enough for most models, and short beside the limit."""
FOLLOW_UP_SECONDS = 0.5
"""An editor asks after each verdict, so a hard model must not burn the processor."""
COMPARING_EFFORT = 500_000
"""Ties and the runner-up get this much each when nobody has asked. It takes about a tenth of a second.

On a hard model each would take as long as the verdict. Unlike a time limit, it gives the same on every run.
"""


@contextmanager
def time_limited(budget: Budget, seconds: float | None) -> Iterator[Budget]:
    """A budget that ends after that long, or when this one does. No seconds means this one."""
    if not seconds:
        yield budget
        return
    with Budget(seconds) as inner:
        budget.watch(inner.cancel)
        try:
            if budget.spent:
                inner.cancel()
            yield inner
        finally:
            budget.watch(None)

"""All that is known of a document between two changes."""

import asyncio
import contextlib
import time
from collections.abc import Coroutine, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar

from pap_lsp.analysis.diagnosis.answers import NextChecks
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.settings import SolveOn
from pap_lsp.model.model import Model
from pap_solver import Budget, Ranking
from pap_solver.problem import Standing

Reason: TypeAlias = Literal["deferred", "cancelled", "error"]
Answer = TypeVar("Answer")

_SMALL_STATEMENTS = 1000
_PATIENCE_SECONDS = 0.5


@dataclass(eq=False)
class Revision:
    """A change to the text or to an included file starts a new revision, which knows nothing yet.

    So whatever is read from a document's current revision cannot be stale. None means not known.
    """

    version: int
    buffer: Buffer
    cause: SolveOn = "save"
    """What began it. Opening counts as saving."""
    model: Model | None = None
    analysis: Analysis | None = None
    """The verdict, with the explanation on show."""
    reason: Reason | None = None
    """Why there is no verdict, if not for lack of time."""
    reviewed: bool = False
    """Whether the analysis has its warnings."""
    has_tie: bool | None = None
    ranking: Ranking | None = None
    standings: Sequence[Standing] | None = None
    values: Mapping[str, bool] | None = None
    checks: NextChecks | None = None

    budget: Budget | None = None
    """That of the solve, once it has begun."""
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Held by whoever works from the verdict, so that each builds on the analysis of the last."""
    decided: asyncio.Event = field(default_factory=asyncio.Event)
    settled: asyncio.Event = field(default_factory=asyncio.Event)
    """Set once the work that follows the verdict is over."""
    _patient_until: float = field(default_factory=lambda: time.monotonic() + _PATIENCE_SECONDS)
    _tasks: set[asyncio.Task[Any]] = field(default_factory=set)

    @property
    def is_small(self) -> bool:
        """Whether the model is small enough that all follow-up work is normally instant."""
        if self.model is None:
            return False
        problem = self.model.problem
        return len(problem.rules) + len(problem.hypotheses) + len(problem.manifestations) <= _SMALL_STATEMENTS

    @property
    def index(self) -> int:
        """The place in the ranking of the explanation on show."""
        shown = self.analysis and self.analysis.explanation
        return self.ranking.explanations.index(shown) if self.ranking and shown else 0

    def start(self, work: Coroutine[Any, Any, Answer]) -> asyncio.Task[Answer]:
        """Run work that is cancelled when the revision ends."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def stop(self, but: asyncio.Task[Any] | None = None) -> None:
        for task in self._tasks - {but}:
            task.cancel()

    def decide(self) -> None:
        self._patient_until = time.monotonic() + _PATIENCE_SECONDS
        self.decided.set()

    async def verdict_if_quick(self) -> None:
        """Wait a moment for the verdict, so that what is on screen does not blink at each key."""
        await self._wait_briefly(self.decided)
        await self.details_if_quick()

    async def details_if_quick(self) -> None:
        """Wait a moment for what follows a small model's verdict. Without a verdict, do not wait."""
        if self.decided.is_set() and self.is_small:
            await self._wait_briefly(self.settled)

    async def _wait_briefly(self, event: asyncio.Event) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(self._patient_until - time.monotonic()):
                await event.wait()

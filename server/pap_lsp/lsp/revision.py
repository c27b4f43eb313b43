"""One version of an open document: its text, what is known of it, and whose turn it is to find out more."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pap_lsp.analysis.follow_ups import AFTER_THE_VERDICT, is_small
from pap_lsp.analysis.memory import CaseName
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.stages import Stage, verdict
from pap_lsp.ide.verdict import Verdicts
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.settings import SolveOn
from pap_lsp.model.model import Model
from pap_solver import Budget

Answer = TypeVar("Answer")

PATIENCE_SECONDS = 0.5
"""How long anything waits for what is normally instant, so that the screen does not blink at each key."""


@dataclass(eq=False)
class Revision:
    """A change to the text or to an included file starts a new revision, so nothing in one is stale.

    Only the event loop changes it. Other threads may read its `model` and `verdicts`, which are immutable.
    """

    version: int
    buffer: Buffer
    cause: SolveOn = "save"
    """What began it. Opening counts as saving."""
    timeout: float | None = None
    """If this is set, it overrides the setting."""
    model: Model | None = None
    verdicts: Verdicts = field(default_factory=Verdicts)
    budget: Budget | None = None
    """The budget of the reading or stage under way. A stage that is cancelled is asked again later."""
    working_on: tuple[CaseName, Stage] | None = None
    so_far: Analysis | None = None
    """The problem being solved, with its bounds."""
    seconds_left: dict[tuple[CaseName, Stage], float | None] = field(default_factory=dict)
    broken: set[tuple[CaseName, Stage]] = field(default_factory=set)
    """The stages that met an internal error, and are not tried again."""
    is_slow: bool = False
    """Whether the verdicts are taking long enough for the user to notice."""
    is_cancelled: bool = False
    is_done: bool = False
    is_settled: bool = False
    patient_until: float = field(default_factory=lambda: time.monotonic() + PATIENCE_SECONDS)
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Whoever asks the analyser holds it, so that each answer builds on the last."""
    questions: int = 0
    """This many of the user's questions are waiting or being answered."""
    tasks: set[asyncio.Task[Any]] = field(default_factory=set)
    """All the work on this version, which `stop` cancels."""
    _news: asyncio.Event = field(default_factory=asyncio.Event)

    def update(self, verdicts: Verdicts | None = None) -> None:
        """Wake whoever waits in `until`."""
        self.verdicts = verdicts or self.verdicts
        self._news.set()
        self._news.clear()

    def most_urgent(self, waiting: deque[CaseName], stages: Sequence[Stage]) -> tuple[CaseName, Stage] | None:
        """The active case comes first, and gets all its answers if the others are slow."""
        if urgent := self._next_for_active(stages):
            return self.verdicts.active, urgent
        while waiting:
            if stage := self._next_for(waiting[0], stages):
                return waiting[0], stage
            waiting.popleft()
        return None

    def favour_active(self) -> None:
        """Interrupt the work on another case if the active one is waiting."""
        if (
            self.working_on
            and self.working_on[0] != self.verdicts.active
            and self._next_for_active([verdict])
        ):
            self._interrupt()

    @asynccontextmanager
    async def next_turn(self, case: CaseName) -> AsyncIterator[None]:
        """The user's question waits for the case's verdict, and then interrupts the stage under way."""
        await self.until(lambda: case in self.verdicts.known and (self.is_done or self.verdicts.cases))
        self.questions += 1
        try:
            self._interrupt()
            async with self.turn:
                yield
        finally:
            self.questions -= 1

    async def until(self, holds: Callable[[], object]) -> None:
        while not holds():
            await self._news.wait()

    async def until_solved_if_quick(self) -> None:
        """Give the verdicts a moment to come, and on a small model all that follows them."""

        async def briefly(holds: Callable[[], bool]) -> None:
            with suppress(TimeoutError):
                async with asyncio.timeout(self.patient_until - time.monotonic()):
                    await self.until(holds)

        await briefly(lambda: self.is_done)
        if self.is_done and self.model and is_small(self.model):
            await briefly(lambda: self.is_settled)

    def start(self, work: Coroutine[Any, Any, Answer]) -> asyncio.Task[Answer]:
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)
        return task

    def stop(self, but: asyncio.Task[Any] | None = None) -> None:
        for task in self.tasks - {but}:
            task.cancel()

    def _interrupt(self) -> None:
        if self.working_on and self.budget:
            self.budget.cancel()

    def _next_for_active(self, stages: Sequence[Stage]) -> Stage | None:
        is_waiting = self.is_slow and len(self.verdicts.known) < len(self.verdicts.problems)
        return self._next_for(self.verdicts.active, AFTER_THE_VERDICT if is_waiting else stages)

    def _next_for(self, case: CaseName, stages: Sequence[Stage]) -> Stage | None:
        if (analysis := self.verdicts.known.get(case)) is None:
            return verdict
        unasked = (stage for stage in stages if stage is not verdict and stage.known(analysis) is None)
        return next((stage for stage in unasked if (case, stage) not in self.broken), None)

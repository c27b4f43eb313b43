"""An open document: the one owner of what is known about it, and of the work that finds it out.

There is no debouncing: a superseded solve is cancelled, and the solver keeps what it has learnt.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcRequestCancelled

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.follow_ups import AFTER_THE_VERDICT, is_small, still_to_judge
from pap_lsp.analysis.memory import CaseName, Memory, final
from pap_lsp.analysis.outcome import Analysis, Stop, unread
from pap_lsp.analysis.posteriors import weigh
from pap_lsp.analysis.queries import Inquiry, solve
from pap_lsp.analysis.stages import WARNINGS, Stage, verdict
from pap_lsp.analysis.wording import shortened
from pap_lsp.ide.verdict import Verdicts, file_name
from pap_lsp.lsp.connection import TICK_SECONDS, Connection
from pap_lsp.lsp.pauses import YieldingBudget
from pap_lsp.lsp.publishing import Publisher
from pap_lsp.lsp.reading import ModelReader
from pap_lsp.lsp.revision import PATIENCE_SECONDS, Revision
from pap_lsp.lsp.settings import Configuration, SolveOn
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.model import Model
from pap_solver import Budget, Interrupted, Solution

Answer = TypeVar("Answer")

# Warnings that took longer than this last time do not hold up the next verdict.
_QUICK_SECONDS = 0.05
# On a large model, work after the verdict waits for a pause in the typing: the next key would cancel it.
_PAUSE_SECONDS = 0.15

log = logging.getLogger(__name__)


class OpenDocument:
    """Each document has its own two threads, so it starves no other. Only the event loop calls it."""

    def __init__(
        self, client: Connection, configuration: Configuration, reader: ModelReader, uri: str, first: Revision
    ) -> None:
        self.uri, self.path, self.reader = uri, reader.path, reader
        self._client, self._configuration = client, configuration
        self._analyser = Worker(lambda: Analyser(expects_edits=True), Analyser.close)
        self._publisher = Publisher(client, uri, reader)
        self._memory = Memory()
        self._selected: tuple[CaseName] | None = None
        self._warns_quickly = True
        self.revision, self._solving = first, first.start(self._solve(first))

    def begin(self, revision: Revision) -> None:
        self.revision.stop()
        self.revision, self._solving = revision, revision.start(self._solve(revision))

    def reload(self, cause: SolveOn, timeout: float | None = None) -> None:
        """Start again on the same text. `timeout` overrides the setting."""
        self.begin(Revision(self.revision.version, self.revision.buffer, cause, timeout))

    def forget(self, is_unwanted: Callable[[CaseName], bool]) -> None:
        """Have the next reload solve these cases again, though they have not changed."""
        self._memory.forget(is_unwanted)

    async def select(self, case: CaseName) -> None:
        """Make the case the active one, now or as soon as there is one of that name."""
        self._selected, revision = (case,), self.revision
        if (verdicts := revision.verdicts.selecting(case)).active == revision.verdicts.active:
            return
        revision.update(verdicts)
        revision.favour_active()
        await asyncio.wait([revision.start(self._publisher.news(revision))])

    def is_put_off(self, case: CaseName, or_stopped: bool = False) -> bool:
        """Whether `solveOn` leaves the case unsolved, or else it was cancelled or the solve failed."""
        if analysis := self.revision.verdicts.known.get(case):
            return analysis.stopped == "deferred" or bool(or_stopped and analysis.stopped)
        return not self._configuration.settings.solves_on(self.revision.cause)

    def cancel(self) -> None:
        """Stop all work. A solve that is under way still reports its bounds."""
        self.revision.is_cancelled = True
        self.revision.stop(but=self._solving)
        if self.revision.budget:
            self.revision.budget.cancel()
        if self.revision.is_done:
            # What was found may not all have been sent.
            self.revision.start(self._publisher.news(self.revision))

    def close(self) -> None:
        self.revision.stop()
        self.reader.close()
        self._analyser.close()
        self._publisher.clear()

    async def parsed(self) -> tuple[Revision, Model]:
        """The revision that is current now, and its model. This never waits for the solver."""
        revision = self.revision
        try:
            model = await self._read(revision, Budget())
        except Interrupted:
            raise JsonRpcContentModified("The document was closed.") from None
        return revision, model

    async def decided(self, revision: Revision, cases: Sequence[CaseName]) -> Verdicts:
        """The verdicts, once these cases have theirs, and every `expect` of theirs is judged."""
        with self._as_work_on(revision):
            await revision.until(lambda: all(case in revision.verdicts.known for case in cases))
        for case in cases:
            for stage in still_to_judge(revision.verdicts.known[case]):
                await self.ask(revision, case, "Checking what is expected", stage)
        return revision.verdicts

    async def ask(
        self, revision: Revision, case: CaseName, title: str, question: Callable[[Inquiry], Answer]
    ) -> Answer:
        """Answer right after the case's verdict, ahead of other work. Raises `Interrupted` at the limit."""
        with self._as_work_on(revision) as request:
            async with revision.next_turn(case):
                before = revision.verdicts.known[case]
                budget = YieldingBudget(self._configuration.settings.seconds())
                with budget, self._client.showing_progress(title, request.cancel):
                    found, after = await self._analyser.run(partial(_asked, before, question, budget), budget)
                self._learn(revision, after)
            if after.picked != before.picked:
                await self._publisher.news(revision)
        return found

    @contextmanager
    def _as_work_on(self, revision: Revision) -> Iterator[asyncio.Task[Any]]:
        """Inside the block, a change to the document or `cancel` ends the request with an error."""
        request = asyncio.current_task()
        assert request
        if revision is self.revision:
            revision.tasks.add(request)
            try:
                yield request
                return
            except asyncio.CancelledError:
                if revision is self.revision:
                    raise JsonRpcRequestCancelled("Cancelled.") from None
            finally:
                revision.tasks.discard(request)
        raise JsonRpcContentModified("The model changed before the answer was found.")

    def _learn(self, revision: Revision, *analyses: Analysis) -> None:
        revision.update(revision.verdicts.knowing(*analyses))
        for analysis in analyses:
            if solve.known(analysis) and not analysis.stopped:
                self._memory.keep(analysis.model, analysis.answers, analysis.wording)

    async def _read(self, revision: Revision, budget: Budget) -> Model:
        model = revision.model or await self.reader.read(revision, budget)
        if revision.model is None:
            verdicts = Verdicts.of(model)
            if self._selected:
                verdicts = verdicts.selecting(*self._selected)
            if late := revision.verdicts.known.get(None):
                # The solve has ended already, without the text.
                verdicts = verdicts.undecided(late.stopped)
            revision.model = model
            revision.update(verdicts)
        return model

    async def _solve(self, revision: Revision) -> None:
        """Ends with a `done` whatever happens, unless a newer revision cancels it."""
        await self._configuration.is_known.wait()
        name, ticking = file_name(self.path), revision.start(self._tick(revision))
        try:
            with self._client.showing_progress(f"Solving {name}", self.cancel, partial(_progress, revision)):
                await self._decide(revision)
        except Exception as error:
            log.exception("Solving %s failed", self.uri)
            self._give_up(revision, "error")
            self._client.tell(
                f"An internal error stopped the solve of {name}: {error!r}", types.MessageType.Error
            )
        finally:
            ticking.cancel()
        if (model := revision.model) and self._warns_quickly and is_small(model):
            warning = revision.start(self._ask_in_order(revision, WARNINGS))
            await asyncio.wait([warning], timeout=PATIENCE_SECONDS)
        revision.is_done, revision.patient_until = True, time.monotonic() + PATIENCE_SECONDS
        revision.update()
        await self._publisher.done(revision)
        revision.start(self._follow_up(revision))

    async def _decide(self, revision: Revision) -> None:
        settings = self._configuration.settings
        is_due = settings.solves_on(revision.cause)
        with suppress(Interrupted), YieldingBudget(settings.seconds(revision.timeout)) as budget:
            revision.budget = budget
            if (await self._read(revision, budget)).valid:
                await self._recall(revision, budget)
                if is_due and not revision.is_cancelled:
                    await self._publisher.solving(revision)
                    # The first solve shares its time with the reading. Each further case has its own.
                    revision.seconds_left[revision.verdicts.active, verdict] = budget.remaining
                    await self._ask_in_order(revision, [verdict])
        self._give_up(revision, "deferred" if not is_due else "cancelled" if revision.is_cancelled else None)

    async def _recall(self, revision: Revision, budget: Budget) -> None:
        """Attach names and places to the verdicts of the problems that the edit has left alone."""
        problems = revision.verdicts.problems
        self._memory.forget(lambda case: case not in problems)
        if len(problems) == 1 and not self._memory.recall(problems[None]):
            # Most keystrokes end here, and are spared a trip to the other thread.
            return

        def recall(analyser: Analyser) -> list[Analysis]:
            recalled = (Analysis.recalled(model, self._memory) for model in problems.values())
            return [_asked(each, verdict, budget, analyser)[1] for each in recalled if each.answers]

        async with revision.turn:
            recalled = await self._analyser.run(recall, budget)
            budget.check()
            self._learn(revision, *recalled)

    async def _ask_in_order(
        self, revision: Revision, stages: Sequence[Stage], only: Sequence[CaseName] = ()
    ) -> None:
        """Take every problem, or only some, through these stages, the most urgent first."""
        waiting = deque(only or revision.verdicts.problems)
        while revision.model and revision.model.valid:
            async with revision.turn:
                if revision.is_cancelled or not (task := revision.most_urgent(waiting, stages)):
                    return
                if not revision.questions:
                    await self._ask_stage(revision, *task)

    async def _ask_stage(self, revision: Revision, case: CaseName, stage: Stage) -> None:
        before, started = revision.verdicts.analysis_of(case), time.process_time()
        whole = self._configuration.settings.seconds(revision.timeout)
        budget = revision.budget = YieldingBudget(revision.seconds_left.get((case, stage), whole))

        def on_progress(bounds: Solution) -> None:
            revision.so_far = Analysis(before.model, solve.answered(bounds))

        job = partial(_asked, before, stage, budget, on_progress=on_progress)
        revision.working_on, revision.so_far = (case, stage), before if stage is verdict else None
        try:
            with budget:
                _, after = await self._analyser.run(job, budget)
        except Exception:
            if stage is verdict:
                raise
            log.exception("Work on %s failed after its verdict", self.uri)
            revision.broken.add((case, stage))
            return
        finally:
            revision.working_on = revision.so_far = None
        revision.seconds_left[case, stage] = budget.remaining
        if stage in WARNINGS:
            self._warns_quickly = time.process_time() - started < _QUICK_SECONDS
        if not budget.cancelled:
            self._learn(revision, after)
        elif stage is not verdict:
            self._learn(revision, replace(after, answers={**before.answers, **final(after.answers)}))
        elif revision.is_cancelled:
            is_cut_short = after.status == "timeout" or after.model.whole
            self._learn(revision, replace(after, stopped="cancelled" if is_cut_short else None))

    def _give_up(self, revision: Revision, stop: Stop | None) -> None:
        """Leave no problem without a verdict."""
        if revision.model is None:
            analysis = unread(self.path)
            analysis = Analysis(analysis.model, stopped=stop) if stop else analysis
            revision.update(Verdicts({None: analysis.model}, {None: analysis}))
        else:
            revision.update(revision.verdicts.undecided(stop))

    async def _tick(self, revision: Revision) -> None:
        """Take the last verdict off the screen if this one is slow to come, and give signs of life."""
        await asyncio.sleep(TICK_SECONDS)
        if not (revision.working_on or revision.verdicts.known):
            await self._publisher.solving(revision)
        revision.is_slow, reported = True, None
        while True:
            revision.favour_active()
            await self._publisher.news(revision)
            so_far = revision.so_far
            if so_far and so_far.answers and so_far is not reported and not revision.is_done:
                await self._publisher.solving(revision, reported := so_far)
            await asyncio.sleep(TICK_SECONDS)

    async def _follow_up(self, revision: Revision) -> None:
        """Find the posteriors, warnings, ties, standings, values of atoms and what to check next."""
        model = revision.model
        is_large = model and not is_small(model)
        if (active := revision.verdicts.at()) and active.model.has_probabilities and not active.posteriors:
            await self._ask_in_order(revision, [weigh], [revision.verdicts.active])
            # A small file soon sends its last `done` anyway, and one with many cases is too slow to repeat.
            is_early = is_large and not revision.verdicts.cases
            await (self._publisher.posteriors if is_early else self._publisher.news)(revision)
        if is_large:
            await asyncio.sleep(_PAUSE_SECONDS)
        ticking = revision.start(self._tick(revision))
        if is_large and revision.verdicts.cases:
            # Every case's lens leads with its posteriors, which must not wait for the others' rankings.
            await self._ask_in_order(revision, WARNINGS, [revision.verdicts.active])
            await self._ask_in_order(revision, [weigh])
            await self._publisher.posteriors(revision)
        await self._ask_in_order(revision, AFTER_THE_VERDICT)
        ticking.cancel()
        await self._publisher.posteriors(revision)
        revision.is_settled = True
        revision.update()


def _asked(
    before: Analysis,
    question: Callable[[Inquiry], Answer],
    budget: Budget,
    analyser: Analyser,
    on_progress: Callable[[Solution], None] | None = None,
) -> tuple[Answer, Analysis]:
    """The answer, and the analysis with all that was found on the way."""
    ask = before.inquiry(analyser, budget)
    ask.on_progress = on_progress
    return question(ask), replace(before, answers=ask.answers, picked=ask.picked)


def _progress(revision: Revision) -> str | None:
    if (so_far := revision.so_far) is None:
        return None
    bounds, case = so_far.scale.bounds(so_far.solution), so_far.model.case
    decided = sum(name is not None for name in revision.verdicts.known)
    return (
        f"{shortened(case.name)} ({decided + 1} of {len(revision.verdicts.cases)}): {bounds}"
        if case
        else bounds
    )

"""An open document: the one owner of what is known about it, and of the work that finds it out.

There is no debouncing: a superseded solve is cancelled, and the solver keeps what it has learnt.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcRequestCancelled

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.follow_ups import is_small, keep_on_show, on_show, step
from pap_lsp.analysis.memory import CaseName, Memory, case_name, final
from pap_lsp.analysis.outcome import Analysis, Stop, unread
from pap_lsp.analysis.posteriors import weigh
from pap_lsp.analysis.queries import Inquiry, solve
from pap_lsp.analysis.stages import WARNINGS, Stage, review, verdict
from pap_lsp.analysis.wording import shortened
from pap_lsp.ide.verdict import Verdicts, file_name
from pap_lsp.lsp.connection import TICK_SECONDS, Connection
from pap_lsp.lsp.pauses import YieldingBudget
from pap_lsp.lsp.publishing import Publisher
from pap_lsp.lsp.reading import ModelReader
from pap_lsp.lsp.revision import Buffer, Revision
from pap_lsp.lsp.run import AFTER_THE_VERDICT, PATIENCE_SECONDS, Run
from pap_lsp.lsp.settings import Configuration, SolveOn
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.model import Model
from pap_solver import Budget, Hypothesis, Interrupted

Answer = TypeVar("Answer")

# Warnings that took longer than this last time do not hold up the next verdict.
_QUICK_SECONDS = 0.05
# On a large model, work after the verdict waits for a pause in the typing: the next key would cancel it.
_PAUSE_SECONDS = 0.15

log = logging.getLogger(__name__)


class OpenDocument:
    """Each document has its own two threads, so it starves no other. Only the event loop calls it."""

    def __init__(
        self,
        client: Connection,
        configuration: Configuration,
        reader: ModelReader,
        item: types.TextDocumentItem,
    ) -> None:
        self.uri, self.path, self.reader = item.uri, reader.path, reader
        self._client, self._configuration = client, configuration
        self._analyser = Worker(lambda: Analyser(expects_edits=True), Analyser.close)
        self._publisher = Publisher(client, item.uri, reader)
        self._run = Run(Revision(item.version, Buffer.of(item.text)))
        self._solving: asyncio.Task[None] | None = None
        self._memory = Memory()
        # The alternative that the user stepped to stays on show for as long as it is a best one.
        self._preferred: dict[CaseName, tuple[Hypothesis, ...]] = {}
        self._selected: tuple[CaseName] | None = None
        self._warns_quickly = True

    @property
    def revision(self) -> Revision:
        return self._run.revision

    def verdict_at(self, line: int | None = None) -> Analysis | None:
        """The current verdict of the case around the line, else of the active one. None while solving."""
        return self.revision.verdicts.at(line)

    def edit(self, version: int, buffer: Buffer) -> None:
        self._begin(Run(Revision(version, buffer, "change")))

    def reload(self, cause: SolveOn, timeout: float | None = None) -> None:
        """Start again on the same text. `timeout` overrides the setting."""
        self._begin(Run(Revision(self.revision.version, self.revision.buffer, cause), timeout))

    def forget(self, is_unwanted: Callable[[CaseName], bool]) -> None:
        """Have the next reload solve these cases again, though they have not changed."""
        self._memory.forget(is_unwanted)

    async def select(self, case: CaseName) -> None:
        """Make the case the active one, now or as soon as there is one of that name."""
        self._selected, run = (case,), self._run
        if (verdicts := run.verdicts.selecting(case)).active == run.verdicts.active:
            return
        run.update(verdicts=verdicts)
        run.favour_active()
        await asyncio.wait([run.start(self._publisher.news(run.revision))])

    def is_put_off(self, case: CaseName, or_stopped: bool = False) -> bool:
        """Whether `solveOn` leaves the case unsolved, or else it was cancelled or the solve failed."""
        if analysis := self.revision.verdicts.known.get(case):
            return analysis.stopped == "deferred" or bool(or_stopped and analysis.stopped)
        return not self._configuration.settings.solves_on(self.revision.cause)

    def cancel(self) -> None:
        """Stop all work. A solve that is under way still reports its bounds."""
        run = self._run
        run.is_cancelled = True
        run.stop(but=self._solving)
        if run.budget:
            run.budget.cancel()

    def close(self) -> None:
        self._run.stop()
        self.reader.close()
        self._analyser.close()
        self._publisher.clear()

    async def parsed(self) -> tuple[Revision, Model]:
        """The revision that is current now, and its model. This never waits for the solver."""
        run = self._run
        try:
            model = await self._read(run, Budget())
        except Interrupted:
            raise JsonRpcContentModified("The document was closed.") from None
        return run.revision, model

    async def solved_if_quick(self) -> Revision:
        """The revision that is current now, once it has had a moment to get its verdicts."""
        run = self._run

        async def wait_briefly(holds: Callable[[], bool]) -> None:
            with suppress(TimeoutError):
                async with asyncio.timeout(run.patient_until - time.monotonic()):
                    await run.until(holds)

        await wait_briefly(lambda: run.is_done)
        if run.is_done and (model := run.revision.model) and is_small(model):
            await wait_briefly(lambda: run.is_settled)
        return run.revision

    def is_current(self, revision: Revision) -> bool:
        return revision.token is self.revision.token

    async def decided(self, revision: Revision, cases: Sequence[CaseName]) -> Verdicts:
        """The verdicts, once these cases have theirs, and every `expect` of theirs is judged."""

        async def wait(run: Run) -> Verdicts:
            await run.until(lambda: all(case in run.verdicts.known for case in cases))
            for case in cases:
                # These two stages may still fail a problem that has its verdict.
                for stage in (weigh, review) if case is None else (weigh,):
                    if solve.known(analysis := run.verdicts.known[case]) and stage.known(analysis) is None:
                        await self.ask(revision, case, "Checking what is expected", stage)
            return run.verdicts

        return await self._for_request(revision, wait)

    async def ask(
        self, revision: Revision, case: CaseName, title: str, question: Callable[[Inquiry], Answer]
    ) -> Answer:
        """Answer right after the case's verdict, ahead of other work. Raises `Interrupted` at the limit."""

        async def answer(run: Run) -> Answer:
            await run.until(lambda: case in run.verdicts.known and (run.is_done or run.verdicts.cases))
            async with run.next_turn():
                before, task = run.verdicts.known[case], asyncio.current_task()
                assert task
                with (
                    self._configuration.settings.budget() as budget,
                    self._client.showing_progress(title, task.cancel),
                ):
                    job = partial(_asked, before, question, budget)
                    found, after = await self._analyser.run(job, budget)
                self._learn(run, after)
                return found

        return await self._for_request(revision, answer)

    async def show_alternative(self, revision: Revision, case: CaseName, by: int) -> Analysis:
        """The analysis after the step, which is unchanged unless it is `optimal`."""

        async def show(run: Run) -> Analysis:
            await self.ask(revision, case, "Finding an alternative", lambda ask: step(ask, by))
            if (analysis := run.verdicts.known[case]).picked:
                self._preferred[case] = on_show(analysis)
                await self._publisher.news(run.revision)
            return analysis

        return await self._for_request(revision, show)

    async def _for_request(
        self, revision: Revision, work: Callable[[Run], Coroutine[Any, Any, Answer]]
    ) -> Answer:
        """Do a request's work as part of the run, so that a change or `cancel` ends it."""
        try:
            if self.is_current(revision):
                return await self._run.start(work(self._run))
        except asyncio.CancelledError:
            if (request := asyncio.current_task()) and request.cancelling():
                raise
            if self.is_current(revision):
                raise JsonRpcRequestCancelled("Cancelled.") from None
        raise JsonRpcContentModified("The model changed before the answer was found.")

    def _begin(self, run: Run) -> None:
        self._run.stop()
        self._run = run
        self._solving = run.start(self._solve(run))

    def _learn(self, run: Run, *analyses: Analysis) -> None:
        run.update(verdicts=run.verdicts.knowing(*analyses))
        for analysis in analyses:
            if solve.known(analysis) and not analysis.stopped:
                self._memory.keep(analysis.model, analysis.answers, analysis.wording)
            if analysis.status == "optimal" and (case := case_name(analysis.model)) in self._preferred:
                self._preferred[case] = on_show(analysis)

    async def _read(self, run: Run, budget: Budget) -> Model:
        model = run.revision.model or await self.reader.read(run.revision, budget)
        if run.revision.model is None:
            verdicts = Verdicts.of(model)
            if self._selected:
                verdicts = verdicts.selecting(*self._selected)
            if late := run.verdicts.known.get(None):
                # The solve has ended already, without the text.
                verdicts = verdicts.undecided(late.stopped)
            run.update(model=model, verdicts=verdicts)
        return model

    async def _solve(self, run: Run) -> None:
        """Ends with a `done` whatever happens, unless a newer run cancels it."""
        await self._configuration.is_known.wait()
        name, ticking = file_name(self.path), run.start(self._tick(run))
        try:
            with self._client.showing_progress(f"Solving {name}", self.cancel, partial(_progress, run)):
                await self._decide(run)
        except Exception as error:
            log.exception("Solving %s failed", self.uri)
            self._give_up(run, "error")
            self._client.tell(
                f"An internal error stopped the solve of {name}: {error!r}", types.MessageType.Error
            )
        finally:
            ticking.cancel()
        if (model := run.revision.model) and self._warns_quickly and is_small(model):
            await asyncio.wait([run.start(self._ask_in_order(run, WARNINGS))], timeout=PATIENCE_SECONDS)
        run.is_done, run.patient_until = True, time.monotonic() + PATIENCE_SECONDS
        run.update()
        await self._publisher.done(run.revision)
        run.start(self._follow_up(run))

    async def _decide(self, run: Run) -> None:
        settings = self._configuration.settings
        is_due = settings.solves_on(run.revision.cause)
        with suppress(Interrupted), settings.budget(run.timeout) as budget:
            run.budget = budget
            if (await self._read(run, budget)).valid:
                await self._recall(run, budget)
                if is_due and not run.is_cancelled:
                    await self._publisher.solving(run.revision)
                    # The first solve shares its time with the reading. Each further case has its own.
                    run.seconds_left[run.verdicts.active, verdict] = budget.remaining
                    await self._ask_in_order(run, [verdict])
        self._give_up(run, "deferred" if not is_due else "cancelled" if run.is_cancelled else None)

    async def _recall(self, run: Run, budget: Budget) -> None:
        """Attach names and places to the verdicts of the problems that the edit has left alone."""
        problems = run.verdicts.problems
        self._memory.forget(lambda case: case not in problems)

        def recall(analyser: Analyser) -> list[Analysis]:
            recalled = (Analysis.recalled(model, self._memory) for model in problems.values())
            return [_asked(each, self._verdict, budget, analyser)[1] for each in recalled if each.answers]

        async with run.turn:
            recalled = await self._analyser.run(recall, budget)
            budget.check()
            self._learn(run, *recalled)

    def _verdict(self, ask: Inquiry) -> object:
        if preferred := self._preferred.get(case_name(ask.model)):
            keep_on_show(ask, preferred)
        return verdict(ask)

    async def _ask_in_order(self, run: Run, stages: Sequence[Stage], only: Sequence[CaseName] = ()) -> None:
        """Take every problem, or only some, through these stages, the most urgent first."""
        waiting = deque(only or run.verdicts.problems)
        while run.revision.model and run.revision.model.valid:
            async with run.turn:
                if run.is_cancelled or not (task := run.most_urgent(waiting, stages)):
                    return
                if not run.questions:
                    await self._ask_stage(run, *task)

    async def _ask_stage(self, run: Run, case: CaseName, stage: Stage) -> None:
        before, started = run.verdicts.analysis_of(case), time.process_time()
        whole = self._configuration.settings.budget(run.timeout).remaining
        budget = run.budget = YieldingBudget(run.seconds_left.get((case, stage), whole))

        def ask_it(ask: Inquiry) -> object:
            ask.on_progress = lambda bounds: setattr(
                run, "so_far", Analysis(ask.model, solve.answered(bounds))
            )
            return self._verdict(ask) if stage is verdict else stage(ask)

        run.working_on, run.so_far = (case, stage), before if stage is verdict else None
        try:
            with budget:
                _, after = await self._analyser.run(partial(_asked, before, ask_it, budget), budget)
        except Exception:
            if stage is verdict:
                raise
            log.exception("Work on %s failed after its verdict", self.uri)
            run.broken.add((case, stage))
            return
        finally:
            run.working_on = run.so_far = None
        run.seconds_left[case, stage] = budget.remaining
        if stage in WARNINGS:
            self._warns_quickly = time.process_time() - started < _QUICK_SECONDS
        if not budget.cancelled:
            self._learn(run, after)
        elif stage is not verdict:
            self._learn(run, replace(after, answers={**before.answers, **final(after.answers)}))
        elif run.is_cancelled:
            is_cut_short = after.status == "timeout" or after.model.whole
            self._learn(run, replace(after, stopped="cancelled" if is_cut_short else None))

    def _give_up(self, run: Run, stop: Stop | None) -> None:
        """Leave no problem without a verdict."""
        if run.revision.model is None:
            analysis = unread(self.path)
            analysis = Analysis(analysis.model, stopped=stop) if stop else analysis
            run.update(verdicts=Verdicts({None: analysis.model}, {None: analysis}))
        else:
            run.update(verdicts=run.verdicts.undecided(stop))

    async def _tick(self, run: Run) -> None:
        """Take the last verdict off the screen if this one is slow to come, and give signs of life."""
        await asyncio.sleep(TICK_SECONDS)
        if not (run.working_on or run.verdicts.known):
            await self._publisher.solving(run.revision)
        run.is_slow, reported = True, None
        while True:
            run.favour_active()
            await self._publisher.news(run.revision)
            if (so_far := run.so_far) and so_far.answers and so_far is not reported and not run.is_done:
                await self._publisher.solving(run.revision, reported := so_far)
            await asyncio.sleep(TICK_SECONDS)

    async def _follow_up(self, run: Run) -> None:
        """Find the posteriors, warnings, ties, standings, values of atoms and what to check next."""
        model = run.revision.model
        is_large = model and not is_small(model)
        if (active := run.verdicts.at()) and active.model.has_probabilities and not active.posteriors:
            await self._ask_in_order(run, [weigh], [run.verdicts.active])
            # A small file soon sends its last `done` anyway, and one with many cases is too slow to repeat.
            is_early = is_large and not run.verdicts.cases
            await (self._publisher.posteriors if is_early else self._publisher.news)(run.revision)
        if is_large:
            await asyncio.sleep(_PAUSE_SECONDS)
        ticking = run.start(self._tick(run))
        if is_large and run.verdicts.cases:
            # Every case's lens leads with its posteriors, which must not wait for the others' rankings.
            await self._ask_in_order(run, WARNINGS, [run.verdicts.active])
            await self._ask_in_order(run, [weigh])
            await self._publisher.posteriors(run.revision)
        await self._ask_in_order(run, AFTER_THE_VERDICT)
        ticking.cancel()
        await self._publisher.posteriors(run.revision)
        run.is_settled = True
        run.update()


def _asked(
    before: Analysis, question: Callable[[Inquiry], Answer], budget: Budget, analyser: Analyser
) -> tuple[Answer, Analysis]:
    """The answer, and the analysis with all that was found on the way."""
    ask = before.inquiry(analyser, budget)
    return question(ask), replace(before, answers=ask.answers, picked=ask.picked)


def _progress(run: Run) -> str | None:
    if (so_far := run.so_far) is None:
        return None
    bounds, case = so_far.scale.bounds(so_far.solution), so_far.model.case
    decided = sum(name is not None for name in run.verdicts.known)
    return (
        f"{shortened(case.name)} ({decided + 1} of {len(run.verdicts.cases)}): {bounds}" if case else bounds
    )

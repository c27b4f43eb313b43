"""An open document: the one owner of what is known about it, and of the work that finds it out.

There is no debouncing: a superseded solve is cancelled, and the solver keeps what it has learnt.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcRequestCancelled

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.outcome import Analysis, pending, unread
from pap_lsp.ide import alternatives
from pap_lsp.ide.lens import bounds
from pap_lsp.ide.verdict import CaseName, Reason, Verdict, Verdicts, file_name, is_small, linted, reviewed
from pap_lsp.lsp.connection import TICK_SECONDS, Connection
from pap_lsp.lsp.publishing import Publisher
from pap_lsp.lsp.reading import Reader
from pap_lsp.lsp.revision import Buffer, Revision
from pap_lsp.lsp.settings import Configuration, SolveOn
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.model import Model
from pap_solver import Budget, Hypothesis, Interrupted

Answer = TypeVar("Answer")
Job: TypeAlias = Callable[[Analyser, Verdict, Budget], Answer]

# How long anything waits for what is normally instant, so that the screen does not blink at each key.
_PATIENCE_SECONDS = 0.5
# Warnings that took longer than this last time do not hold up the next verdict.
_QUICK_SECONDS = 0.05
# On a large model, work after the verdict waits for a pause in the typing: the next key would cancel it.
_PAUSE_SECONDS = 0.15
# Nobody has asked for ties and the like, so a hard model must not burn the processor for them.
_STEP_SECONDS = 0.5
_COMPARING_SECONDS = 1.0

log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Run:
    """The work on one version of the text and its includes. Any change ends it, and starts another."""

    revision: Revision
    timeout: float | None = None
    budget: Budget | None = None
    """That of the reading or the solve under way."""
    review_budget: Budget | None = None
    so_far: Analysis | None = None
    is_cancelled: bool = False
    is_done: bool = False
    is_settled: bool = False
    patient_until: float = field(default_factory=lambda: time.monotonic() + _PATIENCE_SECONDS)
    tasks: set[asyncio.Task[Any]] = field(default_factory=set)
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Held by whoever works on a verdict, so that each builds on the last."""
    _news: asyncio.Event = field(default_factory=asyncio.Event)

    @property
    def verdicts(self) -> Verdicts:
        return self.revision.verdicts

    def update(self, **fields: Any) -> None:
        self.revision = replace(self.revision, **fields)
        self._news.set()
        self._news.clear()

    def learn(self, case: CaseName, verdict: Verdict) -> None:
        self.update(verdicts=self.verdicts.knowing(case, verdict))

    async def until(self, holds: Callable[[], object]) -> None:
        while not holds():
            await self._news.wait()

    def start(self, work: Coroutine[Any, Any, Answer]) -> asyncio.Task[Answer]:
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)
        return task

    def stop(self, but: asyncio.Task[Any] | None = None) -> None:
        for task in self.tasks - {but}:
            task.cancel()


class OpenDocument:
    """Its two threads are its own, so a hard document cannot starve others. Only the event loop calls it."""

    def __init__(
        self, client: Connection, configuration: Configuration, reader: Reader, item: types.TextDocumentItem
    ) -> None:
        self.uri, self.path, self.reader = item.uri, reader.path, reader
        self._client, self._configuration = client, configuration
        self._analyser = Worker(lambda: Analyser(expects_edits=True), Analyser.close)
        self._publisher = Publisher(client, item.uri, reader.path)
        self._run = _Run(Revision(item.version, Buffer.of(item.text)))
        self._solving: asyncio.Task[None] | None = None
        # The alternative that the user stepped to stays on show for as long as it is a best one.
        self._preferred: dict[CaseName, tuple[Hypothesis, ...]] = {}
        self._reviews_quickly = True

    @property
    def revision(self) -> Revision:
        return self._run.revision

    def verdict_at(self, line: int | None = None) -> Verdict | None:
        """The current verdict of the case around the line, else of the active one. None while solving."""
        return self.revision.verdicts.at(line)

    def edit(self, version: int, buffer: Buffer) -> None:
        self._begin(_Run(Revision(version, buffer, "change")))

    def reload(self, cause: SolveOn, timeout: float | None = None) -> None:
        """Start again on the same text. `timeout` overrides the setting."""
        self._begin(_Run(Revision(self.revision.version, self.revision.buffer, cause), timeout))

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

    async def ask(self, revision: Revision, case: CaseName, title: str, question: Job[Answer]) -> Answer:
        """Answer on the solver's thread, after the verdict. Raises `Interrupted` if time runs out."""
        return await self._for_request(revision, lambda run: self._in_turn(run, case, title, question))

    async def show_alternative(self, revision: Revision, case: CaseName, step: int) -> Verdict:
        """The verdict after the step, which is unchanged unless it is `optimal`."""

        def stepped(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
            is_optimal = verdict.analysis.status == "optimal"
            return alternatives.stepped(analyser, verdict, budget, step) if is_optimal else verdict

        async def show(run: _Run) -> Verdict:
            verdict = await self._in_turn(run, case, "Finding an alternative", stepped)
            if verdict.analysis.status == "optimal":
                self._preferred[case] = alternatives.on_show(verdict.analysis)
                await self._publisher.news(run.revision)
                await self._improve(run, case, alternatives.with_values, _STEP_SECONDS)
            return verdict

        return await self._for_request(revision, show)

    async def _for_request(
        self, revision: Revision, work: Callable[[_Run], Coroutine[Any, Any, Answer]]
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

    async def _in_turn(self, run: _Run, case: CaseName, title: str, question: Job[Answer]) -> Answer:
        """An answer that is a verdict takes the place of the case's."""
        await run.until(lambda: run.is_done)
        if run.review_budget:
            run.review_budget.cancel()
        async with run.turn:
            verdict, task = run.verdicts.known[case], asyncio.current_task()
            assert task
            with (
                self._configuration.settings.budget() as budget,
                self._client.showing_progress(title, task.cancel),
            ):
                answer = await self._analyser.run(
                    lambda analyser: question(analyser, verdict, budget), budget
                )
            if isinstance(answer, Verdict):
                run.learn(case, answer)
            return answer

    def _begin(self, run: _Run) -> None:
        self._run.stop()
        self._run = run
        self._solving = run.start(self._solve(run))

    async def _read(self, run: _Run, budget: Budget) -> Model:
        model = run.revision.model or await self.reader.read(run.revision, budget)
        if run.revision.model is None:
            verdicts = Verdicts.of(model)
            if late := run.verdicts.known.get(None):
                # The solve has ended already, without the text.
                verdicts = verdicts.undecided(late.reason)
            run.update(model=model, verdicts=verdicts)
        return model

    async def _solve(self, run: _Run) -> None:
        """Ends with a `done` whatever happens, unless a newer run cancels it."""
        await self._configuration.is_known.wait()
        name, ticking = file_name(self.path), run.start(self._tick(run))
        try:
            with self._client.showing_progress(f"Solving {name}", self.cancel, partial(_progress, run)):
                await self._decide_all(run)
        except Exception as error:
            log.exception("Solving %s failed", self.uri)
            self._give_up(run, "error")
            self._client.tell(
                f"An internal error stopped the solve of {name}: {error!r}", types.MessageType.Error
            )
        finally:
            ticking.cancel()
        model = run.revision.model
        if model and is_small(model) and self._reviews_quickly:
            await asyncio.wait([run.start(self._review_all(run))], timeout=_PATIENCE_SECONDS)
        run.is_done, run.patient_until = True, time.monotonic() + _PATIENCE_SECONDS
        run.start(self._follow_up(run))
        run.update()
        await self._publisher.done(run.revision)

    async def _decide_all(self, run: _Run) -> None:
        settings = self._configuration.settings
        is_due = settings.solves_on(run.revision.cause)
        with settings.budget(run.timeout) as run.budget, suppress(Interrupted):
            if (await self._read(run, run.budget)).valid and is_due and not run.is_cancelled:
                await self._publisher.solving(run.revision)
                await self._decide(run, run.verdicts.active, run.budget)
        self._give_up(run, "deferred" if not is_due else "cancelled" if run.is_cancelled else None)

    async def _decide(self, run: _Run, case: CaseName, budget: Budget) -> None:
        model, preferred = run.verdicts.problems[case], self._preferred.get(case)

        def decide(analyser: Analyser) -> Analysis:
            analysis = analyser.verdict(model, budget, partial(setattr, run, "so_far"))
            return alternatives.keep_on_show(analyser, analysis, preferred, budget)

        analysis = await self._analyser.run(decide, budget)
        if preferred and analysis.status == "optimal":
            self._preferred[case] = alternatives.on_show(analysis)
        is_cut_short = analysis.status == "timeout" and budget.cancelled
        run.learn(case, Verdict(analysis, "cancelled" if is_cut_short else None))

    def _give_up(self, run: _Run, reason: Reason | None) -> None:
        """Leave no problem without a verdict."""
        if run.revision.model is None:
            analysis = unread(self.path)
            verdict = Verdict(replace(analysis, found=()) if reason else analysis, reason)
            run.update(verdicts=Verdicts({None: analysis.model}, {None: verdict}))
        else:
            run.update(verdicts=run.verdicts.undecided(reason))

    async def _tick(self, run: _Run) -> None:
        """Take the last verdict off the screen if this one is slow to come, and give signs of life."""
        await asyncio.sleep(TICK_SECONDS)
        await self._publisher.news(run.revision, is_done=False)
        if run.revision.model is None:
            await self._publisher.solving(run.revision)
        reported = None
        while True:
            if reported is not (reported := run.so_far):
                await self._publisher.solving(run.revision, reported)
            await asyncio.sleep(TICK_SECONDS)

    async def _review_all(self, run: _Run) -> None:
        for case in run.verdicts.in_order:
            await self._review(run, case)

    async def _review(self, run: _Run, case: CaseName) -> None:
        """Add the warnings. They get as long as a solve does, and give way to a question."""

        def lint(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
            return verdict if verdict.is_linted else linted(analyser, verdict, budget)

        def review(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
            started = time.thread_time()
            if not verdict.is_reviewed:
                verdict = reviewed(analyser, verdict, budget)
                self._reviews_quickly = time.thread_time() - started < _QUICK_SECONDS
            return verdict

        if not (run.revision.model and run.revision.model.valid) or run.verdicts.known[case].is_reviewed:
            return
        await self._improve(run, case, lint, 0)
        while not run.verdicts.known[case].is_reviewed:
            if not await self._improve(run, case, review, run.timeout, gives_way=True):
                return

    async def _follow_up(self, run: _Run) -> None:
        """Find the warnings, ties, standings, values of atoms and what to check next."""
        if run.revision.model and not is_small(run.revision.model):
            await asyncio.sleep(_PAUSE_SECONDS)
        while cases := [case for case in run.verdicts.in_order if not run.verdicts.known[case].is_compared]:
            case = cases[0]
            await self._review(run, case)
            await self._publisher.news(run.revision)
            deadline = time.monotonic() + _COMPARING_SECONDS
            for job in (
                alternatives.COMPARISONS if run.verdicts.known[case].analysis.status == "optimal" else ()
            ):
                if job is alternatives.with_checks:
                    await self._publisher.news(run.revision)
                if (seconds := min(_STEP_SECONDS, deadline - time.monotonic())) > 0:
                    await self._improve(run, case, job, seconds)
            run.learn(case, replace(run.verdicts.known[case], is_compared=True))
        run.is_settled = True
        run.update()

    async def _improve(
        self, run: _Run, case: CaseName, job: Job[Verdict], timeout: float | None, gives_way: bool = False
    ) -> bool:
        """False if the job ran out of time or failed. The verdict stands either way."""
        async with run.turn:
            verdict = run.verdicts.known[case]
            try:
                with self._configuration.settings.budget(timeout) as budget:
                    run.review_budget = budget if gives_way else None
                    run.learn(case, await self._analyser.run(lambda tool: job(tool, verdict, budget), budget))
                return True
            except Interrupted:
                return False
            except Exception:
                log.exception("Work on %s failed after its verdict", self.uri)
                return False


def _progress(run: _Run) -> str | None:
    model = run.revision.model
    return bounds(run.so_far or pending(model)) if model else None

"""An open document: the one owner of what is known about it, and of the work that finds it out.

There is no debouncing: a superseded solve is cancelled, and the solver keeps what it has learnt.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcRequestCancelled

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.outcome import Analysis, pending, unread
from pap_lsp.analysis.wording import shortened
from pap_lsp.ide import alternatives
from pap_lsp.ide.carrying import carried
from pap_lsp.ide.verdict import CaseName, Reason, Verdict, Verdicts, file_name, is_small, linted, reviewed
from pap_lsp.lsp.connection import TICK_SECONDS, Connection
from pap_lsp.lsp.pauses import YieldingBudget
from pap_lsp.lsp.publishing import Publisher
from pap_lsp.lsp.reading import ModelReader
from pap_lsp.lsp.revision import Buffer, Revision
from pap_lsp.lsp.settings import Configuration, SolveOn
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.model import Model
from pap_solver import Budget, Hypothesis, Interrupted, Solution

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

_UNSOLVED = Solution("timeout")

log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Run:
    """The work on one version of the text and its includes. Any change ends it, and starts another."""

    revision: Revision
    timeout: float | None = None
    budget: Budget | None = None
    """That of the reading or the solve under way."""
    yielding: Budget | None = None
    """That of long work which stops for a question, and goes on afterwards."""
    questions: int = 0
    """How many are waiting or being answered."""
    so_far: Analysis | None = None
    """The problem being solved, with its bounds."""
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

    def gives_way(self, budget: Budget) -> None:
        self.yielding = budget
        if self.questions:
            budget.cancel()

    @asynccontextmanager
    async def next_turn(self) -> AsyncIterator[None]:
        self.questions += 1
        try:
            if self.yielding:
                self.yielding.cancel()
            async with self.turn:
                yield
        finally:
            self.questions -= 1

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
        self,
        client: Connection,
        configuration: Configuration,
        reader: ModelReader,
        item: types.TextDocumentItem,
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
        # In a file with cases, the last verdict of each. They outlive versions that have errors.
        self._earlier: dict[CaseName, Verdict] = {}
        self._selected: tuple[CaseName] | None = None
        self._stuck_on: tuple[CaseName] | None = None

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

    def forget(self, is_unwanted: Callable[[CaseName, Verdict], bool]) -> None:
        """Have the next reload solve these cases again, though they have not changed."""
        self._earlier = {case: each for case, each in self._earlier.items() if not is_unwanted(case, each)}

    async def select(self, case: CaseName) -> None:
        """Make the case the active one, now or as soon as there is one of that name."""
        self._selected, run = (case,), self._run
        if (verdicts := run.verdicts.selecting(case)).active == run.verdicts.active:
            return
        run.update(verdicts=verdicts)
        is_being_solved = run.so_far and run.so_far.model is verdicts.problems[case]
        if run.budget and run.so_far and not is_being_solved and case not in verdicts.known:
            run.budget.cancel()
        await asyncio.wait([run.start(self._publisher.news(run.revision))])

    def is_put_off(self, case: CaseName, or_stopped: bool = False) -> bool:
        """Whether `solveOn` leaves the case unsolved, or else it was cancelled or the solve failed."""
        if verdict := self.revision.verdicts.known.get(case):
            return verdict.reason == "deferred" or bool(or_stopped and verdict.reason)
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
        """The verdicts, once these cases have theirs."""

        async def wait(run: _Run) -> Verdicts:
            await run.until(lambda: all(case in run.verdicts.known for case in cases))
            return run.verdicts

        return await self._for_request(revision, wait)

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
        # A case need not wait for all the others.
        await run.until(lambda: run.is_done or (case is not None and case in run.verdicts.known))
        async with run.next_turn():
            verdict, task = run.verdicts.known[case], asyncio.current_task()
            assert task
            with (
                self._configuration.settings.budget() as budget,
                self._client.showing_progress(title, task.cancel),
            ):
                answer = await self._work_on(case, lambda tool: question(tool, verdict, budget), budget)
            if isinstance(answer, Verdict):
                self._learn(run, case, answer)
            return answer

    async def _work_on(self, case: CaseName, job: Callable[[Analyser], Answer], budget: Budget) -> Answer:
        """A SAT solver that was stopped in a hard case goes back to its hard part, even in an easy case.

        So the next case starts cold.
        """
        if self._stuck_on not in (None, (case,)):
            await self._analyser.run(Analyser.close, budget)
            self._stuck_on = None
        return await self._analyser.run(job, budget)

    def _begin(self, run: _Run) -> None:
        self._run.stop()
        self._run = run
        self._solving = run.start(self._solve(run))

    def _learn(self, run: _Run, case: CaseName, verdict: Verdict) -> None:
        run.update(verdicts=run.verdicts.knowing(case, verdict))
        if run.verdicts.problems[None].cases and verdict.analysis.model.valid and not verdict.reason:
            self._earlier[case] = verdict

    async def _read(self, run: _Run, budget: Budget) -> Model:
        model = run.revision.model or await self.reader.read(run.revision, budget)
        if run.revision.model is None:
            verdicts = Verdicts.of(model)
            if self._selected:
                verdicts = verdicts.selecting(*self._selected)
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
        with suppress(Interrupted), settings.budget(run.timeout) as run.budget:
            model = await self._read(run, run.budget)
            if model.valid:
                await self._carry_over(run)
            if model.valid and is_due and not run.is_cancelled:
                await self._publisher.solving(run.revision)
                await self._decide_each(run, run.budget.remaining)
        self._give_up(run, "deferred" if not is_due else "cancelled" if run.is_cancelled else None)

    async def _decide_each(self, run: _Run, after_reading: float | None) -> None:
        """The first solve shares its time with the reading. Each further case has its own."""
        whole = self._configuration.settings.budget(run.timeout).remaining
        seconds: dict[CaseName, float | None] = dict.fromkeys(run.verdicts.unsolved[:1], after_reading)
        while run.verdicts.unsolved:
            async with run.turn:
                if run.is_cancelled:
                    return
                case = run.verdicts.unsolved[0]
                with YieldingBudget(seconds.get(case, whole)) as run.budget:
                    run.gives_way(run.budget)
                    await self._decide(run, case, run.budget)
                seconds[case] = run.budget.remaining

    async def _carry_over(self, run: _Run) -> None:
        if self._earlier and run.verdicts.cases:
            known = (await asyncio.to_thread(carried, dict(self._earlier), run.verdicts)).known
            run.update(verdicts=replace(run.verdicts, known=known))
        # Those that were not carried stay, in case the edit is undone before they are solved again.
        kept = {case: each for case, each in self._earlier.items() if case in run.verdicts.problems}
        self._earlier = {**kept, **run.verdicts.known} if run.verdicts.cases else {}

    async def _decide(self, run: _Run, case: CaseName, budget: Budget) -> None:
        model, preferred = run.verdicts.problems[case], self._preferred.get(case)

        def decide(analyser: Analyser) -> Verdict:
            analysis = analyser.verdict(model, budget, partial(setattr, run, "so_far"))
            verdict = Verdict(alternatives.keep_on_show(analyser, analysis, preferred, budget))
            # A case has not passed until its `expect unique` has.
            is_asked = model.case and any(expected.kind == "unique" for expected in model.expectations)
            return reviewed(analyser, verdict, budget) if is_asked else verdict

        run.so_far = pending(model)
        verdict = await self._work_on(case, decide, budget)
        if verdict.analysis.status == "timeout" and budget.sat_calls:
            self._stuck_on = (case,)
        run.so_far = None
        if budget.cancelled and not run.is_cancelled:
            # It has given way to a question, or to a case that has become the active one.
            return
        if preferred and verdict.analysis.status == "optimal":
            self._preferred[case] = alternatives.on_show(verdict.analysis)
        if budget.cancelled and (verdict.analysis.status == "timeout" or model.whole):
            verdict = replace(verdict, reason="cancelled")
        self._learn(run, case, verdict)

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
        if run.revision.model is None:
            await self._publisher.solving(run.revision)
        # The first status has gone out already, and no bound had moved by then.
        reported = None
        while True:
            await self._publisher.news(run.revision)
            so_far = run.so_far
            if so_far and so_far.solution != _UNSOLVED and reported is not so_far:
                await self._publisher.solving(run.revision, reported := so_far)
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

        if not (run.revision.model and run.revision.model.valid):
            return
        if not run.verdicts.known[case].is_linted:
            await self._improve(run, case, lint, 0)
        while not run.verdicts.known[case].is_reviewed:
            if not await self._improve(run, case, review, run.timeout, gives_way=True):
                return

    async def _follow_up(self, run: _Run) -> None:
        """Find the warnings, ties, standings, values of atoms and what to check next."""
        if run.revision.model and not is_small(run.revision.model):
            await asyncio.sleep(_PAUSE_SECONDS)
        followed: set[CaseName] = set()
        published = time.monotonic()
        while cases := [case for case in run.verdicts.in_order if case not in followed]:
            followed.add(case := cases[0])
            await self._review(run, case)
            if case == run.verdicts.active or time.monotonic() > published + TICK_SECONDS:
                await self._publisher.news(run.revision)
                published = time.monotonic()
            await self._compare(run, case)
        await self._publisher.news(run.revision)
        run.is_settled = True
        run.update()

    async def _compare(self, run: _Run, case: CaseName) -> None:
        verdict, deadline = run.verdicts.known[case], time.monotonic() + _COMPARING_SECONDS
        if verdict.is_compared or verdict.analysis.status != "optimal":
            return
        for job in alternatives.COMPARISONS:
            if job is alternatives.with_checks and case == run.verdicts.active:
                await self._publisher.news(run.revision)
            if (seconds := min(_STEP_SECONDS, deadline - time.monotonic())) > 0:
                await self._improve(run, case, job, seconds)
        self._learn(run, case, replace(run.verdicts.known[case], is_compared=True))

    async def _improve(
        self, run: _Run, case: CaseName, job: Job[Verdict], timeout: float | None, gives_way: bool = False
    ) -> bool:
        """False if the job ran out of time or failed. The verdict stands either way."""
        async with run.turn:
            verdict = run.verdicts.known[case]
            try:
                with self._configuration.settings.budget(timeout) as budget:
                    if gives_way:
                        run.gives_way(budget)
                    better = await self._work_on(case, lambda tool: job(tool, verdict, budget), budget)
                self._learn(run, case, better)
                return True
            except Interrupted:
                return False
            except Exception:
                log.exception("Work on %s failed after its verdict", self.uri)
                return False


def _progress(run: _Run) -> str | None:
    if (so_far := run.so_far) is None:
        return None
    bounds, case = so_far.scale.bounds(so_far.solution), so_far.model.case
    decided = sum(name is not None for name in run.verdicts.known)
    return (
        f"{shortened(case.name)} ({decided + 1} of {len(run.verdicts.cases)}): {bounds}" if case else bounds
    )

"""An open document: its current revision, and the two threads that work on it."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import TYPE_CHECKING, Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcRequestCancelled
from pygls.uris import to_fs_path

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.outcome import Analysis, pending
from pap_lsp.ide.verdict import Verdict
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.progress import Progress
from pap_lsp.lsp.publishing import Publisher
from pap_lsp.lsp.reading import Reader
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.settings import SolveOn
from pap_lsp.lsp.solving import solve
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.model import Model
from pap_solver import Budget, Interrupted
from pap_solver.problem import Hypothesis

if TYPE_CHECKING:
    from pap_lsp.lsp.server import Server

Answer = TypeVar("Answer")


class OpenDocument:
    """Its threads are its own, so a hard document cannot starve others. Only the event loop calls it."""

    def __init__(self, server: "Server", item: types.TextDocumentItem) -> None:
        self.server = server
        self.uri = item.uri
        self.path = to_fs_path(item.uri) or item.uri
        self.revision = Revision(item.version, Buffer.of(item.text))
        self.preferred: tuple[Hypothesis, ...] | None = None
        """The alternative that the user stepped to. It stays on show for as long as it is a cheapest."""
        self.reviews_quickly = True
        self.reader = Reader(self.path, item.language_id, server.unsaved_text)
        self.analyser = Worker(lambda: Analyser(expects_edits=True), Analyser.close)
        self.publisher = Publisher(server, self.uri)
        self._solving: asyncio.Task[None] | None = None

    def edit(self, version: int, buffer: Buffer) -> None:
        self._begin(Revision(version, buffer, "change"), None)

    def reload(self, cause: SolveOn, timeout: float | None = None) -> None:
        """Start again on the same text. `timeout` overrides the setting."""
        self._begin(Revision(self.revision.version, self.revision.buffer, cause), timeout)

    def cancel(self) -> None:
        """Stop all work. A solve that is under way still reports its bounds."""
        self.revision.stop(but=self._solving)
        if self.revision.budget:
            self.revision.budget.cancel()

    def close(self) -> None:
        self.revision.stop()
        self.reader.close()
        self.analyser.close()
        self.publisher.clear()

    def verdict_at(self, line: int | None = None) -> Verdict | None:
        """The current verdict of the case around the line, else of the active one. None while solving."""
        now = self.revision
        return now.analysis and Verdict(
            now.analysis, now.reason, now.reviewed, now.has_tie, now.ranking, now.standings, now.values
        )

    async def parsed(self) -> tuple[Revision, Model]:
        """The revision that is current now, and its model. This never waits for the solver."""
        revision = self.revision
        try:
            return revision, await self.reader.read(revision, Budget())
        except Interrupted:
            raise JsonRpcContentModified("The document was closed.") from None

    async def ask(
        self, revision: Revision, title: str, question: Callable[[Analyser, Analysis, Budget], Answer]
    ) -> Answer:
        """Answer on the solver's thread, after the verdict. Raises `Interrupted` if time runs out."""
        return await self.await_work(revision, self.in_turn(revision, title, question))

    async def in_turn(
        self, revision: Revision, title: str, question: Callable[[Analyser, Analysis, Budget], Answer]
    ) -> Answer:
        await revision.decided.wait()
        async with revision.turn:
            analysis, task = revision.analysis, asyncio.current_task()
            assert analysis and revision.model and task
            if analysis.model is not revision.model:
                # The solve ended before the text had been read.
                analysis = pending(revision.model)
            with self.server.settings.budget() as budget, Progress(self.server, title, task.cancel):
                return await self.analyser.run(lambda analyser: question(analyser, analysis, budget), budget)

    async def await_work(self, revision: Revision, work: Coroutine[Any, Any, Answer]) -> Answer:
        """Do a request's work as part of the revision, so that a change or `cancel` ends it."""
        task = revision.start(work)
        if revision is not self.revision:
            task.cancel()
        try:
            return await task
        except asyncio.CancelledError:
            if (request := asyncio.current_task()) and request.cancelling():
                raise
            if revision is self.revision:
                raise JsonRpcRequestCancelled("Cancelled.") from None
            raise JsonRpcContentModified("The model changed before the answer was found.") from None

    def _begin(self, revision: Revision, timeout: float | None) -> None:
        self.revision.stop()
        self.revision = revision
        self._solving = revision.start(solve(self, revision, timeout))

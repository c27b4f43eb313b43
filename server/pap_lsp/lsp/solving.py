"""Takes a revision from text to a published verdict."""

import asyncio
import logging
from dataclasses import replace
from typing import TYPE_CHECKING

from lsprotocol import types

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.outcome import Analysis, pending, unread
from pap_lsp.lsp.alternatives import keep_on_show, on_show
from pap_lsp.lsp.follow_up import follow_up, review
from pap_lsp.lsp.progress import Progress
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.wording import bounds, file_name
from pap_lsp.model.model import Model
from pap_solver import Budget, Interrupted

if TYPE_CHECKING:
    from pap_lsp.lsp.document import OpenDocument

_TICK_SECONDS = 0.2
# Where warnings take only milliseconds, the verdict waits for them, but no longer than this.
_HOLD_SECONDS = 0.5

log = logging.getLogger(__name__)


async def solve(document: "OpenDocument", revision: Revision, timeout: float | None) -> None:
    """Ends with a `done` whatever happens, unless a newer revision cancels it.

    There is no debouncing: a superseded solve is cancelled, and keeps what it has learnt.
    """
    await document.server.configured.wait()
    try:
        with document.server.settings.budget(timeout) as revision.budget:
            await _Solve(document, revision, revision.budget).run(
                document.server.settings.solves_on(revision.cause)
            )
    except Exception as error:
        log.exception("Solving %s failed", document.uri)
        revision.reason = "error"
        revision.analysis = _undecided(document, revision)
        message = f"An internal error stopped the solve of {file_name(document.path)}: {error!r}"
        document.server.tell(message, types.MessageType.Error)

    reviewing = revision.start(review(document, revision))
    if revision.is_small and document.reviews_quickly:
        await asyncio.wait([reviewing], timeout=_HOLD_SECONDS)
    revision.decide()
    await document.publisher.verdict(revision)
    revision.start(follow_up(document, revision, reviewing))


class _Solve:
    """One solve, and the signs of life that the client gets while it lasts."""

    def __init__(self, document: "OpenDocument", revision: Revision, budget: Budget) -> None:
        self.document = document
        self.revision = revision
        self.budget = budget
        self.so_far: Analysis | None = None

    async def run(self, is_due: bool) -> None:
        title = f"Solving {file_name(self.document.path)}"
        with Progress(self.document.server, title, self.document.cancel) as progress:
            ticking = self.revision.start(self._tick(progress))
            try:
                analysis = await self._decide(is_due)
            finally:
                ticking.cancel()
        self.revision.analysis = analysis
        if self.document.preferred and analysis.status == "optimal":
            self.document.preferred = on_show(analysis)
        if analysis.status == "timeout" and (self.budget.cancelled or not is_due):
            self.revision.reason = "cancelled" if is_due else "deferred"

    async def _decide(self, is_due: bool) -> Analysis:
        document = self.document
        try:
            model = await document.reader.read(self.revision, self.budget)
        except Interrupted:
            if self.budget.cancelled or not is_due:
                return _undecided(document, self.revision)
            return unread(document.path)
        finally:
            document.server.watch_includes()
        if not (model.valid and is_due):
            return pending(model)
        await document.publisher.solving(self.revision, pending(model))
        return await document.analyser.run(lambda analyser: self._verdict(analyser, model), self.budget)

    def _verdict(self, analyser: Analyser, model: Model) -> Analysis:
        """The one method here that runs on the solver's thread."""
        analysis = analyser.verdict(model, self.budget, self._note)
        return keep_on_show(analyser, analysis, self.document.preferred, self.budget)

    def _note(self, so_far: Analysis) -> None:
        self.so_far = so_far

    async def _tick(self, progress: Progress) -> None:
        await asyncio.sleep(_TICK_SECONDS)
        reported = _undecided(self.document, self.revision)
        await self.document.publisher.withdraw_verdict(self.revision, reported)
        if self.revision.model is None:
            await self.document.publisher.solving(self.revision, reported)
        while True:
            if (so_far := self.so_far) and so_far is not reported:
                reported = so_far
                await self.document.publisher.solving(self.revision, so_far)
            progress.message = bounds(reported)
            await asyncio.sleep(_TICK_SECONDS)


def _undecided(document: "OpenDocument", revision: Revision) -> Analysis:
    return pending(revision.model) if revision.model else replace(unread(document.path), found=())

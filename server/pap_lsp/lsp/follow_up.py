"""What is worked out after a verdict. Nobody has asked for it, so it gets little time."""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.asking import atom_values, next_checks
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.lsp.alternatives import extended
from pap_lsp.lsp.revision import Revision
from pap_solver import Budget, Interrupted, Problem, Ranking
from pap_solver.problem import Standing

if TYPE_CHECKING:
    from pap_lsp.lsp.document import OpenDocument

Answer = TypeVar("Answer")

_RANKED = 10
_STEP_SECONDS = 0.5
_TOTAL_SECONDS = 1.0
_QUICK_SECONDS = 0.05
# On a large model the work waits for a pause in the typing: the next key would only cancel it.
_PAUSE_SECONDS = 0.15

log = logging.getLogger(__name__)


async def review(document: "OpenDocument", revision: Revision) -> None:
    """Add the warnings. Those that need the solver are left out where it is not wanted, or has given up."""
    if revision.model is None or not revision.model.valid:
        return
    if not revision.is_small:
        await asyncio.sleep(_PAUSE_SECONDS)
    timeout = document.server.settings.timeout

    def with_solver(analyser: Analyser, analysis: Analysis, budget: Budget) -> Analysis:
        started = time.thread_time()
        reviewed = analyser.review(analysis, budget)
        document.reviews_quickly = time.thread_time() - started < _QUICK_SECONDS
        return reviewed

    linted = await _attempt(document, revision, Analyser.lint, timeout)
    revision.analysis = linted or revision.analysis
    if linted and linted.status != "timeout":
        # The user has asked for `expect unique`, so that gets as long as a solve does.
        is_asked = any(expected.kind == "unique" for expected in revision.model.expectations)
        reviewed = await _attempt(document, revision, with_solver, timeout if is_asked else _TOTAL_SECONDS)
        revision.analysis = reviewed or revision.analysis
    revision.reviewed = True
    if revision.decided.is_set():
        await document.publisher.diagnostics(revision)


async def follow_up(document: "OpenDocument", revision: Revision, reviewing: asyncio.Task[None]) -> None:
    await reviewing
    if revision.analysis and revision.analysis.status == "optimal":
        await _compare(document, revision, revision.analysis.model.problem)
    revision.settled.set()


async def _compare(document: "OpenDocument", revision: Revision, problem: Problem) -> None:
    """Find ties, standings, the values of atoms and what to check next, as far as time allows."""
    deadline = time.monotonic() + _TOTAL_SECONDS

    async def step(job: Callable[[Analyser, Analysis, Budget], Answer]) -> Answer | None:
        seconds = min(_STEP_SECONDS, deadline - time.monotonic())
        return await _attempt(document, revision, job, seconds) if seconds > 0 else None

    def ranking(analyser: Analyser, analysis: Analysis, budget: Budget) -> Ranking:
        return extended(revision.ranking, analyser, analysis, _RANKED, budget)

    revision.has_tie = await step(lambda analyser, _, budget: analyser.solver.has_tie(problem, budget))
    if revision.has_tie:
        revision.standings = await step(
            lambda analyser, _, budget: analyser.solver.standings(problem, budget)
        )
    elif revision.has_tie is not None:
        revision.standings = _standings_without_tie(revision)
    await find_values(document, revision)
    if revision.has_tie or revision.is_small:
        revision.ranking = await step(ranking) or revision.ranking
    await document.publisher.ties(revision)
    if revision.has_tie or revision.is_small:
        revision.checks = await step(next_checks) or revision.checks


async def find_values(document: "OpenDocument", revision: Revision) -> None:
    revision.values = await _attempt(
        document, revision, lambda _, analysis, budget: atom_values(analysis, budget), _STEP_SECONDS
    )


async def _attempt(
    document: "OpenDocument",
    revision: Revision,
    job: Callable[[Analyser, Analysis, Budget], Answer],
    seconds: float,
) -> Answer | None:
    """The job's answer, or None if it ran out of time or failed. The verdict stands either way."""
    async with revision.turn:
        analysis = revision.analysis
        assert analysis
        try:
            with Budget(seconds or None) as budget:
                return await document.analyser.run(lambda analyser: job(analyser, analysis, budget), budget)
        except Interrupted:
            return None
        except Exception:
            log.exception("Work on %s failed after its verdict", document.uri)
            return None


def _standings_without_tie(revision: Revision) -> list[Standing]:
    assert revision.analysis and revision.analysis.explanation
    cheapest = revision.ranking.explanations[0] if revision.ranking else revision.analysis.explanation
    standings: list[Standing] = ["none"] * len(revision.analysis.model.problem.hypotheses)
    for position in cheapest.hypotheses:
        standings[position] = "every"
    return standings

"""The notifications that tell the client about a document."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from lsprotocol import types

from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.lsp.diagnostics import diagnostic_of, surviving_warnings
from pap_lsp.lsp.positions import location_json
from pap_lsp.lsp.protocol import Encoded, exactly, rendered
from pap_lsp.lsp.revision import Revision

if TYPE_CHECKING:
    from pap_lsp.lsp.server import Server

Message: TypeAlias = tuple[str, Encoded]
Topic: TypeAlias = Callable[[Revision, Analysis], Message]


class Publisher:
    """Sends in order. Only a revision's own tasks call it, so nothing is sent once that has ended."""

    def __init__(self, server: "Server", uri: str) -> None:
        self._server = server
        self._uri = uri
        self._order = asyncio.Lock()
        # The findings on show, and the lines that they were found on.
        self._shown: tuple[Sequence[Finding], Sequence[str]] = ((), ())

    async def solving(self, revision: Revision, so_far: Analysis) -> None:
        await self._send(revision, self._status, so_far=so_far)

    async def withdraw_verdict(self, revision: Revision, undecided: Analysis) -> None:
        """Take the last verdict off the screen, as this one is slow to come."""
        await self._send(revision, self._diagnostics, so_far=undecided)
        self._refresh()

    async def verdict(self, revision: Revision) -> None:
        """Diagnostics go first, so that a client has them when it sees `done`."""
        await self._send(revision, self._diagnostics, self._status, self._explanation)
        self._refresh()

    async def diagnostics(self, revision: Revision) -> None:
        await self._send(revision, self._diagnostics)

    async def ties(self, revision: Revision) -> None:
        await self._send(revision, self._explanation)
        if revision.has_tie:
            self._refresh()

    async def step(self, revision: Revision) -> None:
        await self._send(revision, self._diagnostics, self._explanation)
        self._refresh()

    def clear(self) -> None:
        self._server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(self._uri, []))

    async def _send(self, revision: Revision, *topics: Topic, so_far: Analysis | None = None) -> None:
        async with self._order:
            # The revision may learn more while another thread renders it.
            snapshot, analysis = replace(revision), so_far or revision.analysis
            assert analysis
            for method, params in await rendered(
                analysis, lambda: [each(snapshot, analysis) for each in topics]
            ):
                self._server.protocol.notify(method, params)

    def _refresh(self) -> None:
        if self._server.supports("workspace.inlay_hint.refresh_support"):
            self._server.workspace_inlay_hint_refresh(None)
        if self._server.supports("workspace.code_lens.refresh_support"):
            self._server.workspace_code_lens_refresh(None)

    def _diagnostics(self, revision: Revision, analysis: Analysis) -> Message:
        model, lines = analysis.model, revision.buffer.lines
        findings = [finding for finding in analysis.findings if finding.path == model.root.path]
        if not revision.reviewed and model is revision.model:
            fresh = {(finding.code, finding.span) for finding in findings}
            carried = surviving_warnings(*self._shown, lines)
            findings += [finding for finding in carried if (finding.code, finding.span) not in fresh]
        self._shown = findings, lines
        diagnostics = [diagnostic_of(self._server, model, finding) for finding in findings]
        params = types.PublishDiagnosticsParams(self._uri, diagnostics, revision.version)
        return types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, self._server.protocol.encode(params)

    def _status(self, revision: Revision, analysis: Analysis) -> Message:
        state = "done" if analysis is revision.analysis else "solving"
        reason = {"reason": revision.reason} if revision.reason else {}
        return "pap/status", self._params(revision, state=state, result=analysis.result, **reason)

    def _explanation(self, revision: Revision, analysis: Analysis) -> Message:
        ranking, files = revision.ranking, analysis.model.documents
        hypotheses = [
            {"name": chosen.name, **location_json(self._server.location(files[chosen.path], chosen.span))}
            for chosen in analysis.chosen
        ]
        return "pap/explanation", self._params(
            revision,
            index=revision.index,
            count=len(ranking.explanations) if ranking else int(analysis.explanation is not None),
            complete=ranking.complete if ranking else analysis.status in ("no-solution", "inconsistent"),
            ties=revision.has_tie,
            cost=analysis.explanation and analysis.explanation.cost,
            hypotheses=hypotheses,
        )

    def _params(self, revision: Revision, **fields: object) -> Encoded:
        return exactly({"uri": self._uri, "version": revision.version, **fields})

"""The notifications that tell the client about a document."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from lsprotocol import types

from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.outcome import Analysis, pending, unread
from pap_lsp.lsp.connection import Connection
from pap_lsp.lsp.positions import location_json
from pap_lsp.lsp.protocol import Encoded, exactly, rendered
from pap_lsp.lsp.revision import Revision

Messages: TypeAlias = Iterator[tuple[str, Encoded]]

_WARNINGS_FROM_READING_OR_SOLVING = ("timeout", "truncated", "empty")


class Publisher:
    """Sends in order. Only a current run's own tasks call it, so nothing stale is sent."""

    def __init__(self, client: Connection, uri: str, path: str) -> None:
        self._client, self._uri, self._path = client, uri, path
        self._order = asyncio.Lock()
        # The findings on show, and the lines that they were found on.
        self._findings: Sequence[Finding] = ()
        self._lines: Sequence[str] = ()
        self._sent: dict[str, tuple[object, object]] = {}

    async def solving(self, revision: Revision, so_far: Analysis | None = None) -> None:
        await self._send(revision, lambda: self._status(revision, "solving", so_far))

    async def done(self, revision: Revision) -> None:
        """Diagnostics go first, so that a client has them when it sees `done`."""

        def messages() -> Messages:
            self._sent.clear()
            yield from self._diagnostics(revision)
            yield from self._status(revision, "done")
            yield from self._explanation(revision)

        await self._send(revision, messages)
        self._refresh(revision)

    async def news(self, revision: Revision, is_done: bool = True) -> None:
        """Whatever has changed since it was last sent."""

        def messages() -> Messages:
            yield from self._diagnostics(revision)
            yield from self._explanation(revision) if is_done else ()

        await self._send(revision, messages)
        self._refresh(revision)

    def clear(self) -> None:
        self._client.text_document_publish_diagnostics(types.PublishDiagnosticsParams(self._uri, []))

    async def _send(self, revision: Revision, messages: Callable[[], Messages]) -> None:
        async with self._order:
            for method, params in await rendered(revision.verdicts, lambda: list(messages())):
                self._client.protocol.notify(method, params)

    def _is_new(self, topic: str, revision: Revision, content: object) -> bool:
        before, self._sent[topic] = self._sent.get(topic), (revision.token, content)
        return before != self._sent[topic]

    def _refresh(self, revision: Revision) -> None:
        """Have the client ask again for hints and lenses, if they would differ."""
        shown = [
            (case, each.analysis.solution, each.has_tie and (each.ranking, each.standings))
            for case, each in revision.verdicts.known.items()
        ]
        if self._is_new("marks", revision, shown):
            if self._client.supports("workspace.inlay_hint.refresh_support"):
                self._client.workspace_inlay_hint_refresh(None)
            if self._client.supports("workspace.code_lens.refresh_support"):
                self._client.workspace_code_lens_refresh(None)

    def _analysis(self, revision: Revision) -> Analysis:
        if verdict := revision.verdicts.at():
            return verdict.analysis
        return pending(revision.model) if revision.model else replace(unread(self._path), found=())

    def _diagnostics(self, revision: Revision) -> Messages:
        analysis, verdict, lines = self._analysis(revision), revision.verdicts.at(), revision.buffer.lines
        model = analysis.model
        findings = [finding for finding in analysis.findings if finding.path == model.root.path]
        if not (verdict and verdict.is_reviewed) and model is revision.model:
            fresh = {(finding.code, finding.span) for finding in findings}
            carried = _surviving_warnings(self._findings, self._lines, lines)
            findings += [finding for finding in carried if (finding.code, finding.span) not in fresh]
        self._findings, self._lines = findings, lines
        if self._is_new("diagnostics", revision, findings):
            diagnostics = [self._client.diagnostic(model, finding) for finding in findings]
            params = types.PublishDiagnosticsParams(self._uri, diagnostics, revision.version)
            yield types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, self._client.protocol.encode(params)

    def _status(self, revision: Revision, state: str, so_far: Analysis | None = None) -> Messages:
        verdict, result = revision.verdicts.at(), (so_far or self._analysis(revision)).result
        reason = {"reason": verdict.reason} if verdict and verdict.reason else {}
        yield "pap/status", self._params(revision, state=state, result=result, **reason)

    def _explanation(self, revision: Revision) -> Messages:
        verdict = revision.verdicts.at()
        assert verdict
        analysis, ranking = verdict.analysis, verdict.ranking
        if not self._is_new("explanation", revision, (analysis.explanation, ranking, verdict.has_tie)):
            return
        files = analysis.model.documents
        hypotheses = [
            {"name": chosen.name, **location_json(self._client.location(files[chosen.path], chosen.span))}
            for chosen in analysis.chosen
        ]
        params = self._params(
            revision,
            index=verdict.index,
            count=len(ranking.explanations) if ranking else int(analysis.explanation is not None),
            complete=ranking.complete if ranking else analysis.status in ("no-solution", "inconsistent"),
            ties=verdict.has_tie,
            cost=analysis.explanation and analysis.explanation.cost,
            hypotheses=hypotheses,
        )
        yield "pap/explanation", params

    def _params(self, revision: Revision, **fields: object) -> Encoded:
        return exactly({"uri": self._uri, "version": revision.version, **fields})


def _surviving_warnings(
    findings: Sequence[Finding], old: Sequence[str], new: Sequence[str]
) -> Iterator[Finding]:
    """The warnings on lines that an edit left alone. They stand in until the new ones are known."""
    for finding in findings:
        if finding.severity != "warning" or finding.code in _WARNINGS_FROM_READING_OR_SOLVING:
            continue
        first, end = finding.span.line, finding.span.end_line + 1
        for shift in (0, len(new) - len(old)):
            if first + shift >= 0 and new[first + shift : end + shift] == old[first:end]:
                yield replace(finding, span=finding.span.moved(shift), related=(), fixes=())
                break

"""The notifications that tell the client about a document."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from lsprotocol import types

from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.lsp.diagnostics import diagnostic_of, surviving_warnings
from pap_lsp.lsp.positions import location_json
from pap_lsp.lsp.protocol import Exact
from pap_lsp.lsp.revision import Revision

if TYPE_CHECKING:
    from pap_lsp.lsp.server import Server


class Publisher:
    """Remembers the findings on show, so that warnings do not blink while the user types."""

    def __init__(self, server: "Server", uri: str) -> None:
        self._server = server
        self._uri = uri
        self._findings: Sequence[Finding] = ()
        self._lines: Sequence[str] = ()

    def verdict(self, revision: Revision) -> None:
        """Diagnostics go first, so that a client has them when it sees `done`."""
        assert revision.analysis
        self.diagnostics(revision)
        self.status(revision, "done", revision.analysis)
        self.explanation(revision)

    def withdraw_verdict(self, revision: Revision, undecided: Analysis) -> None:
        """Take the last verdict off the screen, as this one is slow to come."""
        self.diagnostics(revision, undecided)
        if revision.model is None:
            self.status(revision, "solving", undecided)
        self._refresh()

    def status(self, revision: Revision, state: Literal["solving", "done"], analysis: Analysis) -> None:
        reason = {"reason": revision.reason} if revision.reason else {}
        self._notify("pap/status", revision, state=state, result=analysis.result, **reason)

    def diagnostics(self, revision: Revision, undecided: Analysis | None = None) -> None:
        analysis = revision.analysis or undecided
        assert analysis
        model, lines = analysis.model, revision.buffer.lines
        findings = [finding for finding in analysis.findings if finding.path == model.root.path]
        if not revision.reviewed and model is revision.model:
            fresh = {(finding.code, finding.span) for finding in findings}
            carried = surviving_warnings(self._findings, self._lines, lines)
            findings += [finding for finding in carried if (finding.code, finding.span) not in fresh]
        self._findings, self._lines = findings, lines
        self._publish([diagnostic_of(self._server, model, finding) for finding in findings], revision.version)

    def explanation(self, revision: Revision) -> None:
        analysis, ranking = revision.analysis, revision.ranking
        assert analysis
        hypotheses = []
        for chosen in analysis.chosen:
            place = self._server.location(analysis.model.documents[chosen.path], chosen.span)
            hypotheses.append({"name": chosen.name, **location_json(place)})
        self._notify(
            "pap/explanation",
            revision,
            index=revision.index,
            count=len(ranking.explanations) if ranking else int(analysis.explanation is not None),
            complete=ranking.complete if ranking else analysis.status in ("no-solution", "inconsistent"),
            ties=revision.has_tie,
            cost=analysis.explanation and analysis.explanation.cost,
            hypotheses=hypotheses,
        )
        self._refresh()

    def clear(self) -> None:
        self._publish([], None)

    def _publish(self, diagnostics: list[types.Diagnostic], version: int | None) -> None:
        params = types.PublishDiagnosticsParams(self._uri, diagnostics, version)
        self._server.text_document_publish_diagnostics(params)

    def _notify(self, method: str, revision: Revision, **fields: object) -> None:
        self._server.protocol.notify(method, Exact({"uri": self._uri, "version": revision.version, **fields}))

    def _refresh(self) -> None:
        if self._server.supports("workspace.inlay_hint.refresh_support"):
            self._server.workspace_inlay_hint_refresh(None)
        if self._server.supports("workspace.code_lens.refresh_support"):
            self._server.workspace_code_lens_refresh(None)

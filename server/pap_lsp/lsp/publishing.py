"""The notifications that tell the client about a document."""

import asyncio
import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pap_lsp.analysis.memory import CaseName
from pap_lsp.analysis.outcome import Analysis, unread
from pap_lsp.analysis.placing import diagnostics_of
from pap_lsp.analysis.serialising import Encoded, exact_json, json_members
from pap_lsp.analysis.solving import has_tie
from pap_lsp.ide.lens import headline
from pap_lsp.ide.verdict import Verdicts, summary_of
from pap_lsp.lsp.board import Posting
from pap_lsp.lsp.connection import Connection, Json
from pap_lsp.lsp.protocol import exactly, rendered
from pap_lsp.lsp.reading import ModelReader
from pap_lsp.lsp.revision import Revision
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.escaping import printable


class _Message(NamedTuple):
    """Any thread may make a message. Once the event loop has sent it, the client has this content."""

    topic: str
    content: object
    send: Callable[[], object]


class Publisher:
    """It sends messages in order. Only the current revision's tasks call it, so nothing stale is sent."""

    def __init__(self, client: Connection, uri: str, reader: ModelReader) -> None:
        self._client, self._uri, self._reader = client, uri, reader
        self._order = asyncio.Lock()
        # The diagnostics on show, and the lines that they were found on.
        self._on_show: Sequence[SourceDiagnostic] = ()
        self._lines: Sequence[str] = ()
        self._sent: dict[str, tuple[Revision, object]] = {}
        """What the client was last told of each topic."""
        self._had_cases = False
        self._done_with: object = None

    async def solving(self, revision: Revision, so_far: Analysis | None = None) -> None:
        await self._send(revision, partial(self._status, "solving", so_far), self._cases, self._explanation)

    async def done(self, revision: Revision) -> None:
        """The status follows the diagnostics and cases, so that a client has those when it sees `done`."""
        topics = self._diagnostics, self._cases, partial(self._status, "done", None), self._explanation
        await self._send(revision, *topics, repeats=True)
        self._refresh(revision)

    async def posteriors(self, revision: Revision) -> None:
        """Send another `done` if the last one lacked posteriors that are known now."""
        known = revision.verdicts.known.values()
        figures = [(each.posteriors, each.ties) for each in known if each.posteriors]
        is_new = figures and self._done_with != (revision, figures)
        await (self.done(revision) if is_new else self.news(revision))
        self._done_with = (revision, figures) if figures else None

    async def news(self, revision: Revision) -> None:
        """Send whatever has changed since it was last sent."""
        await self._send(revision, self._diagnostics, self._cases, self._explanation)
        self._refresh(revision)

    def clear(self) -> None:
        self._client.board.post(self._uri, {})

    async def _send(
        self,
        revision: Revision,
        *topics: Callable[[Revision, Verdicts], _Message | None],
        repeats: bool = False,
    ) -> None:
        """Each message goes out as soon as it is made, so that the client reads it while the next is made."""
        async with self._order:
            if repeats:
                self._sent.clear()
            # Until the text has been read, an empty model stands in for it.
            is_read = bool(revision.verdicts.problems)
            verdicts = revision.verdicts if is_read else Verdicts.of(unread(self._reader.path).model)
            for topic in topics:
                if message := await rendered(verdicts, partial(topic, revision, verdicts)):
                    message.send()
                    self._sent[message.topic] = revision, message.content
                    if message.topic == "cases":
                        self._had_cases = bool(verdicts.cases)

    def _refresh(self, revision: Revision) -> None:
        """Have the client ask again for hints and lenses, if they would differ."""
        before, self._sent["marks"] = self._sent.get("marks"), (revision, revision.verdicts.marks())
        if before != self._sent["marks"]:
            if self._client.supports("workspace.inlay_hint.refresh_support"):
                self._client.workspace_inlay_hint_refresh(None)
            if self._client.supports("workspace.code_lens.refresh_support"):
                self._client.workspace_code_lens_refresh(None)

    def _diagnostics(self, revision: Revision, verdicts: Verdicts) -> _Message | None:
        model, diagnostics, lines = verdicts.problems[None], verdicts.diagnostics(), revision.buffer.lines
        if model is revision.model:
            diagnostics += verdicts.stand_ins(self._on_show, self._lines, lines, diagnostics)
        self._on_show, self._lines = diagnostics, lines
        diagnostics = [*diagnostics, *verdicts.errors_in_includes()]
        if self._sent.get("diagnostics") == (revision, diagnostics):
            return None
        by_path: defaultdict[str, list[Json]] = defaultdict(list)
        for each, plain in zip(diagnostics, self._client.diagnostics(model, diagnostics), strict=True):
            by_path[each.path].append(plain)
        own = Posting(revision.buffer.text, by_path.pop(model.root.path, []), revision.version)
        others = {self._client.uri_of(at): Posting(model.documents[at].text, by_path[at]) for at in by_path}
        post = partial(self._client.board.post, self._uri, {**others, self._uri: own})
        return _Message("diagnostics", diagnostics, post)

    def _status(
        self, state: str, so_far: Analysis | None, revision: Revision, verdicts: Verdicts
    ) -> _Message:
        shared, *cases = (
            so_far if so_far and so_far.model is model else verdicts.analysis_of(case).at_best
            for case, model in verdicts.problems.items()
        )
        listed = ", ".join(f'{{{_members(each)}, "cases": []}}' for each in cases if each.model.valid)
        result = Encoded(f'{{{_members(shared)}, "cases": [{listed}]}}')
        active = verdicts.problems[verdicts.active]
        is_likely = (shared.model.whole or shared.model).has_probabilities
        fields: Json = {"state": state, "result": result, "weights": "probability" if is_likely else "cost"}
        fields["headline"] = headline(verdicts.at(), so_far if so_far and so_far.model is active else None)
        fields["includes"] = sorted(map(self._client.uri_of, self._reader.includes))
        if stop := next(filter(None, (each.stopped for each in verdicts.known.values())), None):
            fields["reason"] = stop
        # A status voids the explanation, which must therefore follow again.
        return _Message("explanation", None, self._notifying("pap/status", revision, **fields))

    def _cases(self, revision: Revision, verdicts: Verdicts) -> _Message | None:
        if (model := verdicts.problems[None]) is not revision.model or not (model.cases or self._had_cases):
            return None
        states = {
            name: Encoded(json.dumps(each)) for name, each in case_states(self._client, verdicts).items()
        }
        if self._sent.get("cases") == (revision, fields := {"active": verdicts.active, **states}):
            return None
        return _Message("cases", fields, self._notifying("pap/cases", revision, **fields))

    def _explanation(self, revision: Revision, verdicts: Verdicts) -> _Message | None:
        if (analysis := verdicts.at()) is None:
            return None
        shown, ranking = analysis.named, analysis.ranking
        content = verdicts.active, analysis.explanation, ranking, analysis.ties, analysis.posteriors
        if self._sent.get("explanation") == (revision, content):
            return None
        hypotheses = [
            {"name": chosen.name}
            | self._client.place(analysis.model, chosen.path, chosen.span)
            | ({"default": True} if chosen.is_default_mode else {})
            for chosen in analysis.chosen.values()
        ]
        send = self._notifying(
            "pap/explanation",
            revision,
            case=verdicts.active,
            index=analysis.rank,
            count=len(ranking.explanations),
            complete=ranking.complete,
            ties=has_tie.known(analysis),
            cost=shown and shown.cost,
            probability=shown and shown.probability,
            summary=summary_of(analysis),
            headline=headline(analysis),
            posteriors=analysis.leading_posteriors,
            diagnosed=analysis.has_evidence,
            hypotheses=Encoded(json.dumps(hypotheses)),
        )
        return _Message("explanation", content, send)

    def _notifying(self, method: str, revision: Revision, **fields: object) -> Callable[[], None]:
        params = exactly({"uri": self._uri, "version": revision.version, **fields})
        return partial(self._client.protocol.notify, method, params)


def _members(analysis: Analysis) -> str:
    """The JSON of the result's members other than `cases`. An edit to another case reuses the parts."""
    placed = analysis.worded(_placed_diagnostics, analysis.diagnostics)
    return f'{analysis.worded(_bare_members)}, "diagnostics": {placed}'


def _placed_diagnostics(analysis: Analysis) -> str:
    """Diagnostics hold no costs, so plain JSON will do, and it is quicker than `exactly`."""
    return json.dumps(diagnostics_of(analysis.diagnostics, analysis.model.documents), default=json_members)


def _bare_members(analysis: Analysis) -> str:
    members = json_members(analysis.bare_result())
    del members["diagnostics"], members["cases"]
    return exact_json(members)[1:-1]


def case_states(client: Connection, verdicts: Verdicts) -> Json:
    """How each case stands, and the statements outside them."""
    file = verdicts.problems[None].root

    def entry(case: CaseName) -> Json:
        state, summary, errors = verdicts.outcome_of(case)
        failures = [
            {"message": printable(each.message), "range": client.plain_range(file, each.span)}
            for each in errors
        ]
        return {"state": state, "summary": printable(summary), "failures": failures}

    cases = [
        {"name": case.name, "range": client.plain_range(file, case.span), **entry(case.name)}
        for case in verdicts.cases
    ]
    return {"cases": cases, "outside": entry(None)}

"""The notifications that tell the client about a document."""

import asyncio
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeAlias

from pap_lsp.analysis.memory import CaseName
from pap_lsp.analysis.outcome import Analysis, unread
from pap_lsp.analysis.placing import diagnostics_of
from pap_lsp.analysis.serialising import json_value
from pap_lsp.analysis.solving import has_tie, ranked_so_far, standings
from pap_lsp.analysis.stages import LATE_CODES
from pap_lsp.ide.lens import headline
from pap_lsp.ide.verdict import Verdicts, summary_of
from pap_lsp.lsp.board import Posting
from pap_lsp.lsp.connection import Connection, Json
from pap_lsp.lsp.protocol import Encoded, exactly, rendered
from pap_lsp.lsp.reading import ModelReader
from pap_lsp.lsp.revision import Revision
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.escaping import printable

Messages: TypeAlias = Iterator[tuple[str, Encoded] | dict[str, Posting]]
"""Notifications, and postings of diagnostics by URI."""


class Publisher:
    """It sends messages in order. Only the current run's tasks call it, so nothing stale is sent."""

    def __init__(self, client: Connection, uri: str, reader: ModelReader) -> None:
        self._client, self._uri, self._reader = client, uri, reader
        self._order = asyncio.Lock()
        # The diagnostics on show, and the lines that they were found on.
        self._on_show: Sequence[SourceDiagnostic] = ()
        self._lines: Sequence[str] = ()
        self._sent: dict[str, tuple[object, object]] = {}
        self._had_cases = False
        self._done_with: object = None

    async def solving(self, revision: Revision, so_far: Analysis | None = None) -> None:
        def messages() -> Messages:
            yield from self._status(revision, "solving", so_far)
            yield from self._cases(revision)
            yield from self._explanation(revision)

        await self._send(revision, messages)

    async def done(self, revision: Revision) -> None:
        """The status follows the diagnostics and cases, so that a client has those when it sees `done`."""

        def messages() -> Messages:
            # What was made for a task that was then cancelled never went out.
            self._sent.clear()
            yield from self._diagnostics(revision)
            yield from self._cases(revision)
            yield from self._status(revision, "done")
            yield from self._explanation(revision)

        await self._send(revision, messages)
        self._refresh(revision)

    async def posteriors(self, revision: Revision) -> None:
        """Send another `done` if the last one lacked posteriors that are known now."""
        figures = [
            (each.posteriors, each.ties) for each in revision.verdicts.known.values() if each.posteriors
        ]
        is_new = figures and self._done_with != (revision.token, figures)
        await (self.done(revision) if is_new else self.news(revision))
        self._done_with = revision.token, figures

    async def news(self, revision: Revision) -> None:
        """Send whatever has changed since it was last sent."""
        topics = self._diagnostics, self._cases, self._explanation
        await self._send(revision, lambda: (message for topic in topics for message in topic(revision)))
        self._refresh(revision)

    def clear(self) -> None:
        self._client.board.post(self._uri, {})

    async def _send(self, revision: Revision, messages: Callable[[], Messages]) -> None:
        async with self._order:
            for message in await rendered(revision.verdicts, lambda: list(messages())):
                if isinstance(message, dict):
                    self._client.board.post(self._uri, message)
                else:
                    self._client.protocol.notify(*message)

    def _is_new(self, topic: str, revision: Revision, content: object) -> bool:
        before, self._sent[topic] = self._sent.get(topic), (revision.token, content)
        return before != self._sent[topic]

    def _refresh(self, revision: Revision) -> None:
        """Have the client ask again for hints and lenses, if they would differ."""
        shown = [(case, _marks_of(each)) for case, each in revision.verdicts.known.items()]
        if self._is_new("marks", revision, (revision.verdicts.active, shown)):
            if self._client.supports("workspace.inlay_hint.refresh_support"):
                self._client.workspace_inlay_hint_refresh(None)
            if self._client.supports("workspace.code_lens.refresh_support"):
                self._client.workspace_code_lens_refresh(None)

    def _verdicts(self, revision: Revision) -> Verdicts:
        """Until the text has been read, an empty model stands in for it."""
        if revision.verdicts.problems:
            return revision.verdicts
        return Verdicts.of(unread(self._reader.path).model).undecided(None)

    def _diagnostics(self, revision: Revision) -> Messages:
        verdicts, lines = self._verdicts(revision), revision.buffer.lines
        model, diagnostics = verdicts.problems[None], verdicts.diagnostics()
        if revision.model:
            fresh = {(diagnostic.code, diagnostic.span) for diagnostic in diagnostics}
            diagnostics += (
                each
                for each in _on_unchanged_lines(self._on_show, self._lines, lines)
                if (each.code, each.span) not in fresh and verdicts.may_yet_find(each.code, each.span.line)
            )
        self._on_show, self._lines = diagnostics, lines
        diagnostics = [*diagnostics, *verdicts.errors_in_includes()]
        if self._is_new("diagnostics", revision, diagnostics):
            entries: defaultdict[str, dict[Hashable, str]] = defaultdict(dict, {model.root.path: {}})
            shown = [each for each in diagnostics if _can_be_underlined(model, each)]
            for each, converted in zip(shown, self._client.diagnostics(model, shown), strict=True):
                # One line may have several diagnostics of a kind, but another file's must not repeat them.
                key, on_file = (each.code, each.span), entries[each.path]
                on_file[(key, len(on_file)) if key in on_file else key] = json.dumps(converted)
            own = Posting(revision.buffer.text, entries.pop(model.root.path), revision.version)
            others = {
                self._client.uri_of(at): Posting(model.documents[at].text, entries[at]) for at in entries
            }
            yield {**others, self._uri: own}

    def _status(self, revision: Revision, state: str, so_far: Analysis | None = None) -> Messages:
        verdicts = self._verdicts(revision)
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
        self._sent.pop("explanation", None)
        yield "pap/status", self._params(revision, **fields)

    def _cases(self, revision: Revision) -> Messages:
        if revision.model and (revision.model.cases or self._had_cases):
            self._had_cases = bool(revision.model.cases)
            active, states = revision.verdicts.active, case_states(self._client, revision.verdicts)
            encoded = {name: Encoded(json.dumps(each)) for name, each in states.items()}
            if self._is_new("cases", revision, (active, encoded)):
                yield "pap/cases", self._params(revision, active=active, **encoded)

    def _explanation(self, revision: Revision) -> Messages:
        if (analysis := revision.verdicts.at()) is None:
            return
        case, ranking, ties = revision.verdicts.active, ranked_so_far.known(analysis), has_tie.known(analysis)
        if not self._is_new(
            "explanation", revision, (case, analysis.explanation, ranking, analysis.ties, analysis.posteriors)
        ):
            return
        shown = analysis.named
        hypotheses = [
            {"name": chosen.name}
            | self._client.place(analysis.model, chosen.path, chosen.span)
            | ({"default": True} if chosen.is_default_mode else {})
            for chosen in analysis.chosen
        ]
        params = self._params(
            revision,
            case=case,
            index=analysis.rank,
            count=len(ranking.explanations) if ranking else int(analysis.explanation is not None),
            complete=ranking.complete if ranking else analysis.status in ("no-solution", "inconsistent"),
            ties=ties,
            cost=shown and shown.cost,
            probability=shown and shown.probability,
            summary=summary_of(analysis),
            headline=headline(analysis),
            posteriors=analysis.leading_posteriors,
            diagnosed=analysis.has_evidence,
            hypotheses=hypotheses,
        )
        yield "pap/explanation", params

    def _params(self, revision: Revision, **fields: object) -> Encoded:
        return exactly({"uri": self._uri, "version": revision.version, **fields})


def _marks_of(analysis: Analysis) -> object:
    """All that the hints and the lens depend on."""
    ties = analysis.tie_words and (analysis.ties, standings.known(analysis))
    return (
        analysis.state,
        analysis.solution,
        analysis.picked,
        ranked_so_far.known(analysis),
        ties,
        analysis.posteriors,
    )


def _members(analysis: Analysis) -> str:
    """The JSON of the result's members other than `cases`. An edit to another case reuses the parts."""
    placed = analysis.worded(_placed_diagnostics, analysis.diagnostics)
    return f'{analysis.worded(_bare_members)}, "diagnostics": {placed}'


def _placed_diagnostics(analysis: Analysis) -> str:
    """Diagnostics hold no costs, so plain JSON will do, and it is quicker than `exactly`."""
    return json.dumps(diagnostics_of(analysis.diagnostics, analysis.model.documents), default=_set_members)


def _bare_members(analysis: Analysis) -> str:
    members = json_value(analysis.bare_result())
    del members["diagnostics"], members["cases"]
    return exactly(members).json[1:-1]


def _set_members(place: object) -> Json:
    return {name: value for name, value in vars(place).items() if value is not None}


def _can_be_underlined(model: Model, diagnostic: SourceDiagnostic) -> bool:
    return (
        diagnostic.path == model.root.path
        or model.documents[diagnostic.path].location(diagnostic.span).can_open
    )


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


def _on_unchanged_lines(
    diagnostics: Sequence[SourceDiagnostic], old: Sequence[str], new: Sequence[str]
) -> Iterator[SourceDiagnostic]:
    """The late diagnostics on lines that an edit left alone. They stand in until the new ones are known."""
    for diagnostic in diagnostics:
        if diagnostic.code not in LATE_CODES:
            continue
        first, end = diagnostic.span.line, diagnostic.span.end_line + 1
        for shift in (0, len(new) - len(old)):
            if first + shift >= 0 and new[first + shift : end + shift] == old[first:end]:
                yield diagnostic._replace(span=diagnostic.span.moved(shift), related=(), fixes=())
                break

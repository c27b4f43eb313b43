"""The analyses of a document's problems, as one value that editor features read and nothing changes."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal, TypeAlias

from pap_lsp.analysis.memory import CaseName, case_name
from pap_lsp.analysis.outcome import Analysis, Stop
from pap_lsp.analysis.solving import standings
from pap_lsp.analysis.stages import LATE_CODES
from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.notation import MOST_LISTED, quoted
from pap_lsp.formats.statements import Case
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Related, Span

State: TypeAlias = Literal["solving", "passed", "failed", "undecided"]

_UNSOLVED = {"deferred": "Not solved yet", "error": "Internal error"}


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The problems of one version of a document, and the analysis of each that is no longer being solved."""

    problems: Mapping[CaseName, Model] = field(default_factory=dict)
    known: Mapping[CaseName, Analysis] = field(default_factory=dict)
    active: CaseName = None

    @staticmethod
    def of(model: Model) -> "Verdicts":
        """Where only the cases have something to explain, the first starts as the active one."""
        problems = {case_name(each): each for each in (model, *model.cases)}
        has_own_question = not model.cases or model.manifestations
        return Verdicts(problems, {}, None if has_own_question else list(problems)[1])

    @property
    def cases(self) -> list[Case]:
        return [model.case for model in self.problems.values() if model.case]

    @property
    def are_decided(self) -> bool:
        return 0 < sum(each.status != "timeout" for each in self.known.values()) == len(self.problems)

    def case_at(self, line: int | None) -> CaseName:
        """The case around the line, else the active one."""
        model = self.problems.get(None)
        block = model.root.block_at(line) if model and line is not None else None
        return block.name if isinstance(block, Case) else self.active

    def at(self, line: int | None = None) -> Analysis | None:
        return self.known.get(self.case_at(line))

    def analysis_of(self, case: CaseName) -> Analysis:
        return self.known.get(case) or Analysis(self.problems[case])

    def diagnostics(self) -> list[SourceDiagnostic]:
        """The file shows the shared diagnostics, those inside each case, and all of the active case's."""
        shared = _in_root(self.analysis_of(None))
        if self.active is not None:
            shared = [each for each in shared if each.code != "explanation"]
        diagnostics, said = list(shared), {(each.code, each.span) for each in shared}
        for name, model in self.problems.items():
            if (case := model.case) and (analysis := self.known.get(name)):
                diagnostics += own_diagnostics(analysis)
                diagnostics += (
                    each._replace(message=f"In the case {quoted(case.name)}: {each.message}")
                    for each in (_in_root(analysis) if name == self.active else ())
                    if not _is_inside(each, case) and (each.code, each.span) not in said
                )
        return diagnostics

    def errors_in_includes(self) -> Iterator[SourceDiagnostic]:
        """The lines of other files that are in a conflict here. Alone, such a file may have none."""
        for analysis in filter(None, map(self.known.get, dict.fromkeys([None, self.active]))):
            model = analysis.model
            where = f"the case {quoted(model.case.name)} of " if model.case else ""
            for each in analysis.found if analysis.status in ("no-solution", "inconsistent") else ():
                is_elsewhere = each.severity == "error" and each.path != model.root.path
                if is_elsewhere and model.documents[each.path].location(each.span).can_open:
                    yield each._replace(message=f"In {where}{file_name(model.root.path)}: {each.message}")

    def outcome_of(self, case: CaseName) -> tuple[State, str, list[SourceDiagnostic]]:
        """The case's state, summary and errors, for a test. A syntax error leaves a case undecided."""
        analysis = known.at_best if (known := self.known.get(case)) else None
        state, summary = state_of(analysis), summary_of(analysis)
        if analysis is None or not (state == "failed" or analysis.status == "invalid"):
            return state, summary, []
        is_own = case is not None and analysis.model.valid
        found = own_diagnostics(analysis) if is_own else _in_root(self.analysis_of(None))
        errors = [each for each in found if each.severity == "error"]
        if analysis.model.valid or not errors:
            return state, summary, errors
        return "failed" if case is None else state, f"Not solved. {errors[0].message}", errors[:MOST_LISTED]

    def stand_ins(
        self,
        earlier: Iterable[SourceDiagnostic],
        old: Sequence[str],
        new: Sequence[str],
        fresh: Iterable[SourceDiagnostic],
    ) -> Iterator[SourceDiagnostic]:
        """The warnings on lines that an edit left alone, for as long as their stage is still to come."""
        said, analysis_of = {(each.code, each.span) for each in fresh}, cache(self.analysis_of)
        for each in earlier:
            if (stage := LATE_CODES.get(each.code)) and (span := _unchanged(each.span, old, new)):
                block = self.problems[None].root.block_at(span.line)
                cases = (block.name,) if isinstance(block, Case) else (self.active, None)
                is_pending = any(stage.known(analysis_of(case)) is None for case in cases)
                if is_pending and (each.code, span) not in said:
                    yield SourceDiagnostic(each.code, each.message, span, each.path, tags=each.tags)

    def marks(self) -> object:
        """All that the hints and the lenses depend on."""
        return self.active, [
            (case, each.state, each.solution, each.picked, each.ranking, each.posteriors)
            + ((each.ties, standings.known(each)) if each.tie_words else ())
            for case, each in self.known.items()
        ]

    def selecting(self, case: CaseName) -> "Verdicts":
        return replace(self, active=case) if case in self.problems else self

    def knowing(self, *analyses: Analysis) -> "Verdicts":
        return replace(self, known={**self.known, **{case_name(each.model): each for each in analyses}})

    def undecided(self, stop: Stop | None) -> "Verdicts":
        """End the solving. Each problem without a verdict becomes undecided, or else invalid."""
        unsolved = (model for case, model in self.problems.items() if case not in self.known)
        return self.knowing(*(Analysis(model, stopped=stop if model.valid else None) for model in unsolved))


def own_diagnostics(analysis: Analysis) -> Iterator[SourceDiagnostic]:
    """The diagnostics in a case's block. If all its errors lie outside, its name gets the first."""
    case, diagnostics = analysis.model.case, _in_root(analysis)
    assert case
    yield from (each for each in diagnostics if _is_inside(each, case))
    errors = [each for each in diagnostics if each.severity == "error"]
    if errors and not any(_is_inside(error, case) for error in errors):
        first = errors[0]
        related = (Related(first.path, first.span, first.message), *first.related)
        yield SourceDiagnostic(first.code, first.message, case.name_span, case.path, related)


def _unchanged(span: Span, old: Sequence[str], new: Sequence[str]) -> Span | None:
    """Where the span is now, if its lines have stayed as they were above or below an edit."""
    first, end = span.line, span.end_line + 1
    for shift in (0, len(new) - len(old)):
        if first + shift >= 0 and new[first + shift : end + shift] == old[first:end]:
            return span.moved(shift)
    return None


def _in_root(analysis: Analysis) -> list[SourceDiagnostic]:
    return [each for each in analysis.diagnostics if each.path == analysis.model.root.path]


def _is_inside(diagnostic: SourceDiagnostic, case: Case) -> bool:
    return case.span.line <= diagnostic.span.line <= case.span.end_line


def state_of(analysis: Analysis | None) -> State:
    return analysis.state if analysis else "solving"


def summary_of(analysis: Analysis | None) -> str:
    if analysis is None:
        return "Solving…"
    if analysis.stopped in _UNSOLVED:
        return _UNSOLVED[analysis.stopped]
    if analysis.stopped or analysis.status == "timeout":
        return (
            f"{'Cancelled' if analysis.stopped else 'Timed out'} · {analysis.scale.bounds(analysis.solution)}"
        )
    return analysis.summary


def file_name(path: str) -> str:
    """How lenses, menus and messages name a file."""
    return shortened(os.path.basename(path).removeprefix("untitled:"))

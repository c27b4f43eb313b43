"""What is known of a document's problems, as values that editor features read and nothing changes."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, TypeVar, cast

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.answers import NextChecks
from pap_lsp.analysis.outcome import Analysis, pending, timeout_diagnostic
from pap_lsp.analysis.wording import members, shortened, weight
from pap_lsp.formats.notation import quoted
from pap_lsp.formats.statements import Case
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Related
from pap_solver import Budget, Ranking
from pap_solver.problem import Standing

Made = TypeVar("Made")
Reason: TypeAlias = Literal["deferred", "cancelled", "error"]
CaseName: TypeAlias = str | None
"""None stands for the statements outside all cases."""
State: TypeAlias = Literal["solving", "passed", "failed", "undecided"]

LINT_CODES = ("possible-typo", "duplicate-statement", "unused-hypothesis")
_REVIEW_CODES = ("impossible-hypothesis", "redundant-hypothesis", "ruled-out", "confirmed")
LATE_CODES = (*LINT_CODES, *_REVIEW_CODES)
"""Of the diagnostics that may follow a verdict."""
_UNSOLVED = {"deferred": "Not solved yet", "error": "Internal error"}
# Up to this size, all that follows a verdict normally takes milliseconds.
_SMALL_STATEMENTS = 1000


@dataclass(frozen=True, eq=False)
class Verdict:
    """The analysis has the explanation on show. What is None is not known, or not yet."""

    analysis: Analysis
    reason: Reason | None = None
    """Why the problem is undecided, if not for lack of time."""
    at_best: Analysis | None = None
    """While a worse alternative is on show, the analysis that shows a best one."""
    is_linted: bool = False
    """Whether the analysis has the warnings that need no solver."""
    is_reviewed: bool = False
    """Whether the analysis has the other warnings, and has judged `expect unique`."""
    is_compared: bool = False
    """Whether the fields below have had their time."""
    has_tie: bool | None = None
    ranking: Ranking | None = None
    standings: Sequence[Standing] | None = None
    values: Mapping[str, bool] | None = None
    checks: NextChecks | None = None
    _made: dict[object, tuple[object, object, Any]] = field(default_factory=dict, repr=False)

    def derived(self, make: Callable[[Analysis], Made], depends_on: object = None) -> Made:
        """`make(analysis)`, kept for as long as the solution is, even by a verdict that is carried over.

        With many cases, wording them all again would take longer than solving the one that was edited.
        """
        made, solution = self._made.get(make), self.analysis.solution
        if made is None or made[0] is not solution or made[1] != depends_on:
            made = self._made[make] = solution, depends_on, make(self.analysis)
        return cast(Made, made[2])

    @property
    def index(self) -> int:
        """The place in the ranking of the explanation on show."""
        shown = self.analysis.explanation
        return self.ranking.explanations.index(shown) if self.ranking and shown else 0


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The problems of one version of a document, and the verdict of each that has one so far."""

    problems: Mapping[CaseName, Model] = field(default_factory=dict)
    known: Mapping[CaseName, Verdict] = field(default_factory=dict)
    active: CaseName = None

    @staticmethod
    def of(model: Model) -> "Verdicts":
        """Where only the cases have something to explain, the first starts as the active one."""
        problems = {each.case and each.case.name: each for each in (model, *model.cases)}
        has_own_question = not model.cases or model.manifestations
        return Verdicts(problems, {}, None if has_own_question else list(problems)[1])

    @property
    def cases(self) -> list[Case]:
        return [model.case for model in self.problems.values() if model.case]

    @property
    def in_order(self) -> list[CaseName]:
        """The order in which they are worked on."""
        return sorted(self.problems, key=lambda case: case != self.active)

    @property
    def unsolved(self) -> list[CaseName]:
        return [case for case in self.in_order if case not in self.known]

    @property
    def are_decided(self) -> bool:
        decided = [verdict for verdict in self.known.values() if verdict.analysis.status != "timeout"]
        return 0 < len(decided) == len(self.problems)

    def case_at(self, line: int | None) -> CaseName:
        """The case around the line, else the active one."""
        model = self.problems.get(None)
        block = model.root.block_at(line) if model and line is not None else None
        return block.name if isinstance(block, Case) else self.active

    def at(self, line: int | None = None) -> Verdict | None:
        return self.known.get(self.case_at(line))

    def analysis_of(self, case: CaseName) -> Analysis:
        return verdict.analysis if (verdict := self.known.get(case)) else pending(self.problems[case])

    def with_best_on_show(self) -> "Verdicts":
        """What results report: stepping to a worse alternative changes no verdict."""
        stepped = {case: Verdict(each.at_best) for case, each in self.known.items() if each.at_best}
        return replace(self, known={**self.known, **stepped})

    def diagnostics(self) -> list[SourceDiagnostic]:
        """Those to show in the file: what holds whatever the case, each case's own, and the active case's."""
        shared = _in_root(self.analysis_of(None))
        if self.active is not None:
            shared = [diagnostic for diagnostic in shared if diagnostic.code != "explanation"]
        diagnostics, said = list(shared), {(diagnostic.code, diagnostic.span) for diagnostic in shared}
        for name, verdict in self.known.items():
            if case := verdict.analysis.model.case:
                diagnostics += own_diagnostics(verdict)
                if name == self.active:
                    diagnostics += (
                        diagnostic._replace(message=f"In the case {quoted(case.name)}: {diagnostic.message}")
                        for diagnostic in _in_root(verdict.analysis)
                        if not _is_inside(diagnostic, case) and (diagnostic.code, diagnostic.span) not in said
                    )
        return diagnostics

    def may_yet_find(self, code: str, line: int) -> bool:
        """Whether work that is still to come may put a diagnostic of this kind on the line."""
        case = self.case_at(line)
        is_shared = case == self.active and self.problems[None].case_at(line) is None
        for verdict in map(self.known.get, (case, None) if is_shared else (case,)):
            if code in LINT_CODES and not (verdict and verdict.is_linted):
                return True
            if code in _REVIEW_CODES and not (verdict and verdict.is_reviewed):
                return True
        return False

    def selecting(self, case: CaseName) -> "Verdicts":
        return replace(self, active=case) if case in self.problems else self

    def knowing(self, case: CaseName, verdict: Verdict) -> "Verdicts":
        return replace(self, known={**self.known, case: verdict})

    def undecided(self, reason: Reason | None) -> "Verdicts":
        """With a verdict for every problem: those that have none are undecided, or else invalid."""
        known = {
            case: self.known.get(case) or Verdict(pending(model), reason if model.valid else None)
            for case, model in self.problems.items()
        }
        return replace(self, known=known)


def own_diagnostics(verdict: Verdict) -> Iterator[SourceDiagnostic]:
    """Those in a case's block. One that fails on shared statements alone says so on its name."""
    case, diagnostics = verdict.analysis.model.case, _in_root(verdict.analysis)
    assert case
    yield from (diagnostic for diagnostic in diagnostics if _is_inside(diagnostic, case))
    errors = [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]
    if errors and not any(_is_inside(error, case) for error in errors):
        first = errors[0]
        related = (Related(first.path, first.span, first.message), *first.related)
        yield SourceDiagnostic(first.code, first.message, case.name_span, case.path, related)


def _in_root(analysis: Analysis) -> list[SourceDiagnostic]:
    return [diagnostic for diagnostic in analysis.diagnostics if diagnostic.path == analysis.model.root.path]


def _is_inside(diagnostic: SourceDiagnostic, case: Case) -> bool:
    return case.span.line <= diagnostic.span.line <= case.span.end_line


def state_of(verdict: Verdict | None) -> State:
    """What `--check` would make of the problem. One that cannot be read is undecided."""
    if verdict is None:
        return "solving"
    analysis = verdict.analysis
    if analysis.status != "invalid" and any(diagnostic.severity == "error" for diagnostic in analysis.found):
        return "failed"
    is_open = verdict.reason or analysis.status in ("invalid", "timeout")
    return "undecided" if is_open or any(each.code == "timeout" for each in analysis.found) else "passed"


def summary_of(verdict: Verdict | None) -> str:
    if verdict is None:
        return "Solving…"
    analysis = verdict.analysis
    if verdict.reason in _UNSOLVED:
        return _UNSOLVED[verdict.reason]
    if verdict.reason or analysis.status == "timeout":
        return (
            f"{'Cancelled' if verdict.reason else 'Timed out'} · {analysis.scale.bounds(analysis.solution)}"
        )
    return verdict.derived(_summary)


def _summary(analysis: Analysis) -> str:
    """A probability does not come first, where it would read as the chance that this is the cause."""
    model, shown, solution = analysis.model, analysis.explanation, analysis.solution
    if not (shown and solution and model.has_probabilities and model.manifestations):
        return analysis.summary
    named = analysis.scale.named(shown.hypotheses)
    chosen = members(named.hypotheses, named.default_modes, shortened) or "the rules alone suffice"
    rank = "Likeliest" if shown.cost == solution.lower_bound else "Less likely"
    return f"{rank}: {chosen} ({weight(named.cost, named.probability)})"


def is_small(model: Model) -> bool:
    """Shared statements count again for each case, since the work on them is done again."""
    size = 0
    for problem in (each.problem for each in (model, *model.cases)):
        size += len(problem.rules) + len(problem.hypotheses) + len(problem.manifestations)
        if size > _SMALL_STATEMENTS:
            return False
    return True


def linted(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    """With the warnings that need no solver."""
    return replace(verdict, analysis=analyser.lint(verdict.analysis, budget), is_linted=True)


def reviewed(analyser: Analyser, verdict: Verdict, budget: Budget) -> Verdict:
    """With the other warnings. If time cuts them short a warning says so, as silence would mean none."""
    if verdict.analysis.status == "timeout":
        return replace(verdict, is_reviewed=True)
    analysis = analyser.review(verdict.analysis, budget)
    if budget.cancelled:
        return verdict
    if budget.spent and not analysis.result.undecided:
        message = "Time ran out before all warnings were found. The setting pap.timeout gives them longer."
        analysis = analysis.adding([timeout_diagnostic(analysis.model, message)])
    return replace(verdict, analysis=analysis, is_reviewed=True)


def file_name(path: str) -> str:
    """How lenses, menus and messages name a file."""
    return shortened(os.path.basename(path).removeprefix("untitled:"))

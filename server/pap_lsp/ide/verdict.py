"""What is known of a document's problems, as values that editor features read and nothing changes."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.answers import NextChecks
from pap_lsp.analysis.outcome import Analysis, pending, timeout_finding
from pap_lsp.analysis.wording import shortened
from pap_lsp.model.model import Model
from pap_solver import Budget, Ranking
from pap_solver.problem import Standing

Reason: TypeAlias = Literal["deferred", "cancelled", "error"]
CaseName: TypeAlias = str | None
"""None stands for the statements outside all cases."""

# Up to this size, all that follows a verdict normally takes milliseconds.
_SMALL_STATEMENTS = 1000


@dataclass(frozen=True, eq=False)
class Verdict:
    """The analysis has the explanation on show. What is None is not known, or not yet."""

    analysis: Analysis
    reason: Reason | None = None
    """Why the problem is undecided, if not for lack of time."""
    is_linted: bool = False
    is_reviewed: bool = False
    """Whether the analysis has all its warnings, and has judged `expect unique`."""
    is_compared: bool = False
    """Whether the fields below have had their time."""
    has_tie: bool | None = None
    ranking: Ranking | None = None
    standings: Sequence[Standing] | None = None
    values: Mapping[str, bool] | None = None
    checks: NextChecks | None = None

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
        return Verdicts({None: model})

    @property
    def in_order(self) -> list[CaseName]:
        """The order in which they are worked on."""
        return sorted(self.problems, key=lambda case: case != self.active)

    @property
    def are_decided(self) -> bool:
        decided = [verdict for verdict in self.known.values() if verdict.analysis.status != "timeout"]
        return 0 < len(decided) == len(self.problems)

    def case_at(self, line: int | None) -> CaseName:
        """The case around the line, else the active one."""
        return self.active

    def at(self, line: int | None = None) -> Verdict | None:
        return self.known.get(self.case_at(line))

    def knowing(self, case: CaseName, verdict: Verdict) -> "Verdicts":
        return replace(self, known={**self.known, case: verdict})

    def undecided(self, reason: Reason | None) -> "Verdicts":
        """With a verdict for every problem: those that have none are undecided, or else invalid."""
        known = {
            case: self.known.get(case) or Verdict(pending(model), reason if model.valid else None)
            for case, model in self.problems.items()
        }
        return replace(self, known=known)


def is_small(model: Model) -> bool:
    problem = model.problem
    return len(problem.rules) + len(problem.hypotheses) + len(problem.manifestations) <= _SMALL_STATEMENTS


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
        analysis = analysis.adding([timeout_finding(analysis.model, message)])
    return replace(verdict, analysis=analysis, is_reviewed=True)


def file_name(path: str) -> str:
    """How lenses, menus and messages name a file."""
    return shortened(os.path.basename(path).removeprefix("untitled:"))

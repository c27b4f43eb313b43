"""The RESULT of checking one model: plain immutable values, laid out as its JSON form is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypeAlias

from pap_lsp.source.diagnostics import Severity
from pap_solver.problem import Cost, Stats, Ties

if TYPE_CHECKING:
    from pap_lsp.analysis.diagnosis.answers import (
        Derivation,
        HypothesisStanding,
        NextChecks,
        PartialAnswer,
        WhyNot,
    )
    from pap_lsp.analysis.troubleshooting.answers import Procedure, RepairChance, Testability

ResultStatus: TypeAlias = Literal["optimal", "no-solution", "inconsistent", "timeout", "invalid"]

# A field with this metadata is in the JSON even when it is None.
_ALWAYS = {"always": True}


@dataclass(frozen=True)
class RelatedPlace:
    """Another place that has a part in a diagnostic. It counts as a `Diagnostic` does."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    message: str
    sheet: str | None = None


@dataclass(frozen=True)
class Diagnostic:
    """Lines and columns count from 1, in characters, and the end is exclusive. Messages are plain text.

    In a table, they are the cell's row and column instead, and a workbook's cell has a `sheet`.
    """

    code: str
    severity: Severity
    message: str
    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    related: tuple[RelatedPlace, ...] = ()
    sheet: str | None = None


@dataclass(frozen=True)
class NamedExplanation:
    """`default_modes` repeats those of its hypotheses that are default modes. An empty list is None."""

    cost: Cost
    hypotheses: tuple[str, ...]
    probability: Fraction | None = field(default=None, metadata=_ALWAYS)
    default_modes: tuple[str, ...] | None = None
    relies_on: tuple[str, ...] | None = None
    """The uncertain rules that must have held."""
    did_not_happen: tuple[str, ...] | None = None
    """The uncertain rules that must have failed."""
    dismisses: tuple[str, ...] | None = None
    """The doubted reports that must be wrong."""
    posterior: float | None = None


@dataclass(frozen=True)
class HypothesisPosterior:
    """`text` is the name without quotes. The measures of importance are None unless they were asked for."""

    name: str
    text: str
    prior: float
    posterior: float
    birnbaum: float | None = None
    criticality: float | None = None
    raw: float | None = None
    rrw: float | None = None


@dataclass(frozen=True)
class QueryPosterior:
    """`text` is the name without quotes."""

    name: str
    text: str
    probability: float


@dataclass(frozen=True)
class NamedPosteriors:
    """Unless it is `exact`, the figures are estimates, and only `evidence_bounds` are proved."""

    exact: bool
    evidence: float
    evidence_bounds: tuple[float, float]
    hypotheses: tuple[HypothesisPosterior, ...]
    queries: tuple[QueryPosterior, ...]


@dataclass(frozen=True)
class Result:
    """The fields from `explanations_complete` to `next_checks`, and from `repairs` on, are None and absent
    from the JSON unless they were asked for and found. Only a case has a `name`. Properties take in `cases`.
    """

    path: str
    status: ResultStatus
    cost: Cost | None
    lower_bound: Cost | None
    explanation: tuple[str, ...] | None
    explanations: tuple[NamedExplanation, ...]
    diagnostics: tuple[Diagnostic, ...]
    stats: Stats = field(default_factory=Stats)
    explanations_complete: bool | None = None
    partial: "PartialAnswer | None" = None
    standing: "tuple[HypothesisStanding, ...] | None" = None
    derivation: "Derivation | None" = None
    why_not: "WhyNot | None" = None
    next_checks: "NextChecks | None" = None
    name: str | None = None
    probability: Fraction | None = field(default=None, metadata=_ALWAYS)
    cases: "tuple[Result, ...]" = ()
    confirmed: tuple[str, ...] = ()
    """The faults that the rules and observations entail. No explanation needs to name them."""
    ties: Ties | None = field(default=None, metadata=_ALWAYS)
    runner_up: NamedExplanation | None = field(default=None, metadata=_ALWAYS)
    """The next best explanation, where there are no posteriors to compare and it was found quickly."""
    posteriors: NamedPosteriors | None = field(default=None, metadata=_ALWAYS)
    repairs: "tuple[RepairChance, ...] | None" = None
    procedure: "Procedure | None" = None
    testability: "Testability | None" = None
    columns: Mapping[str, str] | None = field(default=None, hash=False)
    """A row of a log keeps its other cells here, such as a date or a serial number, by header."""

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        return self._of_severity("error")

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._of_severity("warning")

    @property
    def undecided(self) -> bool:
        """Whether time ran out on the verdict, on an `expect`, or on something else that was asked for."""
        timed_out = self.status == "timeout" or any(found.code == "timeout" for found in self.diagnostics)
        return timed_out or any(case.undecided for case in self.cases)

    @property
    def passed(self) -> bool:
        return not self.errors and not self.undecided

    def to_json(self, indent: int | None = None) -> str:
        from pap_lsp.analysis.serialising import exact_json  # noqa: PLC0415

        return exact_json(self, indent)

    def _of_severity(self, severity: Severity) -> tuple[Diagnostic, ...]:
        return tuple(
            found for each in (self, *self.cases) for found in each.diagnostics if found.severity == severity
        )

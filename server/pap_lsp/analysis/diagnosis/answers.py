"""The answers as plain values, laid out as their JSON is. Lines count from 1."""

from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypeAlias

from pap_lsp.analysis.troubleshooting.answers import Procedure, RepairChance, Testability
from pap_solver.problem import Cost, Standing, Status, Ties

if TYPE_CHECKING:
    from pap_solver.insight.why_not import WhyNotOutcome


@dataclass(frozen=True)
class Citation:
    """A statement and its place. The name is its label, else the formula again."""

    name: str
    formula: str
    path: str
    line: int
    sheet: str | None = None
    keyword: Literal["observed"] | None = None
    """Marks an observation, which is cited among the rules."""
    probability: Cost | None = None
    """Only an uncertain rule has one."""


@dataclass(frozen=True)
class Step:
    """The conclusion follows from the rules and from the earlier steps whose numbers are in `uses`.

    A step of kind `assumption` cites its hypothesis instead. `rule` cites one rule, `cases` a minimal set of
    them, and `logic` none.
    """

    number: int
    kind: Literal["assumption", "rule", "cases", "logic"]
    conclusion: str
    rules: tuple[Citation, ...]
    uses: tuple[int, ...]
    hypothesis: Citation | None = None


@dataclass(frozen=True, kw_only=True)
class Qualified:
    """An answer that has a set of hypotheses also has these fields, as a result's explanations do."""

    probability: Fraction | None = None
    default_modes: tuple[str, ...] | None = None
    relies_on: tuple[str, ...] | None = None
    did_not_happen: tuple[str, ...] | None = None
    dismisses: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Share(Qualified):
    """The part of the model's explanation that gives one manifestation."""

    cost: Cost
    hypotheses: tuple[str, ...]
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Obstacle:
    """A reason why there is no explanation, with the statements that it rests on as its `causes`."""

    message: str
    path: str
    line: int
    causes: "tuple[Obstacle, ...]" = ()
    sheet: str | None = None


@dataclass(frozen=True)
class Derivation(Qualified):
    """How one manifestation follows. The fields from `status` to `steps` are about explaining it alone."""

    manifestation: str
    path: str
    line: int
    status: Status
    cost: Cost | None
    hypotheses: tuple[str, ...] | None
    steps: tuple[Step, ...]
    share: Share | None
    obstacles: tuple[Obstacle, ...]
    _: KW_ONLY
    diagnosis: str | None = field(default=None, compare=False)
    """The verdict with its posteriors, in one line, if the model has them."""
    ties: Ties | None = field(default=None, compare=False)
    """Only if the explanation on show is one of several."""


@dataclass(frozen=True)
class Candidate(Qualified):
    """An explanation, and by how much it is dearer than the cheapest."""

    cost: Cost
    extra_cost: Cost
    hypotheses: tuple[str, ...]


@dataclass(frozen=True)
class Conflict:
    """Statements that cannot all hold together with the hypothesis in question. None can be left out."""

    rules: tuple[Citation, ...]
    hypotheses: tuple[Citation, ...]
    manifestations: tuple[Citation, ...]
    impossible: tuple[Citation, ...] | None = None
    """Faults of probability 0, one of which would have to occur for them all to hold."""


@dataclass(frozen=True)
class WhyNot:
    """What assuming a hypothesis comes to.

    - `chosen`, `tied`, `dearer`: `cheapest` is the cheapest explanation that holds it, and needs it.
    - `best`: it would be `chosen`, but the user has stepped to a worse explanation, which lacks it.
    - `confirmed`: the rules and observations entail it, so no explanation has to name it.
    - `passenger`: `cheapest` would do without it. `needing` is the cheapest that would not, if any.
    - `impossible`, `contradicted`, `blocked`: it is in `conflict` with rules, manifestations or hypotheses.
    - `unexplained`: there is no explanation, with it or without.

    `gives` lists the manifestations that it entails alone. `timed_out` leaves `needing` in doubt.
    """

    hypothesis: str
    path: str
    line: int
    verdict: "WhyNotOutcome | Literal['best']"
    cheapest: Candidate | None
    needing: Candidate | None
    conflict: Conflict | None
    gives: tuple[str, ...]
    timed_out: bool
    probability: Cost | None = None
    """This is the prior of the hypothesis itself."""
    best: Candidate | None = None
    """With probabilities, the likeliest explanation, to compare with."""
    can_give: tuple[str, ...] | None = None
    """The manifestations that it entails if uncertain rules hold."""
    posterior: float | None = field(default=None, compare=False)
    exact: bool | None = field(default=None, compare=False)
    """Whether the posterior is no estimate."""
    ties: Ties | None = field(default=None, compare=False)
    """Only if the best explanation is one of several."""
    by_itself: float | None = field(default=None, compare=False)
    """If other faults may cause it too, the chance that it arose without them."""


@dataclass(frozen=True)
class Outcome:
    """The statement that records an outcome, and the leading explanations, from 1, that it keeps and not."""

    statement: str
    keeps: tuple[int, ...]
    rules_out: tuple[int, ...]


@dataclass(frozen=True)
class Check:
    """Something to look for. `name` is its label or else its `observation`, and `text` has no quotes.

    `silent` lists the explanations that say nothing of it. Seeing it rules them out only as they stand:
    with more hypotheses they might explain it too. `probability` is the chance of seeing it, which is an
    estimate unless `exact`, and `information` is what it is expected to tell, in bits.
    """

    atom: str
    observation: str
    role: Literal["symptom", "state", "hypothesis"]
    seen: Outcome
    absent: Outcome
    silent: tuple[int, ...]
    cost: Cost = 1
    probability: float = 0.5
    exact: bool = False
    information: float = 0.0
    name: str = ""
    text: str = ""


@dataclass(frozen=True)
class NextChecks:
    """The leading explanations, and checks that tell them apart, best first.

    `complete` is true if it is proved that there are no other explanations.
    """

    explanations: tuple[Candidate, ...]
    complete: bool
    checks: tuple[Check, ...]
    suppositions: tuple[str, ...] | None = None


@dataclass(frozen=True)
class PartialAnswer(Qualified):
    """The most manifestations that can be explained together, and their cheapest explanation."""

    explained: tuple[str, ...]
    unexplained: tuple[str, ...]
    cost: Cost
    hypotheses: tuple[str, ...]


@dataclass(frozen=True)
class HypothesisStanding:
    hypothesis: str
    standing: Standing


Answer: TypeAlias = Derivation | WhyNot | NextChecks | Procedure | Testability | tuple[RepairChance, ...]

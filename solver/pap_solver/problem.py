"""An abduction problem, and what solving one gives."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import prod
from typing import Literal, NamedTuple, Self, TypeAlias

from pap_solver.formula import FALSE, Formula, and_
from pap_solver.probability import cost_of_probability

Cost: TypeAlias = int | Fraction
Status: TypeAlias = Literal["optimal", "no-solution", "inconsistent", "timeout"]
Standing: TypeAlias = Literal["every", "some", "none"]
"""How many of the cheapest irredundant explanations hold a hypothesis."""


class Hypothesis(NamedTuple):
    """A formula that may be assumed, as a whole, at an exact non-negative cost."""

    formula: Formula
    cost: Cost = 1


def impossible(formula: Formula) -> Hypothesis:
    """A hypothesis of probability 0. No explanation can hold it, but as a fault it can still be absent."""
    return Hypothesis(and_(formula, FALSE), 0)


def stated(formula: Formula) -> Formula:
    """What a hypothesis says, even if it is `impossible`. A fault is absent where this is false."""
    if not isinstance(formula, str) and formula.op == "and" and formula.args[1:] == (FALSE,):
        return formula.args[0]
    return formula


@dataclass(frozen=True)
class Problem:
    """A theory, hypotheses and manifestations. Answers refer to them by position."""

    rules: tuple[Formula, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    manifestations: tuple[Formula, ...] = ()
    probabilities: tuple[Fraction | int, ...] | None = field(default=None, repr=False, compare=False)
    """What the costs stand for, if `from_probabilities` made them. Solving looks only at the costs."""
    faults: tuple[int, ...] = field(default=(), repr=False)
    """Hypotheses that an explanation must name, or else be consistent with the absence of.

    A fault that the rules entail is *confirmed*, and need not be named. Absence is never used to entail.
    """
    hidden: int = field(default=0, repr=False)
    """How many of the last hypotheses are hidden. Explanations that differ only in those count as one."""

    def __post_init__(self) -> None:
        # A list that its owner changed later would pass for the version already solved.
        for part in ("rules", "hypotheses", "manifestations", "faults"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        if self.probabilities is not None and len(self.probabilities) != len(self.hypotheses):
            raise ValueError("there must be one probability for each hypothesis")
        if self.faults and not 0 <= min(self.faults) <= max(self.faults) < len(self.hypotheses):
            raise ValueError("each fault must be the position of a hypothesis")
        if not 0 <= self.hidden <= len(self.hypotheses):
            raise ValueError("there cannot be more hidden hypotheses than hypotheses")

    @classmethod
    def from_probabilities(
        cls,
        rules: Iterable[Formula],
        hypotheses: Iterable[tuple[Formula, Fraction | int]],
        manifestations: Iterable[Formula],
    ) -> Self:
        """A problem whose cheapest explanation is the likeliest, the hypotheses being independent.

        A hypothesis of probability 0 keeps its position, as FALSE, which no explanation can hold.
        """
        pairs = list(hypotheses)
        costed = (
            Hypothesis(FALSE, 0) if chance == 0 else Hypothesis(formula, cost_of_probability(chance))
            for formula, chance in pairs
        )
        return cls(tuple(rules), tuple(costed), tuple(manifestations), tuple(chance for _, chance in pairs))

    def visible(self, chosen: Iterable[int]) -> tuple[int, ...]:
        """Those of the positions that are not hidden."""
        return tuple(filter((len(self.hypotheses) - self.hidden).__gt__, chosen))

    def cost_of(self, chosen: Iterable[int]) -> Cost:
        return sum(self.hypotheses[index].cost for index in chosen)

    def probability_of(self, chosen: Iterable[int]) -> Fraction:
        """The exact chance that these hypotheses all hold, before anything is observed."""
        if self.probabilities is None:
            raise ValueError("this problem has costs, not probabilities")
        # Powers and a single reduction keep thousands of members quick.
        powers = Counter(self.probabilities[index].as_integer_ratio() for index in chosen).items()
        return Fraction(*(prod(ratio[side] ** power for ratio, power in powers) for side in (0, 1)))


@dataclass(frozen=True)
class Explanation:
    """Hypotheses, in ascending positions, that explain the manifestations with none to spare."""

    cost: Cost
    hypotheses: tuple[int, ...]


@dataclass(frozen=True)
class Stats:
    """The work of one solve. Only AbHS and AbHS+ count `inconsistent_candidates`."""

    iterations: int = 0
    sat_calls: int = 0
    sets_new: int = 0
    sets_reused: int = 0
    seconds: float = 0.0
    inconsistent_candidates: int | None = None


@dataclass(frozen=True)
class Solution:
    """A verdict. On `timeout`, `explanation` is the best valid one found, and `lower_bound` is proved."""

    status: Status
    explanation: Explanation | None = None
    lower_bound: Cost = 0
    stats: Stats = field(default_factory=Stats)


@dataclass(frozen=True)
class Ranking:
    """Irredundant explanations, cheapest first.

    `complete` is true once it is proved that there are no others. `timed_out` is true if the budget
    ended before the list was as long as asked for.
    """

    explanations: tuple[Explanation, ...]
    complete: bool
    timed_out: bool = False


@dataclass(frozen=True)
class Ties:
    """How many irredundant explanations have the minimum cost. Unless it is `complete`, there may be more."""

    count: int
    complete: bool

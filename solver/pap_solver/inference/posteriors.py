"""What inference gives, and the two ways in which it fails."""

from typing import NamedTuple


class NoWorldFits(Exception):
    """The evidence has probability 0, so nothing has a posterior."""


class TooHard(Exception):
    """The effort allowed gave neither exact posteriors nor an estimate."""


class Bounded(NamedTuple):
    """A probability, or an estimate of one between proved bounds."""

    value: float
    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


class Importance(NamedTuple):
    """How much the evidence depends on one hypothesis. `rrw` is infinite if it cannot do without it."""

    birnbaum: float
    criticality: float
    raw: float
    rrw: float


class Posteriors(NamedTuple):
    """Each tuple follows the positions of the model's hypotheses, or of its queries."""

    exact: bool
    evidence: float
    evidence_bounds: tuple[float, float]
    log_evidence: float
    """The natural logarithm of the evidence, which is still right when a float would be 0."""
    priors: tuple[float, ...]
    hypotheses: tuple[float, ...]
    """The share of the fitting worlds that entail each hypothesis."""
    arose: tuple[float, ...]
    """The share in which it arose by itself, which is less if rules can also cause it."""
    queries: tuple[Bounded, ...]

"""What to check next: the most information about the faults for each unit of effort.

This is de Kleer and Williams's criterion ("Diagnosing multiple faults", 1987), with costs and noise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pap_solver.fault_model import Checkable
from pap_solver.troubleshooting.outcomes import Outcomes

# Sums of floats that differ by less than this are taken as equal, so that the order of the checks decides.
_DIGITS = 9


class RankedCheck(NamedTuple):
    """A check by position, the bits that it is expected to give, and its chance of yes in the scenarios."""

    position: int
    information: float
    probability: float
    is_decided: bool
    """Whether every trial settles it. Where one leaves it open, either outcome counts as equally likely."""


def rank_checks(checks: Sequence[Checkable], outcomes: Outcomes) -> list[RankedCheck]:
    """The checks that tell anything, best first. Equally good ones keep their order."""
    varying = outcomes.varying()
    weights, chances = outcomes.weights(), outcomes.chances(varying)
    bits = information(chances, weights).round(_DIGITS).tolist()
    decided = (outcomes.yes[each] | outcomes.no[each] == outcomes.possible for each in varying)
    found = map(RankedCheck, varying, bits, (chances @ weights).tolist(), decided)

    def worth(check: RankedCheck) -> tuple[bool, float]:
        cost = checks[check.position].cost
        return cost == 0, check.information / float(cost or 1)

    return sorted((each for each in found if each.information > 0), key=worth, reverse=True)


def information(chances: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each row of chances, the entropy of the outcome, less what is left of it in a known scenario."""
    return _entropy(chances @ weights) - _entropy(chances) @ weights


def _entropy(chances: NDArray[np.float64]) -> NDArray[np.float64]:
    entropy, is_open = np.zeros_like(chances), (chances > 0) & (chances < 1)
    yes = chances[is_open]
    entropy[is_open] = -yes * np.log2(yes) - (1 - yes) * np.log2(1 - yes)
    return entropy

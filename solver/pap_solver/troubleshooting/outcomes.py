"""What each check showed in each trial of each scenario, and the chances that this comes to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pap_solver.scenarios import Scenario

_BIT_COUNTS = np.array([byte.bit_count() for byte in range(256)], np.uint8)


class Outcomes(NamedTuple):
    """For each check, the trials in which it shows yes, and no. In the others it may show either.

    Scenario s has the `trials` bits from s * `trials` on.
    """

    scenarios: Sequence[Scenario]
    trials: int
    possible: int
    yes: list[int]
    no: list[int]

    def varying(self) -> list[int]:
        """The positions of the checks that may differ between scenarios. The others do not."""
        but_last = (1 << max(len(self.scenarios) - 1, 0) * self.trials) - 1

        def varies(trials: int) -> bool:
            return trials not in (0, self.possible) and trials >> self.trials != trials & but_last

        return [at for at, masks in enumerate(zip(self.yes, self.no, strict=True)) if any(map(varies, masks))]

    def weights(self) -> NDArray[np.float64]:
        """The scenarios' weights, shared out anew among those that have a possible trial."""
        is_possible = self._counts([self.possible])[0] > 0
        weights = np.array([each.weight for each in self.scenarios]) * is_possible
        return np.asarray(weights / (weights.sum() or 1))

    def chances(self, checks: Sequence[int]) -> NDArray[np.float64]:
        """The chance of yes, with a row for each of these checks and a column for each scenario."""
        possible = np.maximum(self._counts([self.possible]), 1)
        yes, no = (self._counts([masks[each] for each in checks]) / possible for masks in (self.yes, self.no))
        return (1 + yes - no) / 2

    def _counts(self, masks: Sequence[int]) -> NDArray[np.float64]:
        """For each set of trials, how many of each scenario's it has."""
        size = (len(self.scenarios) * self.trials + 7) // 8
        rows = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
        if self.trials == 1:
            bits = np.unpackbits(rows.reshape(len(masks), size), 1, len(self.scenarios), "little")
            return bits.astype(np.float64)
        # Multiplying adds up the eight bytes of a word in its top one.
        sums = (_BIT_COUNTS[rows].view(np.uint64) * np.uint64(0x0101010101010101)) >> np.uint64(56)
        return sums.reshape(len(masks), len(self.scenarios)).astype(np.float64)

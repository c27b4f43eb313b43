"""What is known of a problem, as a value that editor features read and nothing changes."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pap_lsp.analysis.diagnosis.answers import NextChecks
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import shortened
from pap_solver import Ranking
from pap_solver.problem import Standing

Reason: TypeAlias = Literal["deferred", "cancelled", "error"]


@dataclass(frozen=True, eq=False)
class Verdict:
    """The analysis has the explanation on show. What is None is not known, or not yet."""

    analysis: Analysis
    reason: Reason | None = None
    """Why the problem is undecided, if not for lack of time."""
    is_reviewed: bool = False
    """Whether the analysis has its warnings, and has judged `expect unique`."""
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


def file_name(path: str) -> str:
    """How lenses, menus and messages name a file."""
    return shortened(os.path.basename(path).removeprefix("untitled:"))

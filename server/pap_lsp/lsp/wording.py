"""Short phrases for lenses, hints, progress and menus. They are plain text on one line."""

import os
from collections.abc import Sequence

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import listed, shortened
from pap_lsp.formats.notation import print_cost

_MOST_NAMES = 4


def few(names: Sequence[str]) -> str:
    return listed(names, shortened, _MOST_NAMES)


def file_name(path: str) -> str:
    return shortened(os.path.basename(path).removeprefix("untitled:"))


def bounds(analysis: Analysis) -> str:
    lower = print_cost(analysis.solution.lower_bound if analysis.solution else 0)
    if analysis.explanation is None:
        return f"cost at least {lower}"
    return f"cost between {lower} and {print_cost(analysis.explanation.cost)}"

"""Short phrases for lenses, hints, progress and menus. They are plain text on one line."""

import os
from collections.abc import Sequence

from pap_lsp.analysis.markdown import printable
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.language import print_cost

_LONGEST_NAME = 40
_MOST_NAMES = 4


def short(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
    return ", ".join(map(short, names[:_MOST_NAMES])) + more


def file_name(path: str) -> str:
    return short(os.path.basename(path).removeprefix("untitled:"))


def bounds(analysis: Analysis) -> str:
    lower = print_cost(analysis.solution.lower_bound if analysis.solution else 0)
    if analysis.explanation is None:
        return f"cost at least {lower}"
    return f"cost between {lower} and {print_cost(analysis.explanation.cost)}"

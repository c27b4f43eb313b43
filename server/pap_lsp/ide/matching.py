"""Fuzzy matching of a name against what the user has typed."""

import re
from collections.abc import Callable

from pap_lsp.formats.notation import normalize


def loosely(query: str) -> Callable[[str], object]:
    """A test of whether a name has the query's letters in order, in any letter case."""
    letters = map(re.escape, normalize(query))
    return re.compile("".join(f"[^{letter}]*+{letter}" for letter in letters), re.IGNORECASE).match

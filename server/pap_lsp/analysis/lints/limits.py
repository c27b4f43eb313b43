"""A generated model may earn a warning on every line, and the first few say it all."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from pap_lsp.analysis.findings import Finding

MOST_WARNINGS = 50
"""Of each code."""


def capped(findings: Iterable[Finding]) -> list[Finding]:
    shown = list(islice(findings, MOST_WARNINGS + 1))
    if len(shown) > MOST_WARNINGS:
        shown.pop()
        shown[-1] = replace(shown[-1], message=f"{shown[-1].message} More warnings like this are left out.")
    return shown

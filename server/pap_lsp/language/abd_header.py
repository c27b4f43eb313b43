"""The `p` line of an `.abd` file."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pap_lsp.language.costs import read_cost
from pap_lsp.language.limits import MAX_ERRORS
from pap_lsp.language.spans import Fault, Rejected, Span
from pap_lsp.language.table import Table
from pap_solver.problem import Cost

_HEADER = re.compile(r"(?ai:p (wcnf|cnf)) [0-9]+ 0*([0-9]{1,30})(?: (\S+))?")
_HEADER_FORMS = "'p wcnf VARIABLES CLAUSES TOP' or 'p cnf VARIABLES CLAUSES'"


class Header(NamedTuple):
    is_weighted: bool = True
    top: Cost | None = None
    clauses: int = 0


def _read_header(line: str) -> Header:
    """Spans count from the header's own line."""
    span = Span(0, 0, 0, len(line))
    if match := _HEADER.fullmatch(" ".join(line.lstrip("\ufeff").split(maxsplit=5))):
        is_weighted = match[1].lower() == "wcnf"
        top = read_cost(match[3], span) if match[3] and is_weighted else None
        if not match[3] or top is not None:
            return Header(is_weighted, top, int(match[2]))
    raise Rejected(f"The header must read {_HEADER_FORMS}.", span)


def find_header(lines: Sequence[str]) -> Header:
    """The header, if a sound one comes before the clauses."""
    for line in lines:
        initial = line.lstrip("\ufeff").lstrip()[:1].lower()
        if initial == "p":
            try:
                return _read_header(line)
            except Rejected:
                break
        if initial not in ("", "c", "m"):
            break
    return Header()


def header_faults(lines: Sequence[str], table: Table) -> Iterator[tuple[Fault, int]]:
    """What is wrong with the `p` lines, which are the table's `others`, and the line of each fault."""
    clauses = len(table.rules.lines) + len(table.hypotheses.lines)
    for position, line in enumerate(table.others.lines[: MAX_ERRORS + 1]):
        span = Span(0, 0, 0, len(lines[line]))
        try:
            header = _read_header(lines[line])
        except Rejected as rejection:
            yield rejection.fault, line
            continue
        if position or table.rules.between(0, line) or table.hypotheses.between(0, line):
            yield Fault("syntax", "A file has one header, which comes before its clauses.", span), line
        elif table.faults.lines:
            continue
        elif header != find_header(lines):
            yield Fault("syntax", "The header must come before this file's manifestations.", span), line
        elif clauses < header.clauses:
            message = f"The header declares {header.clauses:,} clauses, but the file has {clauses:,}."
            yield Fault("truncated", f"{message} It may be cut short.", span), line

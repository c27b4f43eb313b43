"""Text saved from a terminal may hold colour codes, which no format allows and no editor shows well."""

import re
from collections.abc import Sequence

from pap_lsp.language.spans import Edit, Fault, Fix, Span


def blame_colour_codes(faults: list[Fault], lines: Sequence[str]) -> list[Fault]:
    """The faults, with one that names the cause in place of the syntax errors on each coloured line."""
    kept, coloured = [], set()
    for fault in faults:
        line = fault.span.line
        if fault.code != "syntax" or "\x1b[" not in lines[line]:
            kept.append(fault)
        elif line not in coloured:
            coloured.add(line)
            codes = re.finditer(r"\x1b\[[0-9;]*[A-Za-z]?", lines[line])
            edits = tuple(Edit(Span(line, code.start(), line, code.end()), "") for code in codes)
            message, fix = "This line holds a terminal's colour codes.", Fix("Remove the colour codes", edits)
            kept.append(Fault("syntax", message, edits[0].span, fix, fault.path))
    return kept

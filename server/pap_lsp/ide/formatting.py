"""Formats a `.pap` document as `--reformat` does. One with a syntax error is left alone."""

from pap_lsp.formats.document import Document
from pap_lsp.formats.pap.formatter import format_document
from pap_lsp.source.spans import Edit, Span, line_end_of, split_lines
from pap_solver import Budget
from pap_solver.alignment import common_ends


def formatting_edits(file: Document, budget: Budget) -> list[Edit] | None:
    """One edit from the first line that differs to the last, so that marks on the others stay put."""
    if not (file.traits.is_native and file.valid):
        return None
    # A client that sends the byte-order mark as text saves only what the text has.
    mark = "\ufeff" * file.text.startswith("\ufeff")
    old, new = file.lines, split_lines(mark + format_document(file, budget))
    if old == new:
        return []
    # Each side keeps at least one line, so the edit never has to add or remove a line end beside it.
    head, tail = common_ends(old, new, leaving=1)
    last = len(old) - tail - 1
    text = line_end_of(file.text).join(new[head : len(new) - tail])
    return [Edit(Span(head, 0, last, len(old[last])), text)]

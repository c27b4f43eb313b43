"""From bytes to statements with their places, and back."""

from pap_lsp.language.names import COUNTING_WORDS, RESERVED, STATEMENT_KEYWORDS, is_bare, normalize
from pap_lsp.language.printing import print_cost, print_formula, print_name
from pap_lsp.language.spans import (
    Edit,
    Fault,
    Fix,
    Related,
    Span,
    apply_edits,
    line_end_of,
    split_lines,
    text_at,
)
from pap_lsp.language.statements import (
    Expectation,
    Format,
    Include,
    Kind,
    Occurrence,
    Parts,
    Reference,
    Statement,
)

__all__ = [
    "COUNTING_WORDS",
    "RESERVED",
    "STATEMENT_KEYWORDS",
    "Edit",
    "Expectation",
    "Fault",
    "Fix",
    "Format",
    "Include",
    "Kind",
    "Occurrence",
    "Parts",
    "Reference",
    "Related",
    "Span",
    "Statement",
    "apply_edits",
    "is_bare",
    "line_end_of",
    "normalize",
    "print_cost",
    "print_formula",
    "print_name",
    "split_lines",
    "text_at",
]

"""From bytes to statements with their places, and back."""

from pap_lsp.language.disk import Disk
from pap_lsp.language.document import Document
from pap_lsp.language.formats import ARCHIVE_SUFFIXES, MODEL_SUFFIXES, format_of, guess_format
from pap_lsp.language.loader import Buffers, Loader, load, record
from pap_lsp.language.model import Model
from pap_lsp.language.names import COUNTING_WORDS, RESERVED, STATEMENT_KEYWORDS, is_bare, normalize
from pap_lsp.language.pap.tokens import Token, TokenKind, tokenize
from pap_lsp.language.parsing import parse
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
    "ARCHIVE_SUFFIXES",
    "COUNTING_WORDS",
    "MODEL_SUFFIXES",
    "RESERVED",
    "STATEMENT_KEYWORDS",
    "Buffers",
    "Disk",
    "Document",
    "Edit",
    "Expectation",
    "Fault",
    "Fix",
    "Format",
    "Include",
    "Kind",
    "Loader",
    "Model",
    "Occurrence",
    "Parts",
    "Reference",
    "Related",
    "Span",
    "Statement",
    "Token",
    "TokenKind",
    "apply_edits",
    "format_of",
    "guess_format",
    "is_bare",
    "line_end_of",
    "load",
    "normalize",
    "parse",
    "print_cost",
    "print_formula",
    "print_name",
    "record",
    "split_lines",
    "text_at",
    "tokenize",
]

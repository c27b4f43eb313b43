"""What one parsed file says on its own, without its includes."""

from collections import Counter

from pap_lsp.formats.pap.formatter import format_document
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.statements import KINDS, formula_of
from pap_solver import Budget
from pap_solver.fault_model import FaultModel
from pap_solver.formula import atoms_of
from pap_solver.lowering import lower


def fault_model_of(document):
    return FaultModel(*(tuple(document.items.of_kind(kind).values) for kind in (*KINDS, "query")))


def problem_of(document):
    return lower(fault_model_of(document)).problem


def atom_counts(document):
    entries = (entry for kind in KINDS for entry in document.items.of_kind(kind).values)
    return Counter(atom for entry in entries for atom in atoms_of(formula_of(entry)))


def format_text(text):
    """The text in the standard layout, or None if it has errors."""
    document = parse(text, format="pap")
    return format_document(document, Budget()) if document.valid else None

"""What must hold for any bytes given as a fault tree or a table. Tests and the fuzzers both check it."""

from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
from tests.formats.invariants import check_document


def check_imported(path, data):
    model = load(path, data)
    check_document(model.root)
    if model.valid:
        again = load("again.pap", write_pap(model))
        assert again.valid, again.diagnostics
        assert again.problem.hypotheses == model.problem.hypotheses

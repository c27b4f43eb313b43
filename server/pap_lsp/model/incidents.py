"""A model whose cases are the rows of a log, in place of its own."""

import os
from dataclasses import replace
from itertools import chain

from pap_lsp.formats.statements import KINDS
from pap_lsp.formats.tables.log import Incident, read_log
from pap_lsp.model.model import Model
from pap_lsp.model.notes import import_notes
from pap_lsp.source.disk import Disk
from pap_solver import Budget, Formula
from pap_solver.formula import atoms_of
from pap_solver.troubleshooting.answering import Answering


def with_log(model: Model, path: str, disk: Disk, budget: Budget) -> tuple[Model, dict[str, Incident]]:
    """The model, and its incidents by name. A row with a bad cell is an invalid case. Raises `OSError`."""
    dependencies = model.dependencies | {os.path.abspath(path), disk.real_path(path)}
    content = disk.read(path, budget)
    # The log may be another sheet of a workbook that the model includes, and needs a path of its own.
    if path in model.documents:
        path = os.path.join(os.path.dirname(path), os.curdir, os.path.basename(path))
    log, incidents = read_log(content, path, _subjects(model), Answering(model.fault_model), budget)
    doubts = import_notes(replace(model, root=log, documents={path: log}), doubts=True)
    shared = replace(
        model,
        documents={**model.documents, path: log},
        diagnostics=(*model.diagnostics, *log.diagnostics, *doubts),
        dependencies=dependencies,
        whole=model.whole or model,
    )
    cases = (
        replace(shared.with_case(each.name, log, each.line), diagnostics=each.errors) for each in incidents
    )
    return replace(shared, cases=tuple(cases)), {each.name: each for each in incidents}


def _subjects(model: Model) -> dict[str, Formula]:
    """What a header may name: an atom, or else the label of a check."""
    formulas = chain.from_iterable(map(model.formulas, KINDS))
    atoms: dict[str, Formula] = {atom: atom for formula in formulas for atom in atoms_of(formula)}
    return {each.label: each.formula for each in model.checks if each.label} | atoms

"""`--convert`: one model, in another format, on stdout."""

from dataclasses import replace
from functools import partial

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import picked_cases
from pap_lsp.analysis.diagnosis.asking import weighed
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.analysis.options import UnknownName
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.stages import verdict
from pap_lsp.cli.background import Background, keep_until_exit
from pap_lsp.cli.checking import Task, tasks_for
from pap_lsp.cli.excerpts import show_diagnostics
from pap_lsp.cli.exit_status import ExitStatus, UsageError
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import note, write_bytes
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.model.dimacs import plain_problem, write_abd
from pap_lsp.model.joining import join_trees
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_lsp.model.writers import CannotConvert, write_pap
from pap_solver import Budget, Interrupted
from pap_solver.paper import qdimacs


def convert(flags: Flags) -> ExitStatus:
    if len(files := join_trees(flags.paths)) > 1:
        raise UsageError("--convert takes exactly one FILE after the format, or the files of one fault tree.")
    (task,) = tasks_for(files, flags, files)
    with Background(partial(_converted, task), flags.options.timeout) as work:
        try:
            text, status = work.result()
        except Interrupted:
            note(f"time ran out before {task.path} was converted: raise --timeout.")
            return ExitStatus.UNDECIDED
    write_bytes(text.encode())
    return status


def _converted(task: Task, budget: Budget) -> tuple[str, ExitStatus]:
    if task.has_stalled:
        raise Interrupted
    try:
        model = Loader(joined=task.joined).load(
            task.path, task.content, budget, settings=task.flags.options.settings
        )
    except OSError as error:
        raise UsageError(f"cannot read {task.path}: {error.strerror}") from error
    keep_until_exit(model)
    show_diagnostics(model.diagnostics, model.documents)
    if not model.valid:
        note(f"{task.path} has errors, so it was not converted.")
        return "", ExitStatus.FAILED
    try:
        return _written(model, task.flags, budget), ExitStatus.PASSED
    except CannotConvert as error:
        note(f"{task.path} was not converted: {error}")
        return "", ExitStatus.FAILED


def _written(model: Model, flags: Flags, budget: Budget) -> str:
    try:
        cases = picked_cases(model, flags.options.cases)
    except UnknownName as error:
        raise UsageError(f"{model.root.path}: {error}") from error
    if flags.convert == "pap":
        return write_pap(replace(model, cases=tuple(cases)) if flags.options.cases else model, flags.flat)
    if flags.options.cases:
        model = cases[0]
    elif names := [each.case.name for each in cases if each.case]:
        note(f"this is the model without its cases. Pick one with --case: {listed(names, quoted)}.")
    if flags.convert == "dot":
        return _drawn(model, budget)
    return (
        qdimacs(plain_problem(model), flags.max_cost or 0) if flags.convert == "qdimacs" else write_abd(model)
    )


def _drawn(model: Model, budget: Budget) -> str:
    with Analyser() as analyser:
        verdict(ask := Inquiry(analyser, model, budget))
        analysis = weighed(ask)
    if analysis.status == "timeout":
        raise Interrupted
    return draw(analysis, budget).dot

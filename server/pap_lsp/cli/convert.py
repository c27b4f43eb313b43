"""`--convert`: one model, in another format, on stdout."""

from functools import partial

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.cli.background import Background, keep_until_exit
from pap_lsp.cli.checking import Task, tasks_for
from pap_lsp.cli.excerpts import show_mistakes
from pap_lsp.cli.exit_status import ExitStatus, UsageError
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import note, write_bytes
from pap_lsp.model.loader import load
from pap_lsp.model.model import Model
from pap_lsp.model.writers import write_abd, write_pap
from pap_solver import Budget, Interrupted
from pap_solver.paper import qdimacs


def convert(flags: Flags) -> ExitStatus:
    (task,) = tasks_for(flags.paths, flags)
    with Background(partial(_converted, task), flags.timeout) as work:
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
        model = load(task.path, task.content, budget)
    except OSError as error:
        raise UsageError(f"cannot read {task.path}: {error.strerror}") from error
    keep_until_exit(model)
    show_mistakes(model.mistakes, model.documents)
    if not model.valid:
        note(f"{task.path} has errors, so it was not converted.")
        return "", ExitStatus.FAILED
    if task.flags.convert == "dot":
        return _drawn(model, budget), ExitStatus.PASSED
    if task.flags.convert == "qdimacs":
        return qdimacs(model.problem, task.flags.max_cost or 0), ExitStatus.PASSED
    return (write_pap if task.flags.convert == "pap" else write_abd)(model), ExitStatus.PASSED


def _drawn(model: Model, budget: Budget) -> str:
    with Analyser() as analyser:
        analysis = analyser.verdict(model, budget)
    if analysis.status == "timeout":
        raise Interrupted
    return draw(analysis, budget).dot

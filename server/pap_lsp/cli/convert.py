"""`--convert`: one model, in another format, on stdout."""

from functools import partial

from pap_lsp.cli.background import Background
from pap_lsp.cli.exit_status import ExitStatus, UsageError
from pap_lsp.cli.memory import keep_until_exit
from pap_lsp.cli.options import Options
from pap_lsp.cli.reports.findings import show_mistakes
from pap_lsp.cli.tasks import Task, tasks_for
from pap_lsp.cli.terminal import note, write_bytes
from pap_lsp.model.loader import load
from pap_lsp.model.model import Model
from pap_solver import Budget, Interrupted


def convert(options: Options) -> ExitStatus:
    (task,) = tasks_for(options.paths, options)
    with Background(partial(_converted, task), options.timeout) as work:
        try:
            text, status = work.result()
        except Interrupted:
            note(f"time ran out before {task.path} was converted: raise --timeout.")
            return ExitStatus.UNDECIDED
    write_bytes(text.encode())
    return status


def _converted(task: Task, budget: Budget) -> tuple[str, ExitStatus]:
    try:
        model = load(task.path, task.content, budget)
    except OSError as error:
        raise UsageError(f"cannot read {task.path}: {error.strerror}") from error
    keep_until_exit(model)
    show_mistakes(model.mistakes, model.documents)
    if not model.valid:
        note(f"{task.path} has errors, so it was not converted.")
        return "", ExitStatus.FAILED
    if task.options.convert == "dot":
        return _drawn(model, budget), ExitStatus.PASSED
    if task.options.convert == "qdimacs":
        from pap_solver.paper import qdimacs

        return qdimacs(model.problem, task.options.max_cost or 0), ExitStatus.PASSED
    from pap_lsp.model.writers import write_abd, write_pap

    return (write_pap if task.options.convert == "pap" else write_abd)(model), ExitStatus.PASSED


def _drawn(model: Model, budget: Budget) -> str:
    from pap_lsp.analysis.analyser import Analyser
    from pap_lsp.analysis.diagnosis.graph import draw

    with Analyser() as analyser:
        analysis = analyser.verdict(model, budget)
    if analysis.status == "timeout":
        raise Interrupted
    return draw(analysis, budget).dot

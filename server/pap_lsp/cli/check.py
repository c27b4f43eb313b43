"""`--check`: find the models, and choose where to check them."""

from pap_lsp.cli.checking import check_task
from pap_lsp.cli.exit_status import ExitStatus, UsageError
from pap_lsp.cli.options import Options
from pap_lsp.cli.runners.serial import run_serially
from pap_lsp.cli.summary import exit_status
from pap_lsp.cli.tasks import Batches, Outcome, Task, tasks_for
from pap_lsp.cli.transcript import conclude, transcribe
from pap_lsp.formats.registry import MODEL_SUFFIXES, format_of
from pap_lsp.source.discovery import discover


def check(options: Options) -> ExitStatus:
    if options.questions.algorithm != "auto" and options.scheduler is None:
        _require(options.questions.algorithm)
    if options.watch:
        from pap_lsp.cli.watch import watch

        watch(options)
    files = discover(options.paths, format_of).files
    if not files:
        raise UsageError(f"found no model ({', '.join(MODEL_SUFFIXES)}) under {', '.join(options.paths)}")
    tasks = tasks_for(files, options)
    outcomes: dict[int, Outcome] = {}
    try:
        transcribe(_start(tasks, options), tasks, outcomes)
    finally:
        in_order = [outcomes[index] for index in sorted(outcomes)]
        # Hours of results are worth having, also from a run that was cut short.
        if in_order:
            conclude(in_order, len(tasks), options)
    return exit_status(in_order, options.strict)


def _require(algorithm: str) -> None:
    from pap_solver import paper

    try:
        paper.require(algorithm)
    except paper.Unavailable as error:
        raise UsageError(str(error)) from error


def _start(tasks: list[Task], options: Options) -> Batches:
    if options.scheduler is not None:
        from pap_lsp.cli.runners.cluster import run_on_cluster

        return run_on_cluster(tasks, options.scheduler)
    if options.jobs > 1:
        from pap_lsp.cli.runners.processes import run_in_processes

        return run_in_processes(tasks, options.jobs)
    return run_serially(tasks, lambda task, budget: check_task(task, budget, is_last=task is tasks[-1]))

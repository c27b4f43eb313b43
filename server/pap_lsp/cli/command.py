"""Doing what the flags ask: choosing the mode, and for `--check`, where the models are checked."""

import os
import sys
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module

from pap_lsp.cli import host
from pap_lsp.cli.background import tune_collector
from pap_lsp.cli.backlog import Backlog
from pap_lsp.cli.checking import Batches, Tally, Task, check_task, run_serially, tasks_for
from pap_lsp.cli.conclusion import conclude, exit_status
from pap_lsp.cli.exit_status import ExitStatus, UsageError, describe_failure
from pap_lsp.cli.flags import Flags, parse_flags
from pap_lsp.cli.terminal import note, prepare_streams, write, write_for_programs
from pap_lsp.cli.transcript import Transcript
from pap_lsp.formats.registry import MODEL_SUFFIXES, is_model
from pap_lsp.model.joining import join_trees
from pap_lsp.source.discovery import discover
from pap_solver import paper


def run_as_process(arguments: Sequence[str]) -> int:
    tune_collector()
    try:
        prepare_streams()
        return run(arguments)
    except OSError as error:
        return ExitStatus.PIPE_CLOSED if isinstance(error, BrokenPipeError) else ExitStatus.UNUSABLE


def run(arguments: Sequence[str]) -> int:
    """The exit status. Raises only `KeyboardInterrupt`, or `OSError` if there is nowhere left to write."""
    try:
        return _run(parse_flags(arguments))
    except SystemExit as request:
        return request.code if isinstance(request.code, int) else int(bool(request.code))
    except BrokenPipeError:
        raise
    except UsageError as error:
        note(str(error))
    except OSError as error:
        note(error.strerror or str(error))
    except Exception as error:
        note(describe_failure(error))
    return ExitStatus.UNUSABLE


def _run(flags: Flags) -> int:
    if flags.mode == "version":
        write(f"pap-lsp {host.installed_version()}\n")
        return ExitStatus.PASSED
    if flags.mode in ("convert", "reformat"):
        # Each mode has a module with a function of its name, which a check should not have to load.
        status: ExitStatus = getattr(import_module(f"pap_lsp.cli.{flags.mode}"), flags.mode)(flags)
        return status
    return _serve(flags) if flags.mode == "serve" else _check(flags)


def _serve(flags: Flags) -> int:
    if sys.stdin.isatty():
        note("serving LSP on stdio, for an editor. To solve a model, run: pap-lsp --check FILE")
        note("press Ctrl-C to leave.")
    from pap_lsp.lsp.main import serve  # Loads pygls.  # noqa: PLC0415

    return serve(flags.client_process_id)


def _check(flags: Flags) -> int:
    if flags.options.algorithm != "auto" and flags.scheduler is None:
        try:
            paper.require(flags.options.algorithm)
        except paper.Unavailable as error:
            raise UsageError(str(error)) from error
    if (log := flags.options.log) is not None and not os.path.isfile(log):
        raise UsageError(
            f"--cases needs a table of incidents, and {log} is no file. For one case, write --case."
        )
    if flags.format != "text":
        write_for_programs()
    if flags.watch:
        from pap_lsp.cli.watch import watch  # Loads watchfiles.  # noqa: PLC0415

        watch(flags)
    files = discover(flags.paths, is_model).files
    if not files:
        where = f"({', '.join(MODEL_SUFFIXES)}) under {', '.join(flags.paths)}"
        raise UsageError(f"found no model {where}. A fault tree or a table must be named.")
    joined = join_trees(files)
    tasks = tasks_for(joined, flags, joined)
    transcript = Transcript([task.path for task in tasks], flags)
    try:
        with transcript, closing(_start(tasks, transcript.tally, flags)) as batches:
            for batch in batches:
                transcript.add(batch)
    finally:
        # Hours of results are worth having, also from a run that was cut short.
        if transcript.reports:
            conclude(transcript.reports, len(tasks), flags)
    return exit_status(transcript.reports, flags)


def _start(tasks: list[Task], tally: Tally, flags: Flags) -> Batches:
    if flags.scheduler is not None:
        from pap_lsp.cli.cluster import run_on_cluster  # Loads Dask.  # noqa: PLC0415

        return run_on_cluster(Backlog(tasks, tally), flags.scheduler)
    if flags.jobs > 1:
        from pap_lsp.cli.processes import run_in_processes  # Loads multiprocessing.  # noqa: PLC0415

        return run_in_processes(Backlog(tasks, tally), host.possible_jobs(flags.jobs))
    # Only a log has so many cases that progress is better counted in those than in files.
    counted = tally if flags.options.log else None
    return run_serially(tasks, lambda task, budget: check_task(task, budget, counted, task is tasks[-1]))

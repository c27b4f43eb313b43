"""`--jobs`: worker processes, each with a pipe of its own and one task at a time.

The standard pools lose every pending file when one worker dies. Here a pipe that ends tells which
file was lost, and tells a worker that the command has gone.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import NoReturn

from pap_lsp.cli import host
from pap_lsp.cli.background import GRACE_SECONDS, HEARTBEAT_SECONDS, tune_collector
from pap_lsp.cli.backlog import Backlog
from pap_lsp.cli.checking import Batches, Report, Tally, Task, check_task, failed_report, run_serially


@dataclass
class _Worker:
    process: BaseProcess
    pipe: Connection
    task: Task | None = None


def run_in_processes(backlog: Backlog, jobs: int) -> Batches:
    workers: list[_Worker] = []

    def hand_out() -> None:
        while backlog.pending:
            if not (idle := next((worker for worker in workers if worker.task is None), None)):
                if len(workers) >= jobs:
                    return
                with _ctrl_c_postponed():
                    workers.append(idle := _start([worker.pipe for worker in workers]))
            idle.task = backlog.pending.popleft()
            # If the worker has just died, the next wait tells.
            with contextlib.suppress(OSError):
                idle.pipe.send(idle.task)

    def collect(worker: _Worker, task: Task) -> dict[int, Report]:
        try:
            cases_done, report = worker.pipe.recv()
        except (EOFError, OSError):
            _stop([worker])
            workers.remove(worker)
            cases_done, report = 0, failed_report(task, _cause_of_death(worker.process))
        backlog.tally.done += cases_done
        if report is None:
            return {}
        worker.task = None
        return backlog.finish(task, report, jobs)

    try:
        hand_out()
        while busy := [(worker, worker.task) for worker in workers if worker.task]:
            ready = wait([worker.pipe for worker, _ in busy], HEARTBEAT_SECONDS)
            batch: dict[int, Report] = {}
            for worker, task in busy:
                if worker.pipe in ready:
                    batch |= collect(worker, task)
            hand_out()
            yield batch
    finally:
        _stop(workers)


@contextlib.contextmanager
def _ctrl_c_postponed() -> Iterator[None]:
    """A worker that Ctrl-C reached before it could ignore it would print a traceback."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


def _start(other_pipes: list[Connection]) -> _Worker:
    context = multiprocessing.get_context("fork") if host.can_fork() else multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    inherited = [*other_pipes, ours] if host.can_fork() else []
    process = context.Process(target=_work, args=(theirs, inherited))
    process.start()
    theirs.close()
    return _Worker(process, ours)


def _stop(workers: Sequence[_Worker]) -> None:
    for worker in workers:
        worker.pipe.close()
    deadline = time.monotonic() + GRACE_SECONDS
    for worker in workers:
        worker.process.join(max(0.0, deadline - time.monotonic()))
        worker.process.kill()
        worker.process.join()


def _cause_of_death(process: BaseProcess) -> str:
    code = process.exitcode or 0
    if code >= 0:
        return f"The process checking this file ended with status {code}."
    advice = " It may have run out of memory." if not host.is_windows() and -code == signal.SIGKILL else ""
    return f"The process checking this file was ended by signal {-code} ({signal.strsignal(-code)}).{advice}"


def _work(pipe: Connection, inherited: Sequence[Connection]) -> NoReturn:
    """At each heartbeat, send how many more cases are done, and the report if the task has ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    tune_collector()
    for other in inherited:
        other.close()
    tally, told = Tally(), 0
    batches = run_serially(iter(pipe.recv, None), partial(check_task, tally=tally))
    with contextlib.suppress(EOFError, OSError), contextlib.closing(batches):
        for batch in batches:
            # Nothing is sent to a busy worker, so a readable pipe is one that has ended.
            if not batch and pipe.poll():
                break
            done = tally.done
            pipe.send((done - told, next(iter(batch.values()), None)))
            told = done
    os._exit(0)

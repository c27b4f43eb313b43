"""`--scheduler`: the checks run on a Dask cluster, which gets each model and its includes with the task."""

import logging
import queue
import time
import uuid
import warnings
from collections import deque
from contextlib import closing, suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from pap_lsp.cli import host
from pap_lsp.cli.background import GRACE_SECONDS, HEARTBEAT_SECONDS
from pap_lsp.cli.backlog import Backlog
from pap_lsp.cli.checking import Batches, Report, Task, failed_report, run_serially
from pap_lsp.cli.exit_status import UsageError, describe_failure
from pap_lsp.cli.terminal import note
from pap_lsp.model.loader import record

try:
    import distributed
except ImportError:
    raise UsageError(
        "--scheduler needs Dask, which is not installed: "
        "run `pip install distributed` in pap-lsp's environment."
    ) from None

_CLIENT: Any = distributed.Client
_CONNECTING_SECONDS = 5
_SECONDS_BETWEEN_CENSUSES = 2
# This many tasks keep the workers busy, without holding a whole suite in the scheduler's memory.
_TASKS_PER_THREAD = 4


def run_on_cluster(backlog: Backlog, address: str) -> Batches:
    # Dask logs tracebacks for the failures that are put into words here.
    logging.disable()
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = _CLIENT(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except Exception as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    try:
        _require_same_version(client)
        yield from _Dispatch(client, backlog).batches()
    except OSError as error:
        raise UsageError(f"lost the connection to the Dask scheduler at {address}.") from error
    finally:
        # The scheduler cancels the tasks of a client that has gone.
        with suppress(Exception):
            client.close(timeout=GRACE_SECONDS)


def _require_same_version(client: Any) -> None:
    try:
        found = {"the scheduler": client.run_on_scheduler(version, "pap-lsp")}
    except PackageNotFoundError:
        found = {"the scheduler": None}
    for worker, theirs in client.run(version, "pap-lsp", on_error="return").items():
        # A worker that has just been lost gives some other error, and is no obstacle.
        if isinstance(theirs, str | PackageNotFoundError):
            found[f"the worker {worker}"] = theirs
    ours = host.installed_version()
    for machine, theirs in found.items():
        if theirs != ours:
            has = f"version {theirs}" if isinstance(theirs, str) else "none"
            raise UsageError(f"the whole cluster needs pap-lsp {ours}, but {machine} has {has}.")


class _Dispatch:
    """Dask retries the tasks of a lost worker, and gives up on all that were on several that it lost.

    One of those may have caused the losses, so each gets another try with the cluster to itself.
    """

    def __init__(self, client: Any, backlog: Backlog) -> None:
        self._client, self._backlog = client, backlog
        self._suspects: deque[Task] = deque()
        self._suspected: list[Task] = []
        self._running: dict[Any, Task] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = 1
        self._next_census = 0.0

    def batches(self) -> Batches:
        pending = self._backlog.pending
        while pending or self._running or self._suspects:
            self._count_threads()
            while pending and len(self._running) < _TASKS_PER_THREAD * max(1, self._threads):
                self._submit(pending.popleft())
            if not self._running:
                self._submit(self._suspects.popleft())
            yield self._arrival()

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise ConnectionError
        if time.monotonic() >= self._next_census:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._next_census = time.monotonic() + _SECONDS_BETWEEN_CENSUSES
            if before and not self._threads:
                note("the cluster has no worker; waiting for one.")

    def _submit(self, task: Task) -> None:
        shipped = (
            task
            if task.has_stalled
            else task._replace(disk=record(task.path, task.content, task.joined, task.flags.options.log))
        )
        # As an argument, Dask would search the task for keys of its own.
        future = self._client.submit(partial(_check_on_worker, shipped), key=f"pap-check-{uuid.uuid4().hex}")
        self._running[future] = task
        future.add_done_callback(self._finished.put)

    def _arrival(self) -> dict[int, Report]:
        try:
            future = self._finished.get(timeout=HEARTBEAT_SECONDS)
        except queue.Empty:
            return {}
        task = self._running.pop(future)
        try:
            report = future.result()
        except distributed.KilledWorker:
            if task not in self._suspected:
                self._suspected.append(task)
                self._suspects.append(task)
                return {}
            report = failed_report(task, "Every worker that tried this file died.")
        except (OSError, distributed.CancelledError) as error:
            raise ConnectionError from error
        except Exception as error:
            report = failed_report(task, describe_failure(error))
        if report is None:
            self._backlog.pending.append(task)
            return {}
        options = task.flags.options
        self._backlog.tally.done += len(options.share or ())
        # A worker tells of its progress only by finishing a task, so a long log goes in smaller shares.
        return self._backlog.finish(task, report, self._threads * (_TASKS_PER_THREAD if options.log else 1))


def _check_on_worker(task: Task) -> Report | None:
    """Dask cannot stop a running task, so this one gives up, with None, once nobody wants it."""
    worker = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    with closing(run_serially([task])) as batches:
        for batch in batches:
            if batch:
                return batch[task.position]
            if state.state == "cancelled":
                break
    return None

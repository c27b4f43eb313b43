"""One file after another, in this process."""

from collections.abc import Callable, Iterable
from functools import partial

from pap_lsp.cli.background import Background
from pap_lsp.cli.checking import check_task
from pap_lsp.cli.tasks import Batches, Outcome, Task
from pap_solver import Budget


def run_serially(tasks: Iterable[Task], check: Callable[[Task, Budget], Outcome] = check_task) -> Batches:
    for index, task in enumerate(tasks):
        with Background(partial(check, task), task.options.timeout) as work:
            while not work.finishes_soon():
                yield {}
        yield {index: work.result()}

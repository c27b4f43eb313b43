"""The work that waits for several workers, among whom one file's cases are shared out too."""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from pap_lsp.cli.checking import Batches, Report, Task, failed_report, run_serially

# Each share reads the model again, so many cases go in only as many shares as make progress visible.
_MOST_SHARES = 20
_FEWEST_CASES_IN_A_SHARE = 100


class Backlog:
    """A file goes out first without its cases. Its report names them, and they follow in shares.

    So no model is read in this process, where a crash would cost every result.
    """

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.pending = deque(task.asking(share=range(0)) for task in tasks)
        self._parts: dict[int, tuple[Report, dict[int, Report | None]]] = {}
        self.cases_done = self.cases_known = 0

    def finish(self, task: Task, report: Report, workers: int) -> dict[int, Report]:
        """The file's whole report by its position, if this was its last part."""
        if share := task.flags.options.share:
            whole, shares = self._parts[task.position]
            shares[share.start] = report
            self.cases_done += len(share)
            if not all(shares.values()):
                return {}
            del self._parts[task.position]
            return {task.position: _joined(task, whole, list(filter(None, shares.values())))}
        total = len(report.picked)
        if not total:
            return {task.position: report}
        self.cases_known += total
        count = min(total, max(1, workers, min(_MOST_SHARES, total // _FEWEST_CASES_IN_A_SHARE)))
        self._parts[task.position] = report, dict.fromkeys(range(count))
        # The cases are dealt out like cards, since hard ones tend to stand together.
        dealt = (task.asking(shared=False, share=range(first, total, count)) for first in range(count))
        self.pending.extendleft(dealt)
        return {}


def run_in_shares(backlog: Backlog) -> Batches:
    """Check in this process, where shares serve only to show progress."""
    while backlog.pending:
        task = backlog.pending.popleft()
        with closing(run_serially([task])) as batches:
            for batch in batches:
                yield backlog.finish(task, batch[task.position], 1) if batch else {}


def _joined(task: Task, whole: Report, shares: Sequence[Report]) -> Report:
    cases, passages, digests = [], list(whole.passages), list(whole.digests)
    for position, name in enumerate(whole.picked):
        at, share = position // len(shares), shares[position % len(shares)]
        if share.picked == whole.picked:
            cases.append(share.result.cases[at])
            passages += share.passages[at + 1 : at + 2]
            digests += share.digests[at + 1 : at + 2]
        else:
            has_changed = share.picked or not share.result.errors
            failure = failed_report(task, "The file changed while it was checked.") if has_changed else share
            cases.append(replace(failure.result, name=name, cases=()))
            passages += failure.passages[:1]
            digests += failure.digests[:1]
    return whole._replace(
        result=replace(whole.result, cases=tuple(cases)), passages=tuple(passages), digests=tuple(digests)
    )

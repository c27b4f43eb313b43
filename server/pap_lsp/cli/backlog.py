"""The work that waits for several workers, among whom one file's cases are shared out too."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from pap_lsp.cli.checking import Report, Tally, Task, failed_report


class Backlog:
    """A file goes out first without its cases. Its report names them, and they follow in shares.

    So no model is read in this process, where a crash would cost every result.
    """

    def __init__(self, tasks: Sequence[Task], tally: Tally) -> None:
        self.pending = deque(task.asking(share=range(0)) for task in tasks)
        self.tally = tally
        self._parts: dict[int, tuple[Report, dict[int, Report | None]]] = {}

    def finish(self, task: Task, report: Report, most_shares: int) -> dict[int, Report]:
        """The file's whole report by its position, if this was its last part."""
        if share := task.flags.options.share:
            whole, shares = self._parts[task.position]
            shares[share.start] = report
            if not all(shares.values()):
                return {}
            del self._parts[task.position]
            return {task.position: _joined(task, whole, list(filter(None, shares.values())))}
        if not (total := len(_picked(task, report))):
            return {task.position: report}
        self.tally.known += total
        # Each share reads the model again, so there are no more of them than the workers can use.
        count = min(total, max(1, most_shares))
        self._parts[task.position] = report, dict.fromkeys(range(count))
        # The cases are dealt out like cards, since hard ones tend to stand together.
        dealt = (task.asking(shared=False, share=range(first, total, count)) for first in range(count))
        self.pending.extendleft(dealt)
        return {}


def _picked(task: Task, report: Report) -> list[str]:
    wanted = task.flags.options.cases
    return [name for name in report.case_names if name in wanted or not wanted]


def _joined(task: Task, whole: Report, shares: Sequence[Report]) -> Report:
    names, cases = _picked(task, whole), dict[int, Report]()
    for first, share in enumerate(shares):
        positions = range(first, len(names), len(shares))
        if _picked(task, share) == names:
            cases.update(zip(positions, share.cases, strict=True))
            continue
        has_changed = share.case_names or share.complaint or not share.result.errors
        lost = failed_report(task, "The file changed while it was checked.") if has_changed else share
        cases.update((at, lost._replace(result=replace(lost.result, name=names[at]))) for at in positions)
    in_order = tuple(cases[at] for at in range(len(names)))
    return whole._replace(
        result=replace(whole.result, cases=tuple(case.result for case in in_order)), cases=in_order
    )

"""Printing outcomes in the order of their files, in whatever order they come in."""

import sys
from collections.abc import Sequence
from contextlib import closing

from pap_lsp.cli import reports
from pap_lsp.cli.options import Options
from pap_lsp.cli.progress import ProgressBar
from pap_lsp.cli.summary import summary
from pap_lsp.cli.tasks import Batches, Outcome, Task
from pap_lsp.cli.terminal import style_of, write


def transcribe(batches: Batches, tasks: Sequence[Task], outcomes: dict[int, Outcome]) -> None:
    """Fill `outcomes`, so that the caller has them even after an interruption."""
    awaited = 0
    annotated: set[str] = set()

    def show(index: int) -> None:
        outcome = outcomes[index]
        if tasks[index].options.format == "text":
            bar.write(outcome.report)
        elif tasks[index].options.format == "github":
            # Every model that includes a faulty file reports the same fault.
            lines = outcome.report.splitlines(keepends=True)
            bar.write("".join(line for line in lines if line not in annotated))
            annotated.update(lines)
        if outcome.complaint:
            bar.note(outcome.complaint)

    with ProgressBar(len(tasks)) as bar, closing(batches):
        try:
            for batch in batches:
                outcomes.update(batch)
                while awaited in outcomes:
                    awaited += 1
                    show(awaited - 1)
                if awaited < len(tasks):
                    bar.advance_to(len(outcomes), tasks[awaited].path)
        finally:
            for index in sorted(outcomes)[awaited:]:
                show(index)


def conclude(outcomes: Sequence[Outcome], total: int, options: Options) -> None:
    """Print the summary, and the document if the format is one."""
    stream = sys.stdout
    if options.format in reports.DOCUMENT_FORMATS:
        parts = [outcome.report for outcome in outcomes]
        write(reports.document(options.format, parts, is_whole=len(outcomes) == total))
        stream = sys.stderr
    print(summary(outcomes, total, options.strict, style_of(stream)), file=stream, flush=True)

"""The last line of a report, and the exit status."""

from collections import Counter
from collections.abc import Sequence

from pap_lsp.cli.exit_status import ExitStatus
from pap_lsp.cli.tasks import Outcome
from pap_lsp.cli.terminal import Style, Tone, counted

# The gravest comes first.
_WORDS: dict[ExitStatus, tuple[str, Tone]] = {
    ExitStatus.UNUSABLE: ("unreadable", "error"),
    ExitStatus.FAILED: ("failed", "error"),
    ExitStatus.UNDECIDED: ("undecided", "warning"),
    ExitStatus.PASSED: ("passed", "good"),
}


def _status_of(outcome: Outcome, strict: bool) -> ExitStatus:
    if outcome.unreadable:
        return ExitStatus.UNUSABLE
    if outcome.errors or (strict and outcome.warnings):
        return ExitStatus.FAILED
    return ExitStatus.UNDECIDED if outcome.undecided else ExitStatus.PASSED


def exit_status(outcomes: Sequence[Outcome], strict: bool) -> ExitStatus:
    if any(outcome.complaint for outcome in outcomes):
        return ExitStatus.UNUSABLE
    statuses = {_status_of(outcome, strict) for outcome in outcomes}
    return next((status for status in _WORDS if status in statuses), ExitStatus.PASSED)


def summary(outcomes: Sequence[Outcome], total: int, strict: bool, style: Style) -> str:
    """For instance `3 models: 1 failed, 2 passed, 4 warnings`."""
    counts = Counter(_status_of(outcome, strict) for outcome in outcomes)
    parts = [
        style.paint(f"{counts[status]:,} {word}", tone)
        for status, (word, tone) in _WORDS.items()
        if counts[status]
    ]
    if skipped := total - len(outcomes):
        parts.append(style.paint(f"{skipped:,} not checked", "warning"))
    line = counted(total, "model") + ": " * bool(parts) + ", ".join(parts)
    if warnings := sum(outcome.warnings for outcome in outcomes):
        line += f"; {style.paint(counted(warnings, 'warning'), 'warning')}"
        line += ", which --strict counts as failure" if strict else ""
    return line

"""The end of a run: the document if the format is one, the summary, and the exit status."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from importlib import import_module
from typing import Any

from pap_lsp.analysis.digest import Digest
from pap_lsp.analysis.result import Result
from pap_lsp.analysis.wording import suggestion
from pap_lsp.cli import host
from pap_lsp.cli.checking import Report
from pap_lsp.cli.exit_status import ExitStatus, status_of, warnings_in
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import Terminal, Tone, counted, note, terminal_of, write
from pap_lsp.formats.notation import quoted

# The gravest comes first.
_WORDS: dict[ExitStatus, tuple[str, Tone]] = {
    ExitStatus.UNUSABLE: ("unreadable", "error"),
    ExitStatus.FAILED: ("failed", "error"),
    ExitStatus.UNDECIDED: ("undecided", "warning"),
    ExitStatus.PASSED: ("passed", "good"),
}


def conclude(reports: Sequence[Report], total: int, flags: Flags) -> None:
    """Print the summary, after the document if the format is one."""
    results = [report.result for report in reports]
    for name in _unknown_cases(reports, flags) if len(reports) == total else ():
        known = (case for report in reports for case in report.case_names)
        note(f"there is no case named {quoted(name)}.{suggestion(name, known)}")
    if flags.format in ("text", "github"):
        write(_summary(results, total, flags.strict, terminal_of(sys.stdout)) + "\n")
    else:
        write(_document(reports, len(reports) == total, flags))
        print(_summary(results, total, flags.strict, terminal_of(sys.stderr)), file=sys.stderr, flush=True)


def _document(reports: Sequence[Report], is_whole: bool, flags: Flags) -> str:
    results = [report.result for report in reports]
    if flags.format in ("csv", "html"):
        # Each format has a module with a function of its name. It loads late, since Jinja is slow.
        name = f"{flags.format}_report"
        return str(getattr(import_module(f"pap_lsp.cli.{name}"), name)(_diagnoses(reports), is_whole))
    if flags.format in ("sarif", "junit"):
        from pap_lsp.cli.ci_reports import junit_report, sarif_log  # Loads urllib.  # noqa: PLC0415

        return (
            sarif_log(results, is_whole)
            if flags.format == "sarif"
            else junit_report(results, is_whole, flags.strict)
        )
    from pap_lsp.analysis.serialising import exact_json  # noqa: PLC0415

    files = results if sys.getfilesystemencoding() == "utf-8" else _with_paths_as_written(results)
    return exact_json({"version": 1, **({} if is_whole else {"interrupted": True}), "files": files}, 2) + "\n"


def _diagnoses(reports: Sequence[Report]) -> list[tuple[Result, Digest]]:
    """Beside cases, the statements outside them count only if there is something to say of them."""
    found = []
    for report in reports:
        own, digest = replace(report.result, cases=()), report.digest
        has_news = digest.seen or digest.answers or own.procedure or own.errors or own.warnings
        if has_news or not report.cases:
            found.append((own, digest))
        found += ((case.result, case.digest) for case in report.cases)
    return found


def _with_paths_as_written(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        members = {
            key: host.as_written(item) if key == "path" else _with_paths_as_written(item)
            for key, item in vars(value).items()
        }
        return replace(value, **members)
    return list(map(_with_paths_as_written, value)) if isinstance(value, list | tuple) else value


def _unknown_cases(reports: Sequence[Report], flags: Flags) -> list[str]:
    """The names after `--case` that no file has. There are none if a file could not be read."""
    if any(report.result.status in ("invalid", "timeout") and not report.case_names for report in reports):
        return []
    return [name for name in flags.options.cases if not any(name in report.case_names for report in reports)]


def exit_status(reports: Sequence[Report], flags: Flags) -> ExitStatus:
    if any(report.complaint for report in reports) or _unknown_cases(reports, flags):
        return ExitStatus.UNUSABLE
    statuses = {status_of(report.result, flags.strict) for report in reports}
    return next((status for status in _WORDS if status in statuses), ExitStatus.PASSED)


def _summary(results: Sequence[Result], total: int, strict: bool, terminal: Terminal) -> str:
    """For instance `3 models: 1 failed, 2 passed; 6 cases: 1 failed, 5 passed; 4 warnings`."""
    line = _counts(results, total, "model", strict, terminal)
    if cases := [case for result in results for case in result.cases]:
        line += f"; {_counts(cases, len(cases), 'case', strict, terminal)}"
    if warnings := sum(map(warnings_in, results)):
        line += f"; {terminal.paint(counted(warnings, 'warning'), 'warning')}"
        line += ", which --strict counts as failure" if strict else ""
    return line


def _counts(results: Sequence[Result], total: int, noun: str, strict: bool, terminal: Terminal) -> str:
    counts = Counter(status_of(result, strict) for result in results)
    parts = [
        terminal.paint(f"{counts[status]:,} {word}", tone)
        for status, (word, tone) in _WORDS.items()
        if counts[status]
    ]
    if skipped := total - len(results):
        parts.append(terminal.paint(f"{skipped:,} not checked", "warning"))
    return counted(total, noun) + ": " * bool(parts) + ", ".join(parts)

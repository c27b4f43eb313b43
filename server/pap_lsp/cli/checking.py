"""Checking one file. Whatever goes wrong with it becomes its outcome, so that the other files go on."""

from dataclasses import replace

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.options import UnknownName
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import Diagnostic, Result
from pap_lsp.cli import reports
from pap_lsp.cli.exit_status import describe_failure
from pap_lsp.cli.memory import keep_until_exit
from pap_lsp.cli.tasks import Outcome, Task
from pap_lsp.model.loader import Loader
from pap_solver import Budget


def check_task(task: Task, budget: Budget, is_last: bool = False) -> Outcome:
    analyser = Analyser(Loader(disk=task.disk))
    outcome, analysis = check_with(analyser, task, budget)
    if is_last:
        keep_until_exit(analysis, analyser.close)
    else:
        analyser.close()
    return outcome


def check_with(analyser: Analyser, task: Task, budget: Budget) -> tuple[Outcome, Analysis | None]:
    """There is no analysis if the check itself failed."""
    try:
        analysis, complaint = _analyse(analyser, task, budget)
        return _outcome_of(task, analysis.result, analysis)._replace(complaint=complaint), analysis
    except _Unreadable as error:
        outcome = _outcome_of(task, _failure(task, "unreadable", f"Cannot read this file: {error}."))
        report = "" if task.options.format == "text" else outcome.report
        return Outcome(report, unreadable=True, complaint=f"cannot read {task.path}: {error}"), None
    except Exception as error:
        return failed_outcome(task, describe_failure(error)), None


def failed_outcome(task: Task, message: str) -> Outcome:
    return _outcome_of(task, _failure(task, "internal-error", message))


class _Unreadable(Exception):
    pass


def _analyse(analyser: Analyser, task: Task, budget: Budget) -> tuple[Analysis, str | None]:
    questions = task.options.questions
    try:
        return check_file(analyser, task.path, task.content, questions, budget), None
    except OSError as error:
        raise _Unreadable(error.strerror or str(error)) from error
    except UnknownName as error:
        nameless = replace(questions, explain=None, why_not=None)
        return check_file(analyser, task.path, task.content, nameless, budget), f"{task.path}: {error}"


def _failure(task: Task, code: str, message: str) -> Result:
    diagnostic = Diagnostic(code, "error", message, task.path, 1, 1, 1, 1)
    return Result(task.path, "invalid", None, None, None, (), (diagnostic,))


def _outcome_of(task: Task, result: Result, analysis: Analysis | None = None) -> Outcome:
    return Outcome(
        reports.render(task.options.format, result, analysis, task.style),
        errors=len(result.errors),
        # A time-out has an exit status of its own, also under --strict.
        warnings=sum(found.code != "timeout" for found in result.warnings),
        undecided=result.undecided,
    )

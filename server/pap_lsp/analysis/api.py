"""A whole check of one model, for the command line and for Python."""

import os

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.options import Options
from pap_lsp.analysis.outcome import Analysis, unread
from pap_lsp.analysis.questions import answer, subjects
from pap_lsp.analysis.result import Result
from pap_solver import Budget, Interrupted
from pap_solver.paper import ALGORITHMS


def check(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | bytes | None = None,
    timeout: float | None = 60,
    algorithm: str = "auto",
    explanations: int | None = None,
    explain: str | None = None,
    why_not: str | None = None,
    standing: bool = False,
    next_checks: bool = False,
    partial: bool = False,
    budget: Budget | None = None,
) -> Result:
    """Solve the model at `path`, or in `text`, as `pap-lsp --check` does with the flags of these names.

    With both, `text` stands in for the file. A `timeout` of 0 or None means no limit. A `budget` replaces
    the timeout, and lets another thread cancel.

    Whatever is wrong with the model is in the result. Raises `OSError` if `path` cannot be read,
    `UnknownName` if `explain` or `why_not` names nothing, and `Unavailable` if the algorithm needs
    something that is not installed.
    """
    if path is None and text is None:
        raise TypeError("check() needs a path or a text")
    if algorithm not in ("auto", *ALGORITHMS):
        raise ValueError(f"algorithm must be one of auto, {', '.join(ALGORITHMS)}, not {algorithm!r}")
    if explanations is not None and explanations < 1:
        raise ValueError("explanations must be at least 1")
    if timeout is not None and not timeout >= 0:
        raise ValueError("timeout must not be negative")
    options = Options(algorithm, explanations, explain, standing, why_not, next_checks, partial)
    name = "<text>" if path is None else os.fspath(path)
    with Budget(timeout or None) as own_budget, Analyser() as analyser:
        return check_file(analyser, name, text, options, budget or own_budget).result


def check_file(
    analyser: Analyser,
    path: str,
    content: str | bytes | None = None,
    options: Options | None = None,
    budget: Budget | None = None,
) -> Analysis:
    """Read the model and run every stage. Raises `OSError`, `Unavailable` or `UnknownName`."""
    options, budget = options or Options(), budget or Budget()
    try:
        model = analyser.loader.load(path, content, budget)
    except Interrupted:
        return unread(path)
    if model.valid:
        # A misspelt name should not have to wait for the solver.
        subjects(model, options)
    analysis = analyser.verdict(model, budget, algorithm=options.algorithm)
    return answer(analyser, analyser.review(analyser.lint(analysis, budget), budget), options, budget)

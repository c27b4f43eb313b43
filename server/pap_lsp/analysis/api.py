"""A whole check of one model, for the command line and for Python."""

import os
from collections.abc import Sequence

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.options import Options, UnknownName, limited
from pap_lsp.analysis.outcome import Analysis, pending, unread
from pap_lsp.analysis.result import Result
from pap_lsp.analysis.wording import suggestion
from pap_lsp.formats.notation import normalize, quoted
from pap_lsp.formats.statements import Kind
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve_typed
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
    cases: Sequence[str] = (),
) -> Result:
    """Solve the model at `path`, or in `text`, as `pap-lsp --check` does with the flags of these names.

    With both, `text` stands in for the file. `timeout` is for each case, and 0 or None is no limit. A
    `budget` replaces it, and lets another thread cancel.

    Whatever is wrong with the model is in the result. Raises `OSError` if `path` cannot be read,
    `UnknownName` if `explain`, `why_not` or one of `cases` names nothing, and `Unavailable` if the algorithm
    needs something that is not installed.
    """
    if path is None and text is None:
        raise TypeError("check() needs a path or a text")
    if algorithm not in ("auto", *ALGORITHMS):
        raise ValueError(f"algorithm must be one of auto, {', '.join(ALGORITHMS)}, not {algorithm!r}")
    if explanations is not None and explanations < 1:
        raise ValueError("explanations must be at least 1")
    if timeout is not None and not timeout >= 0:
        raise ValueError("timeout must not be negative")
    picked = (cases,) if isinstance(cases, str) else tuple(cases)
    limit = None if budget else timeout
    options = Options(
        algorithm, explanations, explain, standing, why_not, next_checks, partial, limit, picked
    )
    name = "<text>" if path is None else os.fspath(path)
    with Analyser() as analyser:
        return check_file(analyser, name, text, options, budget).result


def check_file(
    analyser: Analyser,
    path: str,
    content: str | bytes | None = None,
    options: Options | None = None,
    budget: Budget | None = None,
) -> Analysis:
    """Read the model, and check it and its cases. Raises `OSError`, `Unavailable` or `UnknownName`."""
    options, budget = options or Options(), budget or Budget()
    with limited(budget, options.timeout) as own:
        try:
            model = analyser.loader.load(path, content, own, settings=options.settings)
        except Interrupted:
            return unread(path)
        if not model.valid:
            return pending(model)
        cases = picked_cases(model, options.cases)
        # A misspelt name should not have to wait for the solver.
        require_subjects([model, *cases], options)
        if options.share is not None:
            cases = [cases[at] for at in options.share if at < len(cases)]
        analysis = check_model(analyser, model, options, own) if options.shared else pending(model)
        if cases and own.spent:
            analyser.forget_solving()
    return analysis.with_cases(_check_case(analyser, case, options, budget) for case in cases)


def check_model(analyser: Analyser, model: Model, options: Options, budget: Budget) -> Analysis:
    """Run every stage on one problem."""
    analysis = analyser.verdict(model, budget, algorithm=options.algorithm)
    analysis = analyser.review(analyser.lint(analysis, budget), budget)
    has_nothing_to_explain = model.cases and not model.manifestations
    if has_nothing_to_explain or not options.has_questions(analysis.status):
        return analysis
    # The solver's insight package takes as long to load as a small model takes to check.
    from pap_lsp.analysis.questions import answer  # noqa: PLC0415

    return answer(analyser, analysis, options, budget)


def picked_cases(model: Model, names: Sequence[str]) -> Sequence[Model]:
    """The cases with these names, in the file's order, or else all. Raises `UnknownName`."""
    known, wanted = {each.case.name: each for each in model.cases if each.case}, set(map(normalize, names))
    for name in sorted(wanted - known.keys()):
        raise UnknownName(f"There is no case named {quoted(name)}.{suggestion(name, known)}")
    return [each for name, each in known.items() if name in wanted or not wanted]


def require_subjects(models: Sequence[Model], options: Options) -> None:
    """Raise `UnknownName` unless each name that is asked about is in one of the problems."""
    asked: dict[Kind, str | None] = {"manifestation": options.explain, "hypothesis": options.why_not}
    for kind, name in asked.items():
        if name is not None and not any(resolve_typed(model, kind, name) for model in models):
            hint = suggestion(name, (each.name for each in (models[0].whole or models[0]).of_kind(kind)))
            raise UnknownName(f"There is no {kind} named {quoted(normalize(name))}.{hint}")


def _check_case(analyser: Analyser, case: Model, options: Options, budget: Budget) -> Analysis:
    """--case and --jobs change which cases came before, and must not change the result.

    A warm solver's best explanation does not depend on them. Its order among later ties does, and so does
    its choice among the reasons why there is no explanation, so those are found by a cold one.
    """
    with limited(budget, options.timeout) as own:
        warm = None if options.has_questions("optimal") else check_model(analyser, case, options, own)
        if warm and (warm.status == "optimal" or own.spent):
            analysis = warm
        else:
            analyser.forget_solving()
            cold = check_model(analyser, case, options, own)
            analysis = warm if warm and own.spent else cold
        if own.spent:
            # A SAT solver that was stopped in a hard case would go back to that in an easy one.
            analyser.forget_solving()
    return analysis

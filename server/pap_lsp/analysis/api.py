"""A whole check of one model, for the command line and for Python."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.memory import case_name, final
from pap_lsp.analysis.options import BRIEF_SECONDS, COMPARING_EFFORT, CheckOptions, UnknownName, time_limited
from pap_lsp.analysis.outcome import Analysis, unread
from pap_lsp.analysis.placing import timeout_diagnostic
from pap_lsp.analysis.posteriors import explanation_posterior, known_posteriors, weigh
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.result import NamedExplanation, Result, ResultStatus
from pap_lsp.analysis.scale import Scale
from pap_lsp.analysis.solving import confirmed, ranked_so_far, ranking, runner_up, ties
from pap_lsp.analysis.stages import WARNINGS, verdict
from pap_lsp.analysis.wording import suggestion
from pap_lsp.formats.notation import normalize, quoted
from pap_lsp.formats.statements import Kind
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve_typed
from pap_solver import Budget, Explanation, Interrupted
from pap_solver.paper import ALGORITHMS
from pap_solver.problem import Ties

if TYPE_CHECKING:
    from pap_lsp.formats.tables.log import Incident


class _Question(NamedTuple):
    """A question is asked if its option is set, and its module is loaded only then."""

    field: str
    function: str
    subject: str
    """The warning of a time-out uses these words for the answer."""
    option: str | None = None
    """The function takes this option's value. Without one, the option has the field's name."""
    status: ResultStatus | None = None
    """If this is set, the question is asked only after that verdict."""
    has_one_answer: bool = False
    """Whether the answer is free of the solver's choices, which depend on earlier cases."""


_QUESTIONS = (
    _Question("derivation", "diagnosis.asking:explain_named", "the derivation", option="explain"),
    _Question(
        "why_not", "diagnosis.asking:why_not_named", "the case against the hypothesis", option="why_not"
    ),
    _Question("standing", "questions:standing", "the standing of each hypothesis", has_one_answer=True),
    _Question("next_checks", "troubleshooting.checks:next_checks", "the best next check"),
    _Question("repairs", "troubleshooting.suspects:repairs", "the chance of each repair", "next_checks"),
    _Question("procedure", "troubleshooting.planning:procedure", "the procedure"),
    _Question("testability", "troubleshooting.planning:testability", "the testability", has_one_answer=True),
    _Question("partial", "questions:partial_answer", "the best partial answer", status="no-solution"),
    # These come last, since on a hard model they use all the time that is left.
    _Question("posteriors", "posteriors:every_posterior", "each posterior", has_one_answer=True),
    _Question(
        "posteriors", "posteriors:every_posterior", "each importance", "importance", has_one_answer=True
    ),
)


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
    cases: Sequence[str] | os.PathLike[str] = (),
    posteriors: bool = False,
    importance: bool = False,
    procedure: bool = False,
    testability: bool = False,
) -> Result:
    """Solve the model at `path`, or in `text`, as `pap-lsp --check` does with the flags of these names.

    With both, `text` stands in for the file. `timeout` is for each case, and 0 or None is no limit. A
    `budget` replaces it, and lets another thread cancel. `cases` has the names of those to check, or is the
    `Path` of a log whose rows are the cases.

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
    log, cases = (os.fspath(cases), ()) if isinstance(cases, os.PathLike) else (None, cases)
    options = CheckOptions(
        algorithm=algorithm,
        explanations=explanations,
        explain=explain,
        standing=standing,
        why_not=why_not,
        next_checks=next_checks,
        partial=partial,
        timeout=None if budget else timeout,
        cases=(cases,) if isinstance(cases, str) else tuple(cases),
        posteriors=posteriors,
        importance=importance,
        procedure=procedure,
        testability=testability,
        log=log,
    )
    name = "<text>" if path is None else os.fspath(path)
    with Analyser() as analyser:
        return check_file(analyser, name, text, options, budget).result


def check_file(
    analyser: Analyser,
    path: str,
    content: str | bytes | None = None,
    options: CheckOptions | None = None,
    budget: Budget | None = None,
    track: Callable[[Sequence[Model]], Iterable[Model]] = iter,
) -> Analysis:
    """Read the model, and check it and its cases. Raises `OSError`, `Unavailable` or `UnknownName`.

    The cases are taken from `track` one by one, so that it can show progress.
    """
    options, budget = options or CheckOptions(), budget or Budget()
    with time_limited(budget, options.timeout) as own:
        try:
            model, incidents = load_with_cases(analyser, path, content, options, own)
        except Interrupted:
            return unread(path)
        if not model.valid:
            return Analysis(model)
        cases = picked_cases(model, options.cases)
        # A misspelt name should not have to wait for the solver.
        require_subjects([model, *cases], options)
        if options.share is not None:
            cases = [cases[at] for at in options.share if at < len(cases)]
        analysis = check_model(analyser, model, options, own) if options.shared else Analysis(model)
    checked = []
    for case in track(cases):
        with time_limited(budget, options.timeout) as own:
            found = check_model(analyser, case, options, own) if case.valid else Analysis(case)
        if incident := incidents.get(case_name(case) or ""):
            fields = {**found.fields, "columns": incident.columns}
            found = replace(found, fields=fields, remarks=(*found.remarks, *incident.errors))
        checked.append(found)
    return replace(analysis, cases=tuple(checked))


def load_with_cases(
    analyser: Analyser, path: str, content: str | bytes | None, options: CheckOptions, budget: Budget
) -> "tuple[Model, dict[str, Incident]]":
    """The model, and the incidents of the log if there is one."""
    model = analyser.loader.load(path, content, budget, settings=options.settings)
    if options.log is None or not model.valid:
        return model, {}
    from pap_lsp.model.incidents import with_log  # Loads the readers of tables.  # noqa: PLC0415

    return with_log(model, options.log, analyser.loader.disk, budget)


def check_model(analyser: Analyser, model: Model, options: CheckOptions, budget: Budget) -> Analysis:
    """Ask about one problem, in order: the verdict, the warnings, and what the options name."""
    known = Analysis.recalled(model, analyser.memory).answers
    ask = Inquiry(analyser, model, budget, known, algorithm=options.algorithm)
    for stage in (verdict, *WARNINGS, weigh):
        stage(ask)
    is_only_shared = model.cases and not model.manifestations
    if is_only_shared and (options.procedure or options.testability) and not (options.cases or options.log):
        # The procedure and testability are about the machine, and need no incident.
        options, is_only_shared = (
            CheckOptions(procedure=options.procedure, testability=options.testability),
            False,
        )
    analysis = Analysis.of(ask) if is_only_shared else _with_questions(ask, options)
    analyser.memory.keep(model, final(ask.answers))
    return analysis


def _with_questions(ask: Inquiry, options: CheckOptions) -> Analysis:
    """A question that time leaves open gets a warning and no answer."""
    _compare(ask, ties)
    fields, remarks = ({}, []) if options.explanations is None else _ranked(ask, options.explanations)
    for question in _QUESTIONS if ask.solution.status != "timeout" else ():
        value = getattr(options, question.option or question.field)
        if value in (None, False) or question.status not in (None, ask.solution.status):
            continue
        if not question.has_one_answer:
            ask.forget_other_cases()
        module, _, name = question.function.partition(":")
        function = getattr(import_module(f"pap_lsp.analysis.{module}"), name)
        is_offered = not question.option and value == "if-quick"
        try:
            with ask.within(BRIEF_SECONDS if is_offered else None):
                fields[question.field] = function(ask, value) if question.option else function(ask)
        except Interrupted:
            if not is_offered:
                remarks.append(f"Time ran out before {question.subject} was found.")
    if ask.solution.status == "optimal":
        if options.importance:
            fields["explanations"] = _with_posteriors(ask, options.explanations or 1)
        fields["ties"] = Analysis.of(ask).ties or Ties(1, complete=False)
    if ties.known(ask) and not known_posteriors(ask):
        # The ranking that was asked for comes first, so that this one cannot change the order of its ties.
        _compare(ask, runner_up)
    warnings = tuple(timeout_diagnostic(ask.model, remark) for remark in remarks)
    return replace(Analysis.of(ask), fields=fields, remarks=warnings)


def _compare(ask: Inquiry, question: Callable[[Inquiry], object]) -> None:
    """Every report says how far ahead its answer is, if a small effort finds that out."""
    if ask.solution.status == "optimal" and ask.model.has_evidence:
        with suppress(Interrupted), ask.budget.limited(COMPARING_EFFORT):
            question(ask)


def _with_posteriors(ask: Inquiry, count: int) -> tuple[NamedExplanation, ...]:
    ranked = ranked_so_far(ask).explanations[:count]
    return tuple(
        replace(_named(ask, each), posterior=explanation_posterior(ask, each.hypotheses)) for each in ranked
    )


def _named(ask: Inquiry, explanation: Explanation) -> NamedExplanation:
    return Scale(ask.model).named(explanation.hypotheses, confirmed.known(ask) or ())


def _ranked(ask: Inquiry, count: int) -> tuple[dict[str, object], list[str]]:
    """The result's fields, and a warning if the list is cut short."""
    if ask.solution.status != "optimal":
        return {"explanations_complete": ask.solution.status != "timeout"}, []
    ask.forget_other_cases()
    ranked = ranking(ask, count)
    named = tuple(_named(ask, each) for each in ranked.explanations)
    warning = f"Time ran out after {len(named):,} of the {count:,} explanations asked for."
    return {"explanations": named, "explanations_complete": ranked.complete}, [warning] * ranked.timed_out


def picked_cases(model: Model, names: Sequence[str]) -> Sequence[Model]:
    """The cases with these names, in the file's order, or else all. Raises `UnknownName`."""
    known, wanted = {each.case.name: each for each in model.cases if each.case}, set(map(normalize, names))
    for name in sorted(wanted - known.keys()):
        raise UnknownName(f"There is no case named {quoted(name)}.{suggestion(name, known)}")
    return [each for name, each in known.items() if name in wanted or not wanted]


def require_subjects(models: Sequence[Model], options: CheckOptions) -> None:
    """Raise `UnknownName` unless each name that is asked about is in one of the problems."""
    asked: dict[Kind, str | None] = {"manifestation": options.explain, "hypothesis": options.why_not}
    for kind, name in asked.items():
        if name is not None and not any(resolve_typed(model, kind, name) for model in models):
            hint = suggestion(name, (each.name for each in (models[0].whole or models[0]).of_kind(kind)))
            raise UnknownName(f"There is no {kind} named {quoted(normalize(name))}.{hint}")

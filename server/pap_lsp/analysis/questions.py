"""What a check can be asked beyond its verdict. Each answer becomes a field of the result."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pap_lsp.analysis.briefly import briefly
from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.options import Options, UnknownName
from pap_lsp.analysis.outcome import Analysis, timeout_finding
from pap_lsp.analysis.result import NamedExplanation
from pap_lsp.analysis.wording import quoted, suggestion
from pap_lsp.language import Kind, Model, Statement, normalize, parse
from pap_solver import Budget, Interrupted, Solver
from pap_solver.problem import Cost, Standing

if TYPE_CHECKING:
    from pap_lsp.analysis.analyser import Analyser


@dataclass(frozen=True)
class PartialAnswer:
    """The most manifestations that can be explained together, and their cheapest explanation."""

    explained: tuple[str, ...]
    unexplained: tuple[str, ...]
    cost: Cost
    hypotheses: tuple[str, ...]


@dataclass(frozen=True)
class HypothesisStanding:
    hypothesis: str
    standing: Standing


def answer(analyser: "Analyser", analysis: Analysis, options: Options, budget: Budget) -> Analysis:
    """A question that time leaves open gets a warning and no answer."""
    model, solver = analysis.model, analyser.solver
    manifestation, hypothesis = subjects(model, options)
    if options.explanations is not None:
        analysis = _with_ranking(analyser, analysis, options.explanations, budget)
    if analysis.status == "timeout":
        return analysis
    answers = dict(analysis.answers)
    unanswered: list[Finding] = []

    def ask(field: str, subject: str, question: Callable[[], object]) -> None:
        try:
            answers[field] = question()
        except Interrupted:
            unanswered.append(timeout_finding(model, f"Time ran out before {subject} was found."))

    if manifestation is not None:
        from pap_lsp.analysis.diagnosis.derivation import explain

        ask("derivation", "the derivation", lambda: explain(analyser, analysis, manifestation, budget))
    if hypothesis is not None:
        from pap_lsp.analysis.diagnosis.why_not import why_not

        ask(
            "why_not",
            "the case against the hypothesis",
            lambda: why_not(analyser, analysis, hypothesis, budget),
        )
    if options.standing:
        ask("standing", "the standing of each hypothesis", lambda: _standing(solver, model, budget))
    if options.next_checks:
        from pap_lsp.analysis.diagnosis.next_checks import next_checks

        ask("next_checks", "the best next check", lambda: next_checks(analyser, analysis, budget))
    if options.partial == "if-quick" and analysis.status == "no-solution":
        with suppress(Interrupted), briefly(budget) as brief:
            answers["partial"] = _partial(solver, model, brief)
    elif options.partial and analysis.status == "no-solution":
        ask("partial", "the best partial answer", lambda: _partial(solver, model, budget))
    return replace(analysis, answers=answers).adding(unanswered)


def subjects(model: Model, options: Options) -> tuple[int | None, int | None]:
    """The positions of the manifestation and the hypothesis that are asked about. Raises `UnknownName`."""
    return (
        None if options.explain is None else find(model, "manifestation", options.explain),
        None if options.why_not is None else find(model, "hypothesis", options.why_not),
    )


def find(model: Model, kind: Kind, name: str) -> int:
    """The position of the statement with this name, or else this formula. Raises `UnknownName`."""
    statements, name = model.of_kind(kind), normalize(name)
    parsed = parse(f"rule {name}", format="pap")
    meanings = (name, *(parsed.problem.rules if parsed.valid else ()))
    for position, statement in enumerate(statements):
        if statement.label in meanings or (statement.label is None and statement.formula in meanings):
            return position
    for position, statement in enumerate(statements):
        if statement.formula in meanings:
            return position
    hint = suggestion(name, (statement.name for statement in statements))
    raise UnknownName(f"There is no {kind} named {quoted(name)}.{hint}")


def _named(statements: Sequence[Statement], positions: Sequence[int]) -> tuple[str, ...]:
    return tuple(statements[position].name for position in positions)


def _with_ranking(analyser: "Analyser", analysis: Analysis, count: int, budget: Budget) -> Analysis:
    if analysis.status != "optimal":
        return replace(analysis, answers={"explanations_complete": analysis.status != "timeout"})
    model = analysis.model
    ranking = analyser.solver.rank(model.problem, count, budget)
    answers: dict[str, object] = {"explanations_complete": ranking.complete}
    if found := ranking.explanations:
        named = (NamedExplanation(one.cost, _named(model.hypotheses, one.hypotheses)) for one in found)
        answers["explanations"] = tuple(named)
        # Another algorithm may have picked another of the ties.
        if found[0] != analysis.explanation:
            analysis = analyser.showing(analysis, found[0], budget)
    if ranking.timed_out:
        message = f"Time ran out after {max(1, len(found)):,} of the {count:,} explanations asked for."
        analysis = analysis.adding([timeout_finding(model, message)])
    return replace(analysis, answers=answers)


def _standing(solver: Solver, model: Model, budget: Budget) -> tuple[HypothesisStanding, ...]:
    standings = solver.standings(model.problem, budget)
    return tuple(map(HypothesisStanding, (hypothesis.name for hypothesis in model.hypotheses), standings))


def _partial(solver: Solver, model: Model, budget: Budget) -> PartialAnswer:
    explained, solution = solver.most_explainable(model.problem, budget)
    if solution.status != "optimal" or solution.explanation is None:
        raise Interrupted
    unexplained = sorted(set(range(len(model.manifestations))).difference(explained))
    return PartialAnswer(
        _named(model.manifestations, sorted(explained)),
        _named(model.manifestations, unexplained),
        solution.explanation.cost,
        _named(model.hypotheses, solution.explanation.hypotheses),
    )

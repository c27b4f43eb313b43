"""What a check can be asked beyond its verdict. Each answer becomes a field of the result."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.answers import HypothesisStanding, PartialAnswer
from pap_lsp.analysis.diagnosis.asking import explain, names_of, next_checks, why_not
from pap_lsp.analysis.options import Options, briefly
from pap_lsp.analysis.outcome import Analysis, timeout_diagnostic
from pap_lsp.analysis.scale import Scale
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve_typed
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_solver import Budget, Interrupted, Solver


def answer(analyser: Analyser, analysis: Analysis, options: Options, budget: Budget) -> Analysis:
    """A question that time leaves open gets a warning and no answer."""
    if analysis.solution is None or not options.has_questions(analysis.status):
        return analysis
    model, solver = analysis.model, analyser.solver
    manifestations = [] if options.explain is None else resolve_typed(model, "manifestation", options.explain)
    hypotheses = [] if options.why_not is None else resolve_typed(model, "hypothesis", options.why_not)
    if options.explanations is not None:
        analysis = _with_ranking(analyser, analysis, options.explanations, budget)
    if analysis.status == "timeout":
        return analysis
    answers = dict(analysis.answers)
    unanswered: list[SourceDiagnostic] = []

    def ask(field: str, subject: str, question: Callable[[], object]) -> None:
        try:
            answers[field] = question()
        except Interrupted:
            unanswered.append(timeout_diagnostic(model, f"Time ran out before {subject} was found."))

    if manifestations:
        ask("derivation", "the derivation", lambda: explain(analyser, analysis, manifestations[0], budget))
    if hypotheses:
        chosen = analysis.explanation.hypotheses if analysis.explanation else ()
        hypothesis = next((position for position in hypotheses if position in chosen), hypotheses[0])
        ask(
            "why_not",
            "the case against the hypothesis",
            lambda: why_not(analyser, analysis, hypothesis, budget),
        )
    if options.standing:
        ask("standing", "the standing of each hypothesis", lambda: _standing(solver, model, budget))
    if options.next_checks:
        ask("next_checks", "the best next check", lambda: next_checks(analyser, analysis, budget))
    if options.partial == "if-quick" and analysis.status == "no-solution":
        with suppress(Interrupted), briefly(budget) as brief:
            answers["partial"] = _partial(solver, model, brief)
    elif options.partial and analysis.status == "no-solution":
        ask("partial", "the best partial answer", lambda: _partial(solver, model, budget))
    return replace(analysis, answers=answers).adding(unanswered)


def _with_ranking(analyser: Analyser, analysis: Analysis, count: int, budget: Budget) -> Analysis:
    if analysis.status != "optimal":
        return replace(analysis, answers={"explanations_complete": analysis.status != "timeout"})
    model = analysis.model
    ranking = analyser.solver.rank(model.problem, count, budget)
    answers: dict[str, object] = {"explanations_complete": ranking.complete}
    if found := ranking.explanations:
        answers["explanations"] = tuple(analysis.scale.named(one.hypotheses) for one in found)
        # Another algorithm may have picked another of the ties.
        if found[0] != analysis.explanation:
            analysis = analyser.showing(analysis, found[0], budget)
    if ranking.timed_out:
        message = f"Time ran out after {max(1, len(found)):,} of the {count:,} explanations asked for."
        analysis = analysis.adding([timeout_diagnostic(model, message)])
    return replace(analysis, answers=answers)


def _standing(solver: Solver, model: Model, budget: Budget) -> tuple[HypothesisStanding, ...]:
    standings = solver.standings(model.problem, budget)
    return tuple(map(HypothesisStanding, (hypothesis.name for hypothesis in model.hypotheses), standings))


def _partial(solver: Solver, model: Model, budget: Budget) -> PartialAnswer:
    explained, solution = solver.most_explainable(model.problem, budget)
    if solution.status != "optimal" or solution.explanation is None:
        raise Interrupted
    unexplained = sorted(set(range(len(model.manifestations))).difference(explained))
    named = Scale(model).named(solution.explanation.hypotheses)
    return PartialAnswer(
        names_of(model.manifestations, sorted(explained)),
        names_of(model.manifestations, unexplained),
        named.cost,
        named.hypotheses,
        named.probability,
        named.default_modes,
    )

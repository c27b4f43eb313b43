"""The questions that take a solver to answer: how a manifestation follows, why not, and what to check."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.diagnosis.answers import (
    Candidate,
    Check,
    Citation,
    Conflict,
    Derivation,
    NextChecks,
    Obstacle,
    Outcome,
    Share,
    Step,
    WhyNot,
)
from pap_lsp.analysis.fixes import appending
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.placing import diagnostics_of
from pap_lsp.analysis.scale import Scale
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Fix
from pap_solver import Budget, Interrupted, not_
from pap_solver.insight import checks, derivation
from pap_solver.insight.necessity import decided
from pap_solver.insight.values import forced_values
from pap_solver.insight.why_not import assess
from pap_solver.problem import Cost, Explanation


def explain(analyser: Analyser, analysis: Analysis, manifestation: int, budget: Budget) -> Derivation:
    """Its share in the explanation on show, and its cheapest explanation alone or why it has none.

    If time runs out after the share is derived, the status is `timeout`.
    """
    model, share, alone = analysis.model, None, None
    if shown := analysis.explanation:
        supports = analysis.supports or analyser.solver.supports(model.problem, shown.hypotheses, budget)
        share = _derived(model, supports[manifestation], manifestation, budget)

    obstacles: tuple[Obstacle, ...] = ()
    solution = analyser.solver.solve_for(model.problem, [manifestation], budget)
    if solution.status == "timeout":
        if share is None or budget.cancelled:
            raise Interrupted
    elif solution.explanation is None:
        obstacles = tuple(
            _obstacle(model, each) for each in analyser.obstacles(model, [manifestation], budget)
        )
    elif share and model.problem.cost_of(supports[manifestation]) == solution.explanation.cost:
        alone = share
    else:
        alone = _derived(model, solution.explanation.hypotheses, manifestation, budget)

    target = cite(model, model.manifestations[manifestation])
    found = Derivation(
        target.name, target.path, target.line, solution.status, None, None, (), share, obstacles
    )
    return replace(found, **vars(alone)) if alone else found


def _derived(model: Model, chosen: Sequence[int], manifestation: int, budget: Budget) -> Share:
    problem, steps = model.problem, []
    proof = derivation.derive(problem, chosen, [problem.manifestations[manifestation]], budget)
    for number, step in enumerate(proof, 1):
        budget.check()
        steps.append(_named_step(model, number, step))
    named = Scale(model).named(sorted(chosen))
    return Share(named.cost, named.hypotheses, tuple(steps), named.probability, named.default_modes)


def _named_step(model: Model, number: int, step: derivation.Inference) -> Step:
    conclusion = print_formula(step.conclusion)
    if step.hypothesis is not None:
        return Step(number, "assumption", conclusion, (), (), cite(model, model.hypotheses[step.hypothesis]))
    rules, uses = cite_all(model, model.rules, step.rules), tuple(used + 1 for used in step.uses)
    return Step(number, "cases" if len(rules) > 1 else "rule" if rules else "logic", conclusion, rules, uses)


def _obstacle(model: Model, diagnostic: SourceDiagnostic) -> Obstacle:
    (found,) = diagnostics_of([diagnostic], model.documents)
    causes = tuple(Obstacle(each.message, each.path, each.line, sheet=each.sheet) for each in found.related)
    return Obstacle(found.message, found.path, found.line, causes, found.sheet)


def why_not(analyser: Analyser, analysis: Analysis, hypothesis: int, budget: Budget) -> WhyNot:
    model, shown = analysis.model, analysis.explanation
    # What is on show may be a dearer alternative, or all that a time-out left.
    best = decided(analyser.solver.solve(model.problem, budget))
    if best and shown and shown.cost == best.cost:
        best = shown
    found = assess(analyser.solver, model.problem, hypothesis, best, budget)
    conflict = None
    if found.conflict:
        conflict = Conflict(
            cite_all(model, model.rules, found.conflict.rules),
            cite_all(model, model.hypotheses, found.conflict.hypotheses),
            cite_all(model, model.manifestations, found.conflict.manifestations),
        )
    target, least_cost = cite(model, model.hypotheses[hypothesis]), best.cost if best else 0
    return WhyNot(
        target.name,
        target.path,
        target.line,
        found.verdict,
        candidate(model, found.cheapest, least_cost) if found.cheapest else None,
        candidate(model, found.needing, least_cost) if found.needing else None,
        conflict,
        names_of(model.manifestations, found.gives),
        found.timed_out,
        model.hypotheses[hypothesis].probability,
        candidate(model, best, least_cost) if best and model.has_probabilities else None,
    )


_LEADING = 5
_MOST_TIES = 12


def next_checks(analyser: Analyser, analysis: Analysis, budget: Budget) -> NextChecks:
    """Compares the five cheapest explanations, or up to twelve that tie."""
    model = analysis.model
    ranking = analyser.solver.rank(model.problem, _LEADING, budget)
    rivals = ranking.explanations
    if len(rivals) == _LEADING and rivals[-1].cost == rivals[0].cost:
        ranking = analyser.solver.rank(model.problem, _MOST_TIES, budget)
        rivals = tuple(rival for rival in ranking.explanations if rival.cost == rivals[0].cost)
    if ranking.timed_out:
        raise Interrupted
    chances = (
        [analysis.scale.probability(rival.hypotheses) or 0 for rival in rivals]
        if model.has_probabilities
        else None
    )
    return NextChecks(
        tuple(candidate(model, rival, rivals[0].cost) for rival in rivals),
        ranking.complete and rivals == ranking.explanations,
        tuple(map(_named_check, checks.rank_checks(model.problem, rivals, budget, chances))),
    )


def recording_fixes(model: Model, check: Check) -> tuple[Fix, ...]:
    """Edits to a .pap root that add the outcome, seen and absent, below the problem's last manifestation."""
    root = model.root
    if not root.traits.is_native:
        return ()
    spans = [statement.span for statement in root.manifestations]
    return tuple(
        Fix(f"Record that {check.observation} {verb}", (appending(model, spans, [outcome.statement]),))
        for verb, outcome in (("was seen", check.seen), ("is ruled out", check.absent))
    )


def _named_check(check: checks.Discriminator) -> Check:
    literals = [print_formula(check.atom), print_formula(not_(check.atom))]
    observation, opposite = literals if check.value else reversed(literals)
    predicting, others = _numbers(check.predicting), _numbers(check.denying + check.silent)
    return Check(
        check.atom,
        observation,
        check.role,
        Outcome(f"manifestation {observation}", keeps=predicting, rules_out=others),
        Outcome(f"observed {opposite}", keeps=others, rules_out=predicting),
        _numbers(check.silent),
    )


def _numbers(positions: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(position + 1 for position in sorted(positions))


def atom_values(analysis: Analysis, budget: Budget) -> dict[str, bool]:
    """The atoms that the explanation on show makes true or false. It leaves the others open."""
    if analysis.explanation is None:
        return {}
    problem = analysis.model.problem
    assumed = [problem.hypotheses[index].formula for index in analysis.explanation.hypotheses]
    return forced_values(problem.rules, [assumed], budget)[0]


def cite(model: Model, statement: Statement) -> Citation:
    document = model.documents[statement.path]
    cell = document.cell_of(statement.span) if document.cells else None
    line, sheet = (cell.row, cell.sheet) if cell else (statement.line + 1, None)
    return Citation(
        statement.name,
        print_formula(statement.formula),
        statement.path,
        line,
        sheet,
        "observed" if statement.keyword == "observed" else None,
    )


def cite_all(model: Model, statements: Sequence[Statement], positions: Iterable[int]) -> tuple[Citation, ...]:
    return tuple(cite(model, statements[position]) for position in positions)


def names_of(statements: Sequence[Statement], positions: Iterable[int]) -> tuple[str, ...]:
    return tuple(statements[position].name for position in positions)


def candidate(model: Model, explanation: Explanation, least_cost: Cost) -> Candidate:
    scale = Scale(model)
    named, extra = scale.named(explanation.hypotheses), scale.reported(explanation.cost - least_cost)
    return Candidate(named.cost, extra, named.hypotheses, named.probability, named.default_modes)

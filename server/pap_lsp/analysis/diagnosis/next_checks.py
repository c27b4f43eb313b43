"""Suggests what to look at next, and records what was found."""

from typing import TYPE_CHECKING

from pap_lsp.analysis.diagnosis.answers import Check, NextChecks, Outcome
from pap_lsp.analysis.diagnosis.citations import candidate
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.language import Edit, Fix, Model, Span, line_end_of, print_formula
from pap_solver import Budget, Interrupted, not_
from pap_solver.insight import checks

if TYPE_CHECKING:
    from pap_lsp.analysis.analyser import Analyser

_LEADING = 5
_MOST_TIES = 12


def next_checks(analyser: "Analyser", analysis: Analysis, budget: Budget) -> NextChecks:
    """Compares the five cheapest explanations, or up to twelve that tie."""
    model = analysis.model
    ranking = analyser.solver.rank(model.problem, _LEADING, budget)
    rivals = ranking.explanations
    if len(rivals) == _LEADING and rivals[-1].cost == rivals[0].cost:
        ranking = analyser.solver.rank(model.problem, _MOST_TIES, budget)
        rivals = tuple(rival for rival in ranking.explanations if rival.cost == rivals[0].cost)
    if ranking.timed_out:
        raise Interrupted
    return NextChecks(
        tuple(candidate(model, rival, rivals[0].cost) for rival in rivals),
        ranking.complete and rivals == ranking.explanations,
        tuple(map(_named_check, checks.rank_checks(model.problem, rivals, budget))),
    )


def recording_fixes(model: Model, check: Check) -> tuple[Fix, ...]:
    """Edits to a .pap root that add the outcome, seen and absent, below its last manifestation."""
    root = model.root
    if root.format != "pap":
        return ()
    if root.manifestations:
        line = root.manifestations[-1].span.end_line
    else:
        line = max((number for number, text in enumerate(root.lines) if text.strip()), default=0)
    end = len(root.lines[line])
    return tuple(
        Fix(
            f"Record that {check.observation} {verb}",
            (Edit(Span(line, end, line, end), line_end_of(root.text) + outcome.statement),),
        )
        for verb, outcome in (("was seen", check.seen), ("is ruled out", check.absent))
    )


def _named_check(check: checks.Check) -> Check:
    literals = [print_formula(check.atom), print_formula(not_(check.atom))]
    observation, opposite = literals if check.value else reversed(literals)
    predicting, others = _numbers(check.predicting), _numbers(check.denying + check.silent)
    return Check(
        check.atom,
        observation,
        check.role,
        Outcome(f"manifestation {observation}", keeps=predicting, rules_out=others),
        Outcome(f"rule {opposite}", keeps=others, rules_out=predicting),
        _numbers(check.silent),
    )


def _numbers(positions: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(position + 1 for position in sorted(positions))

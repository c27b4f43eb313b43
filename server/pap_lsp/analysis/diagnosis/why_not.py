"""Says why a hypothesis was not chosen."""

from typing import TYPE_CHECKING

from pap_lsp.analysis.diagnosis.answers import Conflict, WhyNot
from pap_lsp.analysis.diagnosis.citations import candidate, cite, cite_all, names_of
from pap_lsp.analysis.outcome import Analysis
from pap_solver import Budget
from pap_solver.insight.necessity import decided
from pap_solver.insight.why_not import assess

if TYPE_CHECKING:
    from pap_lsp.analysis.analyser import Analyser


def why_not(analyser: "Analyser", analysis: Analysis, hypothesis: int, budget: Budget) -> WhyNot:
    model, shown = analysis.model, analysis.explanation
    # What is on show may be a dearer alternative, or all that a time-out left.
    best = decided(analyser.solver.solve(model.problem, budget))
    if best and shown and shown.cost == best.cost:
        best = shown
    found = assess(analyser.solver, model.problem, hypothesis, best, budget)
    conflict = None
    if found.conflict:
        conflict = Conflict(
            cite_all(model.rules, found.conflict.rules),
            cite_all(model.hypotheses, found.conflict.hypotheses),
            cite_all(model.manifestations, found.conflict.manifestations),
        )
    target, least_cost = cite(model.hypotheses[hypothesis]), best.cost if best else 0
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
    )

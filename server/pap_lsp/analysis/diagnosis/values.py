"""The table from which a hover says whether an atom is true."""

from pap_lsp.analysis.outcome import Analysis
from pap_solver import Budget
from pap_solver.insight.values import forced_values


def atom_values(analysis: Analysis, budget: Budget) -> dict[str, bool]:
    """The atoms that the explanation on show makes true or false. It leaves the others open."""
    if analysis.explanation is None:
        return {}
    problem = analysis.model.problem
    assumed = [problem.hypotheses[index].formula for index in analysis.explanation.hypotheses]
    return forced_values(problem.rules, [assumed], budget)[0]

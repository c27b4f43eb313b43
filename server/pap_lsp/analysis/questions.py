"""The answers that list statements by name: standings, and the best partial answer.

Version 1's pickles look for these answers' classes in this module.
"""

from pap_lsp.analysis.diagnosis.answers import HypothesisStanding, PartialAnswer
from pap_lsp.analysis.diagnosis.asking import described, names_of
from pap_lsp.analysis.queries import Inquiry, placed
from pap_lsp.analysis.solving import standings
from pap_solver import Interrupted


def standing(ask: Inquiry) -> tuple[HypothesisStanding, ...]:
    return tuple(map(HypothesisStanding, (each.name for each in ask.model.hypotheses), standings(ask)))


@placed
def partial_answer(ask: Inquiry) -> PartialAnswer:
    """Nothing is explained if the observations alone have no explanation."""
    model = ask.model
    explained, solution = ask.solver.most_explainable(model.problem, ask.budget)
    if solution.status == "timeout":
        raise Interrupted
    unexplained = sorted(set(range(len(model.manifestations))).difference(explained))
    return PartialAnswer(
        names_of(model.manifestations, sorted(explained)),
        names_of(model.manifestations, unexplained),
        **described(model, solution.explanation.hypotheses if solution.explanation else ()),
    )

"""From positions in a problem to names and places."""

from collections.abc import Iterable, Sequence

from pap_lsp.analysis.diagnosis.answers import Candidate, Citation
from pap_lsp.language import Model, Statement, print_formula
from pap_solver.problem import Cost, Explanation


def cite(statement: Statement) -> Citation:
    return Citation(statement.name, print_formula(statement.formula), statement.path, statement.line + 1)


def cite_all(statements: Sequence[Statement], positions: Iterable[int]) -> tuple[Citation, ...]:
    return tuple(cite(statements[position]) for position in positions)


def names_of(statements: Sequence[Statement], positions: Iterable[int]) -> tuple[str, ...]:
    return tuple(statements[position].name for position in positions)


def candidate(model: Model, explanation: Explanation, least_cost: Cost) -> Candidate:
    names = names_of(model.hypotheses, explanation.hypotheses)
    return Candidate(explanation.cost, explanation.cost - least_cost, names)

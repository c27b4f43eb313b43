"""Random edits of every kind, and solves that are cancelled part of the way."""

from dataclasses import replace

from pap_solver import Budget, Hypothesis
from tests.truth_tables import ATOMS, COSTS, random_clause, random_formula

MOST = {"rules": 7, "hypotheses": 7, "manifestations": 3}


class CancelledAfter(Budget):
    """Cancels itself at a given check, so that every place where work can stop gets its turn."""

    def __init__(self, checks):
        super().__init__()
        self.checks_left = checks

    def check(self):
        self.checks_left -= 1
        if self.checks_left < 0:
            self.cancel()
        super().check()


def sessions_of(solver):
    return solver._decomposition.sessions


def workspace_of(solver):
    """The workspace of a solver that solves its problem whole."""
    [session] = sessions_of(solver)
    return session.workspace


def random_statement(rng, part):
    sizes = (1, 2, 2, 2, 3, 3) if part == "rules" else (1, 1, 1, 2)
    formula = random_formula(rng, 2) if rng.random() < 0.2 else random_clause(rng, sizes, ATOMS)
    return Hypothesis(formula, rng.choice(COSTS)) if part == "hypotheses" else formula


def edited(rng, problem):
    """The problem with a statement added, repeated, changed, removed or repriced, or a part reordered."""
    part = rng.choice(("rules", "rules", "hypotheses", "hypotheses", "manifestations"))
    statements = list(getattr(problem, part))
    kind = (
        rng.choice(("add", "add", "add", "repeat", "change", "remove", "reorder", "reprice"))
        if statements
        else "add"
    )
    if kind in ("add", "repeat") and len(statements) >= MOST[part]:
        kind = "remove"
    position = rng.randrange(len(statements) or 1)
    if kind == "add":
        statements.insert(position, random_statement(rng, part))
    elif kind == "repeat":
        statements.append(statements[position])
    elif kind == "remove":
        del statements[position]
    elif kind == "reorder":
        rng.shuffle(statements)
    elif kind == "reprice" and part == "hypotheses":
        statements[position] = statements[position]._replace(cost=rng.choice(COSTS))
    else:
        statements[position] = random_statement(rng, part)
    return replace(problem, **{part: tuple(statements)})

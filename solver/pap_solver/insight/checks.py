"""What to observe next, to tell rival explanations apart."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import Literal, TypeAlias

from pap_solver.budget import Budget
from pap_solver.encoding import Encoder
from pap_solver.formula import atoms_of
from pap_solver.insight.values import forced_values
from pap_solver.problem import Explanation, Problem

Role: TypeAlias = Literal["symptom", "state", "hypothesis"]
"""A symptom leads to nothing further, so it is likely to be in the model because it can be observed."""


@dataclass(frozen=True)
class Discriminator:
    """A literal that some of the rivals predict, and others do not. Rivals are given by position.

    Once the literal is a manifestation, only those in `predicting` are still explanations. Once its
    negation is a rule, only the others are. Of those, `denying` predict the negation, and `silent` neither:
    more hypotheses might yet make them predict the literal.
    """

    atom: str
    value: bool
    role: Role
    predicting: tuple[int, ...]
    denying: tuple[int, ...]
    silent: tuple[int, ...]


def rank_checks(
    problem: Problem,
    rivals: Sequence[Explanation],
    budget: Budget,
    weights: Sequence[Fraction | int] | None = None,
) -> list[Discriminator]:
    """A check for each atom on which the rivals disagree, best first.

    The best leaves the fewest of the cheapest rivals, whatever its outcome. Then it is not on a hypothesis,
    which would only restate the question; then it leaves the fewest of all rivals; then it is on a symptom.

    With a weight for each rival, such as its probability, the best rules out the most weight, whatever its
    outcome. A check on a hypothesis counts for half.
    """
    if len(rivals) < 2:
        return []
    cases = ([problem.hypotheses[index].formula for index in rival.hypotheses] for rival in rivals)
    tables = forced_values(problem.rules, cases, budget)
    roles = _roles(problem, budget)
    checks = []
    for atom in dict.fromkeys(atom for table in tables for atom in table):
        budget.check()
        sides: defaultdict[bool | None, tuple[int, ...]] = defaultdict(tuple)
        for position, table in enumerate(tables):
            sides[table.get(atom)] += (position,)
        if len(sides) > 1:
            value = True in sides
            role = roles.get(atom, "symptom")
            checks.append(Discriminator(atom, value, role, sides[value], sides[not value], sides[None]))

    least = min(rival.cost for rival in rivals)
    cheapest = {position for position, rival in enumerate(rivals) if rival.cost == least}

    shares = None if weights is None else _shares(weights)

    def doubt(check: Discriminator) -> int:
        if shares is None:
            tied = len(cheapest.intersection(check.predicting))
            return max(tied, len(cheapest) - tied)
        predicted = sum(shares[position] for position in check.predicting)
        return -min(predicted, sum(shares) - predicted) * (1 if check.role == "hypothesis" else 2)

    def weakness(check: Discriminator) -> tuple[int, ...]:
        overall = len(check.predicting)
        return (
            doubt(check),
            check.role == "hypothesis",
            max(overall, len(rivals) - overall),
            check.role == "state",
            not check.value,
        )

    return sorted(checks, key=weakness)


def _shares(weights: Sequence[Fraction | int]) -> list[int]:
    """The smallest whole numbers in the same proportion. A product of many probabilities is very long."""
    scale = lcm(*(weight.denominator for weight in weights))
    whole = [weight.numerator * (scale // weight.denominator) for weight in weights]
    common = gcd(*whole) or 1
    return [weight // common for weight in whole]


def _roles(problem: Problem, budget: Budget) -> dict[str, Role]:
    """The role of each atom that is not a symptom."""
    encoder = Encoder(budget)
    premises: set[int] = set()
    for rule in problem.rules:
        budget.check()
        for clause in encoder.clauses(rule):
            # A clause with no positive literal only forbids, as between two readings of one gauge.
            if max(clause, default=0) > 0:
                premises.update(clause)
    roles: dict[str, Role] = {atom: "state" for atom, number in encoder.atoms.items() if -number in premises}
    for hypothesis in problem.hypotheses:
        roles.update(dict.fromkeys(atoms_of(hypothesis.formula), "hypothesis"))
    return roles

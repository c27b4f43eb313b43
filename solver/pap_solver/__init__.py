"""Propositional abduction: build a problem, solve it, change it, and solve it again with reuse."""

from pap_solver.budget import Budget, Interrupted
from pap_solver.formula import (
    FALSE,
    TRUE,
    Formula,
    and_,
    at_least,
    at_most,
    exactly,
    iff,
    implies,
    not_,
    or_,
    xor,
)
from pap_solver.probability import MAX_PROBABILITY_DIGITS, cost_of_probability
from pap_solver.problem import Explanation, Hypothesis, Problem, Ranking, Solution
from pap_solver.solver import Solver

__all__ = [
    "FALSE",
    "MAX_PROBABILITY_DIGITS",
    "TRUE",
    "Budget",
    "Explanation",
    "Formula",
    "Hypothesis",
    "Interrupted",
    "Problem",
    "Ranking",
    "Solution",
    "Solver",
    "and_",
    "at_least",
    "at_most",
    "cost_of_probability",
    "exactly",
    "iff",
    "implies",
    "not_",
    "or_",
    "xor",
]

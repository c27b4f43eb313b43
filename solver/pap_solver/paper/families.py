"""The paper's two families, on which AbHS and AbHS+ need exponentially more iterations than Hyper."""

from pap_solver.formula import Formula, implies, not_, or_
from pap_solver.problem import Hypothesis, Problem


def first_family(n: int) -> Problem:
    """No explanation: each m needs its t, which has two causes, but the ts cannot all hold."""
    indices = range(1, n + 1)
    hypotheses = [
        Hypothesis(formula)
        for i in indices
        for cause in (f"x{i}", f"y{i}")
        for formula in (not_(cause), or_(cause, f"t{i}"))
    ]
    rules = (_not_every_t(n), *(implies(f"t{i}", f"m{i}") for i in indices))
    return Problem(rules, tuple(hypotheses), tuple(f"m{i}" for i in indices))


def second_family(n: int) -> Problem:
    """One explanation, of cost 2n: with every hypothesis, ¬m would make every t hold."""
    hypotheses = [
        Hypothesis(formula)
        for i in range(1, n + 1)
        for formula in (or_("m", not_(f"x{i}")), or_("m", f"x{i}", f"t{i}"))
    ]
    return Problem((_not_every_t(n),), tuple(hypotheses), ("m",))


def _not_every_t(n: int) -> Formula:
    return or_(*(not_(f"t{i}") for i in range(1, n + 1)))

"""Explanations as people weigh them: by cost, or by probability. The solver's logarithms stay behind this."""

from collections.abc import Sequence
from decimal import MIN_EMIN, ROUND_CEILING, Context
from fractions import Fraction
from math import floor
from typing import NamedTuple

from pap_lsp.analysis.result import NamedExplanation
from pap_lsp.analysis.wording import weight
from pap_lsp.formats.notation import print_cost, print_probability, rounded
from pap_lsp.model.model import Model
from pap_solver.problem import Cost, Explanation, Solution

_PLACES = 9
# Nobody reads a bound or a ratio more closely than this.
_ROUGH_DIGITS = 3


class Scale(NamedTuple):
    model: Model

    @property
    def best(self) -> str:
        return "likeliest" if self.model.has_probabilities else "cheapest"

    def probability(self, positions: Sequence[int]) -> Fraction | None:
        """The exact chance that these hypotheses all hold, before anything is seen. None with costs."""
        if not self.model.has_probabilities:
            return None
        return self.model.problem.probability_of(positions)

    def reported(self, cost: Cost, is_lower_bound: bool = False) -> Cost:
        """A cost as the result gives it. A bound is rounded down, so that it stays one."""
        if not self.model.has_probabilities:
            return cost
        return Fraction((floor if is_lower_bound else round)(cost * 10**_PLACES), 10**_PLACES)

    def named(self, positions: Sequence[int], confirmed: Sequence[int] = ()) -> NamedExplanation:
        """Hidden hypotheses count in the weight, and are named by their rules and reports."""
        model, caveats = self.model, self.model.lowering.caveats([*positions, *confirmed])
        statements = [model.hypotheses[position] for position in model.problem.visible(positions)]
        dismissed = [model.rules[at] for at in caveats.dismissed_observations]
        dismissed += [model.manifestations[at] for at in caveats.dismissed_manifestations]
        return NamedExplanation(
            self.reported(model.problem.cost_of(positions)),
            tuple(each.name for each in statements),
            self.probability(positions),
            tuple(each.name for each in statements if each.is_default_mode) or None,
            tuple(model.rules[at].name for at in caveats.relies_on) or None,
            tuple(model.rules[at].name for at in caveats.did_not_happen) or None,
            tuple(each.name for each in dismissed) or None,
        )

    def leading(self, positions: Sequence[int]) -> list[int]:
        """Default modes are left out, so that a hundred parts that work do not bury one that does not."""
        return [at for at in self.model.problem.visible(positions) if at not in self.model.default_modes]

    def of(self, positions: Sequence[int]) -> str:
        """As in "cost 2", or "probability 0.02"."""
        return weight(self.model.problem.cost_of(positions), self.probability(positions))

    def compared(self, explanation: Explanation, best: Explanation) -> str:
        """As in "3 dearer", or "10 times less likely"."""
        own, highest = self.probability(explanation.hypotheses), self.probability(best.hypotheses)
        return (
            less_likely(own, highest)
            if own and highest
            else f"{print_cost(explanation.cost - best.cost)} dearer"
        )

    def bounds(self, solution: Solution | None) -> str:
        """As in "cost between 2 and 5", or "probability at most 0.01"."""
        limit, found = self._bounds(solution or Solution("timeout"))
        if self.model.has_probabilities:
            return f"probability between {found} and {limit}" if found else f"probability at most {limit}"
        return f"cost between {limit} and {found}" if found else f"cost at least {limit}"

    def bounds_in_words(self, solution: Solution) -> str:
        limit, found = self._bounds(solution)
        if self.model.has_probabilities:
            if found:
                return f"the likeliest explanation has a probability of at least {found} and at most {limit}"
            return f"any explanation has a probability of at most {limit}, and none has been found"
        if found:
            return f"the cheapest explanation costs at least {limit} and at most {found}"
        return f"any explanation costs at least {limit}, and none has been found"

    def _bounds(self, solution: Solution) -> tuple[str, str]:
        """What no explanation can beat, and the best that was found, if any."""
        found = solution.explanation
        if not self.model.has_probabilities:
            return print_cost(solution.lower_bound), print_cost(found.cost) if found else ""
        limit = print_probability(
            rounded(highest_probability(solution.lower_bound), _ROUGH_DIGITS, ROUND_CEILING)
        )
        return limit, print_probability(self.probability(found.hypotheses) or 0) if found else ""


def highest_probability(lower_bound: Cost) -> Fraction:
    """A probability that no explanation within this bound on -ln p exceeds. The slack covers all rounding."""
    exponent = rounded(max(Fraction(0), lower_bound - Fraction(1, 10**12)), 30)
    return Fraction(Context(30, Emin=MIN_EMIN).exp(exponent.copy_negate()))


def less_likely(probability: Fraction, highest: Fraction) -> str:
    ratio = highest / probability
    if ratio == 1:
        return "as likely"
    times = rounded(ratio, _ROUGH_DIGITS)
    return (
        "slightly less likely"
        if times == 1
        else f"{format(times, ',f' if times < 10**9 else 'e')} times less likely"
    )

"""Lowers a fault model to the abduction problem that Hyper solves.

Rules, hypotheses and manifestations keep their positions. An uncertain rule or a doubted report is rewritten
in place, over hidden atoms whose hypotheses follow the model's own.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress, count
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias, cast

from pap_solver.alignment import IncrementalMap
from pap_solver.fault_model import (
    Assumable,
    DoubtedManifestation,
    FaultModel,
    Manifestation,
    Observation,
    Probability,
    Rule,
    UncertainRule,
)
from pap_solver.formula import Compound, Formula, and_, implies, not_, or_
from pap_solver.probability import cost_of_probability, within_digit_limit
from pap_solver.problem import Hypothesis, Problem, impossible

Caveat: TypeAlias = Literal[
    "relies_on", "did_not_happen", "dismissed_observations", "dismissed_manifestations"
]
_Uncertain: TypeAlias = UncertainRule | Observation | DoubtedManifestation

# No name in a model can hold this character.
_HIDDEN = "\0"
_UNCERTAIN_TYPES = frozenset((UncertainRule, Observation, DoubtedManifestation))


class Caveats(NamedTuple):
    """What an explanation takes for granted. The last are positions of manifestations, the rest of rules."""

    relies_on: tuple[int, ...] = ()
    did_not_happen: tuple[int, ...] = ()
    dismissed_observations: tuple[int, ...] = ()
    dismissed_manifestations: tuple[int, ...] = ()


class Lowering(NamedTuple):
    problem: Problem
    origins: tuple[tuple[Caveat | None, int], ...] = ()
    """For each hidden hypothesis, what assuming it means, and the position of its statement."""

    def caveats(self, chosen: Iterable[int]) -> Caveats:
        """What the hidden ones among these hypotheses say. Confirmed faults may be among them."""
        first = len(self.problem.hypotheses) - self.problem.hidden
        held = [self.origins[position - first] for position in sorted(set(chosen)) if position >= first]
        return Caveats(*(tuple(at for caveat, at in held if caveat == name) for name in Caveats._fields))


def is_hidden(atom: str) -> bool:
    """Whether lowering made this atom up. It should never be shown."""
    return atom.startswith(_HIDDEN)


def as_reported(manifestation: Formula) -> Formula:
    """What a lowered manifestation says, without its doubt."""
    match manifestation:
        case Compound("and", (str(report), Compound("or", (formula, _)))) if is_hidden(report):
            return formula
    return manifestation


def lower(model: FaultModel) -> Lowering:
    rules = cast("tuple[Formula, ...]", model.rules) if model.has_plain_rules else _rules(model.rules)
    hypotheses = _hypotheses(model.hypotheses)
    manifestations = tuple(map(_formula, model.manifestations))
    probabilities = tuple(map(attrgetter("weight"), model.hypotheses)) if model.has_probabilities else None
    faults = model.faults if model.names_every_fault else ()
    if not model.has_uncertainty:
        return Lowering(Problem(rules, hypotheses, manifestations, probabilities, faults))

    hidden: list[tuple[_Hidden, int]] = []
    rules = _relax_uncertain(model.rules, rules, hidden)
    manifestations = _relax_uncertain(model.manifestations, manifestations, hidden)
    problem = Problem(
        rules,
        (*hypotheses, *(each.hypothesis for each, _ in hidden)),
        manifestations,
        None if probabilities is None else (*probabilities, *(each.probability for each, _ in hidden)),
        (*faults, *compress(count(len(hypotheses)), (each.is_fault for each, _ in hidden))),
        len(hidden),
    )
    return Lowering(problem, tuple((each.caveat, position) for each, position in hidden))


def _formula(statement: Rule | Manifestation) -> Formula:
    return statement if isinstance(statement, str | Compound) else statement.formula


def _hypothesis(written: Assumable) -> Hypothesis:
    if written.measure == "cost":
        return Hypothesis(written.formula, written.weight)
    return _with_probability(written.formula, written.weight)


def _with_probability(formula: Formula, probability: Probability) -> Hypothesis:
    return Hypothesis(formula, cost_of(probability)) if probability else impossible(formula)


def cost_of(probability: Probability) -> Fraction:
    """The cost of a probability above 0, which may have more digits than a cost can."""
    return _cost_of_ratio(*probability.as_integer_ratio())


# A long table repeats few probabilities, and two integers hash far faster than their fraction does.
@lru_cache(4096)
def _cost_of_ratio(numerator: int, denominator: int) -> Fraction:
    return cost_of_probability(within_digit_limit(Fraction(numerator, denominator)))


_rules = IncrementalMap[Rule, Formula](_formula)
_hypotheses = IncrementalMap(_hypothesis)


class _Hidden(NamedTuple):
    hypothesis: Hypothesis
    probability: Probability
    is_fault: bool
    caveat: Caveat | None = None


def _relax_uncertain(
    statements: Sequence[Rule | Manifestation], plain: Sequence[Formula], hidden: list[tuple[_Hidden, int]]
) -> tuple[Formula, ...]:
    """The formulas with the uncertain ones rewritten. Their hidden hypotheses are appended to `hidden`."""
    formulas, copies = list(plain), Counter[tuple[str, Formula]]()
    for position in compress(count(), map(_UNCERTAIN_TYPES.__contains__, map(type, statements))):
        statement = statements[position]
        assert isinstance(statement, _Uncertain)
        chance = statement.probability if isinstance(statement, UncertainRule) else statement.confidence
        if chance is not None:
            kind, formula = key = type(statement).__name__, statement.formula
            copies[key] += 1
            formulas[position], own = _relaxed(kind, formula, copies[key], *chance.as_integer_ratio())
            hidden += [(each, position) for each in own]
    return tuple(formulas)


@lru_cache(2**16)
def _relaxed(kind: str, formula: Formula, copy: int, *ratio: int) -> tuple[Formula, list[_Hidden]]:
    """Atoms are named by content, so that they outlast edits elsewhere and changes of probability."""
    name, chance = f"{_HIDDEN}{kind} {copy} {formula!r}", Fraction(*ratio)
    if kind == UncertainRule.__name__:
        return implies(name, formula), [
            _Hidden(_with_probability(name, chance), chance, False, "relies_on"),
            _Hidden(_with_probability(not_(name), 1 - chance), 1 - chance, True, "did_not_happen"),
        ]
    # Every explanation pays c for the report, and a dismissal turns that into 1 - c. So an explanation that
    # dismisses a report without need is redundant, and no ranking has to step through those.
    dismissed, is_observation = f"{name} dismissed", kind == Observation.__name__
    dismissal = Hypothesis(dismissed, cost_of(1 - chance) - cost_of(chance)) if chance < 1 else None
    hidden = [
        _Hidden(_with_probability(name, chance), chance, is_observation),
        _Hidden(
            dismissal or impossible(dismissed),
            (1 - chance) / chance,
            is_observation,
            "dismissed_observations" if is_observation else "dismissed_manifestations",
        ),
    ]
    report = and_(name, or_(formula, dismissed))
    if not is_observation:
        return report, hidden
    # Only the absence of this impossible fault puts the report in force. So it entails and confirms nothing.
    unheard = f"{name} unheard"
    return or_(unheard, report), [*hidden, _Hidden(impossible(unheard), 0, True)]

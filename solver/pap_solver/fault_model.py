"""What a model means: rules, choices, evidence and queries, each kept as what it is.

Every reader gives this, and each back end lowers it once. Answers refer to its columns by position.
Evidence and modes stand among the rules, in source order, since a conflict may cite any of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, count, filterfalse, repeat
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

from pap_solver.alignment import IncrementalMap
from pap_solver.formula import Compound, Formula, not_
from pap_solver.problem import Cost

Probability: TypeAlias = Cost
Measure: TypeAlias = Literal["cost", "probability"]


@dataclass(frozen=True, slots=True)
class UncertainRule:
    """A rule that holds, as a whole, with this probability."""

    formula: Formula
    probability: Probability


@dataclass(frozen=True, slots=True)
class Observation:
    """A fact that needs no explaining. With a confidence, it is a doubted report."""

    formula: Formula
    confidence: Probability | None = None


@dataclass(frozen=True, slots=True)
class DoubtedManifestation:
    """A manifestation whose report is right with this probability."""

    formula: Formula
    confidence: Probability


@dataclass(frozen=True, slots=True)
class Modes:
    """Exactly one member holds. Each is an `Assumable` too, and those stand together, in this order."""

    members: tuple[Formula, ...]

    @property
    def formula(self) -> Formula:
        return Compound("exactly", self.members, 1)


Rule: TypeAlias = Formula | UncertainRule | Observation | Modes
Manifestation: TypeAlias = Formula | DoubtedManifestation


class Assumable(NamedTuple):
    """A hypothesis as it was written, with its cost or its probability."""

    formula: Formula
    weight: Cost = 1
    measure: Measure = "cost"
    modes: Modes | None = None
    is_default: bool = False
    """Whether it is the mode that was written with no weight, and so takes what the others leave."""
    is_basic_event: bool = False
    rarity: int = 0
    """Of explanations that cost the same, the one that is least rare is shown first."""


class Choice(NamedTuple):
    """Hypotheses, by position, that are settled together and independently of all others.

    A lone hypothesis arises or does not. Of modes, or of `a` and `!a` whose probabilities add up to 1,
    exactly one holds.
    """

    hypotheses: tuple[int, ...]
    is_exhaustive: bool = False
    default: int | None = None


class Checkable(NamedTuple):
    """Someone can find out, with this much effort, whether the formula holds."""

    formula: Formula
    cost: Cost = 1


class Repair(NamedTuple):
    """One action, of this much effort, that mends the hypotheses at these positions."""

    faults: tuple[int, ...]
    cost: Cost = 1


@dataclass(frozen=True)
class FaultModel:
    """Its hypotheses all have costs, or all have probabilities."""

    rules: tuple[Rule, ...] = ()
    hypotheses: tuple[Assumable, ...] = ()
    manifestations: tuple[Manifestation, ...] = ()
    queries: tuple[Formula, ...] = ()

    @property
    def has_probabilities(self) -> bool:
        if self.hypotheses:
            return self.hypotheses[0].measure == "probability"
        return self.has_uncertainty

    @cached_property
    def has_uncertainty(self) -> bool:
        """Whether it has an uncertain rule or a doubted report."""
        return (
            UncertainRule in self._rule_types
            or DoubtedManifestation in map(type, self.manifestations)
            or any(each.confidence is not None for each in self.observations)
        )

    @cached_property
    def observed_at(self) -> dict[int, Observation]:
        """The observations, by their positions among the rules."""
        if Observation not in self._rule_types:
            return {}
        # This runs after each edit, so the scan must not be a Python loop.
        found = compress(count(), map(isinstance, self.rules, repeat(Observation)))
        return {at: rule for at in found if isinstance(rule := self.rules[at], Observation)}

    @cached_property
    def observations(self) -> tuple[Observation, ...]:
        return tuple(self.observed_at.values())

    @property
    def has_plain_rules(self) -> bool:
        """Whether each rule is a bare formula."""
        return self._rule_types <= {str, Compound}

    @property
    def names_every_fault(self) -> bool:
        """Whether an explanation must be consistent with the absence of the faults that it leaves out."""
        return bool(self.observations) or self.has_uncertainty

    @cached_property
    def caused(self) -> frozenset[str]:
        """The atoms that a rule of the form `… -> atom`, `… -> atom & …` or `atom <-> …` gives."""
        return frozenset(chain.from_iterable(_effects(self.rules)))

    @property
    def choices(self) -> tuple[Choice, ...]:
        """Each hypothesis is in exactly one."""
        return self._grouping.choices

    @property
    def default_modes(self) -> frozenset[int]:
        """The positions of the hypotheses that say that a part works, which reports do not lead with."""
        return self._grouping.default_modes

    @cached_property
    def faults(self) -> tuple[int, ...]:
        """The positions of the hypotheses that say that something has failed."""
        faults, unless_caused = self._grouping.faults
        if not unless_caused or unless_caused.keys().isdisjoint(self.caused):
            return faults
        excused = {at for atom in unless_caused.keys() & self.caused for at in unless_caused[atom]}
        return tuple(filterfalse(excused.__contains__, faults))

    @cached_property
    def _grouping(self) -> "_Grouping":
        # As a sequence of one, the hypotheses are grouped again only if they have changed.
        return _groupings((self.hypotheses,))[0]

    @cached_property
    def _rule_types(self) -> frozenset[type]:
        return frozenset(map(type, self.rules))


class _Grouping:
    """What the hypotheses alone say. Most edits, and most cases, leave them as they were."""

    def __init__(self, hypotheses: tuple[Assumable, ...]) -> None:
        self._hypotheses = hypotheses
        complements = list(_complements(hypotheses))
        self._exhaustive = (*_modes(hypotheses), *complements)
        # A `!a` that is rarer than its `a` is worth reporting.
        usual = (at for at in map(attrgetter("default"), complements) if 2 * hypotheses[at].weight >= 1)
        self.default_modes = frozenset(compress(count(), map(attrgetter("is_default"), hypotheses))).union(
            usual
        )

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        return tuple(sorted([*self._exhaustive, *(Choice((at,)) for at in self._lone())]))

    @cached_property
    def faults(self) -> tuple[tuple[int, ...], dict[str, list[int]]]:
        """All that may be faults, and by atom those that are none if a rule causes it."""
        faults = [at for choice in self._exhaustive for at in _faults_of(choice, self._hypotheses)]
        unless_caused: dict[str, list[int]] = {}
        for at in self._lone():
            each = self._hypotheses[at]
            if isinstance(each.formula, str) and (each.is_basic_event or each.measure == "probability"):
                faults.append(at)
                if not each.is_basic_event:
                    unless_caused.setdefault(each.formula, []).append(at)
        return tuple(sorted(faults)), unless_caused

    def _lone(self) -> Iterator[int]:
        members = {at for choice in self._exhaustive for at in choice.hypotheses}
        return filterfalse(members.__contains__, range(len(self._hypotheses)))


def _modes(hypotheses: Sequence[Assumable]) -> Iterator[Choice]:
    stop = 0
    for position in compress(count(), map(attrgetter("modes"), hypotheses)):
        if position >= stop and (modes := hypotheses[position].modes):
            members = tuple(range(position, stop := position + len(modes.members)))
            yield Choice(members, True, next((at for at in members if hypotheses[at].is_default), None))


def _complements(hypotheses: Sequence[Assumable]) -> Iterator[Choice]:
    """Each hypothesis `a` with the `!a` that has the rest of probability 1, if there is one."""
    if not (compounds := [at for at, each in enumerate(hypotheses) if not isinstance(each.formula, str)]):
        return
    lone = {
        at: each for at, each in enumerate(hypotheses) if not each.modes and each.measure == "probability"
    }
    unpaired = {(lone[at].formula, lone[at].weight): at for at in compounds if at in lone}
    negated = {formula for formula, _ in unpaired}
    for position, each in lone.items():
        is_negated = isinstance(each.formula, str) and not_(each.formula) in negated
        if is_negated and (key := (not_(each.formula), 1 - each.weight)) in unpaired:
            yield Choice((position, unpaired[key]), True, unpaired.pop(key))


def _faults_of(choice: Choice, hypotheses: Sequence[Assumable]) -> list[int]:
    if choice.default is not None:
        return [at for at in choice.hypotheses if at != choice.default]
    # Modes that tie for the likeliest are all normal, so that their order does not matter.
    best = max if hypotheses[choice.hypotheses[0]].measure == "probability" else min
    normal = best(hypotheses[at].weight for at in choice.hypotheses)
    return [at for at in choice.hypotheses if hypotheses[at].weight != normal]


def _effects_of(rule: Rule) -> tuple[str, ...]:
    formula = rule.formula if isinstance(rule, UncertainRule) else rule
    return tuple(effects(formula)) if isinstance(formula, Compound) else ()


_groupings, _effects = IncrementalMap(_Grouping), IncrementalMap(_effects_of)


def effects(rule: Compound) -> Iterator[str]:
    """The atoms that the rule causes."""
    if rule.op == "iff" and rule.args and isinstance(rule.args[0], str):
        yield rule.args[0]
    elif rule.op == "implies":
        pending = [rule.args[-1]]
        while pending:
            if isinstance(conclusion := pending.pop(), str):
                yield conclusion
            elif conclusion.op in ("and", "implies"):
                pending += conclusion.args if conclusion.op == "and" else conclusion.args[-1:]

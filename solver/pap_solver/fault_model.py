"""What a model means: rules, choices, evidence and queries, each kept as what it is.

Every reader gives this, and each back end lowers it once. Answers refer to its columns by position.
Evidence and modes stand among the rules, in source order, since a conflict may cite any of them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count, repeat
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

from pap_solver.alignment import common_ends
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


class Check(NamedTuple):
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
    def observations(self) -> tuple[Observation, ...]:
        if Observation not in self._rule_types:
            return ()
        # This runs after each edit, so the scan must not be a Python loop.
        found = compress(self.rules, map(isinstance, self.rules, repeat(Observation)))
        return tuple(rule for rule in found if isinstance(rule, Observation))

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
        return _caused.by(self.rules)

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        """Each hypothesis is in exactly one."""
        return _groupings.of(self.hypotheses).choices

    @cached_property
    def faults(self) -> tuple[int, ...]:
        """The positions of the hypotheses that say that something has failed."""
        grouping = _groupings.of(self.hypotheses)
        atoms = grouping.unless_caused.keys()
        if not atoms or atoms.isdisjoint(self.caused):
            return grouping.faults
        excused = {at for atom in atoms & self.caused for at in grouping.unless_caused[atom]}
        return tuple(at for at in grouping.faults if at not in excused)

    @cached_property
    def _rule_types(self) -> frozenset[type]:
        return frozenset(map(type, self.rules))


class _Grouping:
    """What the hypotheses alone say. `faults` includes those in `unless_caused`, which rules may excuse."""

    def __init__(self, hypotheses: tuple[Assumable, ...]) -> None:
        self.hypotheses = hypotheses
        self._exhaustive = (*_modes(hypotheses), *_complements(hypotheses))
        members = {at for choice in self._exhaustive for at in choice.hypotheses}
        self._lone = [at for at in range(len(hypotheses)) if at not in members]
        faults = [at for choice in self._exhaustive for at in _faults_of(choice, hypotheses)]
        self.unless_caused: dict[str, list[int]] = {}
        for at in self._lone:
            each = hypotheses[at]
            if isinstance(each.formula, str) and (each.is_basic_event or each.measure == "probability"):
                faults.append(at)
                if not each.is_basic_event:
                    self.unless_caused.setdefault(each.formula, []).append(at)
        self.faults = tuple(sorted(faults))

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        return tuple(sorted([*self._exhaustive, *(Choice((at,)) for at in self._lone)]))


class _LastGrouping:
    """Most edits, and most cases, leave the hypotheses as they were. Any thread may call this."""

    def __init__(self) -> None:
        self._last = _Grouping(())

    def of(self, hypotheses: tuple[Assumable, ...]) -> _Grouping:
        if (grouping := self._last).hypotheses != hypotheses:
            grouping = self._last = _Grouping(hypotheses)
        return grouping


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


class _LastCaused:
    """Counts the rules that cause each atom, so that an edit looks only at the rules that it changed."""

    def __init__(self) -> None:
        self._last: tuple[Sequence[Rule], Counter[str]] = (), Counter()

    def by(self, rules: Sequence[Rule]) -> frozenset[str]:
        old, causes = self._last
        head, tail = common_ends(old, rules)
        causes = causes.copy()
        causes.update(_effects_of(rules[head : len(rules) - tail]))
        for atom in _effects_of(old[head : len(old) - tail]):
            causes[atom] -= 1
            if not causes[atom]:
                del causes[atom]
        self._last = rules, causes
        return frozenset(causes)


def _effects_of(rules: Iterable[Rule]) -> Iterator[str]:
    formulas = (rule.formula if isinstance(rule, UncertainRule) else rule for rule in rules)
    return (atom for each in formulas if isinstance(each, Compound) for atom in effects(each))


_groupings, _caused = _LastGrouping(), _LastCaused()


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

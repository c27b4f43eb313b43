"""What a model means: rules, choices, evidence and queries, each kept as what it is.

Every reader gives this, and each back end lowers it once. Answers refer to its columns by position.
Evidence and modes stand among the rules, in source order, since a conflict may cite any of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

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
        return tuple(rule for rule in self.rules if isinstance(rule, Observation))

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
        formulas = (rule.formula if isinstance(rule, UncertainRule) else rule for rule in self.rules)
        return frozenset(atom for each in formulas if isinstance(each, Compound) for atom in effects(each))

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        """Each hypothesis is in exactly one."""
        hypotheses, complements = self.hypotheses, self._complements()
        paired = set(complements.values())
        choices, position = [], 0
        while position < len(hypotheses):
            modes = hypotheses[position].modes
            members = range(position, position + (len(modes.members) if modes else 1))
            if modes:
                default = next((at for at in members if hypotheses[at].is_default), None)
                choices.append(Choice(tuple(members), True, default))
            elif position in complements:
                choices.append(Choice((position, complements[position]), True, complements[position]))
            elif position not in paired:
                choices.append(Choice((position,)))
            position = members.stop
        return tuple(choices)

    @cached_property
    def faults(self) -> tuple[int, ...]:
        """The positions of the hypotheses that say that something has failed."""
        return tuple(sorted(position for choice in self.choices for position in self._faults_of(choice)))

    @cached_property
    def _rule_types(self) -> frozenset[type]:
        return frozenset(map(type, self.rules))

    def _faults_of(self, choice: Choice) -> list[int]:
        members = {position: self.hypotheses[position] for position in choice.hypotheses}
        if not choice.is_exhaustive:
            return [
                position
                for position, each in members.items()
                if isinstance(each.formula, str)
                and (each.is_basic_event or (self.has_probabilities and each.formula not in self.caused))
            ]
        if choice.default is not None:
            return [position for position in members if position != choice.default]
        # Modes that tie for the likeliest are all normal, so that their order does not matter.
        normal = (max if self.has_probabilities else min)(each.weight for each in members.values())
        return [position for position, each in members.items() if each.weight != normal]

    def _complements(self) -> dict[int, int]:
        """For each hypothesis `a` that has one, the position of `!a` at the rest of probability 1."""
        lone = [(at, each) for at, each in enumerate(self.hypotheses) if not each.modes]
        compounds = {
            (each.formula, each.weight): at for at, each in lone if not isinstance(each.formula, str)
        }
        found = {}
        for position, each in lone if compounds and self.has_probabilities else ():
            if isinstance(each.formula, str) and (key := (not_(each.formula), 1 - each.weight)) in compounds:
                found[position] = compounds.pop(key)
        return found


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

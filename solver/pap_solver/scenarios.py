"""The states that a machine may be in, each with its weight. Checks and repairs are judged on these."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple


class Scenario(NamedTuple):
    """The hypotheses that arose and the uncertain rules that hold, by position."""

    weight: float
    hypotheses: frozenset[int]
    rules: frozenset[int] = frozenset()


class Scenarios(NamedTuple):
    """The weights add up to 1. What the scenarios do not settle is noise, which arises by its prior."""

    members: tuple[Scenario, ...]
    settled_hypotheses: frozenset[int]
    settled_rules: frozenset[int] = frozenset()

    def among(self, members: Iterable[Scenario]) -> "Scenarios":
        """These members in place of its own, with their weights scaled to add up to 1."""
        possible = [each for each in members if each.weight > 0]
        total = sum(each.weight for each in possible)
        return self._replace(members=tuple(each._replace(weight=each.weight / total) for each in possible))

    def without(self, left_out: frozenset[int]) -> "Scenarios":
        """The scenarios in which these hypotheses never arise, with equal ones merged, heaviest first."""
        merged: defaultdict[tuple[frozenset[int], frozenset[int]], float] = defaultdict(float)
        for weight, hypotheses, rules in self.members:
            merged[hypotheses - left_out, rules] += weight
        members = (Scenario(weight, *key) for key, weight in merged.items())
        return self._replace(members=tuple(sorted(members, key=lambda each: -each.weight)))

    def thinned(self, count: int) -> "Scenarios":
        """At most `count` of them. Heavy ones stay, and light ones are sampled at even steps of weight."""
        if len(self.members) <= count:
            return self
        kept, reached = [], 0.5
        for each in self.members:
            steps = int(reached + each.weight * count) - int(reached)
            reached += each.weight * count
            kept.append(each._replace(weight=steps))
        return self.among(kept)

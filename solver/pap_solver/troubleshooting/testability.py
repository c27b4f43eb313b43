"""How well the checks detect single faults, and tell them apart.

Each fault is simulated alone, with every uncertain rule holding. Of the evidence, only the observations of
inputs are kept, since they say how the machine is run and not what has happened to it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from pap_solver.budget import Budget
from pap_solver.fault_model import Checkable, FaultModel, UncertainRule
from pap_solver.scenarios import Scenario, Scenarios
from pap_solver.troubleshooting.roles import before_the_incident, failures
from pap_solver.troubleshooting.simulation import Simulator
from pap_solver.troubleshooting.stand_ins import stand_in_priors

MOST_ADDITIONS = 5
_FAULTS_AT_ONCE = 4000

Signature: TypeAlias = dict[int, bool | None]
"""What each check shows, where that differs from a healthy machine. None means that it may show either."""


class FaultCoverage(NamedTuple):
    """Faults by position. Both shares are of all faults, by probability.

    `isolation` is that of the faults which are detected and in no group. Each of `best_additions` is the atom
    that adds most to the checks and the additions before it.
    """

    undetected: tuple[int, ...]
    groups: tuple[tuple[int, ...], ...]
    detection: float
    isolation: float
    best_additions: tuple[str, ...]


def testability(
    model: FaultModel, checks: Sequence[Checkable], tiers: Sequence[Sequence[str]], budget: Budget
) -> FaultCoverage:
    """`tiers` has the atoms that could become checks. A later tier serves only where no earlier helps."""
    others = [atom for tier in tiers for atom in tier]
    weights = {each: weight for each, weight in stand_in_priors(model, failures(model)).items() if weight}
    signatures = _signatures(_as_designed(model), [*checks, *map(Checkable, others)], list(weights), budget)
    alike: defaultdict[object, list[int]] = defaultdict(list)
    for fault, signature in signatures.items():
        alike[tuple(each for each in signature.items() if each[0] < len(checks))].append(fault)
    undetected = alike.pop((), [])

    def share(faults: Sequence[int]) -> float:
        return sum(weights[fault] for fault in faults)

    total = share(list(signatures)) or 1.0
    groups = sorted((group for group in alike.values() if len(group) > 1), key=share, reverse=True)
    ends = list(accumulate(map(len, tiers), initial=len(checks)))
    additions = _additions([undetected, *groups], signatures, weights, ends, budget)
    return FaultCoverage(
        tuple(undetected),
        tuple(map(tuple, groups)),
        share(sorted(fault for group in alike.values() for fault in group)) / total,
        share(sorted(group[0] for group in alike.values() if len(group) == 1)) / total,
        tuple(others[each - len(checks)] for each in additions),
    )


def _as_designed(model: FaultModel) -> FaultModel:
    model = before_the_incident(model)
    rules = (each for each in model.rules if not isinstance(each, UncertainRule) or each.probability > 0)
    return replace(
        model, rules=tuple(each.formula if isinstance(each, UncertainRule) else each for each in rules)
    )


def _signatures(
    model: FaultModel, checks: Sequence[Checkable], faults: Sequence[int], budget: Budget
) -> dict[int, Signature]:
    """A fault that the rules do not allow has none."""
    simulator, everything = Simulator(model, checks, budget), frozenset(range(len(model.hypotheses)))
    signatures: dict[int, Signature] = {}
    for start in range(0, len(faults), _FAULTS_AT_ONCE):
        batch = faults[start : start + _FAULTS_AT_ONCE]
        members = (Scenario(1, frozenset()), *(Scenario(1, frozenset([fault])) for fault in batch))
        outcomes = simulator.run(model, Scenarios(members, everything), budget)
        signatures.update((batch[row - 1], {}) for row in _bits(outcomes.possible & ~1))
        for check, (yes, no) in enumerate(zip(outcomes.yes, outcomes.no, strict=True)):
            budget.check()
            # Where the rules allow no healthy machine, a yes is what stands out.
            usual = no if not outcomes.possible & 1 or no & 1 else yes if yes & 1 else ~(yes | no)
            for row in _bits(outcomes.possible & ~usual):
                signatures[batch[row - 1]][check] = (
                    True if yes >> row & 1 else False if no >> row & 1 else None
                )
    return signatures


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest


def _additions(
    groups: list[list[int]],
    signatures: dict[int, Signature],
    weights: dict[int, float],
    ends: list[int],
    budget: Budget,
) -> list[int]:
    """Each round takes the check that tells the most pairs apart, weighing a pair by its two faults.

    The first group is the undetected. The healthy machine joins it, and weighs as much as all faults, so
    detection comes first. `ends` are the positions at which each tier of checks ends.
    """
    healthy = -1
    weights, signatures = {**weights, healthy: sum(weights.values())}, {**signatures, healthy: {}}
    groups, added = [[healthy, *groups[0]], *groups[1:]], []
    for _ in range(MOST_ADDITIONS):
        gains: defaultdict[int, float] = defaultdict(float)
        for group in groups:
            budget.check()
            parts: defaultdict[int, defaultdict[bool | None, list[float]]] = defaultdict(
                lambda: defaultdict(list)
            )
            for fault in group:
                for check, outcome in signatures[fault].items():
                    parts[check][outcome].append(weights[fault])
            total = sum(weights[fault] for fault in group)
            for check, by_outcome in parts.items():
                if max(map(len, by_outcome.values())) < len(group):
                    shares = list(map(sum, by_outcome.values()))
                    shares.append(total - sum(shares))
                    gains[check] += sum(each * (total - each) for each in shares)
        if not gains:
            break
        end = next(each for each in ends if each > min(gains))
        tier = sorted(check for check in gains if check < end)
        added.append(best := max(tier, key=lambda check: float(f"{gains[check]:.9e}")))
        split: defaultdict[object, list[int]] = defaultdict(list)
        for number, group in enumerate(groups):
            for fault in group:
                split[number, signatures[fault].get(best, "usual")].append(fault)
        groups = [group for group in split.values() if len(group) > 1]
    return added

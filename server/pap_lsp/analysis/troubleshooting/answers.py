"""The answers about repairs as plain values, laid out as their JSON is."""

from dataclasses import dataclass
from typing import TypeAlias

from pap_solver.problem import Cost


@dataclass(frozen=True)
class RepairChance:
    """`posterior` is the chance that it mends a fault which is there, and `text` says what to do.

    With costs, the posterior is its share of the leading explanations, which is never `exact`.
    """

    name: str
    text: str
    posterior: float
    exact: bool
    cost: Cost
    faults: tuple[str, ...]
    suspected: bool
    """Whether the evidence points to one of its faults. If not, it may be needed, but not for this."""


@dataclass(frozen=True)
class Remedy:
    """The repairs to try, best first. With none, no fault is left that fits the answers."""

    repairs: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    """`check` is the check's name, and `text` is that name without quotes."""

    check: str
    if_so: "Node"
    if_not: "Node"
    text: str


Node: TypeAlias = Question | Remedy


@dataclass(frozen=True)
class RepairAction:
    name: str
    text: str


@dataclass(frozen=True)
class Procedure:
    """A procedure is not `complete` if its bounds left out some checks or some unlikely explanations.

    `actions` has the text of each of its repairs that has one. Without repair costs, each repair costs 1.
    """

    expected_cost: float
    root: Node
    complete: bool
    actions: tuple[RepairAction, ...]
    has_repair_costs: bool
    suppositions: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Testability:
    """How the checks do on single faults. Both shares are of all faults, by probability.

    `isolation` is the share that is detected and in none of the `groups`, which no check tells apart.
    """

    undetected: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]
    detection: float
    isolation: float
    best_additions: tuple[str, ...]
    suppositions: tuple[str, ...] | None = None

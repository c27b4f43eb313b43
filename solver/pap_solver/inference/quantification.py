"""Quantifying free atoms away, by their signs where that is enough. A diagram does the rest."""

from collections.abc import Iterable

from pap_solver.budget import Budget
from pap_solver.inference.circuit import (
    BOTH,
    FALSE,
    FREE,
    POSITIVE,
    TRUE,
    Circuit,
    connected,
    polarities,
    renamed,
)

# Each round walks all that is still open, and a long chain could need a round for each link.
_ROUNDS = 12


def satisfiable(circuit: Circuit, literals: Iterable[int], budget: Budget) -> list[int]:
    """Closed conjuncts which say that some values of the free atoms make all these literals true."""
    closed: list[int] = []
    for remaining in reversed(range(_ROUNDS)):
        budget.check()
        conjuncts = circuit.conjuncts(literals)
        closed += [each for each in conjuncts if not circuit.signs(each)]
        literals = list(filter(circuit.signs, conjuncts))
        nodes = circuit.cone(literals, circuit.signs)
        if not remaining or not (settled := _settled(circuit, literals, nodes)):
            break
        circuit.rewrite(nodes, settled)
        literals = renamed(literals, settled)
    groups, _ = sharing_free_atoms(circuit, list(literals))
    return closed + [circuit.exists(circuit.all_of(group)) for group in groups]


def sharing_free_atoms(circuit: Circuit, literals: list[int]) -> tuple[list[list[int]], dict[int, int]]:
    return connected(literals, lambda node: filter(circuit.signs, circuit.gates[node].inputs))


def _settled(circuit: Circuit, conjuncts: list[int], nodes: list[int]) -> dict[int, int]:
    """The best value for each free atom that is a conjunct itself, or that occurs with one sign only."""
    signs = polarities(circuit.gates, conjuncts, nodes)
    pure = (node for node in nodes if circuit.gates[node].kind is FREE and signs[node] != BOTH)
    units = {each >> 1: each & 1 for each in conjuncts if circuit.gates[each >> 1].kind is FREE}
    return units | {node: TRUE if signs[node] == POSITIVE else FALSE for node in pure}

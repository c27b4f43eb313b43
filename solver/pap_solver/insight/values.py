"""Which atoms an explanation makes true or false."""

import random
from collections.abc import Iterable, Iterator, Sequence

from pap_solver.budget import Budget
from pap_solver.encoding import Encoder
from pap_solver.formula import Formula
from pap_solver.lowering import is_hidden
from pap_solver.sat import Sat


def forced_values(
    theory: Iterable[Formula], cases: Iterable[Iterable[Formula]], budget: Budget
) -> list[dict[str, bool]]:
    """For each case, the atoms to which it and the theory leave one value. Other atoms are open.

    Each case must be consistent with the theory.
    """
    encoder, tables = Encoder(budget), []
    with Sat() as sat:
        sat.add_all((clause for rule in theory for clause in encoder.clauses(rule)), budget)
        for case in cases:
            selector = encoder.fresh()
            sat.add_all(((-selector, *clause) for part in case for clause in encoder.clauses(part)), budget)
            forced = _backbone(sat, encoder, selector, budget)
            signs = {abs(literal): literal > 0 for literal in forced}
            tables.append(
                {
                    atom: signs[number]
                    for atom, number in encoder.atoms.items()
                    if number in signs and not is_hidden(atom)
                }
            )
            sat.add([-selector])
    return tables


def _backbone(sat: Sat, encoder: Encoder, selector: int, budget: Budget) -> list[int]:
    """The literals that hold in every model. Each call refutes many, or proves all that are left."""
    if not sat.solve([selector], budget):
        raise ValueError("the assumptions contradict the theory")
    model = sat.model()
    atoms = list(encoder.atoms.values())
    candidates = [model[atom - 1] for atom in atoms]
    for phases in _phases(atoms):
        opposites = [-literal for literal in candidates]
        some_differ = encoder.fresh()
        sat.add([-some_differ, *opposites])
        sat.prefer([*phases, *opposites])
        if not sat.solve([selector, some_differ], budget):
            break
        model = sat.model()
        sat.add([-some_differ])
        candidates = [literal for literal in candidates if model[abs(literal) - 1] == literal]
    return candidates


def _phases(atoms: Sequence[int]) -> Iterator[Sequence[int]]:
    """Values for the atoms known to be open. Any fixed choice can hold back the same candidates each time."""
    rng = random.Random(0)
    while True:
        yield atoms
        yield [-atom for atom in atoms]
        yield [atom if rng.random() < 0.5 else -atom for atom in atoms]

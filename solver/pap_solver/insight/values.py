"""Which atoms an explanation makes true or false."""

import random
from collections.abc import Iterable, Iterator, Sequence

from pap_solver.blame.theory import Theory
from pap_solver.budget import Budget
from pap_solver.formula import Formula
from pap_solver.lowering import is_hidden


def forced_values(theory: Theory, assumed: Iterable[Formula], budget: Budget) -> dict[str, bool]:
    """The atoms to which the theory and these formulas, which must be consistent, leave one value."""
    forced = set(_backbone(theory, [each.literal for each in theory.relax_all(assumed, budget)], budget))
    return {
        atom: variable in forced
        for atom, variable in theory.encoder.atoms.items()
        if (variable in forced or -variable in forced) and not is_hidden(atom)
    }


def _backbone(theory: Theory, assumptions: list[int], budget: Budget) -> list[int]:
    """The literals that hold in every model. Each call refutes many, or proves all that are left."""
    sat = theory.sat
    if not sat.solve(assumptions, budget):
        raise ValueError("the assumptions contradict the theory")
    model = sat.model()
    atoms = [atom for atom in theory.encoder.atoms.values() if atom <= len(model)]
    candidates = [model[atom - 1] for atom in atoms]
    for phases in _phases(atoms):
        opposites, some_differ = [-literal for literal in candidates], theory.encoder.fresh()
        sat.add([-some_differ, *opposites])
        sat.prefer([*phases, *opposites])
        try:
            if not sat.solve([*assumptions, some_differ], budget):
                break
            model = sat.model()
        finally:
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

"""The choices that a scenario leaves to chance, drawn once for all scenarios."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from pap_solver.fault_model import FaultModel, UncertainRule

TRIALS = 64
"""The trials of one scenario fill a machine word."""


class Noise:
    """The trials in which each choice arises by chance, and what holds where it does not."""

    def __init__(self, model: FaultModel, hypotheses: Sequence[int], selectors: Sequence[int]) -> None:
        self._absent: list[int] = []
        self._modes: list[tuple[int, list[int]]] = []
        """The normal mode's literal of each choice that has one, with those of all its members."""
        self._drawn: list[tuple[int | None, int, int]] = []
        """The position of a hypothesis or None for a rule, its literal, and its trials."""
        faults = set(model.faults)
        spans: list[tuple[int | None, int, int, float, float]] = []
        for number, choice in enumerate(model.choices):
            members = choice.hypotheses
            normal = next((each for each in members if each not in faults), None)
            if choice.is_exhaustive and normal is not None:
                self._modes.append((hypotheses[normal], [hypotheses[each] for each in members]))
                members = tuple(each for each in members if each != normal)
            elif isinstance(atom := model.hypotheses[members[0]].formula, str) and atom not in model.caused:
                self._absent.append(hypotheses[members[0]])
            start = 0.0
            for each in members if model.has_probabilities else ():
                stop = start + float(model.hypotheses[each].weight)
                spans.append((each, hypotheses[each], number, start, start := stop))
        chances = (float(rule.probability) for rule in model.rules if isinstance(rule, UncertainRule))
        for number, (selector, chance) in enumerate(zip(selectors, chances, strict=True), len(model.choices)):
            spans.append((None, selector, number, 0, chance))
        if spans:
            positions, literals, numbers, starts, stops = zip(*spans, strict=True)
            draws = _even_draws(numbers[-1] + 1)[list(numbers)]
            hits = (np.array(starts)[:, None] <= draws) & (draws < np.array(stops)[:, None])
            masks = np.packbits(hits, 1).view(np.uint64).ravel().tolist()
            self._drawn = [each for each in zip(positions, literals, masks, strict=True) if each[2]]

    def left_open(self, settled: frozenset[int], settled_selectors: Iterable[int | None]) -> dict[int, int]:
        """The trials of one scenario in which each literal arises, of those that scenarios leave open."""
        selectors = set(settled_selectors)
        return {
            literal: trials
            for position, literal, trials in self._drawn
            if position not in settled and literal not in selectors
        }

    def completed(
        self, arisen: dict[int, int], noise: dict[int, int], everywhere: int, firsts: int
    ) -> dict[int, int]:
        """Adds noise, normal modes and the absence of the rest. `firsts` has each scenario's first bit."""
        given = dict(arisen)
        for literal, trials in noise.items():
            given[literal] = given.get(literal, 0) | trials * firsts
        for normal, members in self._modes:
            chosen = drawn = 0
            for member in members:
                chosen, drawn = chosen | arisen.get(member, 0), drawn | given.get(member, 0)
            for member in members if chosen else ():
                given[member] = arisen.get(member, 0) | given.get(member, 0) & ~chosen
            given[normal] = given.get(normal, 0) | everywhere & ~drawn
        for literal in self._absent:
            present = given.get(literal, 0)
            given[-literal] = given.get(-literal, 0) | everywhere & ~present if present else everywhere
        return given


def _even_draws(count: int) -> NDArray[np.float64]:
    """Rows of numbers from 0 to 1, evenly spaced but shuffled, so that a chance of 1/4 hits a quarter."""
    generator = np.random.default_rng(0)
    ranks = generator.permuted(np.tile(np.arange(TRIALS, dtype=np.float64), (count, 1)), axis=1)
    draws: NDArray[np.float64] = (ranks + generator.random((count, 1))) / TRIALS
    return draws

"""Horn models of any size: a plant of linked units, in which faults cause effects through several layers.

`python -m tests.benchmarks.plant RULES [SYMPTOMS]` writes one as a .pap file to stdout.
"""

import argparse
import random
import sys

from pap_lsp.formats.notation import print_cost, print_formula
from pap_solver.formula import FALSE, and_, implies
from pap_solver.problem import Hypothesis, Problem

LAYERS, WIDTH, CAUSES, EXCLUSIONS = 4, 8, 3, 4
RULES_PER_UNIT = LAYERS * WIDTH * CAUSES + EXCLUSIONS
COMMON_FAULTS, RARE_FAULTS = 8, 4
BODY_SIZES = (1, 2, 2, 3)
SHARE_FROM_UPSTREAM = 0.1


def plant(rules: int, symptoms: int = 10, seed: int = 0) -> Problem:
    """A model of that many rules, in whole units, with symptoms in pairs that may share their causes.

    The common faults together explain every effect, so there is always an explanation.
    """
    rng = random.Random(seed)
    units = range(max(1, rules // RULES_PER_UNIT))
    theory = [rule for unit in units for rule in unit_rules(unit, rng)]
    hypotheses = [
        Hypothesis(atom(unit, 0, fault), rng.randint(1, 20))
        for unit in units
        for fault in range(COMMON_FAULTS + RARE_FAULTS)
    ]
    ailing = rng.sample(units, min(len(units), (symptoms + 1) // 2))
    seen = [atom(unit, LAYERS, effect) for unit in ailing for effect in rng.sample(range(WIDTH), 2)]
    return Problem(tuple(theory), tuple(hypotheses), tuple(seen[:symptoms]))


def unit_rules(unit, rng):
    for layer in range(1, LAYERS + 1):
        for effect in range(WIDTH):
            bodies = []
            while len(bodies) < CAUSES:
                choices = WIDTH if layer > 1 else COMMON_FAULTS + RARE_FAULTS * bool(bodies)
                body = sorted(
                    atom(unit - (unit > 0 and rng.random() < SHARE_FROM_UPSTREAM), layer - 1, index)
                    for index in rng.sample(range(choices), rng.choice(BODY_SIZES))
                )
                if body not in bodies:
                    bodies.append(body)
                    yield implies(and_(*body) if len(body) > 1 else body[0], atom(unit, layer, effect))
    for rare in range(COMMON_FAULTS, COMMON_FAULTS + EXCLUSIONS):
        yield implies(and_(atom(unit, 0, rng.randrange(rare)), atom(unit, 0, rare)), FALSE)


def atom(unit, layer, index):
    return f"unit{unit}.effect{layer}_{index}" if layer else f"unit{unit}.fault{index}"


def pap_text(problem: Problem) -> str:
    lines = [f"rule {print_formula(rule)}" for rule in problem.rules]
    lines += [f"hypothesis {print_formula(h.formula)} cost {print_cost(h.cost)}" for h in problem.hypotheses]
    lines += [f"manifestation {print_formula(formula)}" for formula in problem.manifestations]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", type=int)
    parser.add_argument("symptoms", type=int, nargs="?", default=10)
    sys.stdout.write(pap_text(plant(**vars(parser.parse_args()))))

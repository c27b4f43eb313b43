"""Models of many small components, alone or chained.

`python -m tests.benchmarks.assemblies SHAPE COUNT` writes one as a .pap file to stdout.
"""

import argparse
import random
import sys
from dataclasses import replace
from fractions import Fraction
from functools import partial

from pap_solver import Hypothesis, Problem, and_, cost_of_probability, exactly, iff, implies, not_
from tests.benchmarks.plant import pap_text

# A .pap file gives costs as decimals.
PLACES = 12


def pairs(count):
    """Each symptom has two causes of its own."""
    rng = random.Random(0)
    causes = [(f"{cause}{at}", f"symptom{at}") for at in range(count) for cause in ("worn", "loose")]
    hypotheses = [Hypothesis(cause, rng.randint(1, 9)) for cause, _ in causes]
    return Problem([implies(*pair) for pair in causes], hypotheses, [f"symptom{at}" for at in range(count)])


def common_cause(count):
    """As `pairs`, with one more cause that gives every symptom, and so makes them one part."""
    problem = pairs(count)
    rules = [implies("power_cut", symptom) for symptom in problem.manifestations]
    hypotheses = (*problem.hypotheses, Hypothesis("power_cut", 50))
    return replace(problem, rules=(*problem.rules, *rules), hypotheses=hypotheses)


def valves(count, chained, leaks=True):
    """Rules and modes. Stuck open, a valve passes its inflow, or, unless it `leaks`, gives flow by itself."""
    rng, rules, hypotheses = random.Random(0), ["supply"], []
    for at in range(count):
        ok, shut, wide, commanded, outflow = (f"v{at}.{each}" for each in ("ok", "shut", "wide", "on", "out"))
        inflow = f"v{at - 1}.out" if chained and at else "supply"
        rules += [
            commanded,
            exactly(1, ok, shut, wide),
            implies(ok, iff(outflow, and_(inflow, commanded))),
            implies(shut, not_(outflow)),
            implies(wide, iff(outflow, inflow) if leaks else outflow),
        ]
        faults = [Fraction(rng.randint(1, 99), 10**7) for _ in range(2)]
        for mode, chance in zip((ok, shut, wide), (1 - sum(faults), *faults), strict=True):
            hypotheses.append(Hypothesis(mode, round(cost_of_probability(chance), PLACES)))
    return Problem(rules, hypotheses)


def bank(count):
    """Valves side by side, each of which is seen to give flow or none."""
    seen = [f"v{at}.out" if at % 50 else not_(f"v{at}.out") for at in range(count)]
    return replace(valves(count, chained=False), manifestations=seen)


def line(count, flows=True, leaks=True):
    """Valves in series, of which the last is seen. If it gives flow, the explanation holds every valve."""
    last = f"v{count - 1}.out"
    return replace(valves(count, True, leaks), manifestations=[last if flows else not_(last)])


def alarmed_line(count):
    """Valves in series, each with an alarm that sounds in one mode and is otherwise explained by a glitch."""
    problem = valves(count, True)
    alarms = [
        implies(f"v{at}.{cause}", f"v{at}.alarm") for at in range(count) for cause in ("shut", "glitch")
    ]
    glitches = [Hypothesis(f"v{at}.glitch", 13) for at in range(count)]
    seen = [f"v{at}.alarm" for at in range(0, count, 4)]
    return Problem((*problem.rules, *alarms), (*problem.hypotheses, *glitches), seen)


SHAPES = {
    "pairs": pairs,
    "common-cause": common_cause,
    "bank": bank,
    "line": line,
    "dry-line": partial(line, flows=False),
    "stuck-at-line": partial(line, leaks=False),
    "alarmed-line": alarmed_line,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("count", type=int)
    options = parser.parse_args()
    sys.stdout.write(pap_text(SHAPES[options.shape](options.count)))

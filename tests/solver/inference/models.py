"""Seeded models that are too large to enumerate, for tests and benchmarks."""

from fractions import Fraction

from pap_solver.fault_model import FaultModel, Observation, UncertainRule
from pap_solver.formula import Compound, iff, implies, not_
from tests.solver.inference.enumeration import hypothesis


def random_tree(rng, events, gates, negated=0):
    """Gates over shared events and earlier gates. The last is the manifestation."""
    names = [f"e{at}" for at in range(events)]
    hypotheses = [hypothesis(each, Fraction(rng.randint(1, 30), rng.choice([100, 1000]))) for each in names]
    rules = []
    for at in range(gates):
        inputs = {*rng.sample(names, 2), *rng.sample(names[-4:], 2)}
        operands = tuple(not_(each) if rng.random() < negated else each for each in sorted(inputs))
        op = rng.choice(["or", "or", "and", "atleast", "xor" if negated else "atleast"])
        rules.append(iff(f"g{at}", Compound(op, operands, 2 * (op == "atleast"))))
        names.append(f"g{at}")
    return FaultModel(tuple(rules), tuple(hypotheses), (names[-1],))


def random_fmea(rng, rows, effects, seen, absent, is_uncertain):
    """Each row gives one to four of the shared effects. The symptoms seen are those of a few rows."""
    gives = [sorted(rng.sample(range(effects), rng.randint(1, 4))) for _ in range(rows)]
    rules = [implies(f"f{row}", f"s{effect}") for row, each in enumerate(gives) for effect in each]
    if is_uncertain:
        rules = [UncertainRule(each, Fraction(rng.randint(30, 95), 100)) for each in rules]
    present = list(dict.fromkeys(effect for each in gives for effect in each))[:seen]
    others = rng.sample([effect for effect in range(effects) if effect not in present], absent)
    return FaultModel(
        (*rules, *(Observation(not_(f"s{effect}")) for effect in others)),
        tuple(hypothesis(f"f{row}", Fraction(rng.randint(1, 999), 10**6)) for row in range(rows)),
        tuple(f"s{effect}" for effect in present),
    )

"""Seeded models that are too large to enumerate, for tests and benchmarks."""

from fractions import Fraction

from pap_solver.fault_model import FaultModel, Observation, UncertainRule
from pap_solver.formula import Compound, evaluate, iff, implies, not_
from tests.solver.inference.enumeration import hypothesis, modes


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


def faulty_circuit(rng, gates, broken):
    """Gates hold only while they are ok. Its inputs and last wires are observed, with some gates inverted."""
    values = {f"in{at}": rng.random() < 0.5 for at in range(4 + gates // 8)}
    seen, inverted, rules, hypotheses = list(values), rng.sample(range(gates), broken), [], []
    for at in range(gates):
        gate = Compound(rng.choice(["and", "or", "xor"]), tuple(rng.sample(list(values)[-gates // 3 :], 2)))
        rule, members = modes(f"ok{at}", (f"broken{at}", Fraction(rng.randint(1, 9), 1000)))
        rules, hypotheses = [*rules, rule, implies(f"ok{at}", iff(f"w{at}", gate))], hypotheses + members
        values[f"w{at}"] = evaluate(gate, values.get) ^ (at in inverted)
    seen += list(values)[-gates // 4 :]
    rules += [Observation(each if values[each] else not_(each)) for each in seen]
    return FaultModel(tuple(rules), tuple(hypotheses))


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

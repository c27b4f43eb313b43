"""Posteriors straight from their definition, in exact fractions, and random models to compare them on."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

from pap_solver.fault_model import (
    Assumable,
    DoubtedManifestation,
    FaultModel,
    Modes,
    Observation,
    UncertainRule,
)
from pap_solver.formula import Compound, and_, at_least, atoms_of, exactly, iff, implies, not_, or_, xor


def hypothesis(formula, probability):
    return Assumable(formula, Fraction(probability), "probability")


def modes(*members):
    """The rule and the hypotheses for (atom, probability) pairs, after a default that takes the rest."""
    default, *faults = members
    rule = Modes((default, *(atom for atom, _ in faults)))
    rest = 1 - sum(Fraction(chance) for _, chance in faults)
    others = [Assumable(atom, Fraction(chance), "probability", rule) for atom, chance in faults]
    return rule, [Assumable(default, rest, "probability", rule, True), *others]


class Enumeration:
    """Every world of a model. A set of assignments to the atoms is the bits of an integer."""

    def __init__(self, model, extra=()):
        self.model = model
        statements = (*model.rules, *model.manifestations, *model.hypotheses, *model.queries, *extra)
        formulas = [getattr(each, "formula", each) for each in statements if not isinstance(each, Modes)]
        atoms = sorted({atom for each in formulas for atom in atoms_of(each)})
        self.every = (1 << (1 << len(atoms))) - 1
        self.columns = {atom: self.every // ((1 << (1 << at)) + 1) for at, atom in enumerate(atoms)}
        self.table = cache(self._table)
        self.worlds = list(self._fitting())
        self.evidence = sum(weight for weight, _, _, _ in self.worlds)

    def posterior(self, formula):
        counter = ~self.table(formula)
        return sum(weight for weight, _, _, models in self.worlds if not models & counter) / self.evidence

    def share(self, test):
        """The share of the worlds whose hypotheses and holding rules pass the test."""
        return sum(weight for weight, arose, held, _ in self.worlds if test(arose, held)) / self.evidence

    def _table(self, formula):
        if isinstance(formula, str):
            return self.columns[formula]
        tables = [self.table(each) for each in formula.args]
        if formula.op == "implies":
            return self.table(or_(*map(not_, formula.args[:-1]), formula.args[-1]))
        counts = [self.every] + [0] * len(tables)
        for each in tables:
            counts = [same & ~each | fewer & each for same, fewer in zip(counts, [0, *counts], strict=False)]
        holds = {
            "not": lambda true: not true,
            "and": lambda true: true == len(tables),
            "or": lambda true: true > 0,
            "xor": lambda true: true % 2,
            "iff": lambda true: (len(tables) - true) % 2 == 0,
            "atmost": lambda true: true <= formula.bound,
            "atleast": lambda true: true >= formula.bound,
            "exactly": lambda true: true == formula.bound,
        }[formula.op]
        return sum(each for true, each in enumerate(counts) if holds(true))

    def _fitting(self):
        model, table, hypotheses = self.model, self.table, self.model.hypotheses
        sure = self.every
        for rule in model.rules:
            if isinstance(rule, Modes):
                sure &= table(exactly(1, *rule.members))
            elif isinstance(rule, str | Compound):
                sure &= table(rule)
            elif isinstance(rule, Observation) and rule.confidence is None:
                sure &= table(rule.formula)
        options = [
            [(at, hypotheses[at].weight) for at in choice.hypotheses]
            + ([] if choice.is_exhaustive else [(None, 1 - hypotheses[choice.hypotheses[0]].weight)])
            for choice in model.choices
        ]
        uncertain = [
            [(at, rule.probability), (None, 1 - rule.probability)]
            for at, rule in enumerate(model.rules)
            if isinstance(rule, UncertainRule)
        ]
        closed = {each.formula for each in hypotheses if isinstance(each.formula, str)} - model.caused
        for picks, holding in product(product(*options), product(*uncertain)):
            arose, held = ({at for at, _ in each} - {None} for each in (picks, holding))
            asserted = {hypotheses[at].formula for at in arose}
            models = sure
            for each in (*asserted, *map(not_, closed - asserted), *(model.rules[at].formula for at in held)):
                models &= table(each)
            if models and (weight := self._agreement(models)):
                yield weight * prod(chance for _, chance in (*picks, *holding)), arose, held, models

    def _agreement(self, models):
        weight = Fraction(1)
        for each in self.model.manifestations:
            confidence = getattr(each, "confidence", 1)
            is_entailed = not models & ~self.table(getattr(each, "formula", each))
            weight *= confidence if is_entailed else 1 - confidence
        for each in self.model.observations:
            if each.confidence is not None:
                weight *= each.confidence if models & self.table(each.formula) else 1 - each.confidence
        return weight


def chance(rng):
    return rng.choice([Fraction(rng.randint(1, 30), 100)] * 12 + [Fraction(9, 10), Fraction(1, 10**12), 0, 1])


def literal(rng, atoms, negated=0.3):
    atom = rng.choice(atoms)
    return not_(atom) if rng.random() < negated else atom


def gate(rng, atoms, depth=1):
    def operand():
        return gate(rng, atoms, depth - 1) if depth and rng.random() < 0.3 else literal(rng, atoms)

    operands = [operand() for _ in range(rng.randint(2, 3))]
    op = rng.choice(["and", "and", "or", "or", "or", "xor", "iff", "implies", "atleast", "atmost", "exactly"])
    return Compound(op, tuple(operands), rng.randint(1, 2) if op in ("atleast", "atmost", "exactly") else 0)


def horn_rules(rng, faults, inner):
    for _ in range(rng.randint(3, 8)):
        body = [rng.choice(rng.choice([faults, inner])) for _ in range(rng.choice([1, 1, 1, 2]))]
        head = literal(rng, inner, 0.1) if rng.random() < 0.8 else and_(*rng.sample(inner, 2))
        yield rng.choice([implies(and_(*body), head), implies(or_(*body), head), or_(*map(not_, body), head)])


def table_rules(rng, faults, inner):
    return [implies(fault, effect) for fault in faults for effect in rng.sample(inner, rng.randint(1, 2))]


def gate_rules(rng, faults, inner):
    for at, atom in enumerate(inner):
        below = faults + (inner[:at] if rng.random() < 0.9 else inner)
        yield iff(atom, rng.choice([gate(rng, below), at_least(2, *rng.sample(below, min(4, len(below))))]))


def mode_rules(rng, faults, inner):
    for at, atom in enumerate(inner):
        for mode in rng.sample(faults, rng.randint(1, 2)):
            defined = iff(atom, gate(rng, faults + inner[:at], 0))
            yield implies(mode, rng.choice([defined, defined, atom, not_(atom)]))


def any_rules(rng, faults, inner):
    yield from (gate(rng, faults + inner) for _ in range(rng.randint(1, 2)))
    yield xor(*rng.sample(inner, 2))
    yield from horn_rules(rng, faults, inner)


SHAPES = (horn_rules, table_rules, gate_rules, mode_rules, any_rules)


def random_model(rng, shape):
    faults, inner = (
        [f"f{at}" for at in range(rng.randint(2, 4))],
        [f"x{at}" for at in range(rng.randint(2, 4))],
    )
    rules, hypotheses = [], [hypothesis(each, chance(rng)) for each in faults]
    if shape is mode_rules or rng.random() < 0.3:
        members = [(f"m{at}", Fraction(rng.randint(0, 20), 100)) for at in range(rng.randint(1, 4))]
        rule, members = modes("ok", *members)
        rules, hypotheses, faults = [rule], hypotheses[:2] + members, faults[:2] + list(rule.members)
    atoms, doubts = faults + inner, rng.choice([0, 0, 0.5])
    if rng.random() < 0.4:
        first = hypotheses[0]
        extras = [
            hypothesis(rng.choice(each), chance(rng)) for each in (inner, inner, atoms, [gate(rng, atoms, 0)])
        ]
        hypotheses.append(rng.choice([*extras, hypothesis(not_(first.formula), 1 - first.weight)]))
    uncertain = rng.choice([0, 0, 2, 4])
    for rule in shape(rng, faults, inner):
        is_uncertain = uncertain > 0 and rng.random() < 0.7
        rules.append(UncertainRule(rule, 1 - chance(rng)) if is_uncertain else rule)
        uncertain -= is_uncertain

    def confidence():
        return Fraction(rng.randint(51, 99), 100) if rng.random() < doubts else None

    def report(negated):
        return literal(rng, inner, negated) if rng.random() < 0.8 else gate(rng, atoms, 0)

    for _ in range(rng.randint(0, 2)):
        rules.insert(rng.randint(0, len(rules)), Observation(report(0.7), confidence()))
    reports = [(report(0.1), confidence()) for _ in range(rng.choice([0, 1, 1, 2]))]
    manifestations = [DoubtedManifestation(*each) if each[1] else each[0] for each in reports]
    queries = (*inner, not_(inner[-1]), gate(rng, atoms), or_(*faults[:2]))
    return FaultModel(tuple(rules), tuple(hypotheses), tuple(manifestations), queries)

"""Random models as text, written without the project's printer, beside the problems that they mean."""

import random
from dataclasses import dataclass
from decimal import Decimal

from pap_solver import Hypothesis, Problem, and_, at_most, exactly, implies, not_
from tests.truth_tables import random_formula, random_problem

SPELLINGS = {
    "not": ("!", "~", "¬", "not "),
    "and": ("&", "&&", "∧", "AND"),
    "xor": ("^", "⊕", "xor"),
    "or": ("|", "||", "∨", "or"),
    "implies": ("->", "=>", "→"),
    "iff": ("<->", "<=>", "↔"),
}


def written(formula, rng):
    if isinstance(formula, str):
        return rng.choice((formula, formula, f'"{formula}"'))
    operands = [written(operand, rng) for operand in formula.args]
    if formula.op not in SPELLINGS:
        return f"{formula.op}({formula.bound}, {', '.join(operands)})"
    symbol = rng.choice(SPELLINGS[formula.op])
    if not operands:
        return "true" if formula.op == "and" else "false"
    return symbol + operands[0] if formula.op == "not" else "(" + f" {symbol} ".join(operands) + ")"


def decimal(cost):
    return str(Decimal(cost.numerator) / cost.denominator)


def random_machine(seed):
    """Faults that cause effects and exclude each other, as random formulas seldom do."""
    rng = random.Random(seed)
    faults, effects = ["a", "b", "c", "d"], ["p", "q", "r"]
    rules = [
        implies(and_(*rng.sample(faults + effects[:rank], rng.choice((1, 1, 2)))), effect)
        for rank, effect in enumerate(effects)
        for _ in range(rng.choice((1, 1, 2)))
    ]
    for _ in range(rng.randint(1, 2)):
        rules.append(rng.choice((at_most, exactly))(rng.choice((1, 1, 2)), *rng.sample(faults, 3)))
    rules += [random_formula(rng, 1, faults + effects) for _ in range(rng.choice((0, 0, 1)))]
    assumed = rng.sample(faults, rng.choice((3, 4))) + [not_(rng.choice(faults))] * rng.randint(0, 1)
    hypotheses = [Hypothesis(formula, rng.randint(0, 2)) for formula in assumed]
    return Problem(tuple(rules), tuple(hypotheses), tuple(rng.sample(effects, rng.randint(1, 3))))


def any_problem(seed):
    return random_machine(seed) if seed % 2 else random_problem(seed)


@dataclass
class Text:
    """Hypothesis 3 is labelled `h3`. `places` has the kind and position of the statement on each line."""

    text: str
    places: list

    def positions(self, kind, located):
        found = (self.places[one.line - 1] for one in located)
        return [position for each_kind, position in found if each_kind == kind]


def as_text(problem, seed):
    rng = random.Random(seed)
    lines = {("rule", i): f"rule {written(rule, rng)}" for i, rule in enumerate(problem.rules)}
    for i, (formula, cost) in enumerate(problem.hypotheses):
        lines["hypothesis", i] = f"hypothesis h{i}: {written(formula, rng)} cost {decimal(cost)}"
    for i, formula in enumerate(problem.manifestations):
        lines["manifestation", i] = f"manifestation m{i}: {written(formula, rng)}"
    places = rng.sample(list(lines), len(lines))
    return Text("".join(f"{lines[place]}\n" for place in places), places)

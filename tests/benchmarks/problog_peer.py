"""Random models of Horn rules, gates and modes, and the ProbLog programs that mean the same."""

from fractions import Fraction

from pap_solver.budget import Budget
from pap_solver.fault_model import DoubtedManifestation, FaultModel, Modes, Observation, UncertainRule
from pap_solver.formula import and_, iff, implies, not_, or_
from pap_solver.inference.engine import Inference
from pap_solver.inference.posteriors import NoWorldFits
from tests.solver.inference.enumeration import hypothesis, literal, modes

SOLVE = """
import json, sys, time
from problog import get_evaluatable
from problog.errors import InconsistentEvidenceError
from problog.program import PrologString

def solve(text):
    try:
        found = get_evaluatable("sdd").create_from(PrologString(text)).evaluate()
    except InconsistentEvidenceError:
        return None
    return {str(atom): chance for atom, chance in found.items()}

programs, start = json.load(sys.stdin), time.perf_counter()
print(json.dumps({"answers": list(map(solve, programs)), "seconds": time.perf_counter() - start}))
"""


def random_model(rng):
    """Gates read the faults and modes. Horn rules, which may cycle, read those and each other."""

    def chance(most=30):
        return Fraction(rng.randint(1, most), 100)

    known, effects = [f"f{at}" for at in range(12)], [f"x{at}" for at in range(9)]
    hypotheses, rules = [hypothesis(each, chance()) for each in (*known, effects[0])], []
    for at in range(2):
        rule, members = modes(f"ok{at}", (f"low{at}", chance()), (f"high{at}", chance()))
        rules, hypotheses, known = [*rules, rule], hypotheses + members, [*known, *rule.members]
    for at in range(6):
        rules.append(
            iff(f"g{at}", rng.choice([and_, or_, or_])(*(literal(rng, known, 0.2) for _ in range(3))))
        )
        known.append(f"g{at}")
    for effect in effects * 2:
        body = [rng.choice(rng.choice([known, known, effects])) for _ in range(rng.choice([1, 1, 2]))]
        rule = implies(and_(*body), effect)
        rules.append(UncertainRule(rule, chance(95)) if rng.random() < 0.5 else rule)
    seen, doubted, absent, doubted_absent = rng.sample(effects, 4)
    rules += Observation(not_(absent)), Observation(not_(doubted_absent), 1 - chance())
    manifestations = seen, DoubtedManifestation(doubted, 1 - chance())
    return FaultModel(tuple(rules), tuple(hypotheses), manifestations, (*known, *effects))


def answers(model):
    try:
        found = Inference().condition(model, Budget()).posteriors(Budget())
    except NoWorldFits:
        return None
    return {atom: each.value for atom, each in zip(model.queries, found.queries, strict=True)}


def program(model):
    def goal(formula):
        if isinstance(formula, str):
            return formula
        if formula.op == "not":
            return "\\+" + formula.args[0]
        return "(" + {"and": ", ", "or": "; "}[formula.op].join(map(goal, formula.args)) + ")"

    def report(name, formula, confidence):
        opposite = formula.args[0] if not isinstance(formula, str) else "\\+" + formula
        yield f"{float(confidence)}::{name} :- {goal(formula)}"
        yield f"{float(1 - confidence)}::{name} :- {opposite}"
        yield f"evidence({name})"

    lines = [
        "; ".join(
            f"{float(model.hypotheses[at].weight)}::{model.hypotheses[at].formula}"
            for at in choice.hypotheses
        )
        for choice in model.choices
    ]
    for at, each in enumerate((*model.rules, *model.manifestations)):
        if isinstance(each, Observation | DoubtedManifestation) and each.confidence:
            lines += report(f"report{at}", each.formula, each.confidence)
        elif isinstance(each, Observation | str):
            lines.append(f"evidence({goal(getattr(each, 'formula', each))})")
        elif isinstance(each, UncertainRule):
            body, head = each.formula.args
            lines.append(f"{float(each.probability)}::{head} :- {goal(body)}")
        elif not isinstance(each, Modes):
            head, body = each.args if each.op == "iff" else each.args[::-1]
            lines.append(f"{head} :- {goal(body)}")
    return "".join(f"{line}.\n" for line in (*lines, *(f"query({atom})" for atom in model.queries)))

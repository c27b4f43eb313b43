"""Writes a model's problem as weighted clauses, for the solvers that read `.abd`."""

from collections.abc import Iterable
from fractions import Fraction

from pap_lsp.formats.notation import print_cost, print_name
from pap_lsp.model.model import Model
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, and_, atoms_of, implies, not_, or_
from pap_solver.problem import Cost, Hypothesis, Problem, stated

_LOGARITHM_PLACES = 15
# No name in a model can hold this character.
_MADE_UP = "\0"
_ASSUMED, _BARE = f"{_MADE_UP}assumed", f"{_MADE_UP}bare"


def plain_problem(model: Model) -> Problem:
    """A classical abduction problem with the same cheapest explanations, apart from added free hypotheses.

    Where the rules could force a fault, an explanation must assume either it or its absence. The absences
    bear only on a second copy of the rules, so they can contradict an explanation but entail nothing. A
    third copy, on which nothing bears, exempts the faults that are confirmed.
    """
    problem = model.problem
    formulas = [stated(each.formula) for each in problem.hypotheses]
    faults = dict.fromkeys(formulas[position] for position in problem.faults)
    others = (each for each in formulas if each not in faults or not isinstance(each, str))
    forced = (
        {atom for each in (*problem.rules, *others) for atom in _forcible(each, True)} if faults else set()
    )
    namers: dict[Formula, list[Formula]] = {
        each: [] for each in faults if each in forced or not isinstance(each, str)
    }
    if not namers:
        return Problem(problem.rules, problem.hypotheses, problem.manifestations)

    rules = [_copy(rule, suffix) for suffix in ("", _ASSUMED, _BARE) for rule in problem.rules]
    hypotheses, manifestations = [], list(problem.manifestations)
    for position, (formula, cost) in enumerate(problem.hypotheses):
        hypotheses.append(Hypothesis(selector := f"{_MADE_UP}assumed {position}", cost))
        rules.append(implies(selector, and_(formula, _copy(formula, _ASSUMED))))
        namers.get(formulas[position], []).append(selector)
    for number, (fault, selectors) in enumerate(namers.items()):
        hypotheses.append(Hypothesis(absent := f"{_MADE_UP}absent {number}", 0))
        rules.append(implies(absent, not_(_copy(fault, _ASSUMED))))
        manifestations.append(or_(*selectors, absent, _copy(fault, _BARE)))
    return Problem(tuple(rules), tuple(hypotheses), tuple(manifestations))


def _copy(formula: Formula, suffix: str) -> Formula:
    if isinstance(formula, str):
        return formula + suffix
    return formula._replace(args=tuple(_copy(each, suffix) for each in formula.args))


def _forcible(formula: Formula, is_asserted: bool) -> list[str]:
    """The atoms that may have to be true, if the formula is to have this value."""
    if isinstance(formula, str):
        return [formula] if is_asserted else []
    if formula.op in ("xor", "iff", "exactly"):
        return atoms_of(formula)
    negated = {"not": 1, "implies": len(formula.args) - 1, "atmost": len(formula.args)}.get(formula.op, 0)
    return [
        atom
        for at, each in enumerate(formula.args)
        for atom in _forcible(each, is_asserted != (at < negated))
    ]


def write_abd(model: Model) -> str:
    """The hypotheses keep their order. Names survive only as comments."""
    problem, encoder = plain_problem(model), Encoder()
    hard = [clause for rule in problem.rules for clause in encoder.clauses(rule)]
    soft = [
        (_decimal(each.cost, model), _as_clause(each.formula, encoder, hard)) for each in problem.hypotheses
    ]
    observed = [_as_literal(formula, encoder, hard) for formula in problem.manifestations]
    top = int(sum(cost for cost, _ in soft)) + 1
    lines = [
        f"c x{number} is {print_name(atom)}"
        for atom, number in encoder.atoms.items()
        if atom != f"x{number}" and _MADE_UP not in atom
    ]
    lines += (
        f"c h{number} is {hypothesis.reference}"
        for number, hypothesis in enumerate(model.hypotheses, 1)
        if hypothesis.label != f"h{number}"
    )
    if len(soft) > len(model.hypotheses):
        lines.append(
            f"c Those after h{len(model.hypotheses)} settle what is uncertain, or leave a fault out."
        )
    lines.append(f"p wcnf {encoder.top} {len(hard) + len(soft)} {top}")
    if observed:
        lines.append(_clause_line("m", observed))
    lines += (_clause_line(str(top), clause) for clause in hard)
    lines += (_clause_line(print_cost(cost), clause) for cost, clause in soft)
    return "".join(line + "\n" for line in lines)


def _decimal(cost: Cost, model: Model) -> Cost:
    """A probability becomes -ln p, to enough places to keep the order of explanations, if not every tie."""
    return round(Fraction(cost), _LOGARITHM_PLACES) if model.has_probabilities else cost


def _as_clause(hypothesis: Formula, encoder: Encoder, hard: Cnf) -> tuple[int, ...]:
    """One clause to assume: the hypothesis itself, or a new variable that implies it.

    One direction is enough. The variable occurs nowhere else, so it may be false unless it is assumed,
    and the models of any set of hypotheses stay the same on the atoms.
    """
    clauses = encoder.clauses(hypothesis)
    if len(clauses) == 1:
        return clauses[0]
    selector = encoder.fresh()
    hard += [(-selector, *clause) for clause in clauses]
    return (selector,)


def _as_literal(manifestation: Formula, encoder: Encoder, hard: Cnf) -> int:
    """A literal that the added clauses make equivalent to the manifestation.

    It is entailed because the manifestation implies it. The other direction lets a solver see a refutation.
    """
    if (literal := encoder.literal(manifestation)) is not None:
        return literal
    name, clauses = encoder.guarded(manifestation)
    hard += clauses
    hard += [(name, *clause) for clause in encoder.clauses(not_(manifestation))]
    return name


def _clause_line(start: str, literals: Iterable[int]) -> str:
    return " ".join([start, *map(str, literals), "0"])

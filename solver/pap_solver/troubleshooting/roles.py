"""The parts that statements play in troubleshooting: what can be mended, and what tells of an incident."""

from dataclasses import replace

from pap_solver.fault_model import FaultModel, UncertainRule
from pap_solver.formula import Compound, atoms_of


def failures(model: FaultModel) -> tuple[int, ...]:
    """The positions of the hypotheses that someone could mend.

    Beside the model's faults, these are the other hypotheses that cost something or are unlikely. A leak,
    which is a hypothesis on a symptom that leads to nothing further, is not one.
    """
    found = set(model.faults)
    others = [each.hypotheses[0] for each in model.choices if not each.is_exhaustive]
    caused = any(model.hypotheses[position].formula in model.caused for position in others)
    leaks = model.caused - premises(model) if caused else frozenset()
    for position in others:
        formula, weight, measure, *_ = model.hypotheses[position]
        if position not in found and formula not in leaks:
            is_abnormal = weight > 0 if measure == "cost" else isinstance(formula, str) or 2 * weight <= 1
            found.update([position] * is_abnormal)
    return tuple(sorted(found))


def premises(model: FaultModel) -> frozenset[str]:
    """The atoms that lead to something further: those left of a `->`, or right of a `<->`."""
    atoms: list[str] = []
    pending = [rule.formula if isinstance(rule, UncertainRule) else rule for rule in model.rules]
    while pending:
        if not isinstance(rule := pending.pop(), Compound):
            continue
        if rule.op in ("implies", "iff"):
            for premise in rule.args[:-1] if rule.op == "implies" else rule.args[1:]:
                atoms += atoms_of(premise)
            pending += rule.args[-1:] if rule.op == "implies" else ()
        elif rule.op == "and":
            pending += rule.args
        elif rule.op == "or":
            denied = [each for each in rule.args if not isinstance(each, str) and each.op == "not"]
            # A clause of negations alone only forbids, as between two readings of one gauge.
            if len(denied) < len(rule.args):
                atoms += (atom for each in denied for atom in atoms_of(each))
    return frozenset(atoms)


def incident_reports(model: FaultModel) -> frozenset[int]:
    """The rule positions of the observations that say what happened, rather than how the machine was run.

    They are those that speak of a hypothesis, or of what a rule concludes.
    """
    outputs = {atom for each in model.hypotheses for atom in atoms_of(each.formula)}
    for rule in model.rules if model.observations else ():
        formula = conclusion = rule.formula if isinstance(rule, UncertainRule) else rule
        while isinstance(conclusion, Compound) and conclusion.op in ("implies", "iff"):
            conclusion = conclusion.args[-1 if conclusion.op == "implies" else 0]
        if conclusion is not formula and isinstance(conclusion, str | Compound):
            outputs.update(atoms_of(conclusion))
    observed = model.observed_at.items()
    return frozenset(at for at, each in observed if not outputs.isdisjoint(atoms_of(each.formula)))


def before_the_incident(model: FaultModel) -> FaultModel:
    left_out = incident_reports(model)
    rules = tuple(rule for position, rule in enumerate(model.rules) if position not in left_out)
    return replace(model, rules=rules, manifestations=())

"""The one rule by which the outcome of a check becomes evidence."""

from functools import cached_property
from typing import Literal, NamedTuple

from pap_solver.fault_model import FaultModel, UncertainRule, effects
from pap_solver.formula import Compound, Formula, not_


class AnswerStatement(NamedTuple):
    keyword: Literal["manifestation", "observed"]
    formula: Formula


class Answering:
    """A "yes" needs explaining if a rule of the form `… -> atom` causes the atom. All else is observed."""

    def __init__(self, model: FaultModel) -> None:
        self._rules = model.rules

    @cached_property
    def effects(self) -> frozenset[str]:
        rules = (rule.formula if isinstance(rule, UncertainRule) else rule for rule in self._rules)
        arrows = (rule for rule in rules if isinstance(rule, Compound) and rule.op == "implies")
        return frozenset(atom for rule in arrows for atom in effects(rule))

    def evidence_for(self, check: Formula, is_yes: bool) -> AnswerStatement:
        subject, is_affirmed = without_negation(check)
        if is_yes != is_affirmed:
            return AnswerStatement("observed", not_(subject))
        return AnswerStatement("manifestation" if self.needs_a_cause(subject) else "observed", subject)

    def needs_a_cause(self, formula: Formula) -> bool:
        """An `&` or `|` of effects does too: merely observed, it would point to no fault."""
        if isinstance(formula, str):
            return formula in self.effects
        return formula.op in ("and", "or", "atleast") and all(map(self.needs_a_cause, formula.args))


def evidence_for(model: FaultModel, check: Formula, is_yes: bool) -> AnswerStatement:
    return Answering(model).evidence_for(check, is_yes)


def without_negation(formula: Formula) -> tuple[Formula, bool]:
    """What the formula speaks of, and whether it affirms that."""
    is_affirmed = True
    while not isinstance(formula, str) and formula.op == "not":
        formula, is_affirmed = formula.args[0], not is_affirmed
    return formula, is_affirmed

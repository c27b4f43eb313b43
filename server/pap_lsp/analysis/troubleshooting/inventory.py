"""What can be checked and repaired in a model. An answer changes none of it, so it outlives such edits."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import filterfalse
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.analysis.queries import Inquiry, placed
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.statements import Kind, formula_of
from pap_lsp.model.model import Model
from pap_solver.fault_model import Checkable, Modes, Observation, Repair
from pap_solver.formula import Formula, atoms_of
from pap_solver.troubleshooting.answering import Answering, without_negation
from pap_solver.troubleshooting.repairs import Repairs
from pap_solver.troubleshooting.roles import failures, premises

Role: TypeAlias = Literal["symptom", "state", "hypothesis"]
"""A symptom leads to nothing further, so it is likely to be in the model because it can be seen."""

_ROLES: tuple[Role, ...] = ("symptom", "state", "hypothesis")
_NAMED: tuple[Kind, ...] = ("hypothesis", "check", "repair")
_ANY_ATOM = "With no 'check' line, it is supposed that anything can be checked, even a fault itself."


class Name(NamedTuple):
    """`written` is as results have it: the label, else the formula. `text` has no quotes, for people."""

    written: str
    text: str

    @staticmethod
    def of(label: str | None, formula: Formula) -> "Name":
        if label is not None:
            return Name(label, label)
        return Name(written := print_formula(formula), formula if isinstance(formula, str) else written)


class Inventory:
    """Checks and repairs go by their positions here. The model's own `repair` statements come first."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.answering = Answering(model.fault_model)
        # What looks like a leak is a fault after all if someone has written how to repair it.
        repaired = {at for each in model.declared_repairs for at in each.faults} - model.default_modes
        self.failures = tuple(sorted(repaired.union(failures(model.fault_model))))
        self._hypothesis_labels = list(model.labels("hypothesis"))
        self._check_labels = list(model.labels("check"))
        symptoms = dict.fromkeys(atom for each in model.catalogues for atom in each.symptoms)
        self.checks = model.declared_checks or tuple(map(Checkable, symptoms or self.atoms))
        self._checks_any_atom = not (model.declared_checks or symptoms)
        self.suppositions = (_ANY_ATOM,) * self._checks_any_atom
        self.repair_names, self.repairs = self._named_repairs()
        self.mending = Repairs(self.repairs)

    @cached_property
    def atoms(self) -> dict[str, Role]:
        """Symptoms come first, since a check on a hypothesis would only restate the question."""
        model = self._model.fault_model
        rules = (formula_of(rule) for rule in model.rules if not isinstance(rule, Observation | Modes))
        roles: dict[str, Role] = {atom: "symptom" for rule in rules for atom in atoms_of(rule)}
        roles.update(dict.fromkeys(premises(model), "state"))
        roles.update((atom, "hypothesis") for each in model.hypotheses for atom in atoms_of(each.formula))
        return dict(sorted(roles.items(), key=lambda each: _ROLES.index(each[1])))

    @cached_property
    def weighed_checks(self) -> tuple[Checkable, ...]:
        """Where nobody has said what can be checked, looking at a hypothesis itself counts for half."""
        if not self._checks_any_atom:
            return self.checks
        return tuple(Checkable(atom, 2 if role == "hypothesis" else 1) for atom, role in self.atoms.items())

    @cached_property
    def check_names(self) -> list[Name]:
        labels = self._check_labels or [None] * len(self.checks)
        return [Name.of(label, check.formula) for label, check in zip(labels, self.checks, strict=True)]

    @cached_property
    def searchable(self) -> list[str]:
        """The words by which each check can be found."""
        pairs = zip(self.check_names, self.checks, strict=True)
        return [" ".join((name.text, *atoms_of(check.formula))).casefold() for name, check in pairs]

    @cached_property
    def check_on(self) -> dict[Formula, int]:
        """The first check on each formula, or on its negation."""
        subjects = (without_negation(each.formula)[0] for each in reversed(self.checks))
        return dict(zip(subjects, reversed(range(len(self.checks))), strict=True))

    def fault_name(self, position: int) -> Name:
        return Name.of(
            self._hypothesis_labels[position], self._model.fault_model.hypotheses[position].formula
        )

    def is_just_its_fault(self, repair: int) -> bool:
        """Whether the repair mends one fault, and goes by that fault's name."""
        return [self.fault_name(at).text for at in self.repairs[repair].faults[:2]] == [
            self.repair_names[repair]
        ]

    def actions_of(self, model: Model, repair: int, faults: Sequence[int] = ()) -> list[str]:
        """What to do: the statement's comment, else what the tables say of these of its faults, or of all."""
        if repair < len(model.repairs) and (comment := model.repairs[repair].doc):
            return [comment]
        return model.table_actions(faults or self.repairs[repair].faults)

    def _named_repairs(self) -> tuple[list[str], tuple[Repair, ...]]:
        """The written repairs, then the tables', and then one for each fault that none of those mends."""
        model, repairs = self._model, list(self._model.declared_repairs)
        names = [Name.of(each.label, each.formula).text for each in model.repairs]
        for name, faults in model.table_repairs(self.failures):
            repairs.append(Repair(faults))
            names.append(name)
        covered = {fault for repair in repairs for fault in repair.faults}
        for fault in filterfalse(covered.__contains__, self.failures):
            repairs.append(Repair((fault,)))
            names.append(self.fault_name(fault).text)
        seen: Counter[str] = Counter()
        for position, name in enumerate(names):
            seen[name] += 1
            names[position] += f" ({seen[name]})" * (seen[name] > 1)
        return names, tuple(repairs)


@placed
def inventory(ask: Inquiry) -> Inventory:
    model = ask.model
    rules = [rule for rule in model.fault_model.rules if not isinstance(rule, Observation)]
    named = [(model.source_map.values(kind), list(model.labels(kind))) for kind in _NAMED]
    return ask.analyser.tool(Inventory, model, basis=(rules, named, model.catalogues))

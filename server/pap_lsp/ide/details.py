"""What the Diagnose panel says of one fault or repair, on request."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pap_lsp.analysis import solving
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.troubleshooting.checks import simulated
from pap_lsp.analysis.troubleshooting.inventory import Name, inventory
from pap_lsp.analysis.troubleshooting.suspects import suspects
from pap_lsp.formats.notation import listed, print_cost, print_probability, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.incidents import Refused
from pap_lsp.ide.panel import Bar, fault_bars
from pap_solver.formula import Formula, atoms_of
from pap_solver.insight.derivation import derive
from pap_solver.insight.necessity import decided
from pap_solver.lowering import is_hidden
from pap_solver.troubleshooting.answering import without_negation
from pap_solver.troubleshooting.scenarios import Scenario, Scenarios

_MOST_LISTED = 20
_MOST_STEPS = 50


class Line(NamedTuple):
    text: str
    statement: Statement | None = None


@dataclass(frozen=True)
class Details:
    """Each column is a title and its text."""

    text: str
    statement: Statement | None
    columns: Sequence[tuple[str, str]]
    faults: Sequence[Bar] = ()
    derivation: Sequence[Line] = ()


def of_fault(ask: Inquiry, name: str) -> Details:
    stock = inventory(ask)
    position = next((at for at in stock.failures if stock.fault_name(at).written == name), None)
    if position is None:
        raise Refused(f"There is no fault named {quoted(name)}.")
    fault = ask.model.hypotheses[position]
    atom = fault.formula if isinstance(fault.formula, str) else ""
    columns = [column for catalogue in ask.model.catalogues for column in catalogue.details(atom)]
    columns = columns or [("Notes", fault.doc)]
    columns.append(("On its own it shows", listed(_signs(ask, position), str, _MOST_LISTED)))
    if fault.probability is not None:
        columns.append(("Chance before any answer", print_probability(fault.probability * 100, 3) + "%"))
    steps = list(islice(_derivation(ask, position), _MOST_STEPS)) if ask.solution.status == "optimal" else []
    return Details(stock.fault_name(position).text, fault, [each for each in columns if each[1]], (), steps)


def of_repair(ask: Inquiry, name: str) -> Details:
    stock = inventory(ask)
    if name not in stock.repair_names:
        raise Refused(f"There is no repair named {quoted(name)}.")
    position = stock.repair_names.index(name)
    faults, cost = stock.repairs[position]
    statement = ask.model.repairs[position] if position < len(ask.model.repairs) else None
    columns = [("What to do", statement.doc), ("Cost", print_cost(cost))] if statement else []
    members = set(faults)
    likely = [at for at in suspects(ask).faults if at in members] if ask.solution.status == "optimal" else []
    return Details(
        name,
        statement or ask.model.hypotheses[(likely or faults)[0]],
        [each for each in columns if each[1]],
        fault_bars(ask, likely[:_MOST_LISTED]),
        list(islice(_derivation(ask, likely[0]), _MOST_STEPS)) if likely else (),
    )


def _signs(ask: Inquiry, fault: int) -> list[str]:
    """The checks that this fault moves, in a machine that is otherwise well."""
    stock, own = inventory(ask), ask.model.fault_model.hypotheses[fault].formula
    members = (Scenario(1, frozenset()), Scenario(1, frozenset([fault])))
    outcomes = simulated(
        ask, Scenarios(members, frozenset(range(len(ask.model.hypotheses)))), heeds_evidence=False
    )
    moved = [at for at in outcomes.varying() if stock.checks[at].formula != own]
    return [
        f"{'not ' * (after < before)}{stock.check_names[at].text}"
        for at, (before, after) in zip(moved, outcomes.chances(moved).tolist(), strict=True)
        if after != before
    ]


def _derivation(ask: Inquiry, fault: int) -> Iterator[Line]:
    """How the fault leads to what was seen, in the best explanation that has it."""
    model, stock = ask.model, inventory(ask)
    explanation = ask.solution.explanation
    if fault in solving.confirmed(ask):
        yield Line("The answers leave no doubt of it.")
        return
    if explanation and fault not in explanation.hypotheses:
        explanation = decided(ask.solver.solve_assuming(model.problem, fault, ask.budget))
    if explanation is None:
        yield Line("The answers rule it out.")
        return
    supports = solving.supports(ask, explanation)
    given = [at for at, support in enumerate(supports) if fault in support]
    goals = [model.problem.manifestations[at] for at in given]
    steps = derive(model.problem, sorted({each for at in given for each in supports[at]}), goals, ask.budget)
    for step in steps:
        if step.rules and _is_shown(step.conclusion):
            premises = (steps[at] for at in step.uses if steps[at].hypothesis not in model.default_modes)
            causes = [_in_words(each.conclusion) for each in premises if _is_shown(each.conclusion)]
            if causes:
                text = f"{listed(causes, str, _MOST_LISTED)} → {_in_words(step.conclusion)}"
                yield Line(text, model.rules[step.rules[0]])
    others = [at for at in explanation.hypotheses if at != fault and at in stock.failures]
    if others:
        names = listed([stock.fault_name(at).text for at in others], str, _MOST_LISTED)
        yield Line(f"To fit all the answers, it also takes {names}.")
    elif not given:
        yield Line("It fits the answers with no other fault.")


def _is_shown(formula: Formula) -> bool:
    return not any(map(is_hidden, atoms_of(formula)))


def _in_words(formula: Formula) -> str:
    subject, is_affirmed = without_negation(formula)
    return f"not {subject}" if isinstance(subject, str) and not is_affirmed else Name.of(None, formula).text

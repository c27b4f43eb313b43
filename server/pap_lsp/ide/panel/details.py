"""What the Diagnose panel says of one fault or repair, on request."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pap_lsp.analysis import solving
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.troubleshooting.checks import simulator
from pap_lsp.analysis.troubleshooting.inventory import Name, inventory
from pap_lsp.analysis.troubleshooting.recording import stated_evidence
from pap_lsp.analysis.troubleshooting.suspects import certain, suspects
from pap_lsp.analysis.wording import abridged
from pap_lsp.formats.notation import listed, print_cost, print_probability, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.panel.bars import Bar, fault_bars
from pap_lsp.ide.panel.incidents import Refused
from pap_solver.formula import Formula, atoms_of, not_
from pap_solver.insight.propagation import Propagation
from pap_solver.lowering import is_hidden
from pap_solver.scenarios import Scenario, Scenarios
from pap_solver.solver import decided
from pap_solver.troubleshooting.answering import without_negation
from pap_solver.troubleshooting.roles import before_the_incident, incident_reports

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
    # A table's symptoms are often whole sentences, with commas of their own.
    columns.append(("On its own it shows", "; ".join(abridged(_signs(ask, position), _MOST_LISTED))))
    if fault.probability is not None:
        columns.append(("Chance before any answer", print_probability(fault.probability * 100, 3) + "%"))
    steps = list(_derivation(ask, position)) if ask.solution.status == "optimal" else []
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
    likely = [at for at in suspects(ask).shares if at in members] if ask.solution.status == "optimal" else []
    return Details(
        name,
        statement or ask.model.hypotheses[(likely or faults)[0]],
        [each for each in columns if each[1]],
        fault_bars(ask, likely[:_MOST_LISTED]),
        list(_derivation(ask, likely[0])) if likely else (),
    )


def _signs(ask: Inquiry, fault: int) -> list[str]:
    """The checks that this fault moves, in a machine that is otherwise well."""
    stock, model = inventory(ask), before_the_incident(ask.model.fault_model)
    members = (Scenario(1, frozenset()), Scenario(1, frozenset([fault])))
    outcomes = simulator(ask).run(
        model, Scenarios(members, frozenset(range(len(model.hypotheses)))), ask.budget
    )
    moved = [at for at in outcomes.varying() if stock.checks[at].formula != model.hypotheses[fault].formula]
    return [
        f"{'not ' * (after < before)}{stock.check_names[at].text}"
        for at, (before, after) in zip(moved, outcomes.chances(moved).tolist(), strict=True)
        if after != before and outcomes.possible.bit_length() > outcomes.trials
    ]


def _derivation(ask: Inquiry, fault: int) -> Iterator[Line]:
    """How the fault leads to the answers, in the best explanation that has it."""
    stock, explanation = inventory(ask), ask.solution.explanation
    if explanation and fault not in explanation.hypotheses and fault not in certain(ask):
        explanation = decided(ask.solver.solve_assuming(ask.model.problem, fault, ask.budget))
    if explanation is None:
        yield Line("The answers rule it out.")
        return
    assumed = {*explanation.hypotheses, *solving.confirmed(ask), *certain(ask)}
    steps = _consequences(ask, fault, assumed)
    yield from steps[:_MOST_STEPS]
    if others := sorted(assumed.intersection(stock.failures) - {fault}):
        names = listed([stock.fault_name(at).text for at in others], str, _MOST_LISTED)
        yield Line(f"To fit all the answers, it also takes {names}.")
    elif not steps:
        yield Line(
            "The answers leave no doubt of it." if fault in certain(ask) else "It fits the answers alone."
        )


def _consequences(ask: Inquiry, fault: int, assumed: set[int]) -> list[Line]:
    """The steps from the fault to each answer that it gives. What holds without the fault is left out."""
    model, problem = ask.model, ask.model.problem
    left_out, own = incident_reports(model.fault_model), model.fault_model.hypotheses[fault].formula
    statements = {at: rule for at, rule in enumerate(problem.rules) if at not in left_out}
    choices = model.fault_model.choices if model.fault_model.names_every_fault else ()
    normal = (
        each.default for each in choices if each.default is not None and assumed.isdisjoint(each.hypotheses)
    )
    statements.update((~at, problem.hypotheses[at].formula) for at in (*assumed, *normal))
    propagation, lines = Propagation(statements, ask.theory, ask.budget), []
    # The absence of another fault is no news, even where this fault excludes it.
    absences = (not_(model.fault_model.hypotheses[at].formula) for at in inventory(ask).failures)
    follows: dict[Formula, bool] = {**dict.fromkeys(absences, False), own: True}
    answers = (
        propagation.known(each.subject) for each in stated_evidence(model) if isinstance(each.subject, str)
    )
    pending = list(filter(None, answers))[::-1]
    while pending:
        if (literal := pending[-1]) in follows:
            pending.pop()
            continue
        (key, *_), premises = propagation.reason(literal)
        if waiting := [each for each in premises if each not in follows]:
            pending += waiting
            continue
        causes = [each for each in premises if follows[each]]
        follows[literal] = bool(causes)
        if _is_shown(literal) and (words := [_in_words(each) for each in causes if _is_shown(each)]):
            text = f"{listed(words, str, _MOST_LISTED)} → {_in_words(literal)}"
            lines.append(Line(text, model.rules[key] if key >= 0 else None))
    return lines


def _is_shown(formula: Formula) -> bool:
    return not any(map(is_hidden, atoms_of(formula)))


def _in_words(formula: Formula) -> str:
    subject, is_affirmed = without_negation(formula)
    return f"not {subject}" if isinstance(subject, str) and not is_affirmed else Name.of(None, formula).text

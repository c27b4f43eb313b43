"""What to check next."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from pap_lsp.analysis.diagnosis.answers import Check, NextChecks, Outcome
from pap_lsp.analysis.diagnosis.asking import candidate
from pap_lsp.analysis.posteriors import belief
from pap_lsp.analysis.queries import Inquiry, placed
from pap_lsp.analysis.troubleshooting.inventory import inventory
from pap_lsp.analysis.troubleshooting.recording import reports, statement_for
from pap_lsp.analysis.troubleshooting.suspects import (
    as_scenarios,
    has_a_lead,
    leaders,
    suppositions,
    suspects,
)
from pap_lsp.formats.notation import print_formula
from pap_solver import Explanation
from pap_solver.inference.posteriors import TooHard
from pap_solver.troubleshooting.answering import without_negation
from pap_solver.troubleshooting.checks import RankedCheck, rank_checks
from pap_solver.troubleshooting.scenarios import Scenarios, single_faults, stand_in_priors, thinned, without
from pap_solver.troubleshooting.simulation import Outcomes, Simulator

_MOST_SCENARIOS = 256
# A small model can afford more draws from the posterior, which weigh its few scenarios more closely.
_MOST_DRAWS, _DRAWN_CHOICES = 4096, 200_000
_MOST_LISTED_TIES = 12
_MOST_LISTED_CHECKS = 100
# Only this many checks get an exact chance, since each may need a decision diagram of its own.
_MOST_EXACT = 10


class _Kept:
    simulator: Simulator | None = None


def simulator(ask: Inquiry) -> Simulator:
    kept, model, checks = ask.analyser.tool(_Kept), ask.model.fault_model, inventory(ask).checks
    if kept.simulator is None or not kept.simulator.serves(model, checks):
        kept.simulator = Simulator(model, checks, ask.budget)
    return kept.simulator


def simulated(ask: Inquiry, scenarios: Scenarios) -> Outcomes:
    return simulator(ask).run(ask.model.fault_model, scenarios, ask.budget)


def each_fault_alone(ask: Inquiry) -> Scenarios:
    """While nothing points to a fault, troubleshooting supposes that there is one."""
    failures, found = inventory(ask).failures, suspects(ask)
    weights = stand_in_priors(ask.model.fault_model, failures) if found.explanations else found.shares
    return single_faults(weights, failures)


@placed
def ranked_checks(ask: Inquiry) -> list[RankedCheck]:
    """The checks that have no answer yet and would tell something, best first."""
    if ask.solution.status != "optimal":
        return []
    return _ranked(ask, _scenarios(ask))


def _ranked(ask: Inquiry, scenarios: Scenarios) -> list[RankedCheck]:
    checks = inventory(ask).checks
    if len(scenarios.members) < 2:
        return []
    answered = {each.subject for each in reports(ask.model)}
    ranked = rank_checks(inventory(ask).weighed_checks, scenarios, simulated(ask, scenarios))
    return [each for each in ranked if without_negation(checks[each.position].formula)[0] not in answered]


def _scenarios(ask: Inquiry) -> Scenarios:
    if not has_a_lead(ask):
        return thinned(each_fault_alone(ask), _MOST_SCENARIOS)
    believed = belief(ask)
    draws = min(max(_MOST_SCENARIOS, _DRAWN_CHOICES // (len(ask.model.hypotheses) + 1)), _MOST_DRAWS)
    if believed and (drawn := believed.worlds(draws, ask.budget)):
        # A check that could only turn up an unrelated fault is no help with this incident.
        members = without(drawn.worlds, frozenset(inventory(ask).failures).difference(suspects(ask).faults))
        return thinned(Scenarios(members, drawn.hypotheses, drawn.rules), _MOST_SCENARIOS)
    return as_scenarios(ask, leaders(ask).explanations)


def chances_of_yes(ask: Inquiry, ranked: Sequence[RankedCheck]) -> list[tuple[float, bool]]:
    """The chance of each yes, and whether it is exact. Where inference gives none, it is simulated."""
    chances = [(each.probability, False) for each in ranked]
    if (believed := belief(ask)) and has_a_lead(ask):
        places = [place for place, each in enumerate(ranked[:_MOST_EXACT]) if each.is_decided]
        formulas = [inventory(ask).checks[ranked[place].position].formula for place in places]
        with suppress(TooHard):
            for place, found in zip(places, believed.probabilities(formulas, ask.budget), strict=True):
                chances[place] = (found.value, True) if found.exact else chances[place]
    return chances


@placed
def next_checks(ask: Inquiry) -> NextChecks:
    """The best checks, and what each outcome would do to the leading explanations."""
    if ask.solution.status != "optimal":
        return NextChecks((), ask.solution.status != "timeout", ())
    found = leaders(ask)
    leading = found.explanations[:_MOST_LISTED_TIES]
    # The alternatives to a clear favourite may be too rare to be drawn, though a check tells them apart.
    ranked = (ranked_checks(ask) or _ranked(ask, as_scenarios(ask, leading)))[:_MOST_LISTED_CHECKS]
    return NextChecks(
        tuple(candidate(ask.model, each, leading[0].cost) for each in leading),
        found.are_all and leading == found.explanations,
        _named(ask, ranked, leading) if ranked else (),
        suppositions(ask) if ranked else None,
    )


def _named(ask: Inquiry, ranked: Sequence[RankedCheck], leading: Sequence[Explanation]) -> tuple[Check, ...]:
    stock, positions = inventory(ask), [each.position for each in ranked]
    # An explanation is judged as it stands, with no other hypothesis arising by chance.
    everything = frozenset(range(len(ask.model.hypotheses)))
    scenarios = replace(as_scenarios(ask, leading), settled_hypotheses=everything)
    predicted = simulated(ask, scenarios).chances(positions).tolist()
    denials = simulator(ask).denials(ask.model.fault_model, scenarios, ask.budget)
    checks = []
    for found, chances, chance in zip(ranked, predicted, chances_of_yes(ask, ranked), strict=True):
        formula, cost = stock.checks[found.position]
        subject, numbered = without_negation(formula)[0], list(enumerate(chances, 1))
        seen, absent = (
            Outcome(
                statement_for(stock.answering.evidence_for(formula, is_yes)),
                keeps=tuple(number for number, each in numbered if each != (not is_yes)),
                rules_out=tuple(number for number, each in numbered if each == (not is_yes)),
            )
            for is_yes in (True, False)
        )
        atom = subject if isinstance(subject, str) else print_formula(subject)
        silent = tuple(number for number in seen.rules_out if not denials[found.position] >> number - 1 & 1)
        checks.append(
            Check(
                *(atom, print_formula(formula), stock.atoms.get(atom, "symptom"), seen, absent, silent),
                *(cost, *chance, found.information, *stock.check_names[found.position]),
            )
        )
    return tuple(checks)

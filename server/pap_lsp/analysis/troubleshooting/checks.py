"""What to check next."""

from collections.abc import Sequence

from pap_lsp.analysis.diagnosis.answers import Check, NextChecks, Outcome
from pap_lsp.analysis.diagnosis.asking import candidate
from pap_lsp.analysis.posteriors import believed, probabilities
from pap_lsp.analysis.queries import Inquiry, placed
from pap_lsp.analysis.troubleshooting.inventory import inventory
from pap_lsp.analysis.troubleshooting.recording import stated_evidence, statement_for
from pap_lsp.analysis.troubleshooting.suspects import (
    Chance,
    as_scenarios,
    has_a_lead,
    leaders,
    suppositions,
    suspects,
)
from pap_lsp.formats.notation import print_formula
from pap_solver import Explanation
from pap_solver.scenarios import Scenarios
from pap_solver.troubleshooting.answering import without_negation
from pap_solver.troubleshooting.checks import RankedCheck, rank_checks
from pap_solver.troubleshooting.outcomes import Outcomes
from pap_solver.troubleshooting.simulation import Simulator
from pap_solver.troubleshooting.stand_ins import single_faults, stand_in_priors

_MOST_SCENARIOS = 256
# A small model can afford more draws from the posterior, which weigh its few scenarios more closely.
_MOST_DRAWS, _DRAWN_CHOICES = 4096, 200_000
_MOST_LISTED_TIES = 12
_MOST_LISTED_CHECKS = 100
# Only this many checks get an exact chance, since each may need a decision diagram of its own.
_MOST_EXACT = 10


def simulator(ask: Inquiry) -> Simulator:
    model, checks = ask.model.fault_model, inventory(ask).checks
    return ask.analyser.tool(Simulator, model, checks, ask.budget, basis=Simulator.basis(model, checks))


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
    answered = {each.subject for each in stated_evidence(ask.model)}
    ranked = rank_checks(inventory(ask).weighed_checks, simulated(ask, scenarios))
    return [each for each in ranked if without_negation(checks[each.position].formula)[0] not in answered]


def _scenarios(ask: Inquiry) -> Scenarios:
    if not has_a_lead(ask):
        return each_fault_alone(ask).thinned(_MOST_SCENARIOS)
    draws = min(max(_MOST_SCENARIOS, _DRAWN_CHOICES // (len(ask.model.hypotheses) + 1)), _MOST_DRAWS)
    if drawn := believed(ask, lambda belief: belief.worlds(draws, ask.budget)):
        # A check that could only turn up an unrelated fault is no help with this incident.
        unrelated = frozenset(inventory(ask).failures).difference(suspects(ask).faults)
        return drawn.without(unrelated).thinned(_MOST_SCENARIOS)
    return as_scenarios(ask, leaders(ask).explanations)


def chances_of_yes(ask: Inquiry, ranked: Sequence[RankedCheck]) -> list[Chance]:
    """The chance of each yes. Where inference gives no exact one, it comes from the simulation."""
    chances = [Chance(each.probability, False) for each in ranked]
    places = (
        [at for at, each in enumerate(ranked[:_MOST_EXACT]) if each.is_decided] if has_a_lead(ask) else []
    )
    formulas = [inventory(ask).checks[ranked[at].position].formula for at in places]
    for at, found in zip(places, probabilities(ask, formulas), strict=False):
        if found.exact:
            chances[at] = Chance(found.value, True)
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
    scenarios = as_scenarios(ask, leading)._replace(settled_hypotheses=everything)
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
        name = stock.check_names[found.position]
        checks.append(
            Check(
                atom,
                print_formula(formula),
                stock.atoms.get(atom, "symptom"),
                seen,
                absent,
                silent,
                cost,
                chance.value,
                chance.is_exact,
                found.information,
                name.written,
                name.text,
            )
        )
    return tuple(checks)

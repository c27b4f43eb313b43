"""The questions that the solver answers. They know positions, and no names or places."""

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING

from pap_lsp.analysis.preference import at_its_own_cost, has_preferences, preferring_problem, rarity_of
from pap_lsp.analysis.queries import Inquiry, likeliest_ties, query
from pap_solver import Explanation, Ranking, not_
from pap_solver.fault_model import Rule
from pap_solver.formula import Compound
from pap_solver.problem import Standing, Ties

if TYPE_CHECKING:
    from pap_solver.blame.causes import Cause

_COMPARED_IN_A_CASE = 5


@query
def supports(ask: Inquiry, explanation: Explanation) -> tuple[tuple[int, ...], ...]:
    """For each manifestation, the explanation's hypotheses that give it."""
    return ask.solver.supports(ask.model.problem, explanation.hypotheses, ask.budget)


@query
def explains(ask: Inquiry, hypotheses: tuple[int, ...]) -> bool:
    return ask.solver.explains(ask.model.problem, hypotheses, ask.budget)


@query
def cause(ask: Inquiry, manifestations: tuple[int, ...]) -> "Cause":
    """Why these manifestations have no explanation. With none, why the rules contradict each other."""
    from pap_solver.blame.causes import find_cause  # Few checks need it.  # noqa: PLC0415

    ask.forget_other_cases()
    model = ask.model
    return find_cause(
        model.problem, manifestations, ask.theory, ask.solver, ask.budget, model.fault_model.faults
    )


@query
def has_tie(ask: Inquiry) -> bool:
    return ask.solver.has_tie(ask.model.problem, ask.budget)


@query
def ranked_so_far(ask: Inquiry) -> Ranking:
    """The list that `ranking` lengthens."""
    return Ranking(tuple(filter(None, [ask.solution.explanation])), complete=False)


def ranking(ask: Inquiry, count: int) -> Ranking:
    """The best explanations, starting with the verdict's. Ties that were listed before keep their order."""
    known, timed_out = ranked_so_far.known(ask), False
    if known is None or not (known.complete or len(known.explanations) >= count):
        found = _rank(ask, count)
        first = [ask.solution.explanation] if ask.solution.status == "optimal" else []
        every = [*first, *(known.explanations if known else ()), ask.picked, *found.explanations]
        by_members: dict[tuple[int, ...], Explanation] = {}
        for each in filter(None, every):
            by_members.setdefault(ask.model.problem.visible(each.hypotheses), each)
        listed = sorted(by_members.values(), key=lambda each: each.cost)
        known, timed_out = Ranking(tuple(listed), found.complete), found.timed_out
        ask.answers = {**ask.answers, **ranked_so_far.answered(known)}
    is_whole = len(known.explanations) <= count
    return Ranking(known.explanations[:count], known.complete and is_whole, timed_out)


def _rank(ask: Inquiry, count: int) -> Ranking:
    if not has_preferences(ask.model):
        return ask.solver.rank(ask.model.problem, count, ask.budget)
    if len(listed := likeliest_ties.known(ask) or ()) > count:
        return Ranking(listed[:count], complete=False)
    found = ask.tie_solver.rank(preferring_problem(ask.model), count, ask.budget)
    return replace(found, explanations=tuple(at_its_own_cost(ask.model, each) for each in found.explanations))


@query
def ties(ask: Inquiry) -> Ties:
    """How many explanations are as good as the verdict's, itself included."""
    if not has_tie(ask):
        return Ties(1, complete=True)
    counted = ask.solver.count_ties(ask.model.problem, ask.budget)
    return Ties(max(2, counted.count), counted.complete)


@query
def runner_up(ask: Inquiry) -> Explanation | None:
    """The second best. A case breaks a tie by rarity and position, and gives None if too many tie."""
    ranked = ranking(ask, _COMPARED_IN_A_CASE if ask.model.case else 2)
    _, *others = ranked.explanations
    seconds = [each for each in others if each.cost == others[0].cost]
    is_arbitrary = ask.model.case and not ranked.complete and seconds == others
    return None if is_arbitrary else min(seconds, key=partial(_precedence, ask), default=None)


def _precedence(ask: Inquiry, explanation: Explanation) -> tuple[int, tuple[int, ...]]:
    return rarity_of(ask.model, explanation), explanation.hypotheses


@query
def confirmed(ask: Inquiry) -> tuple[int, ...]:
    """The faults that the rules and observations entail."""
    model = ask.model
    if model.problem.faults:
        return ask.solver.confirmed(model.problem, ask.budget)
    # With nothing observed, the solver knows of no faults. A fact written as a rule may still give one.
    faults = model.fault_model.faults if model.root.traits.is_native and model.manifestations else ()
    if not (faults and any(map(_is_fact, model.fault_model.rules))):
        return ()
    absences = [not_(model.fault_model.hypotheses[at].formula) for at in faults]
    refuted = ask.analyser.prober.refuted(model.problem.rules, [absences], len(faults), ask.budget)
    return tuple(compress(faults, map(refuted.__contains__, absences)))


def _is_fact(rule: Rule) -> bool:
    return isinstance(rule, str) or (isinstance(rule, Compound) and rule.op not in ("implies", "iff"))


@query
def standings(ask: Inquiry) -> tuple[Standing, ...]:
    count = len(ask.model.hypotheses)
    if (best := ask.solution.explanation) is None or has_tie(ask):
        return ask.solver.standings(ask.model.problem, ask.budget)[:count]
    chosen = set(best.hypotheses)
    return tuple("every" if at in chosen else "none" for at in range(count))


@query
def atom_values(ask: Inquiry, explanation: Explanation | None) -> dict[str, bool]:
    """The atoms that the explanation makes true or false. It leaves the others open."""
    # A plain check should not have to load the solver's insight package.
    from pap_solver.insight.values import forced_values  # noqa: PLC0415

    if explanation is None:
        return {}
    problem = ask.model.problem
    assumed = [problem.hypotheses[position].formula for position in explanation.hypotheses]
    ask.theory.update(problem.rules, ask.budget)
    return forced_values(ask.theory, assumed, ask.budget)

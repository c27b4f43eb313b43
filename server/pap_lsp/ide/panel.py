"""What the Diagnose panel shows, as plain values. All text is plain, and all lists are of bounded length."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, NamedTuple

from pap_lsp.analysis import solving
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.troubleshooting.checks import chances_of_yes, ranked_checks
from pap_lsp.analysis.troubleshooting.inventory import Name, inventory
from pap_lsp.analysis.troubleshooting.recording import Report, is_list, reports
from pap_lsp.analysis.troubleshooting.suspects import (
    certain,
    has_a_lead,
    leaders,
    needed,
    repair_shares,
    suspects,
)
from pap_lsp.analysis.wording import percent
from pap_lsp.formats.notation import listed, print_cost, print_formula
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Related
from pap_solver import Interrupted
from pap_solver.formula import Formula
from pap_solver.problem import Cost, Ties
from pap_solver.troubleshooting.answering import without_negation

State = Literal["ready", "waiting", "healthy", "no-explanation", "undecided", "invalid"]

_MOST_PROBLEMS = 5
_MOST_NAMED = 3
# A repair stands out when it is this likely to be needed.
_CLEAR = 0.9
# With no check left to make, repairs that are at least this likely are proposed in order.
_WORTH_A_TRY = 0.1
# With costs, it must be in all the best explanations, and those must have this share of the leading ones.
_CLEAR_WITH_COSTS = 0.7
# Once a fault is this likely, nobody is sent to make a check that would almost surely change nothing.
_FAVOURITE, _LEAST_BITS = 0.3, 0.1
_CLOSE = 1e-9


class View(NamedTuple):
    """What the client asks to see."""

    search: str = ""
    skip: Collection[str] = ()
    symptom_limit: int = 100
    fault_limit: int = 20


@dataclass(frozen=True)
class Symptom:
    id: str
    text: str
    answer: Literal["yes", "no", "unknown"]
    fixed: bool


@dataclass(frozen=True)
class Bar:
    id: str
    text: str
    share: float
    label: str
    confirmed: bool
    tied: bool
    action: str | None


@dataclass(frozen=True)
class NextCheck:
    id: str
    text: str
    cost: Cost | None
    probability: float
    label: str


@dataclass(frozen=True)
class Advice:
    text: str
    actions: Sequence[str]
    repairs: Sequence[str]


@dataclass(frozen=True)
class Panel:
    """docs/protocol.md says what each field holds."""

    state: State
    summary: str
    problems: Sequence[Related] = ()
    answered: Sequence[Symptom] = ()
    symptoms: Sequence[Symptom] = ()
    symptom_count: int = 0
    basis: Literal["posterior", "explanations"] = "posterior"
    exact: bool = True
    note: str | None = None
    ties: Ties | None = None
    faults: Sequence[Bar] = ()
    fault_count: int = 0
    repairs: Sequence[Bar] = ()
    repair_count: int = 0
    next: NextCheck | None = None
    advice: Advice | None = None
    can_keep: bool = False
    kept: bool = False


def of_invalid(model: Model) -> Panel:
    return Panel("invalid", "The model has errors. Mend them first.", _errors(Analysis(model)))


def panel(ask: Inquiry, view: View) -> Panel:
    """The symptoms are listed whatever the verdict, so that a wrong click can always be taken back."""
    shown = _symptoms(ask, view)
    if ask.solution.status in ("no-solution", "inconsistent"):
        summary = (
            "No fault in the model fits all of these answers." if shown.answered else Analysis.of(ask).summary
        )
        return replace(shown, state="no-explanation", summary=summary, problems=_errors(Analysis.of(ask)))
    try:
        return _diagnosed(ask, view, shown) if ask.solution.status == "optimal" else shown
    except Interrupted:
        if ask.budget.cancelled:
            raise
        return shown


def _errors(analysis: Analysis) -> list[Related]:
    errors = (
        each for each in analysis.found if each.severity == "error" and each.code != "expectation-failed"
    )
    return [Related(each.path, each.span, each.message) for each in islice(errors, _MOST_PROBLEMS)]


def _symptoms(ask: Inquiry, view: View) -> Panel:
    stock, said = inventory(ask), dict[Formula, Report]()
    for report in reports(ask.model):
        if (earlier := said.get(report.subject)) is None or earlier.is_own:
            said[report.subject] = report

    def symptom(formula: Formula, name: Name) -> Symptom:
        subject, is_affirmed = without_negation(formula)
        if (report := said.get(subject)) is None:
            return Symptom(print_formula(formula), name.text, "unknown", False)
        answer: Literal["yes", "no"] = "yes" if report.holds == is_affirmed else "no"
        return Symptom(print_formula(formula), name.text, answer, not report.is_own)

    def listed_as(position: int) -> Symptom:
        return symptom(stock.checks[position].formula, stock.check_names[position])

    words = view.search.casefold().split()
    matching = [at for at, text in enumerate(stock.searchable) if all(word in text for word in words)]
    answered = [
        listed_as(stock.check_on[subject])
        if subject in stock.check_on
        else symptom(subject, Name.of(None, subject))
        for subject in said
        if subject in stock.check_on or not is_list(subject)
    ]
    return Panel(
        "undecided",
        "No diagnosis was found in time. The setting pap.timeout gives it longer.",
        answered=answered,
        symptoms=list(map(listed_as, matching[: view.symptom_limit])),
        symptom_count=len(matching),
        kept=bool(ask.model.case) and any(each.kind == "explanation" for each in ask.model.expectations),
    )


def _diagnosed(ask: Inquiry, view: View, shown: Panel) -> Panel:
    following = _next_check(ask, view.skip)
    if not has_a_lead(ask):
        if not shown.answered:
            return replace(shown, state="waiting", summary="Say what you see, to begin.", next=following)
        shown = replace(shown, state="healthy", summary="None of these answers points to a fault.")
        return replace(shown, next=following, can_keep=True)
    stock, found = inventory(ask), suspects(ask)
    shares = repair_shares(ask, max(view.fault_limit, _MOST_NAMED + 1))
    faults = fault_bars(ask, islice(found.faults, max(view.fault_limit, _MOST_NAMED + 1)))
    repairs = _repair_bars(ask, dict(islice(shares.items(), view.fault_limit)))
    adds_nothing = all(len(stock.repairs[at].faults) == 1 and at >= len(ask.model.repairs) for at in shares)
    ties = Ties(leaders(ask).ties, leaders(ask).are_all_ties) if found.explanations else solving.ties(ask)
    return replace(
        shown,
        state="ready",
        summary=_summary(ask, faults, ties),
        basis="explanations" if found.explanations else "posterior",
        exact=found.is_exact,
        note=_note(ask),
        ties=ties if ties.count > 1 else None,
        faults=faults[: view.fault_limit],
        fault_count=len(found.faults),
        repairs=() if adds_nothing else repairs,
        repair_count=0 if adds_nothing else len(stock.mending.touching(found.faults)),
        next=following,
        advice=_advice(ask, shares, is_last_word=following is None),
        can_keep=True,
    )


def _next_check(ask: Inquiry, skipped: Collection[str]) -> NextCheck | None:
    stock, found = inventory(ask), suspects(ask)
    has_favourite = bool(found.faults) and found.shares[found.faults[0]] >= _FAVOURITE
    for ranked in (each for each in ranked_checks(ask) if each.information >= _LEAST_BITS * has_favourite):
        formula, cost = stock.checks[ranked.position]
        if print_formula(formula) not in skipped:
            ((chance, is_exact),) = chances_of_yes(ask, [ranked])
            return NextCheck(
                print_formula(formula),
                stock.check_names[ranked.position].text,
                cost if any(each.cost != cost for each in ask.model.declared_checks) else None,
                chance,
                f"yes: {percent(chance, is_exact)}" if ask.model.has_probabilities else "",
            )
    return None


def fault_bars(ask: Inquiry, positions: Iterable[int]) -> list[Bar]:
    stock, shares = inventory(ask), suspects(ask).shares
    leading = [shares[at] for at in suspects(ask).faults[:2]]
    return [
        Bar(
            *stock.fault_name(at),
            share := shares.get(at, 0.0),
            _label(ask, [at], share),
            at in certain(ask),
            _is_tied(share, leading),
            "; ".join(stock.actions([at])) or None,
        )
        for at in positions
    ]


def _repair_bars(ask: Inquiry, shares: Mapping[int, float]) -> list[Bar]:
    stock, leading = inventory(ask), list(islice(shares.values(), 2))
    return [
        Bar(
            stock.repair_names[at],
            stock.repair_names[at],
            share,
            _label(ask, stock.repairs[at].faults, share),
            not certain(ask).isdisjoint(stock.repairs[at].faults),
            _is_tied(share, leading),
            "; ".join(_actions(ask, at)) or None,
        )
        for at, share in shares.items()
    ]


def _is_tied(share: float, leading: Sequence[float]) -> bool:
    """Two that are both all but certain are both there, and not in a tie."""
    return len(leading) > 1 and leading[0] < _CLEAR and leading[0] - min(share, leading[1]) < _CLOSE


def _label(ask: Inquiry, faults: Collection[int], share: float) -> str:
    found = suspects(ask)
    if ask.model.has_probabilities or not found.explanations:
        return percent(share, found.is_exact)
    best = leaders(ask)
    places = [
        place
        for place, each in enumerate(found.explanations.members)
        if not each.hypotheses.isdisjoint(faults)
    ]
    if not places:
        return "in none"
    if places[0] >= best.ties:
        return f"costs {print_cost(best.explanations[places[0]].cost - best.explanations[0].cost)} more"
    return f"in {sum(place < best.ties for place in places)} of {best.ties}" if best.ties > 1 else "best fit"


def _note(ask: Inquiry) -> str:
    found = suspects(ask)
    if not ask.model.has_probabilities:
        cut = "" if leaders(ask).are_all_ties else " More fit as well than are counted here."
        return f"The model has no probabilities, so each bar is a share of the best explanations.{cut}"
    estimates = "" if found.is_exact else " The model is too hard for exact figures, so these are estimates."
    return (
        f"Each bar is the chance that it is at fault, given the answers. Several can be at once.{estimates}"
    )


def _summary(ask: Inquiry, faults: Sequence[Bar], ties: Ties) -> str:
    if ties.count > 1 and not ask.model.has_probabilities:
        return f"{'At least ' * (not ties.complete)}{ties.count:,} explanations fit equally well."
    if not faults:
        return "No fault is needed: these answers can come about by themselves."
    if not ask.model.has_probabilities:
        best = [each.text for each in faults if each.label == faults[0].label]
        others = [each.text for each in faults if each.text not in best]
        return f"Best fit: {listed(best, str, _MOST_NAMED)}{f' (then {others[0]})' if others else ''}."
    sure = [each for each in faults if each.share >= _CLEAR]
    first = sure or [each for each in faults if each.tied] or faults[:1]
    runner_up = "".join(f" (then {each.text}, {each.label})" for each in faults[len(first) :][:1])
    if first[0].tied:
        names = listed([each.text for each in first], str, _MOST_NAMED)
        return f"Equally likely, at {first[0].label} each: {names}."
    return (
        f"Likeliest: {listed([f'{each.text}, {each.label}' for each in first], str, _MOST_NAMED)}{runner_up}."
    )


def _advice(ask: Inquiry, shares: Mapping[int, float], is_last_word: bool) -> Advice | None:
    stock, found = inventory(ask), suspects(ask)
    # Of repairs that mend the same suspects, the cheapest will do.
    chosen, mended = [], set[int]()
    for at in sorted(_clear(ask, shares, is_last_word), key=lambda at: stock.repairs[at].cost):
        if not mended.issuperset(_prime_suspects(ask, at)):
            chosen.append(at)
            mended.update(stock.repairs[at].faults)
    if chosen:
        text = f"Repair {listed([stock.repair_names[at] for at in chosen], str, _MOST_NAMED)}"
        text += (
            "" if mended >= needed(ask).intersection(stock.failures) else ", but that is not the only fault"
        )
    elif is_last_word and not found.explanations and shares:
        worth = {at: share / float(stock.repairs[at].cost or _CLOSE) for at, share in shares.items()}
        order = sorted((at for at in worth if shares[at] >= _WORTH_A_TRY), key=lambda at: -worth[at])
        if not order or (order[1:] and worth[order[0]] <= worth[order[1]] * (1 + _CLOSE)):
            return None
        tries = (
            f"{stock.repair_names[at]} ({percent(shares[at], found.is_exact)})" for at in order[:_MOST_NAMED]
        )
        chosen, text = order[:1], f"With no useful check left, try {', then '.join(tries)}"
    else:
        return None
    actions = dict.fromkeys(action for at in chosen for action in _actions(ask, at))
    return Advice(text, list(actions), [stock.repair_names[at] for at in chosen])


def _clear(ask: Inquiry, shares: Mapping[int, float], is_last_word: bool) -> list[int]:
    """The repairs that stand out."""
    if (explanations := suspects(ask).explanations) is None:
        return [at for at, share in shares.items() if share >= _CLEAR]
    best = leaders(ask)
    sets = [inventory(ask).mending.touching(each.hypotheses) for each in explanations.members[: best.ties]]
    in_all = set.intersection(*sets) if best.are_all_ties else set()
    return [
        at for at, share in shares.items() if at in in_all and (share >= _CLEAR_WITH_COSTS or is_last_word)
    ]


def _prime_suspects(ask: Inquiry, repair: int) -> list[int]:
    """Those of its faults that are not far less likely than its likeliest, in order."""
    shares = suspects(ask).shares
    faults = sorted(
        (at for at in inventory(ask).repairs[repair].faults if at in shares), key=lambda at: -shares[at]
    )
    return [at for at in faults if shares[at] >= shares[faults[0]] / 4]


def _actions(ask: Inquiry, repair: int) -> list[str]:
    """A component's rows each have their action, and only those of the likely faults are to the point."""
    written = ask.model.repairs[repair].doc if repair < len(ask.model.repairs) else ""
    return [written] if written else inventory(ask).actions(_prime_suspects(ask, repair))[:_MOST_NAMED]

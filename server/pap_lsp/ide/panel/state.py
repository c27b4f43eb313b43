"""What the Diagnose panel shows, as plain values. All text is plain, and all lists are of bounded length."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, NamedTuple

from pap_lsp.analysis import solving
from pap_lsp.analysis.options import COMPARING_EFFORT
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.troubleshooting.checks import chances_of_yes, ranked_checks
from pap_lsp.analysis.troubleshooting.inventory import Name, inventory
from pap_lsp.analysis.troubleshooting.recording import StatedEvidence, is_list, stated_evidence
from pap_lsp.analysis.troubleshooting.suspects import (
    has_a_lead,
    leaders,
    repair_shares,
    suspects,
)
from pap_lsp.analysis.wording import percent
from pap_lsp.formats.notation import print_formula
from pap_lsp.ide.panel.advice import Advice, advice
from pap_lsp.ide.panel.bars import MOST_NAMED, Bar, fault_bars, note, repair_bars, summary
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Related
from pap_solver import Interrupted
from pap_solver.formula import Formula
from pap_solver.problem import Cost, Ties
from pap_solver.troubleshooting.answering import without_negation

PanelState = Literal["ready", "waiting", "healthy", "no-explanation", "undecided", "invalid"]

_MOST_PROBLEMS = 5
# Once a fault is this likely, nobody is sent to make a check that would almost surely change nothing.
_FAVOURITE, _LEAST_BITS = 0.3, 0.1


class PanelRequest(NamedTuple):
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
class NextCheck:
    id: str
    text: str
    cost: Cost | None
    probability: float
    label: str


@dataclass(frozen=True)
class Panel:
    """docs/protocol.md says what each field holds."""

    state: PanelState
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


def panel(ask: Inquiry, view: PanelRequest) -> Panel:
    """The symptoms are listed whatever the verdict, so that a wrong click can always be taken back."""
    shown = _symptoms(ask, view)
    if ask.solution.status in ("no-solution", "inconsistent"):
        words = (
            "No fault in the model fits all of these answers." if shown.answered else Analysis.of(ask).summary
        )
        return replace(shown, state="no-explanation", summary=words, problems=_errors(Analysis.of(ask)))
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


def _symptoms(ask: Inquiry, view: PanelRequest) -> Panel:
    stock, said = inventory(ask), dict[Formula, StatedEvidence]()
    for report in stated_evidence(ask.model):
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


def _diagnosed(ask: Inquiry, view: PanelRequest, shown: Panel) -> Panel:
    following = _next_check(ask, view.skip)
    if not has_a_lead(ask):
        if not shown.answered:
            return replace(shown, state="waiting", summary="Say what you see, to begin.", next=following)
        shown = replace(shown, state="healthy", summary="None of these answers points to a fault.")
        return replace(shown, next=following, can_keep=True)
    stock, found = inventory(ask), suspects(ask)
    shares = repair_shares(ask, max(view.fault_limit, MOST_NAMED + 1))
    repairs = repair_bars(ask, dict(islice(shares.items(), view.fault_limit)))
    adds_nothing = all(map(stock.is_just_its_fault, shares))
    ties = _ties(ask)
    return replace(
        shown,
        state="ready",
        summary=summary(ask, ties),
        basis="explanations" if found.explanations else "posterior",
        exact=found.is_exact,
        note=note(ask),
        ties=ties if ties.count > 1 else None,
        faults=fault_bars(ask, found.faults[: view.fault_limit]),
        fault_count=len(found.faults),
        repairs=() if adds_nothing else repairs,
        repair_count=0 if adds_nothing else len(stock.mending.touching(found.faults)),
        next=following,
        advice=advice(ask, shares, is_last_word=following is None),
        can_keep=True,
    )


def _ties(ask: Inquiry) -> Ties:
    """Posteriors do not wait for a hard search for ties, since the bars show them anyway."""
    if suspects(ask).explanations:
        return leaders(ask).ties
    with suppress(Interrupted), ask.budget.limited(COMPARING_EFFORT):
        return solving.ties(ask)
    ask.budget.check()
    return Ties(1, complete=False)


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

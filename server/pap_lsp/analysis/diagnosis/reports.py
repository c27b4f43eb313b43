"""Puts the answers into words."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any

from pap_lsp.analysis.diagnosis.answers import (
    Answer,
    Candidate,
    Conflict,
    Derivation,
    NextChecks,
    Obstacle,
    Share,
    WhyNot,
)
from pap_lsp.analysis.diagnosis.steps import as_list, as_tree
from pap_lsp.analysis.scale import less_likely
from pap_lsp.analysis.serialising import json_members
from pap_lsp.analysis.style import Style
from pap_lsp.analysis.troubleshooting.answers import Procedure, Testability
from pap_lsp.analysis.troubleshooting.reports import (
    next_checks_report,
    procedure_report,
    repairs_report,
    testability_report,
)
from pap_lsp.analysis.wording import percent
from pap_lsp.formats.notation import print_cost
from pap_solver.problem import Cost, Ties

_CONFLICTS = {
    "impossible": "The rules contradict it.",
    "contradicted": "It contradicts what was seen.",
    "blocked": "No explanation can hold it. It conflicts with the {}, and with every other in some way.",
}


def as_markdown(answer: Answer, uri_of: Callable[[str], str]) -> str:
    return _report(answer, Style(uri_of)) + "\n"


def as_text(answer: Answer, ascii_only: bool = False) -> str:
    return _report(answer, Style(ascii_only=ascii_only))


def as_reply(answer: Answer, uri_of: Callable[[str], str]) -> dict[str, Any]:
    """The answer's JSON object, with its `markdown`."""
    return {**json_members(answer), "markdown": as_markdown(answer, uri_of)}


def _report(answer: Answer, style: Style) -> str:
    match answer:
        case Derivation():
            blocks = _derivation(answer, style)
        case WhyNot():
            blocks = _why_not(answer, style)
        case NextChecks():
            blocks = next_checks_report(answer, style)
        case Procedure():
            blocks = procedure_report(answer, style)
        case Testability():
            blocks = testability_report(answer, style)
        case _:
            blocks = repairs_report(answer, style)
    return "\n\n".join(filter(None, blocks))


def _derivation(answer: Derivation, style: Style) -> Iterator[str]:
    lay_out, share = as_list if style.uri_of else as_tree, answer.share
    best = _best((share or answer).probability)
    yield style.heading(f"Why {style.code(answer.manifestation)}?")
    # A terminal has shown the verdict just above.
    if answer.diagnosis and style.uri_of:
        yield f"Given what was seen: {style.words(answer.diagnosis)}."
    if share:
        tie = f", {_as_one_of(answer.ties)}," if answer.ties else ""
        if share.steps:
            yield f"In this explanation{tie} it comes from {style.explanation(share)}.{style.caveats(share)}"
            yield lay_out(share.steps, style)
        else:
            yield f"This explanation{tie} dismisses the report as a false alarm."
    if answer.status == "timeout":
        yield f"Time ran out before its {best} explanation on its own was found."
    elif answer.hypotheses is None or answer.cost is None:
        yield "It cannot be explained."
        yield style.bullets([_obstacle(obstacle, style) for obstacle in answer.obstacles])
    elif share and (share.cost == answer.cost or share.steps == answer.steps):
        yield f"On its own, it has no {best.removesuffix('st')}r explanation."
    else:
        alone = Share(**{field.name: getattr(answer, field.name) for field in fields(Share)})
        yield f"On its own, its {best} explanation is {style.explanation(alone)}.{style.caveats(alone)}"
        yield lay_out(answer.steps, style) if answer.steps else ""


def _obstacle(obstacle: Obstacle, style: Style) -> str:
    text = f"{style.words(obstacle.message)} ({style.place(obstacle.path, obstacle.line, obstacle.sheet)})"
    causes = style.bullets([_obstacle(cause, style) for cause in obstacle.causes], "  ")
    return f"{text}\n{causes}".rstrip()


def _as_one_of(ties: Ties) -> str:
    return f"one of {'' if ties.complete else 'at least '}{ties.count:,} ties"


def _best(probability: Cost | None) -> str:
    return "cheapest" if probability is None else "likeliest"


def _why_not(answer: WhyNot, style: Style) -> Iterator[str]:
    def stated(candidate: Candidate, remark: str = "") -> str:
        return f"{style.explanation(candidate, remark)}.{style.caveats(candidate)}"

    def compared(candidate: Candidate) -> str:
        if not (answer.best and answer.best.probability and candidate.probability):
            extra = f"{print_cost(candidate.extra_cost)} more" if candidate.extra_cost else "no more"
            return stated(candidate, f", {extra} than the cheapest")
        words = less_likely(candidate.probability, answer.best.probability)
        return stated(candidate, f", {words} {'as' if words == 'as likely' else 'than'} the likeliest")

    best, has_costs = _best(answer.probability), answer.probability is None
    yield style.heading(f"Why not {style.code(answer.hypothesis)}?")
    if answer.posterior is not None:
        yield f"Given what was seen, its probability is {percent(answer.posterior, bool(answer.exact))}."
    if answer.by_itself is not None:
        own = percent(answer.by_itself, bool(answer.exact))
        yield f"Other faults may cause it. The probability that it arose by itself is {own}."
    if answer.verdict == "confirmed":
        yield "It is confirmed: it follows from the rules and what was observed, whatever else is wrong."
    elif answer.probability == 0:
        yield "Its probability is 0, so it is never assumed."
    elif answer.conflict:
        is_observed = answer.verdict == "impossible" and any(cited.keyword for cited in answer.conflict.rules)
        opening = (
            "What was observed rules it out." if is_observed else _CONFLICTS[answer.verdict].format(best)
        )
        yield from _conflict(opening, answer.conflict, style)
    elif answer.cheapest is None:
        yield "The model has no explanation, with it or without."
    elif answer.verdict == "chosen":
        yield f"It is chosen. The explanation is {stated(answer.cheapest)}"
    elif answer.verdict == "best":
        yield f"The {best} explanation has it: {stated(answer.cheapest)} Another is on show."
    elif answer.verdict == "tied":
        equally = "cheap" if has_costs else "likely"
        yield f"It ties. An equally {equally} explanation is {stated(answer.cheapest)}"
    elif answer.verdict == "dearer":
        worse = "costs more" if has_costs else "is less likely"
        yield f"It {worse}. The {best} explanation with it is {compared(answer.cheapest)}"
    else:
        yield f"It adds nothing: the {best} explanation with it does just as well without it."
        yield f"That is {compared(answer.cheapest)}"
        if answer.needing:
            which = "One" if answer.timed_out else f"The {best}"
            yield f"{which} explanation that needs it is {compared(answer.needing)}"
        elif answer.timed_out:
            yield "Time ran out before it was decided whether another explanation needs it."
        else:
            yield "No explanation needs it."
    if answer.ties:
        yield f"The {best} explanation is {_as_one_of(answer.ties)}."
    if answer.gives:
        yield f"By itself it gives {style.names(answer.gives)}."
    if answer.can_give:
        yield f"Relying on uncertain rules, it can give {style.names(answer.can_give)}."
    elif answer.cheapest and not answer.gives:
        yield "By itself it gives none of the manifestations."


def _conflict(opening: str, conflict: Conflict, style: Style) -> Iterator[str]:
    kinds = {
        "rule": conflict.rules,
        "hypothesis": conflict.hypotheses,
        "manifestation": conflict.manifestations,
    }
    items = [
        f"{cited.keyword or kind} {style.citation(cited)}"
        for kind, citations in kinds.items()
        for cited in citations
    ]
    if items:
        yield f"{opening} It cannot hold together with{' all of' * (len(items) > 1)}:"
        yield style.bullets(items)
    else:
        yield "It contradicts itself."
    if conflict.impossible:
        names = [cited.name for cited in conflict.impossible]
        yield f"It would take {'one of ' * (len(names) > 1)}{style.names(names)}, whose probability is 0."

"""Puts the answers into words."""

from collections.abc import Callable, Iterator
from typing import Any

from pap_lsp.analysis.diagnosis.answers import (
    Answer,
    Candidate,
    Check,
    Conflict,
    Derivation,
    NextChecks,
    Obstacle,
    WhyNot,
)
from pap_lsp.analysis.diagnosis.steps import as_list, as_tree
from pap_lsp.analysis.diagnosis.style import Style, numbered
from pap_lsp.analysis.result import json_value
from pap_lsp.language import print_cost

_MOST_CHECKS = 3
_MOST_ALIKE = 5
_CONFLICTS = {
    "impossible": "The rules contradict it.",
    "contradicted": "It contradicts what was seen.",
    "blocked": "No explanation can hold it. It clashes with the cheapest, and with every other in some way.",
}


def as_markdown(answer: Answer, uri_of: Callable[[str], str]) -> str:
    return _report(answer, Style(uri_of)) + "\n"


def as_text(answer: Answer, ascii_only: bool = False) -> str:
    return _report(answer, Style(ascii_only=ascii_only))


def as_reply(answer: Answer, uri_of: Callable[[str], str]) -> dict[str, Any]:
    """The answer's JSON object, with its `markdown`."""
    return {**json_value(answer), "markdown": as_markdown(answer, uri_of)}


def _report(answer: Answer, style: Style) -> str:
    match answer:
        case Derivation():
            blocks = _derivation(answer, style)
        case WhyNot():
            blocks = _why_not(answer, style)
        case NextChecks():
            blocks = _next_checks(answer, style)
    return "\n\n".join(filter(None, blocks))


def _derivation(answer: Derivation, style: Style) -> Iterator[str]:
    lay_out, share = as_list if style.uri_of else as_tree, answer.share
    yield style.heading(f"Why {style.code(answer.manifestation)}?")
    if share:
        yield f"In this explanation it comes from {style.explanation(share.hypotheses, share.cost)}."
        yield lay_out(share.steps, style)
    if answer.status == "timeout":
        yield "Time ran out before its cheapest explanation on its own was found."
    elif answer.hypotheses is None or answer.cost is None:
        yield "It cannot be explained."
        yield style.bullets([_obstacle(obstacle, style) for obstacle in answer.obstacles])
    elif share and share.cost == answer.cost:
        yield "On its own, it has no cheaper explanation."
    else:
        yield f"On its own, its cheapest explanation is {style.explanation(answer.hypotheses, answer.cost)}."
        yield lay_out(answer.steps, style)


def _obstacle(obstacle: Obstacle, style: Style) -> str:
    text = f"{style.words(obstacle.message)} ({style.place(obstacle.path, obstacle.line)})"
    causes = style.bullets([_obstacle(cause, style) for cause in obstacle.causes], "  ")
    return f"{text}\n{causes}".rstrip()


def _why_not(answer: WhyNot, style: Style) -> Iterator[str]:
    yield style.heading(f"Why not {style.code(answer.hypothesis)}?")
    if answer.conflict:
        yield from _conflict(answer.verdict, answer.conflict, style)
    elif answer.cheapest is None:
        yield "The model has no explanation, with it or without."
    elif answer.verdict == "chosen":
        yield f"It is chosen. The explanation is {_candidate(answer.cheapest, style)}."
    elif answer.verdict == "tied":
        yield f"It ties. An equally cheap explanation is {_candidate(answer.cheapest, style)}."
    elif answer.verdict == "dearer":
        yield f"It costs more. The cheapest explanation with it is {_compared(answer.cheapest, style)}."
    else:
        yield "It adds nothing: the cheapest explanation with it does just as well without it."
        yield f"That is {_compared(answer.cheapest, style)}."
        if answer.needing:
            yield f"The cheapest explanation that needs it is {_compared(answer.needing, style)}."
        elif answer.timed_out:
            yield "Time ran out before it was decided whether another explanation needs it."
        else:
            yield "No explanation needs it."
    if answer.gives:
        yield f"By itself it gives {style.names(answer.gives)}."
    elif answer.cheapest:
        yield "By itself it gives none of the manifestations."


def _conflict(verdict: str, conflict: Conflict, style: Style) -> Iterator[str]:
    kinds = {
        "rule": conflict.rules,
        "hypothesis": conflict.hypotheses,
        "manifestation": conflict.manifestations,
    }
    items = [f"{kind} {style.citation(cited)}" for kind, citations in kinds.items() for cited in citations]
    if items:
        yield f"{_CONFLICTS[verdict]} It cannot hold together with{' all of' * (len(items) > 1)}:"
        yield style.bullets(items)
    else:
        yield "It contradicts itself."


def _candidate(candidate: Candidate, style: Style) -> str:
    return style.explanation(candidate.hypotheses, candidate.cost)


def _compared(candidate: Candidate, style: Style) -> str:
    extra = f"{print_cost(candidate.extra_cost)} more" if candidate.extra_cost else "no more"
    return (
        f"{style.names(candidate.hypotheses)} (cost {print_cost(candidate.cost)}, {extra} than the cheapest)"
    )


def _next_checks(answer: NextChecks, style: Style) -> Iterator[str]:
    yield style.heading("What to check next")
    rivals = answer.explanations
    if len(rivals) < 2:
        only = (
            f"The only explanation is {_candidate(rivals[0], style)}" if rivals else "There is no explanation"
        )
        yield f"{only}, so there is nothing to tell apart."
        return
    yield "All the explanations:" if answer.complete else "The leading explanations:"
    yield "\n".join(f"{number}. {_candidate(rival, style)}" for number, rival in enumerate(rivals, 1))
    splits: dict[tuple[int, ...], list[Check]] = {}
    for check in answer.checks:
        splits.setdefault(check.seen.keeps, []).append(check)
    shown = list(splits.values())[:_MOST_CHECKS]
    for best, *alike in shown:
        yield _check(best, alike[:_MOST_ALIKE], style)
    if not shown:
        yield "They agree on every atom, so no single check tells them apart."


def _check(check: Check, alike: list[Check], style: Style) -> str:
    effects = []
    if denying := sorted(set(check.seen.rules_out).difference(check.silent)):
        effects.append(f"that rules out {numbered('explanation', denying)}")
    if silent := check.silent:
        effects.append(f"{numbered('explanation', silent)} {'are' if len(silent) > 1 else 'is'} not enough")
    items = [
        f"If so, {', and '.join(effects)}. Add: {style.code(check.seen.statement)}",
        f"If not, that rules out {numbered('explanation', check.absent.rules_out)}. "
        f"Add: {style.code(check.absent.statement)}",
    ]
    if alike:
        items.append(f"The same split comes from {style.names([other.observation for other in alike])}.")
    return style.heading(f"Check {style.code(check.observation)}", 2) + "\n" + style.bullets(items)

"""The verdicts as lenses: always one on the first line and one on each case, so the text never jumps."""

from collections import Counter
from typing import NamedTuple

from pap_lsp.analysis import solving
from pap_lsp.analysis.memory import CaseName
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.ide.actions import CANCEL, SELECT_CASE, SHOW_ALTERNATIVE, SOLVE, WHY_NO_EXPLANATION, Command
from pap_lsp.ide.verdict import Verdicts, state_of, summary_of
from pap_solver.problem import Ties


class _Lens(NamedTuple):
    """A lens has phrases to show, and a verb for the command that a click runs."""

    phrases: list[str]
    verb: str
    command: str
    arguments: dict[str, object]


def lenses(verdicts: Verdicts) -> list[tuple[int, Command]]:
    """Each lens, with its line."""
    placed = [(0, _of_file(verdicts) if verdicts.cases else _of_verdict(verdicts.known.get(None)))]
    placed += ((case.span.line, _of_case(verdicts, case.name)) for case in verdicts.cases)
    return [
        (line, Command(" · ".join(filter(None, (*phrases, verb))), command, arguments))
        for line, (phrases, verb, command, arguments) in placed
    ]


def headline(analysis: Analysis | None, so_far: Analysis | None = None) -> str:
    """The lens in fewer words, for a status bar. While there is no analysis, `so_far` has the bounds."""
    if analysis is None:
        return f"Solving: {so_far.scale.bounds(so_far.solution)}" if so_far and so_far.answers else "Solving…"
    if analysis.stopped or analysis.status != "optimal":
        return summary_of(analysis)
    if not analysis.has_evidence:
        return analysis.summary if analysis.posteriors and analysis.model.queries else "Nothing to explain"
    has_alternatives = analysis.rank or analysis.tie_words
    return " · ".join([summary_of(analysis), *_place(analysis)[: bool(has_alternatives)]])


def _of_file(verdicts: Verdicts) -> _Lens:
    shared, total = verdicts.known.get(None), len(verdicts.cases)
    states = Counter(state_of(verdicts.known.get(case.name)) for case in verdicts.cases)
    counts = [f"{states[state]} {state}" for state in ("failed", "undecided", "passed") if states[state]]
    tally = f"{total} case{'s' * (total > 1)}" + f": {', '.join(counts)}" * bool(counts)
    if shared is None or states["solving"]:
        return _Lens(["Solving…", tally], "cancel", CANCEL, {})
    if shared.status == "invalid":
        return _of_verdict(shared)
    if shared.stopped or (shared.status == "optimal" and not shared.model.manifestations):
        return _Lens([tally], "solve" if states["undecided"] or shared.stopped else "", SOLVE, {})
    lens = _of_case(verdicts, None)
    return lens._replace(phrases=[tally, *lens.phrases])


def _of_case(verdicts: Verdicts, case: CaseName) -> _Lens:
    """A click makes the case active. Once it is, its lens does what that of a file without cases does."""
    analysis = verdicts.known.get(case)
    lens, state = _of_verdict(analysis), state_of(analysis)
    if analysis and analysis.status == "invalid":
        return lens
    has_passed = state == "passed" and verdicts.problems[case].expectations
    phrases = ["✗ failed" if state == "failed" else "✓ passed" if has_passed else "", *lens.phrases]
    if case != verdicts.active:
        return _Lens(phrases, "select", SELECT_CASE, {"name": case})
    return _Lens(["▶ active", *phrases], lens.verb, lens.command, {**lens.arguments, "case": case})


def _of_verdict(analysis: Analysis | None) -> _Lens:
    summary = summary_of(analysis)
    if analysis is None:
        return _Lens([summary], "cancel", CANCEL, {})
    if analysis.stopped:
        return _Lens([summary], "solve", SOLVE, {})
    match analysis.status:
        case "optimal":
            place = _place(analysis)
            return _Lens(
                [summary, _reuse(analysis), *place], "next" * bool(place), SHOW_ALTERNATIVE, {"step": 1}
            )
        case "timeout":
            return _Lens([summary], "solve without a limit", SOLVE, {"timeout": 0})
        case "invalid":
            return _Lens([summary], "", SOLVE, {})
        case _:
            return _Lens([summary, _reuse(analysis)], "why?", WHY_NO_EXPLANATION, {})


def _place(analysis: Analysis) -> list[str]:
    """Where the explanation on show stands among the others; with costs, only if some are as good."""
    if known := (ranking := analysis.ranking).explanations:
        index, scale, more = analysis.rank, analysis.scale, "" if ranking.complete else "+"
        ties = sum(each.cost == known[0].cost for each in known)
        if index >= ties:
            worse = f"{scale.compared(known[index], known[0])} than the {scale.best}"
            return [f"alternative {index + 1} of {len(known)}{more}", worse]
        if ties > 1:
            counted = analysis.ties or Ties(ties, complete=False)
            is_whole = counted.complete or ranking.complete or ties < len(known)
            return [f"{index + 1} of {max(ties, counted.count):,}{'' if is_whole else '+'} ties"]
        if len(known) > 1 and not solving.has_tie.known(analysis) and analysis.model.has_probabilities:
            return [f"{len(known) - 1}{more} less likely"]
    return [analysis.tie_words] if analysis.tie_words else []


def _reuse(analysis: Analysis) -> str:
    """The share of the sets to hit that earlier versions had found.

    It is left out where cases learn from each other, and where probabilities need the room.
    """
    model, solution = analysis.model, analysis.solution
    is_plain = not (model.whole or model.has_probabilities)
    if not (is_plain and solution and (reused := solution.stats.sets_reused)):
        return ""
    return f"{100 * reused // (reused + solution.stats.sets_new)}% of the work reused"

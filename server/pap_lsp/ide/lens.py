"""The code lens with the verdict. There is always exactly one, on the first line, so the text never jumps."""

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.formats.notation import print_cost
from pap_lsp.ide.actions import CANCEL, SHOW_ALTERNATIVE, SOLVE, WHY_NO_EXPLANATION, Command
from pap_lsp.ide.verdict import Verdict, Verdicts
from pap_solver.problem import Cost

_UNSOLVED = {"deferred": "Not solved yet", "cancelled": "Cancelled", "error": "Internal error"}


def lenses(verdicts: Verdicts) -> list[tuple[int, Command]]:
    """Each lens, with its line."""
    phrases, command, arguments = _content(verdicts.known.get(None))
    return [(0, Command(" · ".join(filter(None, phrases)), command, arguments))]


def bounds(analysis: Analysis) -> str:
    lower = print_cost(analysis.solution.lower_bound if analysis.solution else 0)
    if analysis.explanation is None:
        return f"cost at least {lower}"
    return f"cost between {lower} and {print_cost(analysis.explanation.cost)}"


def _content(verdict: Verdict | None) -> tuple[list[str], str, dict[str, object]]:
    if verdict is None:
        return ["Solving…", "cancel"], CANCEL, {}
    analysis = verdict.analysis
    if verdict.reason:
        so_far = bounds(analysis) if verdict.reason == "cancelled" else ""
        return [_UNSOLVED[verdict.reason], so_far, "solve"], SOLVE, {}
    summary = analysis.summary
    match analysis.status:
        case "optimal":
            place = _place(verdict)
            return [summary, _reuse(analysis), *place, "next" * bool(place)], SHOW_ALTERNATIVE, {"step": 1}
        case "timeout":
            return ["Timed out", bounds(analysis), "solve without a limit"], SOLVE, {"timeout": 0}
        case "invalid":
            return [summary], SOLVE, {}
        case _:
            return [summary, _reuse(analysis), "why?"], WHY_NO_EXPLANATION, {}


def _place(verdict: Verdict) -> list[str]:
    """Where the explanation on show stands among the others; nothing if it is the only cheapest."""
    ranking, index = verdict.ranking, verdict.index
    costs: list[Cost] = [explanation.cost for explanation in ranking.explanations] if ranking else [0]
    ties, more = costs.count(costs[0]), "" if ranking and ranking.complete else "+"
    if index >= ties:
        dearer = print_cost(costs[index] - costs[0])
        return [f"alternative {index + 1} of {len(costs)}{more}", f"{dearer} dearer than the cheapest"]
    if ties > 1:
        return [f"{index + 1} of {ties}{more * (ties == len(costs))} ties"]
    return ["has ties"] if verdict.has_tie else []


def _reuse(analysis: Analysis) -> str:
    """The share of the sets to hit that earlier versions had already found."""
    if analysis.solution is None:
        return ""
    stats = analysis.solution.stats
    total = stats.sets_reused + stats.sets_new
    return f"{100 * stats.sets_reused // total}% of the work reused" if stats.sets_reused else ""

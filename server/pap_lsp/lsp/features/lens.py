"""The code lens with the verdict. There is always exactly one, on the first line, so the text never jumps."""

from lsprotocol import types

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.formats.notation import print_cost
from pap_lsp.lsp.features.commands import CANCEL, SHOW_ALTERNATIVE, SOLVE, WHY_NO_EXPLANATION
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.wording import bounds
from pap_solver.problem import Cost

_TOP = types.Range(types.Position(0, 0), types.Position(0, 0))
_UNSOLVED = {"deferred": "Not solved yet", "cancelled": "Cancelled", "error": "Internal error"}


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_CODE_LENS)(_lens)


async def _lens(server: Server, params: types.CodeLensParams) -> list[types.CodeLens]:
    document = server.document(params.text_document.uri)
    await document.revision.verdict_if_quick()
    phrases, command, arguments = _content(document.revision)
    title = " · ".join(filter(None, phrases))
    return [
        types.CodeLens(_TOP, types.Command(title, command, arguments=[{"uri": document.uri, **arguments}]))
    ]


def _content(revision: Revision) -> tuple[list[str], str, dict[str, int]]:
    analysis = revision.analysis
    if analysis is None:
        return ["Solving…", "cancel"], CANCEL, {}
    if revision.reason:
        so_far = bounds(analysis) if revision.reason == "cancelled" else ""
        return [_UNSOLVED[revision.reason], so_far, "solve"], SOLVE, {}
    summary = analysis.summary
    match analysis.status:
        case "optimal":
            place = _place(revision)
            return [summary, _reuse(analysis), *place, "next" * bool(place)], SHOW_ALTERNATIVE, {"step": 1}
        case "timeout":
            return ["Timed out", bounds(analysis), "solve without a limit"], SOLVE, {"timeout": 0}
        case "invalid":
            return [summary], SOLVE, {}
        case _:
            return [summary, _reuse(analysis), "why?"], WHY_NO_EXPLANATION, {}


def _place(revision: Revision) -> list[str]:
    """Where the explanation on show stands among the others; nothing if it is the only cheapest."""
    ranking, index = revision.ranking, revision.index
    costs: list[Cost] = [explanation.cost for explanation in ranking.explanations] if ranking else [0]
    ties, more = costs.count(costs[0]), "" if ranking and ranking.complete else "+"
    if index >= ties:
        dearer = print_cost(costs[index] - costs[0])
        return [f"alternative {index + 1} of {len(costs)}{more}", f"{dearer} dearer than the cheapest"]
    if ties > 1:
        return [f"{index + 1} of {ties}{more * (ties == len(costs))} ties"]
    return ["has ties"] if revision.has_tie else []


def _reuse(analysis: Analysis) -> str:
    """The share of the sets to hit that earlier versions had already found."""
    if analysis.solution is None:
        return ""
    stats = analysis.solution.stats
    total = stats.sets_reused + stats.sets_new
    return f"{100 * stats.sets_reused // total}% of the work reused" if stats.sets_reused else ""

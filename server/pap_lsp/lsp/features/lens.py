"""The code lens with the verdict. There is always exactly one, on the first line, so the text never jumps."""

from lsprotocol import types

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.language import print_cost
from pap_lsp.lsp.features.commands import CANCEL, SHOW_ALTERNATIVE, SOLVE, WHY_NO_EXPLANATION
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.wording import bounds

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
            return [*_alternative(revision, analysis), _reuse(analysis)], SHOW_ALTERNATIVE, {"step": 1}
        case "timeout":
            return ["Timed out", bounds(analysis), "solve without a limit"], SOLVE, {"timeout": 0}
        case "invalid":
            return [summary], SOLVE, {}
        case _:
            return [summary, _reuse(analysis), "why?"], WHY_NO_EXPLANATION, {}


def _alternative(revision: Revision, analysis: Analysis) -> list[str]:
    summary, ranking, shown = analysis.summary, revision.ranking, analysis.explanation
    if ranking is None or shown is None:
        return [summary, "has ties" if revision.has_tie else ""]
    costs = [explanation.cost for explanation in ranking.explanations]
    if shown.cost > costs[0]:
        return [
            summary,
            f"alternative {revision.index + 1} of {len(costs)}{'+' * (not ranking.complete)}",
            f"{print_cost(shown.cost - costs[0])} dearer than the cheapest",
        ]
    ties = costs.count(costs[0])
    if ties == 1:
        return [summary, "has ties" if revision.has_tie else ""]
    may_be_more = ties == len(costs) and not ranking.complete
    return [summary, f"{revision.index + 1} of {ties}{'+' * may_be_more} ties"]


def _reuse(analysis: Analysis) -> str:
    """The share of the sets to hit that earlier versions had already found."""
    if analysis.solution is None:
        return ""
    stats = analysis.solution.stats
    total = stats.sets_reused + stats.sets_new
    return f"{100 * stats.sets_reused // total}% reused" if total else ""

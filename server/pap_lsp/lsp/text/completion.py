"""Completion of keywords, atoms, the hypotheses of an `expect`, and include paths."""

from lsprotocol import types

from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.notation import quote
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text import candidates
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.candidates import MOST_CANDIDATES, Candidate
from pap_lsp.lsp.text.cursor import Cursor, cursor_of
from pap_lsp.lsp.text.slots import Slot, slot_at
from pap_lsp.model.uses import loosely
from pap_solver import Budget

_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "atom": types.CompletionItemKind.Field,
    "hypothesis": types.CompletionItemKind.Variable,
    "manifestation": types.CompletionItemKind.Constant,
    "file": types.CompletionItemKind.File,
    "folder": types.CompletionItemKind.Folder,
}
_MEANINGS = {
    "rule": "what is known to hold",
    "hypothesis": "what may be assumed, at a cost",
    "manifestation": "what must be explained",
    "include": "the statements of another file",
    "expect": "a check on the answer",
    "atmost": "atmost(k, a, b, ...)",
    "atleast": "atleast(k, a, b, ...)",
    "exactly": "exactly(k, a, b, ...)",
}


def register(server: Server) -> None:
    options = types.CompletionOptions(trigger_characters=['"', "/", "."])
    server.feature(types.TEXT_DOCUMENT_COMPLETION, options)(_completion)


async def _completion(server: Server, params: types.CompletionParams) -> types.CompletionList:
    cursor = await cursor_of(server, params)
    return await in_thread(lambda budget: _list(server, cursor, budget))


def _list(server: Server, cursor: Cursor, budget: Budget) -> types.CompletionList:
    if (slot := slot_at(cursor.file, cursor.line, cursor.column)) is None:
        return types.CompletionList(is_incomplete=False, items=[])
    names = _names(cursor, slot, budget)
    words = filter(loosely(slot.typed), slot.keywords)
    offered = names[:MOST_CANDIDATES] + [Candidate("keyword", w, w, _MEANINGS.get(w, "")) for w in words]
    items = [_item(server, cursor, slot, candidate, rank) for rank, candidate in enumerate(offered)]
    is_partial = len(names) > MOST_CANDIDATES or (
        slot.wanted == "atom" and not candidates.is_small(cursor.model)
    )
    return types.CompletionList(is_incomplete=is_partial, items=items)


def _names(cursor: Cursor, slot: Slot, budget: Budget) -> list[Candidate]:
    match slot.wanted:
        case "atom":
            return list(candidates.atoms(cursor.model, slot))
        case "hypothesis":
            return list(candidates.hypotheses(cursor.model, slot, budget))
        case "path":
            return list(candidates.paths(cursor.file, slot))
    return []


def _item(
    server: Server, cursor: Cursor, slot: Slot, candidate: Candidate, rank: int
) -> types.CompletionItem:
    text, span = candidate.text, slot.span
    if candidate.kind == "file":
        text = quote(candidate.name)
    elif candidate.kind == "folder":
        # The path goes on, so the cursor stays before the closing quote.
        text = quote(candidate.name)[:-1]
        span = span._replace(end_column=max(span.end_column - 1, cursor.column))
    return types.CompletionItem(
        label=shortened(candidate.text),
        kind=_KINDS[candidate.kind],
        detail=candidate.detail or None,
        sort_text=f"{rank:04}",
        filter_text=quote(candidate.name) if slot.is_quoted else candidate.name,
        text_edit=types.TextEdit(server.range(cursor.file, span), text),
    )

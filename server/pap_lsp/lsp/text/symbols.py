"""Document and workspace symbols."""

from collections.abc import Iterable
from itertools import islice
from operator import attrgetter

from lsprotocol import types

from pap_lsp.analysis.wording import shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize, quote
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.outline import Entry, entries
from pap_lsp.lsp.text.workspace import Workspace, open_models
from pap_lsp.lsp.wording import file_name
from pap_lsp.model.uses import loosely
from pap_solver import Budget

_MOST_IN_DOCUMENT = 500
_MOST_IN_WORKSPACE = 200
_LARGEST_CLOSED_FILE = 2**20
_KINDS = {
    "include": types.SymbolKind.File,
    "rule": types.SymbolKind.Function,
    "hypothesis": types.SymbolKind.Variable,
    "manifestation": types.SymbolKind.Constant,
}


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(_in_document)
    server.feature(types.WORKSPACE_SYMBOL)(_in_workspace)


async def _in_document(
    server: Server, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    _, model = await server.document(params.text_document.uri).parsed()
    file = model.root
    outline = await in_thread(lambda _: _outline(file))
    if not server.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
        return [_information(server, file, entry) for entry in outline]
    return [
        types.DocumentSymbol(
            name=shortened(entry.name),
            detail=shortened(entry.detail),
            kind=_KINDS[entry.keyword],
            range=server.range(file, entry.span),
            selection_range=server.range(file, entry.name_span),
        )
        for entry in outline
    ]


def _outline(file: Document) -> list[Entry]:
    includes = [
        Entry("include", quote(each.target), "include", each.span, each.target_span) for each in file.includes
    ]
    return sorted([*includes, *islice(entries(file, bool), _MOST_IN_DOCUMENT)], key=attrgetter("span"))


async def _in_workspace(server: Server, params: types.WorkspaceSymbolParams) -> list[types.SymbolInformation]:
    models, query = await open_models(server), params.query.strip()

    def find(budget: Budget) -> list[types.SymbolInformation]:
        files = Workspace(server, models, budget).files(_LARGEST_CLOSED_FILE)
        return [_information(server, file, entry) for file, entry in _matching(files, query, budget)]

    return await in_thread(find)


def _matching(files: Iterable[Document], query: str, budget: Budget) -> list[tuple[Document, Entry]]:
    """Names that hold the query come first, so that looser matches cannot crowd them out."""
    matches, part = loosely(query), normalize(query).lower()
    close: list[tuple[Document, Entry]] = []
    loose: list[tuple[Document, Entry]] = []

    def is_wanted(name: str) -> object:
        budget.check()
        return part in name.lower() or (len(loose) < _MOST_IN_WORKSPACE and matches(name))

    found = ((file, entry) for file in files for entry in entries(file, is_wanted))
    for file, entry in found:
        (close if part in entry.name.lower() else loose).append((file, entry))
        if len(close) == _MOST_IN_WORKSPACE:
            break
    return [*close, *loose][:_MOST_IN_WORKSPACE]


def _information(server: Server, file: Document, entry: Entry) -> types.SymbolInformation:
    return types.SymbolInformation(
        name=shortened(entry.name),
        kind=_KINDS[entry.keyword],
        location=server.location(file, entry.name_span),
        container_name=f"{entry.keyword} in {file_name(file.path)}",
    )

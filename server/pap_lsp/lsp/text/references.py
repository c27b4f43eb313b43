"""Find references, in the files that a file includes and in those that include it."""

from itertools import chain, islice

from lsprotocol import types

from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.cursor import cursor_of
from pap_lsp.lsp.text.workspace import Workspace, open_models
from pap_solver import Budget

_MOST_REFERENCES = 2000


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_REFERENCES)(_references)


async def _references(server: Server, params: types.ReferenceParams) -> list[types.Location] | None:
    cursor = await cursor_of(server, params)
    if (mention := await in_thread(lambda _: cursor.mention())) is None:
        return None
    models, symbol = [*await open_models(server), cursor.model], mention.symbol

    def find(budget: Budget) -> list[types.Location]:
        workspace = Workspace(server, models, budget)
        files = workspace.scope(cursor.file, symbol)
        found = chain.from_iterable(workspace.mentions(file, symbol) for file in files)
        wanted = (each for each in found if params.context.include_declaration or not each.declares)
        return [server.location(each.file, each.span) for each in islice(wanted, _MOST_REFERENCES + 1)]

    locations = await in_thread(find)
    if len(locations) > _MOST_REFERENCES:
        server.tell(f"Only the first {_MOST_REFERENCES:,} references are listed.")
    return locations[:_MOST_REFERENCES]

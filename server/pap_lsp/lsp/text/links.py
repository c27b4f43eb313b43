"""Makes the path of each `include` a link to its file."""

from lsprotocol import types

from pap_lsp.lsp.server import Server


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_LINK)(_links)


async def _links(server: Server, params: types.DocumentLinkParams) -> list[types.DocumentLink]:
    _, model = await server.document(params.text_document.uri).parsed()
    links = []
    for include in model.root.includes:
        if target := model.targets.get(include):
            span = include.target_span
            inside_quotes = span._replace(column=span.column + 1, end_column=span.end_column - 1)
            links.append(types.DocumentLink(server.range(model.root, inside_quotes), server.uri_of(target)))
    return links

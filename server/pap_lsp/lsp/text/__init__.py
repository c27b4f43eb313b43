"""Features that work on the text, and never wait for the solver."""

from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text import (
    completion,
    definition,
    folding,
    formatting,
    highlights,
    hover,
    links,
    references,
    rename,
    semantic_tokens,
    symbols,
)


def register(server: Server) -> None:
    """Offer each feature of this package."""
    for feature in (
        completion,
        definition,
        folding,
        formatting,
        highlights,
        hover,
        links,
        references,
        rename,
        semantic_tokens,
        symbols,
    ):
        feature.register(server)

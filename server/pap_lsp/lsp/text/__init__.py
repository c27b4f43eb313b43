"""Features that work on the text, and never wait for the solver."""

from pap_lsp.lsp.server import Server


def register(server: Server) -> None:
    """Offer each feature of this package."""

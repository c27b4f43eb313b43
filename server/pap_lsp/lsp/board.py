"""Each file's diagnostics, gathered from its own document and from the open models that include it."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from lsprotocol import types

from pap_lsp.analysis.serialising import Encoded
from pap_lsp.lsp.protocol import Protocol


class Posting(NamedTuple):
    """What one document says of one file, in the given text."""

    text: str
    diagnostics: list[dict[str, Any]]
    version: int | None = None
    """The version, if the file is the document itself."""


class Board:
    """LSP has one list for each file, and each message replaces it."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._postings: defaultdict[str, dict[str, Posting]] = defaultdict(dict)

    def post(self, author: str, postings: Mapping[str, Posting]) -> None:
        """Replace all that the document with this URI says, by the URI of the file that it is about."""
        for uri in dict.fromkeys([author, *postings, *self._postings]):
            authors = self._postings[uri]
            before = authors.pop(author, None)
            if uri in postings:
                authors[author] = postings[uri]
            if uri == author or before != postings.get(uri):
                self._publish(uri, authors)
            if not authors:
                del self._postings[uri]

    def _publish(self, uri: str, authors: Mapping[str, Posting]) -> None:
        own = authors.get(uri)
        shown = list(own.diagnostics) if own else []
        for other in authors.values():
            # A model that has yet to read the file's latest text would underline the wrong lines.
            if other is not own and (own is None or other.text == own.text):
                said = set(map(_identity, shown))
                shown[:0] = [each for each in other.diagnostics if _identity(each) not in said]
        params = {"uri": uri, "diagnostics": shown} | ({"version": own.version} if own else {})
        self._protocol.notify(
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, Encoded(json.dumps(params, check_circular=False))
        )


def _identity(diagnostic: dict[str, Any]) -> tuple[str, str]:
    return diagnostic["code"], str(diagnostic["range"])

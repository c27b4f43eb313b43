"""pygls's protocol, less the built-in handlers that we replace, and with messages encoded in advance."""

import asyncio
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams
from pygls.protocol import LanguageServerProtocol

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import exact_json

Made = TypeVar("Made")

# pygls's copy of a text can go wrong, and it does not pass a request's cancellation on to a command.
_REPLACED = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
    types.WORKSPACE_EXECUTE_COMMAND,
    types.EXIT,
)
_MOST_PLACES_ON_THE_LOOP = 60


@dataclass(frozen=True)
class Encoded:
    """The params or result of a message, as ASCII JSON. Any thread may encode; only the event loop sends."""

    json: str


def exactly(value: object) -> Encoded:
    """Plain data, in which costs are not rounded to floats."""
    return Encoded(exact_json(value))


async def rendered(analysis: Analysis, render: Callable[[], Made]) -> Made:
    """Make messages about the analysis: on another thread if they are long enough to stall the event loop."""
    places = sum(1 + len(finding.related) for finding in analysis.found[: _MOST_PLACES_ON_THE_LOOP + 1])
    places += len(analysis.explanation.hypotheses) if analysis.explanation else 0
    return await asyncio.to_thread(render) if places > _MOST_PLACES_ON_THE_LOOP else render()


class Protocol(LanguageServerProtocol):
    def _register_builtin_features(self) -> None:
        super()._register_builtin_features()  # type: ignore[no-untyped-call]
        for method in _REPLACED:
            del self.fm.builtin_features[method]

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def encode(self, value: object) -> Encoded:
        """lsprotocol's types."""
        return Encoded(json.dumps(value, default=self._serialize_message))

    def structure_message(self, data: dict[str, Any]) -> Any:
        """pygls leaves a malformed request without an answer, for which the client would wait for ever."""
        try:
            return super().structure_message(data)
        except JsonRpcException:
            if "id" in data and "method" in data:
                error = JsonRpcInvalidParams(f"The params of {data['method']} are malformed.")
                self._send_response(data["id"], error=error.to_response_error())
            raise

    def _send_data(self, data: Any) -> None:
        for key, payload in (("method", "params"), ("id", "result")):
            if isinstance(encoded := getattr(data, payload, None), Encoded) and self.writer:
                head = json.dumps({"jsonrpc": self.VERSION, key: getattr(data, key)})[:-1]
                body = f'{head}, "{payload}": {encoded.json}}}'
                self.writer.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode("ascii"))
                return
        super()._send_data(data)

"""pygls's protocol, less the built-in handlers that we replace, and with exact numbers."""

from dataclasses import dataclass
from typing import Any

from lsprotocol import types
from pygls.protocol import LanguageServerProtocol

from pap_lsp.analysis.result import exact_json

# pygls's copy of a text can go wrong, and it does not pass a request's cancellation on to a command.
_REPLACED = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
    types.WORKSPACE_EXECUTE_COMMAND,
    types.EXIT,
)


@dataclass(frozen=True)
class Exact:
    """The params or result of a message that holds costs, which must not be rounded to floats."""

    value: object


class Protocol(LanguageServerProtocol):
    def _register_builtin_features(self) -> None:
        super()._register_builtin_features()  # type: ignore[no-untyped-call]
        for method in _REPLACED:
            del self.fm.builtin_features[method]

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def _send_data(self, data: Any) -> None:
        for key, payload in (("method", "params"), ("id", "result")):
            if isinstance(exact := getattr(data, payload, None), Exact) and self.writer:
                body = exact_json({"jsonrpc": self.VERSION, key: getattr(data, key), payload: exact.value})
                self.writer.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode("ascii"))
                return
        super()._send_data(data)

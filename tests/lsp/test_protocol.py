"""What LSP asks of a server whose client is newer than it, or speaks out of turn. The JSON is sent as is."""

import asyncio
import json

import pytest_asyncio

from tests.lsp.editor import PATIENCE, SERVER
from tests.lsp.models import CAR

URI = "untitled:Untitled-1"
OPENING = {"textDocument": {"uri": URI, "languageId": "pap", "version": 1, "text": CAR}}
PLACE = {"line": 6, "character": 16}
HOVER = {"textDocument": {"uri": URI}, "position": PLACE}


class Wire:
    def __init__(self, process):
        self.process, self.requests = process, 0

    def notify(self, method, params=None, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    async def request(self, method, params=None):
        self.requests += 1
        self.notify(method, params, id=self.requests)
        async with asyncio.timeout(PATIENCE):
            while True:
                header = await self.process.stdout.readuntil(b"\r\n\r\n")
                message = json.loads(await self.process.stdout.readexactly(int(header.split()[1])))
                if message.get("id") == self.requests and "method" not in message:
                    return message

    async def error(self, method, params=None):
        return (await self.request(method, params))["error"]["code"]


@pytest_asyncio.fixture(loop_scope="session")
async def wire():
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(*SERVER, stdin=pipe, stdout=pipe)
    yield Wire(process)
    process.stdin.close()
    await asyncio.wait_for(process.communicate(), PATIENCE)


async def test_values_from_a_later_version_of_lsp_are_passed_over(wire):
    capabilities = {
        "general": {"positionEncodings": ["utf-7", "utf-16"]},
        "workspace": {
            "symbol": {"symbolKind": {"valueSet": [1, 27]}, "tagSupport": {"valueSet": [1, 2]}},
            "workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"},
        },
        "textDocument": {
            "hover": {"contentFormat": ["html", "markdown"]},
            "documentSymbol": {"symbolKind": {"valueSet": [27]}},
            "publishDiagnostics": {"tagSupport": {"valueSet": [1, 2, 3]}},
            "completion": {"completionItemKind": {"valueSet": [99]}, "insertTextMode": 3},
            "rename": {"prepareSupportDefaultBehavior": 2},
        },
    }
    assert "result" in await wire.request("initialize", {"capabilities": capabilities, "trace": "compact"})
    wire.notify("initialized", {})
    wire.notify("textDocument/didOpen", OPENING)
    assert (await wire.request("textDocument/hover", HOVER))["result"]["contents"]["kind"] == "markdown"

    span = {"start": PLACE, "end": PLACE}
    context = {"diagnostics": [{"range": span, "message": "", "tags": [3], "severity": 5}], "triggerKind": 3}
    reply = await wire.request("textDocument/codeAction", {**HOVER, "range": span, "context": context})
    assert reply["result"][0]["title"] == "Explain manifestation no_crank"
    assert "result" in await wire.request("textDocument/completion", {**HOVER, "context": {"triggerKind": 4}})


async def test_requests_before_initialize_and_after_shutdown_get_their_errors(wire):
    wire.notify("textDocument/didOpen", OPENING)
    for method, params in [("textDocument/hover", HOVER), ("textDocument/hover", {}), ("shutdown", None)]:
        assert await wire.error(method, params) == -32002
    assert "result" in await wire.request("initialize", {"capabilities": {}})
    assert await wire.error("initialize", {"capabilities": {}}) == -32600
    assert "is not open" in (await wire.request("textDocument/hover", HOVER))["error"]["message"]
    assert (await wire.request("shutdown"))["result"] is None
    for method, params in [("textDocument/hover", HOVER), ("no/such", {}), ("shutdown", None)]:
        assert await wire.error(method, params) == -32600
    wire.notify("exit")
    assert await asyncio.wait_for(wire.process.wait(), PATIENCE) == 0


async def test_exit_before_initialize_ends_the_server(wire):
    wire.notify("exit")
    assert await asyncio.wait_for(wire.process.wait(), PATIENCE) == 1

"""Gets the settings from the client. Its configuration overrides the initialisation options."""

import asyncio
import contextlib

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from pap_lsp.lsp.server import Server
from pap_lsp.lsp.settings import SECTION, Settings, read_settings

# The first solve waits for the settings, but not for ever.
_FIRST_ANSWER_SECONDS = 1.0


class Configuration:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._initial = Settings()
        self._complaints: list[str] = []

    def initialise(self, options: object) -> None:
        self._server.client_shows_reports = isinstance(options, dict) and options.get("showsReports") is True
        self._apply(options)
        self._initial = self._server.settings
        asyncio.get_running_loop().call_later(_FIRST_ANSWER_SECONDS, self._server.configured.set)

    async def start(self) -> None:
        server = self._server
        if server.supports("workspace.did_change_configuration.dynamic_registration"):
            method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
            registration = types.Registration("pap-settings", method, {"section": SECTION})
            server.client_register_capability(types.RegistrationParams([registration]))
        await self._fetch()
        server.configured.set()

    async def changed(self, params: types.DidChangeConfigurationParams) -> None:
        if isinstance(params.settings, dict) and SECTION in params.settings:
            self._apply(params.settings)
        else:
            await self._fetch()

    async def _fetch(self) -> None:
        if self._server.supports("workspace.configuration"):
            request = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
            with contextlib.suppress(JsonRpcException):
                answers = await self._server.workspace_configuration_async(request)
                self._apply(answers[0] if answers else None)

    def _apply(self, given: object) -> None:
        server = self._server
        settings, complaints = read_settings(given, self._initial)
        for complaint in complaints:
            if complaint not in self._complaints:
                server.tell(complaint, types.MessageType.Warning)
        self._complaints = complaints
        if settings == server.settings:
            return
        server.settings = settings
        for document in server.documents.values() if server.configured.is_set() else ():
            analysis = document.revision.analysis
            if analysis is None or analysis.status == "timeout":
                document.reload("save")

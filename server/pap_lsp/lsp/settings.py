"""The user's settings, and getting them from the client. A bad one gives a message and falls back."""

import asyncio
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypeGuard, get_args

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from pap_lsp.lsp.connection import Connection

SECTION = "pap"
# The first solve waits for the settings, but not for ever.
_FIRST_ANSWER_SECONDS = 1.0

SolveOn: TypeAlias = Literal["change", "save", "command"]


@dataclass(frozen=True)
class Settings:
    """`timeout` is in seconds, and 0 is no limit."""

    timeout: float = 20
    solve_on: SolveOn = "change"

    def solves_on(self, cause: SolveOn) -> bool:
        return get_args(SolveOn).index(cause) >= get_args(SolveOn).index(self.solve_on)

    def seconds(self, timeout: float | None = None) -> float | None:
        """The time limit, which is that one or else the setting. None is no limit."""
        return (self.timeout if timeout is None else timeout) or None


def read_settings(given: object, fallback: Settings) -> tuple[Settings, list[str]]:
    """The settings in a JSON value, with or without the section around them, and what is wrong with them."""
    if isinstance(given, dict) and SECTION in given:
        given = given[SECTION]
    # Lua cannot tell an empty object from an empty list.
    if given is None or given == []:
        return fallback, []
    if not isinstance(given, dict):
        return fallback, [f"The {SECTION} settings must be an object, not {_shown(given)}. They are ignored."]
    settings, complaints = fallback, []
    if is_time_limit(timeout := given.get("timeout")):
        settings = replace(settings, timeout=timeout)
    elif timeout is not None:
        wanted = "a number of seconds, or 0 for no limit"
        complaints.append(_complaint("timeout", wanted, timeout, fallback.timeout))
    if (solve_on := given.get("solveOn")) in get_args(SolveOn):
        settings = replace(settings, solve_on=given["solveOn"])
    elif solve_on is not None:
        complaints.append(_complaint("solveOn", "change, save or command", solve_on, fallback.solve_on))
    return settings, complaints


def is_time_limit(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= sys.float_info.max


def _complaint(name: str, wanted: str, given: object, used: object) -> str:
    return f"The setting {SECTION}.{name} must be {wanted}, not {_shown(given)}. Using {used}."


def _shown(value: object) -> str:
    return json.dumps(value)[:60]


class Configuration:
    """The settings in force. The client's configuration overrides its initialisation options."""

    def __init__(self, client: Connection, on_change: Callable[[], object]) -> None:
        self.settings = self._initial = Settings()
        self.is_known = asyncio.Event()
        self._client, self._on_change = client, on_change
        self._complaints: list[str] = []

    def initialise(self, options: object) -> None:
        self._client.shows_reports = isinstance(options, dict) and options.get("showsReports") is True
        self._apply(options)
        self._initial = self.settings
        asyncio.get_running_loop().call_later(_FIRST_ANSWER_SECONDS, self.is_known.set)

    async def start(self) -> None:
        if self._client.supports("workspace.did_change_configuration.dynamic_registration"):
            method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
            registration = types.Registration("pap-settings", method, {"section": SECTION})
            self._client.client_register_capability(types.RegistrationParams([registration]))
        await self._fetch()
        self.is_known.set()

    async def changed(self, params: types.DidChangeConfigurationParams) -> None:
        if isinstance(params.settings, dict) and SECTION in params.settings:
            self._apply(params.settings)
        else:
            await self._fetch()

    async def _fetch(self) -> None:
        if self._client.supports("workspace.configuration"):
            request = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
            with suppress(JsonRpcException):
                answers = await self._client.workspace_configuration_async(request)
                self._apply(answers[0] if answers else None)

    def _apply(self, given: object) -> None:
        settings, complaints = read_settings(given, self._initial)
        for complaint in complaints:
            if complaint not in self._complaints:
                self._client.tell(complaint, types.MessageType.Warning)
        before, self.settings, self._complaints = self.settings, settings, complaints
        if settings != before and self.is_known.is_set():
            self._on_change()

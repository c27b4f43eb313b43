"""The user's settings. A bad one gives a message and falls back."""

import json
import sys
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypeGuard, get_args

from pap_lsp.lsp.pauses import YieldingBudget
from pap_solver import Budget

SECTION = "pap"

SolveOn: TypeAlias = Literal["change", "save", "command"]


@dataclass(frozen=True)
class Settings:
    """`timeout` is in seconds, and 0 is no limit."""

    timeout: float = 20
    solve_on: SolveOn = "change"

    def solves_on(self, cause: SolveOn) -> bool:
        return get_args(SolveOn).index(cause) >= get_args(SolveOn).index(self.solve_on)

    def budget(self, timeout: float | None = None) -> Budget:
        """A budget of that many seconds, or else of the setting."""
        return YieldingBudget((self.timeout if timeout is None else timeout) or None)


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
